//! The result of a maximum-likelihood fit.

use crate::optimize::Bounds;
use crate::solution::WithError;
use crate::{Number, Stop};
use buffon_core::internal::{Grouped, check, write_warnings};
use buffon_core::ndarray::{Array2, ArrayView2};
use buffon_core::{ConfidenceInterval, Result, Warning, special};
use std::fmt;

/// The result of [`MaximumLikelihood`](crate::MaximumLikelihood).
#[derive(Clone, Debug, PartialEq)]
pub struct LikelihoodFit {
    pub(super) estimates: Vec<f64>,
    pub(super) std_errors: Vec<f64>,
    pub(super) covariance: Array2<f64>,
    pub(super) at_bounds: Vec<usize>,
    pub(super) bounds: Bounds,
    pub(super) ln_likelihood: f64,
    pub(super) error: f64,
    pub(super) evaluations: u64,
    pub(super) stop: Stop,
    pub(super) warnings: Vec<Warning>,
}

impl LikelihoodFit {
    /// The parameters at the maximum.
    #[doc(alias = "coef")]
    pub fn estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// Their standard errors. That of a fixed parameter is 0, and that of one
    /// [at a bound](Self::parameters_at_bounds) does not hold.
    pub fn std_errors(&self) -> &[f64] {
        &self.std_errors
    }

    /// Their covariance: the inverse of the observed information.
    #[doc(alias = "vcov")]
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }

    /// The indices of the parameters whose estimates are at a bound, other than fixed ones.
    ///
    /// Such an estimate is not normally distributed, so its standard error and interval do not
    /// hold. What is given in their place is only a scale: how far inwards the log-likelihood has
    /// fallen by ½, as it would at one standard error. The other parameters' standard errors are
    /// those with these ones fixed.
    pub fn parameters_at_bounds(&self) -> &[usize] {
        &self.at_bounds
    }

    /// The Wald interval of each parameter: its estimate ± z standard errors, cut off at its bounds.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    #[doc(alias("confint", "Wald"))]
    pub fn intervals(&self, level: f64) -> Result<Vec<ConfidenceInterval>> {
        let z = -special::normal_quantile(0.5 * (1.0 - check::level(level)?));
        let interval = |index: usize| {
            let margin = z * self.std_errors[index];
            let low = self.bounds.clamp(index, self.estimates[index] - margin);
            let high = self.bounds.clamp(index, self.estimates[index] + margin);
            ConfidenceInterval::new(low, high, level, self.warnings.clone())
        };
        Ok((0..self.estimates.len()).map(interval).collect())
    }

    /// Doubts about the standard errors and intervals: an estimate at a bound, or a log-likelihood
    /// that is far from a parabola within two standard errors.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The log-likelihood at the maximum.
    #[doc(alias("logLik", "log_likelihood"))]
    pub fn ln_likelihood(&self) -> f64 {
        self.ln_likelihood
    }

    /// Akaike's criterion: −2 ln L, plus 2 for each parameter that is not fixed.
    pub fn aic(&self) -> f64 {
        2.0 * (self.bounds.variables().len() as f64 - self.ln_likelihood)
    }

    /// An estimate of the search's numerical error in any parameter.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// How often the function was called, for the standard errors too.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why the search stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }
}

impl fmt::Display for LikelihoodFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (&estimate, &error)) in self.estimates.iter().zip(&self.std_errors).enumerate()
        {
            write!(f, "parameter {index}: ")?;
            if self.bounds.is_fixed(index) {
                writeln!(f, "{} (fixed)", Number::Real(estimate))?;
            } else if self.at_bounds.contains(&index) {
                let estimate = Number::Real(estimate);
                writeln!(f, "{estimate} (at a bound, where its standard error does not hold)")?;
            } else {
                writeln!(f, "{}", WithError { value: estimate, error })?;
            }
        }
        let count = Grouped(self.evaluations);
        write!(f, "log-likelihood {:.4} ({count} evaluations; {})", self.ln_likelihood, self.stop)?;
        write_warnings(f, &self.warnings)
    }
}
