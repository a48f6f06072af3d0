//! Maps from the unit cube to where an integrand lives.

use buffon_core::internal::check;
use buffon_core::{Error, Result, math};
use buffon_variates::Law;
use buffon_variates::compose::AnyLaw;

/// What to integrate over: a product of ranges and independent distributions, one for each
/// coordinate.
///
/// Mistakes are reported when the integral is run.
///
/// ```
/// use buffon_montecarlo::Domain;
/// use buffon_montecarlo::variates::Normal;
///
/// let square = Domain::range(0.0, 2.0).repeat(2);
/// let mixed = Domain::law(Normal::standard()).and(Domain::range(0.0, f64::INFINITY));
/// let far_tail = Domain::law(Normal::standard()).drawn_from(Normal::new(4.0, 1.0)?);
/// # Ok::<(), buffon_montecarlo::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Domain {
    pub(super) axes: Result<Vec<Axis>>,
}

/// One coordinate.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    measure: Measure,
    pub(super) proposal: Option<AnyLaw<f64>>,
}

#[derive(Clone, Debug)]
enum Measure {
    Range(f64, f64),
    Distribution(AnyLaw<f64>),
}

/// Where a uniform draw lands on an axis.
pub(super) struct Mapped {
    pub(super) x: f64,
    /// The factor that the integrand takes there.
    pub(super) weight: f64,
    /// The density of plain draws there, over that of the actual ones.
    pub(super) importance_ratio: f64,
}

impl Domain {
    /// The most coordinates that a domain may have.
    pub const MAX_DIMENSIONS: usize = 1 << 16;

    fn of(measure: Measure) -> Self {
        Self { axes: Ok(vec![Axis { measure, proposal: None }]) }
    }

    /// For the integral from `low` to `high`. An infinite range is drawn with a density that falls
    /// as (1 + distance)⁻² from its finite end, or from zero. If the integrand's mass is far from
    /// there, or far from a width of 1, use [`drawn_from`](Self::drawn_from).
    pub fn range(low: f64, high: f64) -> Self {
        match check_range(low, high) {
            Ok(()) => Self::of(Measure::Range(low, high)),
            Err(error) => Self { axes: Err(error) },
        }
    }

    /// For the expectation under `distribution`, which is drawn through its quantile.
    #[doc(alias = "distribution")]
    pub fn law(distribution: impl Law<Value = f64> + Send + Sync + 'static) -> Self {
        Self::of(Measure::Distribution(distribution.boxed()))
    }

    /// Importance sampling: draws each coordinate so far from `proposal`, and weights the integrand
    /// to make up for it. The proposal must reach everywhere that the integrand is not zero, and
    /// should have tails no lighter. The estimate warns if the weighted values have a heavy tail,
    /// which it judges from up to 8,192 more evaluations.
    #[doc(alias = "importance sampling")]
    pub fn drawn_from(mut self, proposal: impl Law<Value = f64> + Send + Sync + 'static) -> Self {
        let proposal = proposal.boxed();
        if let Ok(axes) = &mut self.axes {
            for axis in axes {
                axis.proposal = Some(proposal.clone());
            }
        }
        self
    }

    /// These coordinates, then those of `other`.
    pub fn and(self, other: Self) -> Self {
        let axes = self.axes.and_then(|mut axes| {
            axes.extend(other.axes?);
            check::at_most("dimensions", axes.len() as u64, Self::MAX_DIMENSIONS as u64)?;
            Ok(axes)
        });
        Self { axes }
    }

    /// These coordinates, `times` times over.
    pub fn repeat(self, times: usize) -> Self {
        let axes = self.axes.and_then(|axes| {
            let dimensions = axes.len().saturating_mul(times);
            check::at_least("dimensions", dimensions as u64, 1)?;
            check::at_most("dimensions", dimensions as u64, Self::MAX_DIMENSIONS as u64)?;
            Ok(axes.iter().cycle().take(dimensions).cloned().collect())
        });
        Self { axes }
    }
}

fn check_range(low: f64, high: f64) -> Result<()> {
    check::that("low", low, low < f64::INFINITY, "finite or −∞")?;
    let has_width =
        low < high && ((high - low).is_finite() || low.is_infinite() || high.is_infinite());
    check::that("high", high, has_width, "above low, by a width that fits an f64")?;
    Ok(())
}

impl Axis {
    /// The ends of the range, or of the distribution's support.
    pub(super) fn ends(&self) -> [f64; 2] {
        match self.measure {
            Measure::Range(low, high) => [low, high],
            Measure::Distribution(ref distribution) => distribution.support().into(),
        }
    }

    /// Whether the proposal, if there is one, reaches the whole axis.
    pub(super) fn is_covered(&self) -> bool {
        let Some(proposal) = &self.proposal else { return true };
        let [low, high] = self.ends();
        let (proposal_low, proposal_high) = proposal.support();
        proposal_low <= low && high <= proposal_high
    }

    pub(super) fn map(&self, u: f64) -> Result<Mapped> {
        let Some(proposal) = &self.proposal else {
            return Ok(match self.measure {
                Measure::Distribution(ref distribution) => {
                    Mapped { x: distribution.quantile(u)?, weight: 1.0, importance_ratio: 1.0 }
                }
                Measure::Range(low, high) => {
                    let x = map_to_range(low, high, u);
                    Mapped { x, weight: jacobian(low, high, x), importance_ratio: 1.0 }
                }
            });
        };

        let x = proposal.quantile(u)?;
        let (weight, plain_weight) = match self.measure {
            Measure::Distribution(ref distribution) => {
                let ln_ratio = distribution.ln_density(x) - proposal.ln_density(x);
                (math::exp(ln_ratio), 1.0)
            }
            Measure::Range(low, high) if (low..=high).contains(&x) => {
                (1.0 / proposal.density(x), jacobian(low, high, x))
            }
            Measure::Range(..) => (0.0, 1.0),
        };
        if !weight.is_finite() {
            return Err(Error::InvalidDensity {
                function: "ratio of the densities",
                at: x.to_string(),
                value: weight,
            });
        }
        Ok(Mapped { x, weight, importance_ratio: weight / plain_weight })
    }
}

/// An increasing map from the unit interval onto a range, either end of which may be infinite.
fn map_to_range(low: f64, high: f64, u: f64) -> f64 {
    match (low.is_finite(), high.is_finite()) {
        (true, true) => (low + (high - low) * u).min(high),
        (true, false) => low + u / (1.0 - u),
        (false, true) => high - (1.0 - u) / u,
        (false, false) => (u - 0.5) / u.min(1.0 - u),
    }
}

/// The derivative of [`map_to_range`] at the `u` that it takes to `x`.
fn jacobian(low: f64, high: f64, x: f64) -> f64 {
    let square = |distance: f64| (1.0 + distance) * (1.0 + distance);
    match (low.is_finite(), high.is_finite()) {
        (true, true) => high - low,
        (true, false) => square(x - low),
        (false, true) => square(high - x),
        (false, false) => 2.0 * square(x.abs()),
    }
}
