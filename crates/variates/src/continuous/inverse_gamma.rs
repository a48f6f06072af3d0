use super::gamma::{ln_kernel_of_ratio, tails_of_ratio};
use super::shared_formulas::{POSITIVE, gamma_entropy_term, power_tail_moment};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::fill::{saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::{check, gamma_quantile};

/// The inverse gamma distribution: scale / G for a gamma G with rate 1. Its density is proportional
/// to x⁻ˢʰᵃᵖᵉ⁻¹·exp(−scale / x).
///
/// ```
/// use buffon_variates::{InverseGamma, Law};
///
/// assert_eq!(InverseGamma::new(3.0, 4.0)?.mean()?, 2.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("invgamma", "rinvgamma"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InverseGamma {
    standard: StandardGamma,
    scale: f64,
}

impl InverseGamma {
    /// The distribution with this shape and scale. The scale is the rate of the reciprocal.
    ///
    /// # Errors
    /// Unless both are positive and finite, and the shape is at most 1e300.
    #[inline]
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            standard: StandardGamma::new("shape", shape)?,
            scale: check::positive("scale", scale)?,
        })
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.standard.shape
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl Distribution<f64> for InverseGamma {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.scale / self.standard.sample(rng))
    }
}

impl Fill<f64> for InverseGamma {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.standard.fill(rng, out);
        update(out, |gamma| saturate(self.scale / gamma));
    }
}

impl Formulas for InverseGamma {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            f64::NEG_INFINITY
        } else {
            ln_kernel_of_ratio(self.standard.shape, self.scale, x) - ln(x)
        }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tails_of_ratio(self.shape(), self.scale, x).on(side.other())
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.scale / gamma_quantile(self.standard.shape, side.other(), probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let shape = self.standard.shape;
        // Dividing by zero gives the infinite mean of a shape up to 1.
        let mean = self.scale / (shape - 1.0).max(0.0);
        let variance = if shape > 2.0 { mean * (mean / (shape - 2.0)) } else { f64::INFINITY };
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        tails_of_ratio(self.shape(), self.scale, x).ln_on(side.other())
    }

    fn compute_mode(&self) -> f64 {
        self.scale / (self.shape() + 1.0)
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(gamma_entropy_term(self.shape(), -1.0) + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let a = self.shape();
        Ok(power_tail_moment(a, 3.0, 4.0 * (a - 2.0).sqrt() / (a - 3.0)))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let a = self.shape();
        Ok(power_tail_moment(a, 4.0, 6.0 * (5.0 * a - 11.0) / (a - 3.0) / (a - 4.0)))
    }
}
