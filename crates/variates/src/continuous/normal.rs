use super::location_scale::standardise;
use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::ziggurat;
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{LN_SQRT_TAU, check};
use std::ops::Range;

/// In this range, the reciprocal is finite, and x − mean overflows only where z² would.
const PLAIN_SDS: Range<f64> = 1e-300..1e150;

/// The normal distribution, with density exp(−(x − μ)² / 2σ²) / (σ√2π).
///
/// Draws come from a 1,024-layer ziggurat (McFarland's) and reach 12 standard deviations.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, Normal};
///
/// let height = Normal::new(170.0, 10.0)?.sample(&mut DefaultRng::new(1));
/// assert!((100.0..240.0).contains(&height));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("Gaussian", "norm", "rnorm", "dnorm", "pnorm", "qnorm"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal {
    mean: f64,
    sd: f64,
    inverse_sd: f64,
    /// The log density at the mean.
    ln_peak: f64,
}

impl Normal {
    /// The distribution with this mean and standard deviation.
    ///
    /// # Errors
    /// Unless both are finite, `sd` is positive, and no draw can overflow.
    #[inline(always)]
    pub fn new(mean: f64, sd: f64) -> Result<Self> {
        check::finite("mean", mean)?;
        check::positive("sd", sd)?;
        let largest_draw = mean.abs() + ziggurat::MAX_NORMAL * sd;
        check::that("sd", sd, largest_draw.is_finite(), "small enough that no draw overflows")?;
        Ok(Self { mean, sd, inverse_sd: 1.0 / sd, ln_peak: -LN_SQRT_TAU - ln(sd) })
    }

    /// The distribution with this mean and variance.
    ///
    /// # Errors
    /// Unless both are finite and `variance` is positive.
    #[inline(always)]
    pub fn with_variance(mean: f64, variance: f64) -> Result<Self> {
        Self::new(mean, check::positive("variance", variance)?.sqrt())
    }

    /// The distribution with mean 0 and standard deviation 1.
    #[doc(alias("StandardNormal", "randn"))]
    pub const fn standard() -> Self {
        Self { mean: 0.0, sd: 1.0, inverse_sd: 1.0, ln_peak: -LN_SQRT_TAU }
    }

    /// The standard deviation. The other parameter is the [`mean`](crate::Law::mean).
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The log density of each lane. It is not finite where the formula overflows.
    #[inline(always)]
    pub(super) fn ln_density_lanes<S: Simd>(&self, x: f64x8<S>) -> f64x8<S> {
        let z = (x - self.mean) * self.inverse_sd;
        z * -0.5 * z + self.ln_peak
    }
}

impl Distribution<f64> for Normal {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        ziggurat::normal(rng) * self.sd + self.mean
    }
}

impl Fill<f64> for Normal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        ziggurat::fill_normal(rng, out, self.mean, self.sd);
    }
}

impl Formulas for Normal {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let z = if PLAIN_SDS.contains(&self.sd) {
            (x - self.mean) * self.inverse_sd
        } else {
            standardise(x, self.mean, self.sd)
        };
        self.ln_peak - 0.5 * z * z
    }

    /// The formula holds at infinity and NaN too, and with no branch on x a loop of calls vectorises.
    #[inline]
    fn ln_density_anywhere(&self, x: f64) -> f64 {
        self.ln_density_inside(x)
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let normal = *self;
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |x| normal.ln_density_lanes(x)));
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        special::normal_cdf(sign(side) * standardise(x, self.mean, self.sd))
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        self.mean + sign(side) * self.sd * special::normal_quantile(probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.sd * self.sd))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        special::normal_ln_cdf(sign(side) * standardise(x, self.mean, self.sd))
    }

    fn compute_mode(&self) -> f64 {
        self.mean
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(0.5 + LN_SQRT_TAU + ln(self.sd))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(0.0)
    }
}
