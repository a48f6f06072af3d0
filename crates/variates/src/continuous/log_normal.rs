use super::shared_formulas::POSITIVE;
use crate::fill::{CHUNK_LEN, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, exp_m1, ln, ln_1p, powi};
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Normal, Result, Rng, special, vector};
use buffon_core::internal::check;
use buffon_core::internal::kernel::*;

/// The lognormal distribution: the exponential of a normal.
///
/// ```
/// use buffon_variates::{Law, LogNormal};
///
/// assert!((LogNormal::with_moments(10.0, 2.0)?.variance()? - 4.0).abs() < 1e-12);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rlnorm", "dlnorm", "plnorm", "qlnorm", "lognorm"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogNormal(Normal);

impl LogNormal {
    /// The distribution whose logarithm has mean `log_mean` and standard deviation `log_sd`.
    ///
    /// # Errors
    /// Unless both are finite and `log_sd` is positive and below 1e150.
    #[inline(always)]
    pub fn new(log_mean: f64, log_sd: f64) -> Result<Self> {
        check::that("log_sd", log_sd, log_sd > 0.0 && log_sd < 1e150, "positive, and below 1e150")?;
        check::finite("log_mean", log_mean)?;
        Normal::new(log_mean, log_sd).map(Self)
    }

    /// The distribution that itself has this mean and standard deviation.
    ///
    /// # Errors
    /// Unless both are positive and finite, and within a factor of 1e150 of each other.
    #[inline(always)]
    pub fn with_moments(mean: f64, sd: f64) -> Result<Self> {
        let ratio = check::positive("sd", sd)? / check::positive("mean", mean)?;
        let is_in_range = (1e-150..1e150).contains(&ratio);
        check::that("sd", sd, is_in_range, "within a factor of 1e150 of the mean")?;
        let log_variance = ln_1p(ratio * ratio);
        Self::new(ln(mean) - 0.5 * log_variance, log_variance.sqrt())
    }

    /// The mean of the logarithm.
    pub fn log_mean(&self) -> f64 {
        let Self(normal) = self;
        normal.compute_mode()
    }

    /// The standard deviation of the logarithm.
    pub fn log_sd(&self) -> f64 {
        let Self(normal) = self;
        normal.sd()
    }

    /// The variance over the square of the mean.
    fn relative_variance(&self) -> f64 {
        exp_m1(powi(self.log_sd(), 2))
    }
}

impl Distribution<f64> for LogNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(normal) = self;
        saturate(exp(normal.sample(rng)))
    }
}

impl Fill<f64> for LogNormal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(normal) = self;
        for chunk in out.chunks_mut(CHUNK_LEN) {
            normal.fill(rng, chunk);
            vector::exp(chunk);
            update(chunk, saturate);
        }
    }
}

impl Formulas for LogNormal {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(normal) = self;
        let ln_x = ln(x);
        if x == 0.0 { f64::NEG_INFINITY } else { normal.ln_density_inside(ln_x) - ln_x }
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let Self(normal) = *self;
        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |x| {
            let ln_x = ln_lanes(x);
            normal.ln_density_lanes(ln_x) - ln_x
        }));
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let Self(normal) = self;
        normal.tail(ln(x), side)
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let Self(normal) = self;
        exp(normal.point(side, probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let Self(normal) = self;
        let (log_mean, log_variance) = normal.moments()?;
        let mean = exp(log_mean + 0.5 * log_variance);

        // exp(2μ + 2σ²)·(1 − exp(−σ²)), in logarithms. σ² is kept above 0, where it underflows.
        let ln_factor = special::ln_1m_exp(-log_variance.max(0_f64.next_up()));
        let variance = exp(2.0 * (log_mean + log_variance) + ln_factor);
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let Self(normal) = self;
        normal.ln_far_tail(ln(x), side)
    }

    fn compute_mode(&self) -> f64 {
        exp(self.log_mean() - powi(self.log_sd(), 2))
    }

    fn compute_entropy(&self) -> Result<f64> {
        let Self(normal) = self;
        Ok(normal.compute_entropy()? + self.log_mean())
    }

    fn compute_skewness(&self) -> Result<f64> {
        let v = self.relative_variance();
        Ok((v + 3.0) * v.sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let v = self.relative_variance();
        Ok(v * (16.0 + v * (15.0 + v * (6.0 + v))))
    }
}
