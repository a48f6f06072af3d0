use super::shared_formulas::POSITIVE;
use crate::algorithms::ziggurat;
use crate::fill::{saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::{LN_SQRT_TAU, check};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LN_2, PI};

/// Below this probability the CDF is linear to rounding: its next term is x²/6 < 1e-18 of the
/// first.
const MAX_LINEAR_PROBABILITY: f64 = 1e-9;

/// The half-normal distribution: the absolute value of a normal with mean 0 and standard deviation
/// σ.
///
/// ```
/// use buffon_variates::{HalfNormal, Law};
///
/// assert!((HalfNormal::new(1.0)?.mean()? - 0.797885).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("halfnorm", "HalfGaussian"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfNormal {
    scale: f64,
}

impl HalfNormal {
    /// The distribution with scale σ.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    #[inline]
    pub fn new(scale: f64) -> Result<Self> {
        Ok(Self { scale: check::positive("scale", scale)? })
    }

    /// The scale σ.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl Distribution<f64> for HalfNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.scale * ziggurat::normal(rng).abs())
    }
}

impl Fill<f64> for HalfNormal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        ziggurat::fill_normal(rng, out, 0.0, 1.0);
        update(out, |z| saturate(self.scale * z.abs()));
    }
}

impl Formulas for HalfNormal {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        LN_2 - LN_SQRT_TAU - ln(self.scale) - 0.5 * powi(x / self.scale, 2)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let argument = x / self.scale * FRAC_1_SQRT_2;
        match side {
            Side::Lower => special::erf(argument),
            Side::Upper => special::erfc(argument),
        }
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let standard = match side.smaller(probability) {
            (Side::Upper, q) => -special::normal_quantile_of_ln(ln(q) - LN_2),
            (Side::Lower, p) if p < MAX_LINEAR_PROBABILITY => p / FRAC_2_PI.sqrt(),
            // Z²/2 is a gamma with shape ½.
            (Side::Lower, p) => (2.0 * special::gamma_p_inverse(0.5, p)).sqrt(),
        };
        self.scale * standard
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean = self.scale * FRAC_2_PI.sqrt();
        let variance = (1.0 - FRAC_2_PI) * self.scale * self.scale;
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        match side {
            Side::Lower => ln(x) + self.ln_density_inside(0.0),
            Side::Upper => LN_2 + special::normal_ln_cdf(-x / self.scale),
        }
    }

    fn compute_mode(&self) -> f64 {
        0.0
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(0.5 - self.ln_density_inside(0.0))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok((4.0 - PI) / (PI - 2.0) * (2.0 / (PI - 2.0)).sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(8.0 * (PI - 3.0) / powi(PI - 2.0, 2))
    }
}
