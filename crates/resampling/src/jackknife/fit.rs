//! The jackknife's bias, standard error and influence values.

use crate::fit::{MAX_SHORTFALL, MIN_UNITS};
use buffon_core::internal::{Digits, Grouped, check, write_warnings};
use buffon_core::special::student_t_quantile;
use buffon_core::{ConfidenceInterval, Moments, Result, Warning};
use std::fmt;

/// n times the shortfall in coverage of "± 1.96 standard errors" for normal data, from its not being
/// Student's t: φ(z) z (z² + 1) / 2.
const NORMAL_QUANTILE_LOSS: f64 = 0.277;

/// The result of a [`Jackknife`](crate::Jackknife) with n observations or groups.
#[derive(Clone, Debug, PartialEq)]
pub struct JackknifeFit {
    estimate: f64,
    bias: f64,
    std_error: f64,
    values: Vec<f64>,
    influence: Vec<f64>,
    /// How many equal observations or groups the data are worth.
    pub(super) units: f64,
    pub(super) warnings: Vec<Warning>,
}

impl JackknifeFit {
    /// `shifts` are the leave-one-out values, less the estimate.
    pub(crate) fn new(estimate: f64, shifts: &[f64]) -> Result<Self> {
        let moments = Moments::of(shifts)?;
        let others = (shifts.len() - 1) as f64;
        let mean = moments.mean()?;
        Ok(Self {
            estimate,
            bias: check::representable("the bias", others * mean)?,
            std_error: check::representable("the standard error", others * moments.std_error()?)?,
            values: shifts.iter().map(|shift| estimate + shift).collect(),
            influence: shifts.iter().map(|shift| others * (mean - shift)).collect(),
            units: shifts.len() as f64,
            warnings: Vec::new(),
        })
    }

    /// The statistic of all the data.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// n − 1 times the mean of the values less the estimate. Subtract it to correct the estimate.
    pub fn bias(&self) -> f64 {
        self.bias
    }

    /// The root of (n − 1)/n times the values' sum of squares about their mean.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// The estimate ± Student's t standard errors, with n − 1 degrees of freedom, or fewer for
    /// unequal groups.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    pub fn interval(&self, level: f64) -> Result<ConfidenceInterval> {
        let tail = 0.5 * (1.0 - check::level(level)?);
        let half_width = -student_t_quantile((self.units - 1.0).max(1.0), tail) * self.std_error;
        let mut warnings = self.warnings.clone();
        if self.units >= MIN_UNITS {
            warnings.retain(|warning| !matches!(warning, Warning::FewUnits { .. }));
        }
        let (low, high) = (self.estimate - half_width, self.estimate + half_width);
        Ok(ConfidenceInterval::new(low, high, level, warnings))
    }

    /// The doubt about reading the standard error as a normal one.
    pub(super) fn doubt_about_size(&self) -> Option<Warning> {
        let cure = if self.units < MIN_UNITS {
            "get more observations, or more groups of more equal sizes"
        } else {
            "use the jackknife's interval, which allows for that, and not ± 2 standard errors"
        };
        let is_small = NORMAL_QUANTILE_LOSS / self.units > MAX_SHORTFALL;
        is_small.then(|| Warning::few_units(self.units, cure))
    }

    /// The statistic with each observation or group left out.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// For each, n − 1 times the mean of the values less its own.
    #[doc(alias = "empinf")]
    pub fn influence(&self) -> &[f64] {
        &self.influence
    }

    /// Reasons to doubt the fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for JackknifeFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error);
        let [estimate, error, bias] =
            [self.estimate, self.std_error, self.bias].map(|x| digits.show(x));
        write!(
            f,
            "{estimate} ± {error} (bias {bias}, {} left out in turn)",
            Grouped(self.values.len() as u64)
        )?;
        write_warnings(f, &self.warnings)
    }
}
