//! Gathers the user's functions, and builds and checks the distribution.

use super::density::{Density, Function};
use super::draws::Draws;
use super::given::Given;
use super::landmarks::Landmarks;
use super::table::Table;
use super::{Custom, Parts};
use crate::{Error, Result, Rng, Value};
use buffon_core::internal::check;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The most named modes: a choice, since each starts a search of its own.
const MAX_MODES: u64 = 1000;

/// The functions of a [`Custom`] distribution, from [`Custom::builder`].
///
/// ```
/// use buffon_variates::{Custom, Law, math};
///
/// // The log-logistic distribution with shape 3.
/// let ln_density = |x: f64| math::ln(3.0 * x * x) - 2.0 * math::ln_1p(x * x * x);
/// let log_logistic = Custom::builder(ln_density, 0.0..=f64::INFINITY)
///     .cdf(|x| 1.0 / (1.0 + 1.0 / (x * x * x)))
///     .quantile(|p| math::cbrt(p / (1.0 - p)))
///     .build()?;
/// assert!((log_logistic.survival(1e10) / 1e-30 - 1.0).abs() < 1e-11);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct CustomBuilder<V> {
    ln_density: Function<V>,
    support: RangeInclusive<V>,
    modes: Vec<V>,
    given: Given<V>,
}

impl<V: Value> CustomBuilder<V> {
    pub(super) fn new(ln_density: Function<V>, support: RangeInclusive<V>) -> Self {
        Self { ln_density, support, modes: Vec::new(), given: Given::default() }
    }

    /// Names up to 1,000 values at or near the peaks of the density, so that none is missed. A point
    /// inside the support where the density is infinite should be named exactly.
    pub fn modes(mut self, modes: impl IntoIterator<Item = V>) -> Self {
        self.modes = modes.into_iter().take(MAX_MODES as usize + 1).collect();
        self
    }

    /// Adds the CDF, P(X ≤ x). The density must then be normalised.
    ///
    /// It is used for speed, and as far into each tail as it keeps its digits.
    pub fn cdf(mut self, cdf: impl Fn(V) -> f64 + Send + Sync + 'static) -> Self {
        self.given.cdf = Some(Arc::new(cdf));
        self
    }

    /// Adds the survival function, P(X > x), with or without the [`cdf`](Self::cdf) and on the same
    /// terms.
    #[doc(alias = "sf")]
    pub fn survival(mut self, survival: impl Fn(V) -> f64 + Send + Sync + 'static) -> Self {
        self.given.survival = Some(Arc::new(survival));
        self
    }

    /// Adds the quantile function, for p strictly between 0 and 1. It makes the draws if there is no
    /// sampler, and gives the quantiles of real values from 0.001 to 0.999.
    #[doc(alias = "ppf")]
    pub fn quantile(mut self, quantile: impl Fn(f64) -> V + Send + Sync + 'static) -> Self {
        self.given.quantile = Some(Arc::new(quantile));
        self
    }

    /// Adds a function that makes one draw.
    #[doc(alias = "rvs")]
    pub fn sampler(mut self, sampler: impl Fn(&mut dyn Rng) -> V + Send + Sync + 'static) -> Self {
        self.given.sampler = Some(Arc::new(sampler));
        self
    }

    /// Tabulates the distribution, and checks its functions against each other.
    ///
    /// # Errors
    /// - If the support is empty, or a mode is outside it.
    /// - If the density is NaN where it matters, is zero wherever it was tried, has no finite
    ///   integral, or is too rough or too narrow to integrate.
    /// - If, at some 70 quantiles, another function is NaN, is not monotone or differs from what the
    ///   density implies by more than 1e-6.
    /// - If 4,000 draws of the sampler plainly follow another distribution.
    pub fn build(self) -> Result<Custom<V>> {
        self.check_support_and_modes()?;
        self.build_around(&self.modes).or_else(|error| {
            // The search may have missed a peak, which a CDF can point to.
            let hints = self.given.locate(&self.support);
            if hints.is_empty() {
                return Err(error);
            }
            self.build_around(&[self.modes.clone(), hints].concat()).map_err(|_| error)
        })
    }

    fn check_support_and_modes(&self) -> Result<()> {
        let (low, high) = self.support.clone().into_inner();
        let is_ordered = low < high || (V::IS_DISCRETE && low == high);
        check::that("the upper end of the support", high.to_f64(), is_ordered, "above the lower")?;

        check::at_most("modes", self.modes.len() as u64, MAX_MODES)?;
        for (position, mode) in (0..).zip(&self.modes) {
            let value = mode.to_f64();
            if !(value.is_finite() && self.support.contains(mode)) {
                let rule = "finite, and within the support";
                return Err(Error::InvalidData { name: "modes", position, value, rule });
            }
        }
        Ok(())
    }

    fn build_around(&self, modes: &[V]) -> Result<Custom<V>> {
        let (low, high) = self.support.clone().into_inner();
        let mut density = Density::new(self.ln_density.clone(), low, high);
        let landmarks = Landmarks::find(&density, modes);
        density.find_singularities(&landmarks.peaks);

        let table = Table::new(density, &landmarks)?;
        self.given.check(&table)?;
        let parts = Parts {
            trusted: self.given.trusted_ranks(&table),
            table,
            given: self.given.clone(),
            peaks: landmarks.peaks.into_iter().map(V::from_rank).collect(),
            draws: Draws::new::<V>(),
        };
        Ok(Custom { parts: Arc::new(parts), low, high })
    }
}

impl<V: fmt::Debug> fmt::Debug for CustomBuilder<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("CustomBuilder");
        fields.field("support", &self.support).field("modes", &self.modes).finish_non_exhaustive()
    }
}
