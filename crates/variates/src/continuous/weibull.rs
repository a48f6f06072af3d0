use super::power_of_exponential::shape_of_power;
use super::shared_formulas::{
    EULER_GAMMA, POSITIVE, hazard_of_tail, ln_density_at_end, ln_ratio, rough_ln_ratio,
    tail_of_hazard,
};
use crate::algorithms::ziggurat;
use crate::fill::{CHUNK_LEN, rescale, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, exp_m1, ln};
use crate::{Distribution, Fill, Result, Rng, special, vector};
use buffon_core::internal::{check, kronrod};

/// The shape and the hazard multiply the rounding of x / scale. Up to this shape, that stays below
/// 4e-13 in the farthest tail.
const MAX_ROUGH_SHAPE: f64 = 5.0;
/// Past this 1/shape, the mean overflows whatever the scale, since Γ(1001) exceeds 10²⁵⁰⁰.
const MAX_INVERSE_SHAPE: f64 = 1000.0;
/// Below this 1/shape, the variance comes from an integral, because a difference of log gammas
/// would cancel. The point of the switch is a choice.
const MAX_INTEGRATED_INVERSE_SHAPE: f64 = 0.5;

/// The Weibull distribution, with survival function exp(−(x / scale)ˢʰᵃᵖᵉ) for x ≥ 0.
///
/// ```
/// use buffon_variates::{Law, Weibull};
///
/// assert!((Weibull::new(2.0, 100.0)?.mean()? - 88.6227).abs() < 1e-4);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rweibull", "dweibull", "pweibull", "qweibull", "weibull_min"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weibull {
    shape: f64,
    scale: f64,
    /// ln(shape / scale).
    ln_constant: f64,
}

impl Weibull {
    /// The distribution with this shape and scale.
    ///
    /// # Errors
    /// Unless both are positive and finite.
    #[inline(always)]
    pub fn new(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            shape: check::positive("shape", shape)?,
            scale: check::positive("scale", scale)?,
            ln_constant: ln(shape) - ln(scale),
        })
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The logarithm of the cumulative hazard, (x / scale)ˢʰᵃᵖᵉ.
    #[inline]
    fn ln_hazard(&self, x: f64) -> f64 {
        self.shape * self.ln_standard(x)
    }

    /// ln(x / scale).
    #[inline(always)]
    fn ln_standard(&self, x: f64) -> f64 {
        if self.shape <= MAX_ROUGH_SHAPE {
            rough_ln_ratio(x, self.scale)
        } else {
            ln_ratio(x, self.scale)
        }
    }

    /// The value whose cumulative hazard is this. That of a draw is a standard exponential.
    #[inline(always)]
    fn at_hazard(&self, hazard: f64) -> f64 {
        self.scale * exp(ln(hazard) / self.shape)
    }
}

impl Distribution<f64> for Weibull {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.at_hazard(ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Weibull {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        for chunk in out.chunks_mut(CHUNK_LEN) {
            ziggurat::fill_exponential(rng, chunk, 1.0);
            vector::ln(chunk);
            update(chunk, |ln_hazard| ln_hazard / self.shape);
            vector::exp(chunk);
            rescale(chunk, self.scale);
        }
    }
}

impl Formulas for Weibull {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return ln_density_at_end(self.shape, -ln(self.scale));
        }
        let ln_standard = self.ln_standard(x);
        self.ln_constant + saturate((self.shape - 1.0) * ln_standard)
            - exp(self.shape * ln_standard)
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(exp(self.ln_hazard(x)), side)
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        self.at_hazard(hazard_of_tail(side, probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let h = 1.0 / self.shape;
        if h > MAX_INVERSE_SHAPE {
            return Ok((f64::INFINITY, f64::INFINITY));
        }

        let ln_standard_mean = special::ln_gamma(1.0 + h);
        let mean = self.scale * exp(ln_standard_mean);

        // ln(E[X²] / E[X]²) = ln Γ(1 + 2h) − 2 ln Γ(1 + h), which is also an integral of trigamma.
        let ln_moment_ratio = if h < MAX_INTEGRATED_INVERSE_SHAPE {
            kronrod(0.0, h, |u| {
                u * (special::trigamma(1.0 + u) + special::trigamma(1.0 + 2.0 * h - u))
            })
        } else {
            special::ln_gamma(1.0 + 2.0 * h) - 2.0 * ln_standard_mean
        };
        let variance = mean * (mean * exp_m1(ln_moment_ratio));
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let ln_hazard = self.ln_hazard(x);
        side.pick(ln_hazard, -exp(ln_hazard))
    }

    fn compute_mode(&self) -> f64 {
        self.at_hazard((self.shape - 1.0).max(0.0) / self.shape)
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + EULER_GAMMA * (1.0 - 1.0 / self.shape) + ln_ratio(self.scale, self.shape))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(shape_of_power(1.0 / self.shape).skewness)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(shape_of_power(1.0 / self.shape).excess_kurtosis)
    }
}
