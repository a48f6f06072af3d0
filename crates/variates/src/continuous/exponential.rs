use super::shared_formulas::{POSITIVE, hazard_of_tail, ln_ratio, tail_of_hazard};
use crate::algorithms::ziggurat;
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;

/// The exponential distribution, with density λ·exp(−λx) for x ≥ 0.
///
/// Draws come from a 1,024-layer ziggurat (McFarland's) and reach 45 times the mean.
///
/// ```
/// use buffon_variates::Exponential;
///
/// assert_eq!(Exponential::with_rate(4.0)?, Exponential::with_scale(0.25)?);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rexp", "dexp", "pexp", "qexp", "expon"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponential {
    scale: f64,
    /// The reciprocal of the scale, which overflows if that is subnormal.
    rate: f64,
    ln_rate: f64,
}

impl Exponential {
    /// The distribution with rate λ, and so mean 1/λ.
    ///
    /// # Errors
    /// Unless `rate` is finite and above about 2.6e-307, so that no draw can overflow.
    #[inline(always)]
    pub fn with_rate(rate: f64) -> Result<Self> {
        let scale = 1.0 / check::positive("rate", rate)?;
        check::that(
            "rate",
            rate,
            Self::has_finite_draws(scale),
            "large enough that no draw overflows",
        )?;
        Ok(Self::from_valid_scale(scale))
    }

    /// The distribution with this scale, which is its mean.
    ///
    /// # Errors
    /// Unless `scale` is positive and below about 3.9e306, so that no draw can overflow.
    #[inline(always)]
    pub fn with_scale(scale: f64) -> Result<Self> {
        check::positive("scale", scale)?;
        check::that(
            "scale",
            scale,
            Self::has_finite_draws(scale),
            "small enough that no draw overflows",
        )?;
        Ok(Self::from_valid_scale(scale))
    }

    /// The distribution with rate 1.
    pub const fn standard() -> Self {
        Self { scale: 1.0, rate: 1.0, ln_rate: 0.0 }
    }

    /// The rate λ, as the reciprocal of the scale.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The scale, which is the mean.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    #[inline(always)]
    fn from_valid_scale(scale: f64) -> Self {
        Self { scale, rate: 1.0 / scale, ln_rate: 0.0 - ln(scale) }
    }

    /// The cumulative hazard.
    #[inline]
    fn hazard(&self, x: f64) -> f64 {
        if self.rate.is_finite() { x * self.rate } else { x / self.scale }
    }

    #[inline]
    fn has_finite_draws(scale: f64) -> bool {
        (scale * ziggurat::MAX_EXPONENTIAL).is_finite()
    }
}

impl Distribution<f64> for Exponential {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        ziggurat::exponential(rng) * self.scale
    }
}

impl Fill<f64> for Exponential {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        ziggurat::fill_exponential(rng, out, self.scale);
    }
}

impl Formulas for Exponential {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        self.ln_rate - self.hazard(x)
    }

    /// The formula holds at infinity and NaN too, which lets a loop of calls vectorise.
    #[inline]
    fn ln_density_anywhere(&self, x: f64) -> f64 {
        if x < 0.0 { f64::NEG_INFINITY } else { self.ln_density_inside(x) }
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(self.hazard(x), side)
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        self.scale * hazard_of_tail(side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.scale, self.scale * self.scale))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        side.pick(ln_ratio(x, self.scale), -x / self.scale)
    }

    fn compute_mode(&self) -> f64 {
        0.0
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(2.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(6.0)
    }
}
