use super::shared_formulas::{POSITIVE, gamma_entropy_term, ln_density_at_end, ln_ratio};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::fill::{CHUNK_LEN, rescale};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{
    MAX_PLAIN_EXCESS, Tails, check, gamma_quantile, gamma_tails, is_positive_normal,
    ln_gamma_kernel, ln_gamma_kernel_at_mean, ln_gamma_step, ln_of_normal,
};

/// The gamma distribution, with density proportional to xˢʰᵃᵖᵉ⁻¹·exp(−rate·x) for x ≥ 0.
///
/// Draws follow Marsaglia and Tsang (2000). With a shape below about 0.05, some round to 0.
///
/// ```
/// use buffon_variates::{Gamma, Law};
///
/// let waits = Gamma::with_rate(3.0, 2.0)?;
/// assert_eq!((waits.mean()?, waits), (1.5, Gamma::with_scale(3.0, 0.5)?));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rgamma", "dgamma", "pgamma", "qgamma", "Erlang"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamma {
    standard: StandardGamma,
    scale: f64,
    /// The mean, or infinity if it is not a normal number. Densities are measured from it.
    centre: f64,
    ln_density_at_centre: f64,
}

impl Gamma {
    /// The distribution with mean shape / rate.
    ///
    /// # Errors
    /// Unless both are positive and finite, the shape is at most 1e300, and 1 / rate is finite.
    #[inline(always)]
    pub fn with_rate(shape: f64, rate: f64) -> Result<Self> {
        let scale = 1.0 / check::positive("rate", rate)?;
        check::that("rate", rate, scale.is_finite(), "large enough to have a finite reciprocal")?;
        Ok(Self::from_parts(StandardGamma::new("shape", shape)?, scale))
    }

    /// The distribution with mean shape·scale.
    ///
    /// # Errors
    /// Unless both are positive and finite, and the shape is at most 1e300.
    #[inline(always)]
    pub fn with_scale(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self::from_parts(StandardGamma::new("shape", shape)?, check::positive("scale", scale)?))
    }

    #[inline(always)]
    pub(super) fn from_parts(standard: StandardGamma, scale: f64) -> Self {
        let shape = standard.shape;
        let mean = shape * scale;
        let centre = if mean >= f64::MIN_POSITIVE { mean } else { f64::INFINITY };
        let ln_density_at_centre = ln_gamma_kernel_at_mean(shape) - ln(centre);
        Self { standard, scale, centre, ln_density_at_centre }
    }

    /// The shape.
    #[inline]
    pub fn shape(&self) -> f64 {
        self.standard.shape
    }

    /// The rate, as the reciprocal of the scale.
    pub fn rate(&self) -> f64 {
        1.0 / self.scale
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl Distribution<f64> for Gamma {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        (self.scale * self.standard.sample(rng)).min(f64::MAX)
    }
}

impl Fill<f64> for Gamma {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.scale == 1.0 {
            return self.standard.fill(rng, out);
        }
        for chunk in out.chunks_mut(CHUNK_LEN) {
            self.standard.fill(rng, chunk);
            rescale(chunk, self.scale);
        }
    }
}

impl Formulas for Gamma {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let shape = self.standard.shape;
        let ratio = x / self.centre;
        if shape == 1.0 && self.centre.is_finite() {
            return self.ln_density_at_centre + (1.0 - ratio);
        }

        let excess = shape * (ratio - 1.0);
        if excess.abs() <= MAX_PLAIN_EXCESS && is_positive_normal(ratio) {
            (self.ln_density_at_centre - excess) + (shape - 1.0) * ln_of_normal(ratio)
        } else {
            careful_ln_density(shape, self.scale, x)
        }
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let Self { standard, scale, centre, ln_density_at_centre } = *self;
        let inverse_scale = 1.0 / scale;
        let inverse_centre = 1.0 / centre;
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |x| {
            let shape = f64x8::splat(simd, standard.shape);
            let deviance = Deviance::new(shape, x * inverse_centre, x * inverse_scale - shape);
            -(deviance.value + deviance.ln_ratio) + ln_density_at_centre
        }));
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        tails_of_ratio(self.shape(), x, self.scale).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.scale * gamma_quantile(self.standard.shape, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean = self.standard.shape * self.scale;
        Ok((mean, mean * self.scale))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        tails_of_ratio(self.shape(), x, self.scale).ln_on(side)
    }

    fn compute_mode(&self) -> f64 {
        (self.shape() - 1.0).max(0.0) * self.scale
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(gamma_entropy_term(self.shape(), 1.0) + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(2.0 / self.shape().sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(6.0 / self.shape())
    }
}

/// The log density wherever the plain formula would cancel, underflow or overflow.
fn careful_ln_density(shape: f64, scale: f64, x: f64) -> f64 {
    if x == 0.0 {
        return ln_density_at_end(shape, -ln(scale));
    }
    ln_kernel_of_ratio(shape, x, scale) - ln(x)
}

/// ln(yᵃe⁻ʸ / Γ(a)) at y = numerator / denominator, even where that ratio is out of range.
pub(super) fn ln_kernel_of_ratio(shape: f64, numerator: f64, denominator: f64) -> f64 {
    match numerator / denominator {
        f64::INFINITY => f64::NEG_INFINITY,
        ratio if ratio.is_normal() => ln_gamma_kernel(shape, ratio),
        _ => shape * ln_ratio(numerator, denominator) - special::ln_gamma(shape),
    }
}

/// The tails of the gamma distribution with rate 1 at numerator / denominator, even where that
/// ratio underflows.
pub(super) fn tails_of_ratio(shape: f64, numerator: f64, denominator: f64) -> Tails {
    let ratio = numerator / denominator;
    if ratio >= f64::MIN_POSITIVE {
        return gamma_tails(shape, ratio);
    }

    // So near zero, the lower tail is yᵃ / Γ(1 + a).
    Tails::from_ln_lower(shape * ln_ratio(numerator, denominator) - ln_gamma_step(1.0, shape))
}
