use super::shared_formulas::{POSITIVE, gamma_entropy_term, ln_density_at_end, ln_ratio};
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::fill::{in_chunks_with_scratch, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::{
    Tails, check, gamma_quantile, gamma_tails, ln_gamma_kernel, ln_gamma_step,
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
    pub(super) standard: StandardGamma,
    pub(super) scale: f64,
}

impl Gamma {
    /// The distribution with mean shape / rate.
    ///
    /// # Errors
    /// Unless both are positive and finite, the shape is at most 1e300, and 1 / rate is finite.
    #[inline]
    pub fn with_rate(shape: f64, rate: f64) -> Result<Self> {
        let scale = 1.0 / check::positive("rate", rate)?;
        check::that("rate", rate, scale.is_finite(), "large enough to have a finite reciprocal")?;
        Ok(Self { standard: StandardGamma::new("shape", shape)?, scale })
    }

    /// The distribution with mean shape·scale.
    ///
    /// # Errors
    /// Unless both are positive and finite, and the shape is at most 1e300.
    #[inline]
    pub fn with_scale(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            standard: StandardGamma::new("shape", shape)?,
            scale: check::positive("scale", scale)?,
        })
    }

    /// The shape.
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
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        (self.scale * self.standard.sample(rng)).min(f64::MAX)
    }
}

impl Fill<f64> for Gamma {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.scale == 1.0 {
            return self.standard.fill(rng, out);
        }
        in_chunks_with_scratch(out, |chunk, _| {
            self.standard.fill(rng, chunk);
            update(chunk, |x| saturate(self.scale * x));
        });
    }
}

impl Formulas for Gamma {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(self.standard.shape, -ln(self.scale));
        }
        ln_kernel_of_ratio(self.standard.shape, x, self.scale) - ln(x)
    }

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
