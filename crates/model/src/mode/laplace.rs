//! The Laplace approximation, and a check of it by importance sampling.
//!
//! The log density is replaced by its quadratic at the peak. Draws from the normal distribution that
//! this gives are then weighted by the true density over the normal one: the more the weights
//! differ, the worse the approximation is.

use super::Mode;
use super::curvature::precision;
use super::objective::Objective;
use crate::internal::exp_over_mean;
use crate::internal::psis::{ParetoTail, max_reliable_shape, shape_or_limit};
use crate::{DrawTable, Target};
use buffon_core::internal::{LN_SQRT_TAU, check, write_warnings};
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, Array3};
use buffon_core::vector::dot;
use buffon_core::{Error, Estimate, Moments, Result, Warning};
use buffon_variates::{DefaultRng, Distribution, Normal, Seed};
use std::fmt;

/// The covariance is dense, and takes time as the cube of this.
pub(super) const MAX_PARAMETERS: u64 = 2000;
/// The most numbers that one call of `draws` returns, which take 1 GB.
const MAX_VALUES: u64 = 1 << 27;
/// The draws of the check. They fix a Pareto shape to about ±0.1.
const CHECK_DRAWS: usize = 4000;
/// Draws are used without their weights, so even with a light tail those must be worth this share
/// of equal ones. It is a choice: a normal distribution that is 0.8 deviations off just passes.
const MIN_EFFECTIVE_SHARE: f64 = 0.5;
/// Above this share the weights hardly differ, and the shape of their tail says nothing. A choice.
const EVEN_EFFECTIVE_SHARE: f64 = 0.99;

type SharedTarget<'a> = dyn Target<State = Vec<f64>> + Sync + 'a;

/// A normal approximation to a posterior on its unconstrained scale, from
/// [`ModeSearch::laplace`](crate::ModeSearch::laplace). Read its warnings before using it.
#[derive(Clone)]
#[doc(alias("normal approximation", "quap"))]
pub struct Laplace<'a> {
    target: &'a SharedTarget<'a>,
    centre: Mode,
    /// A square root of the covariance.
    factor: Array2<f64>,
    ln_evidence: f64,
    reweighted_ln_evidence: Estimate,
    pareto_k: f64,
    warnings: Vec<Warning>,
}

impl<'a> Laplace<'a> {
    pub(super) fn new(
        target: &'a SharedTarget<'a>,
        objective: &Objective<'_>,
        centre: Mode,
        seed: Seed,
    ) -> Result<Self> {
        let invert = |precision: Array2<f64>| {
            Cholesky::new(&Cholesky::new(&precision).ok()?.inverse().ok()?).ok()
        };
        let covariance = precision(objective, &centre.state)?.and_then(invert);
        let Some(covariance) = covariance.filter(|found| found.rank() == centre.state.len()) else {
            let reason = "the density is not curved like a peak in every direction; a parameter may \
                          not be identified, or may lie on a bound that is not declared";
            return Err(Error::NoMode { reason: reason.into() });
        };
        let factor = covariance.factor().as_standard_layout().into_owned();
        let ln_volume = centre.state.len() as f64 * LN_SQRT_TAU + 0.5 * covariance.ln_det();
        let ln_evidence = centre.ln_density + ln_volume;

        let mut weights = ln_weights(objective, &centre, &factor, &mut seed.rng())?;
        let ln_mean_weight = exp_over_mean(&mut weights);
        let pareto_k = shape_or_limit(ParetoTail::fit(&weights).as_ref(), &weights);
        let share = CHECK_DRAWS as f64 / dot(&weights, &weights);
        let is_heavy = pareto_k > max_reliable_shape(CHECK_DRAWS) && share < EVEN_EFFECTIVE_SHARE;
        let mut warnings = centre.warnings.clone();
        if is_heavy || share < MIN_EFFECTIVE_SHARE {
            warnings.push(Warning::poor_approximation(pareto_k, share));
        }

        // The weights average 1, so their mean's error is also that of its logarithm.
        let mean = Estimate::new(1.0, Moments::of(&weights)?.std_error()?, CHECK_DRAWS as u64)?;
        let mean = mean.with_skewness_of(&Moments::of(&weights)?);
        let reweighted = mean.restated(ln_evidence + ln_mean_weight, 1.0)?;
        let reweighted_ln_evidence =
            warnings.iter().cloned().fold(reweighted, Estimate::with_warning);
        Ok(Self { target, centre, factor, ln_evidence, reweighted_ln_evidence, pareto_k, warnings })
    }

    /// The variables at the centre. For constrained parameters this is not the posterior's
    /// [`mode`](crate::ModeSearch::mode), since the Jacobian moves it.
    pub fn centre(&self) -> &Mode {
        &self.centre
    }

    /// Independent draws from the approximation, on the variables' own scale, as one chain.
    ///
    /// # Errors
    /// If there would be no draw, or more than 2²⁷ numbers.
    pub fn draws(&self, count: usize, seed: impl Into<Seed>) -> Result<DrawTable> {
        let width = self.centre.names.len();
        let total = (count as u64).saturating_mul(width.max(1) as u64);
        check::at_most("numbers to store", total, MAX_VALUES)?;

        let mut rng = seed.into().rng();
        let mut values = vec![f64::NAN; count * width];
        for row in values.chunks_mut(width.max(1)) {
            self.target.record(&draw(&self.centre, &self.factor, &mut rng).state, row);
        }
        let values = Array3::from_shape_vec((1, count, width), values).expect("the sizes agree");
        DrawTable::new(self.centre.names.clone(), values)
    }

    /// The approximation's log of the integral of the density. That is the log evidence if the
    /// prior and the likelihood have all their constants.
    /// [`reweighted_ln_evidence`](Self::reweighted_ln_evidence) shows how far off it is.
    #[doc(alias = "marginal likelihood")]
    pub fn ln_evidence(&self) -> f64 {
        self.ln_evidence
    }

    /// The same, corrected by importance sampling from 4,000 draws, with its error.
    pub fn reweighted_ln_evidence(&self) -> &Estimate {
        &self.reweighted_ln_evidence
    }

    /// The Pareto shape of those draws' weights. Above 0.7, the posterior has mass where the
    /// approximation has next to none. It is −∞ if the largest weights are all equal.
    #[doc(alias = "khat")]
    pub fn pareto_k(&self) -> f64 {
        self.pareto_k
    }

    /// Reasons not to trust it: several modes, a Pareto shape above 0.7, or weights that are worth
    /// fewer than half of the draws.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

struct Draw {
    state: Vec<f64>,
    /// How far the normal's log density there is below its peak.
    drop: f64,
}

fn draw(centre: &Mode, factor: &Array2<f64>, rng: &mut DefaultRng) -> Draw {
    let z = Vec::from_iter(Normal::standard().sample_iter(rng).take(centre.state.len()));
    let rows = factor.as_slice().expect("it is stored by rows").chunks(z.len());
    let state = centre.state.iter().zip(rows).map(|(mean, row)| mean + dot(row, &z)).collect();
    Draw { state, drop: 0.5 * dot(&z, &z) }
}

/// Each is zero where the approximation is exact.
fn ln_weights(
    objective: &Objective<'_>,
    centre: &Mode,
    factor: &Array2<f64>,
    rng: &mut DefaultRng,
) -> Result<Vec<f64>> {
    let mut ln_weights = Vec::with_capacity(CHECK_DRAWS);
    for _ in 0..CHECK_DRAWS {
        let Draw { state, drop } = draw(centre, factor, rng);
        ln_weights.push(objective.value(&state)? - centre.ln_density + drop);
    }
    match ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max) {
        f64::NEG_INFINITY => Err(Error::ZeroWeights { step: None }),
        f64::INFINITY => {
            Err(Error::NoMode { reason: "the density is infinite near its peak".into() })
        }
        _ => Ok(ln_weights),
    }
}

impl fmt::Debug for Laplace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Laplace")
            .field("centre", &self.centre)
            .field("ln_evidence", &self.ln_evidence)
            .field("reweighted_ln_evidence", &self.reweighted_ln_evidence)
            .field("pareto_k", &self.pareto_k)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Laplace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "log evidence {:.3} (reweighted, {:.3} ± {:.3}; Pareto k = {:.2}), centred at",
            self.ln_evidence,
            self.reweighted_ln_evidence.value(),
            self.reweighted_ln_evidence.std_error(),
            self.pareto_k,
        )?;
        self.centre.write_values(f)?;
        write_warnings(f, &self.warnings)
    }
}
