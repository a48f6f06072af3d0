use super::shared_formulas::{
    hazard_of_tail, ln_ratio, power_tail_moment, rough_ln_ratio, tail_of_hazard,
};
use crate::algorithms::ziggurat;
use crate::fill::{CHUNK_LEN, rescale, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln};
use crate::{Distribution, Fill, Result, Rng, vector};
use buffon_core::internal::check;

/// The shape multiplies the rounding of x / minimum. Up to this, that stays below 1e-14.
const MAX_ROUGH_SHAPE: f64 = 64.0;

/// The Pareto distribution, with survival function (minimum / x)ˢʰᵃᵖᵉ for x ≥ minimum.
///
/// ```
/// use buffon_variates::{Law, Pareto};
///
/// assert_eq!(Pareto::new(1.0, 1.0)?.mean()?, f64::INFINITY);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("PowerLaw", "rpareto"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pareto {
    shape: f64,
    minimum: f64,
    /// The log density at the minimum.
    ln_peak: f64,
}

impl Pareto {
    /// The distribution with this shape, or tail index, and least value.
    ///
    /// # Errors
    /// Unless both are positive and finite.
    #[inline(always)]
    pub fn new(shape: f64, minimum: f64) -> Result<Self> {
        Ok(Self {
            shape: check::positive("shape", shape)?,
            minimum: check::positive("minimum", minimum)?,
            ln_peak: ln(shape) - ln(minimum),
        })
    }

    /// The shape, or tail index.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The least value.
    pub fn minimum(&self) -> f64 {
        self.minimum
    }
}

impl Distribution<f64> for Pareto {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.minimum * exp(ziggurat::exponential(rng) / self.shape))
    }
}

impl Fill<f64> for Pareto {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        for chunk in out.chunks_mut(CHUNK_LEN) {
            ziggurat::fill_exponential(rng, chunk, 1.0);
            update(chunk, |hazard| hazard / self.shape);
            vector::exp(chunk);
            rescale(chunk, self.minimum);
        }
    }
}

impl Formulas for Pareto {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        (self.minimum, f64::INFINITY)
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let ln_excess = if self.shape <= MAX_ROUGH_SHAPE {
            rough_ln_ratio(x, self.minimum)
        } else {
            ln_ratio(x, self.minimum)
        };
        self.ln_peak - (self.shape + 1.0) * ln_excess
    }

    #[inline(always)]
    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(self.shape * ln_ratio(x, self.minimum), side)
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> f64 {
        self.minimum * exp(hazard_of_tail(side, probability) / self.shape)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // Dividing by zero gives the infinite mean of a shape up to 1, and variance of one up to 2.
        let mean_excess = self.minimum / (self.shape - 1.0).max(0.0);
        let variance = mean_excess * (mean_excess / (1.0 - 2.0 / self.shape).max(0.0));
        Ok((self.minimum + mean_excess, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let ln_excess = ln_ratio(x, self.minimum);
        side.pick(ln(self.shape) + ln(ln_excess), -self.shape * ln_excess)
    }

    fn compute_mode(&self) -> f64 {
        self.minimum
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + 1.0 / self.shape + ln_ratio(self.minimum, self.shape))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let a = self.shape;
        Ok(power_tail_moment(a, 3.0, 2.0 * ((a + 1.0) / (a - 3.0)) * ((a - 2.0) / a).sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let a = self.shape;
        // (a³ + a² − 6a − 2) / a³, which does not overflow.
        let cubic = 1.0 + (1.0 - (6.0 + 2.0 / a) / a) / a;
        Ok(power_tail_moment(a, 4.0, 6.0 * cubic * (a / (a - 3.0)) * (a / (a - 4.0))))
    }
}
