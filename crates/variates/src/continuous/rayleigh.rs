use super::shared_formulas::{EULER_GAMMA, POSITIVE, hazard_of_tail, ln_ratio, tail_of_hazard};
use crate::algorithms::ziggurat;
use crate::fill::{saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

/// The Rayleigh distribution, with survival function exp(−x² / 2σ²): the length of a pair of
/// independent normals with mean 0 and standard deviation σ.
///
/// ```
/// use buffon_variates::{Law, Rayleigh};
///
/// assert!((Rayleigh::new(2.0)?.mean()? - 2.506628).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias = "rrayleigh")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rayleigh {
    scale: f64,
}

impl Rayleigh {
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

    /// The value whose cumulative hazard is this. That of a draw is a standard exponential.
    #[inline]
    fn at_hazard(&self, hazard: f64) -> f64 {
        self.scale * (2.0 * hazard).sqrt()
    }
}

impl Distribution<f64> for Rayleigh {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.at_hazard(ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Rayleigh {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        ziggurat::fill_exponential(rng, out, 1.0);
        update(out, |hazard| saturate(self.at_hazard(hazard)));
    }
}

impl Formulas for Rayleigh {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        ln(x) - 2.0 * ln(self.scale) - 0.5 * powi(x / self.scale, 2)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        tail_of_hazard(0.5 * powi(x / self.scale, 2), side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.at_hazard(hazard_of_tail(side, probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean = self.scale * FRAC_PI_2.sqrt();
        let variance = (2.0 - FRAC_PI_2) * self.scale * self.scale;
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        side.pick(2.0 * ln_ratio(x, self.scale) - LN_2, -0.5 * powi(x / self.scale, 2))
    }

    fn compute_mode(&self) -> f64 {
        self.scale
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + 0.5 * (EULER_GAMMA - LN_2) + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(2.0 * (PI - 3.0) / (4.0 - PI) * (PI / (4.0 - PI)).sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok((24.0 * PI - 6.0 * PI * PI - 16.0) / powi(4.0 - PI, 2))
    }
}
