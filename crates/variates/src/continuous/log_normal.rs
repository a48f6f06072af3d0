use super::toolkit::*;
use crate::Normal;

/// The lognormal law: the exponential of a normal.
///
/// ```
/// use buffon_variates::{Law, LogNormal};
///
/// assert!((LogNormal::with_moments(10.0, 2.0)?.variance()? - 4.0).abs() < 1e-12);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogNormal(Normal);

impl LogNormal {
    /// The law whose logarithm has mean `log_mean` and standard deviation `log_sd`.
    ///
    /// # Errors
    /// Unless both are finite and `log_sd` is positive and below 1e150.
    #[inline]
    pub fn new(log_mean: f64, log_sd: f64) -> Result<Self> {
        check::that("log_sd", log_sd, log_sd > 0.0 && log_sd < 1e150, "positive, and below 1e150")?;
        Normal::new(check::finite("log_mean", log_mean)?, log_sd).map(Self)
    }

    /// The law that itself has this mean and standard deviation.
    ///
    /// # Errors
    /// Unless both are positive and finite, and within a factor of 1e150 of each other.
    #[inline]
    pub fn with_moments(mean: f64, sd: f64) -> Result<Self> {
        let ratio = check::positive("sd", sd)? / check::positive("mean", mean)?;
        check::that(
            "sd",
            sd,
            (1e-150..1e150).contains(&ratio),
            "within a factor of 1e150 of the mean",
        )?;
        let log_variance = ln_1p(ratio * ratio);
        Self::new(ln(mean) - 0.5 * log_variance, log_variance.sqrt())
    }
}

impl Distribution<f64> for LogNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(exp(self.0.sample(rng)))
    }
}

impl Fill<f64> for LogNormal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_passes(out, |chunk, _| {
            self.0.fill(rng, chunk);
            vector::exp(chunk);
            update(chunk, saturate);
        });
    }
}

impl Formulas for LogNormal {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 { f64::NEG_INFINITY } else { self.0.ln_density_inside(ln(x)) - ln(x) }
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.0.tail(ln(x), side)
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        exp(self.0.point(side, chance))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (mean, variance) = self.0.moments()?;
        Ok((
            exp(mean + 0.5 * variance),
            exp(2.0 * (mean + variance) + special::ln_1m_exp(-variance.max(5e-324))),
        ))
    }
}
