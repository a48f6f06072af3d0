use super::sampler::{Trial, budget_methods, opaque_debug};
use crate::{Distribution, Error, Fill, Result, Rng, search, unit};
use buffon_core::CompensatedSum;
use buffon_core::internal::check;

/// The most chances that are tabulated.
const MOST_CHANCES: u64 = 10_000_000;

/// The inverse transform: a quantile function applied to a uniform in (0, 1).
///
/// ```
/// use buffon_variates::from_density::{Inversion, TrySample};
/// use buffon_variates::{DefaultRng, math};
///
/// // Two routes to the density 3x² on [0, 1].
/// let by_formula = Inversion::new(math::cbrt).sample(&mut DefaultRng::new(1))?;
/// let by_search = Inversion::from_cdf(|x| math::powi(x, 3), 0.0..1.0)?.sample(&mut DefaultRng::new(1))?;
/// assert!((by_formula - by_search).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
pub struct Inversion<'a> {
    quantile: Box<dyn Fn(f64) -> Result<f64> + Send + Sync + 'a>,
    budget: u64,
}

impl<'a> Inversion<'a> {
    /// From a quantile function. A draw fails if that is not finite.
    pub fn new(quantile: impl Fn(f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { quantile: Box::new(move |u| Ok(quantile(u))), budget: 1 }
    }

    /// From a CDF on a range whose ends may be infinite. A draw is the least x whose CDF reaches
    /// the uniform, so jumps and flats are right, and takes about 100 calls.
    ///
    /// # Errors
    /// If the range is empty, or the CDF is not 1 at its end.
    pub fn from_cdf(
        cdf: impl Fn(f64) -> f64 + Send + Sync + 'a,
        range: std::ops::Range<f64>,
    ) -> Result<Self> {
        check::that("the end of the range", range.end, range.start < range.end, "above its start")?;
        let last = cdf(range.end.min(f64::MAX));
        check::that("the CDF at the end of the range", last, (last - 1.0).abs() <= 1e-9, "1")?;
        let quantile = move |u: f64| {
            let mut failure = None;
            let x = search::least((range.start.max(f64::MIN), range.end.min(f64::MAX)), 0.0, |x| {
                let value = cdf(x);
                if !(-1e-9..=1.0 + 1e-9).contains(&value) {
                    failure = Some(Error::InvalidDensity {
                        function: "CDF",
                        at: format!("{x:?}"),
                        value,
                    });
                }
                value >= u
            });
            failure.map_or(Ok(x), Err)
        };
        Ok(Self { quantile: Box::new(quantile), budget: 1 })
    }

    /// The draw that the uniform u gives.
    ///
    /// # Errors
    /// Unless u is from 0 to 1, and the result is finite.
    pub fn quantile(&self, u: f64) -> Result<f64> {
        match (self.quantile)(check::chance("u", u)?)? {
            x if x.is_finite() => Ok(x),
            value => Err(Error::InvalidDensity {
                function: "quantile function",
                at: format!("{u:?}"),
                value,
            }),
        }
    }
}

impl Trial<f64> for Inversion<'_> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<f64>> {
        self.quantile(unit::open(rng.next_u64())).map(Some)
    }

    budget_methods!();
}

opaque_debug!(Inversion<'a>);

/// Inversion for counts: the first k whose cumulative chance reaches a uniform.
///
/// Unlike [`Categorical`](crate::Categorical)'s, its draws rise with the uniform, and its support
/// can be infinite.
///
/// ```
/// use buffon_variates::{Law, Poisson, from_density::DiscreteInversion};
///
/// let poisson = Poisson::new(2.0)?;
/// assert_eq!(DiscreteInversion::new(|k| poisson.density(k))?.quantile(0.7352)?, 3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DiscreteInversion {
    /// Up to the last count with a chance, where it is exactly 1.
    cumulative: Vec<f64>,
}

impl DiscreteInversion {
    /// Tabulates the chances of 0, 1, 2 and so on, until what is left is lost in rounding.
    ///
    /// # Errors
    /// If a chance is negative or NaN, or the first ten million do not sum to 1 within 1e-9.
    pub fn new(mut chance: impl FnMut(u64) -> f64) -> Result<Self> {
        let (mut cumulative, mut total) = (Vec::new(), CompensatedSum::new());
        for position in 0..MOST_CHANCES {
            let value = chance(position);
            if !(0.0..=1.0).contains(&value) {
                return Err(Error::InvalidData {
                    name: "chances",
                    position,
                    value,
                    rule: "from 0 to 1",
                });
            }
            total.push(value);
            cumulative.push(total.value());
            if total.value() > 1.0 + 1e-9 || total.value() > 1.0 - 1e-12 && value < 1e-20 {
                break;
            }
        }
        check::that(
            "the sum of the chances",
            total.value(),
            (total.value() - 1.0).abs() <= 1e-9,
            "1",
        )?;
        cumulative.truncate(1 + cumulative.partition_point(|&sum| sum < total.value()));
        cumulative.iter_mut().for_each(|sum| *sum /= total.value());
        Ok(Self { cumulative })
    }

    /// The draw that the uniform u gives.
    ///
    /// # Errors
    /// Unless u is from 0 to 1.
    pub fn quantile(&self, u: f64) -> Result<u64> {
        check::chance("u", u).map(|u| self.at(u))
    }

    fn at(&self, u: f64) -> u64 {
        self.cumulative.partition_point(|&sum| sum < u || sum == 0.0) as u64
    }
}

impl Distribution<u64> for DiscreteInversion {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        self.at(unit::open(rng.next_u64()))
    }
}

impl Fill<u64> for DiscreteInversion {}
