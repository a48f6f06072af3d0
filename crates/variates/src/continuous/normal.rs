use super::location_scale::standardise;
use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::ziggurat;
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::{LN_SQRT_TAU, check};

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
}

impl Normal {
    /// The distribution with this mean and standard deviation.
    ///
    /// # Errors
    /// Unless both are finite, `sd` is positive, and no draw can overflow.
    #[inline]
    pub fn new(mean: f64, sd: f64) -> Result<Self> {
        check::finite("mean", mean)?;
        check::positive("sd", sd)?;
        let largest_draw = mean.abs() + ziggurat::MAX_NORMAL * sd;
        check::that("sd", sd, largest_draw.is_finite(), "small enough that no draw overflows")?;
        Ok(Self { mean, sd })
    }

    /// The distribution with this mean and variance.
    ///
    /// # Errors
    /// Unless both are finite and `variance` is positive.
    #[inline]
    pub fn with_variance(mean: f64, variance: f64) -> Result<Self> {
        Self::new(mean, check::positive("variance", variance)?.sqrt())
    }

    /// The distribution with mean 0 and standard deviation 1.
    #[doc(alias("StandardNormal", "randn"))]
    pub const fn standard() -> Self {
        Self { mean: 0.0, sd: 1.0 }
    }

    /// The standard deviation. The other parameter is the [`mean`](crate::Law::mean).
    pub fn sd(&self) -> f64 {
        self.sd
    }
}

impl Distribution<f64> for Normal {
    #[inline]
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

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let z = standardise(x, self.mean, self.sd);
        -0.5 * powi(z, 2) - LN_SQRT_TAU - ln(self.sd)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        special::normal_cdf(sign(side) * standardise(x, self.mean, self.sd))
    }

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
