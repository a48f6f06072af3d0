use crate::internal::{Digits, Grouped};
use crate::warning::write_warnings;
use crate::{ConfidenceInterval, Moments, Result, Warning, internal::check, special};
use std::fmt;

/// The largest relative error of the sample variance that passes without a warning: √0.1, the
/// "variance of the variance" rule of particle-transport codes.
const STABLE_VARIANCE_ERROR: f64 = 0.316;

/// A simulated value, its standard error, and any doubts about that error.
///
/// It prints the digits that the error justifies.
///
/// ```
/// use buffon_core::Estimate;
///
/// let estimate = Estimate::new(0.4321987, 0.000347, 1_000_000)?;
/// assert_eq!(
///     estimate.to_string(),
///     "0.43220 ± 0.00035 (95% interval [0.43152, 0.43288], 1,000,000 draws)"
/// );
/// assert!(estimate.interval(0.99)?.contains(0.4323324));
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    std_error: f64,
    draws: u64,
    degrees_of_freedom: f64,
    warnings: Vec<Warning>,
}

impl Estimate {
    /// An estimate whose error was worked out elsewhere.
    ///
    /// # Errors
    /// If a number is not finite, the error is negative, or there are fewer than two draws.
    pub fn new(value: f64, std_error: f64, draws: u64) -> Result<Self> {
        check::at_least("draws", draws, 2)?;
        Ok(Self {
            value: check::finite("value", value)?,
            std_error: check::non_negative("std_error", std_error)?,
            draws,
            degrees_of_freedom: (draws - 1) as f64,
            warnings: Vec::new(),
        })
    }

    /// The mean of independent draws. It warns if they are all equal, or if their variance is
    /// known to no better than 32%.
    ///
    /// # Errors
    /// If there are fewer than two draws.
    pub fn of_mean(draws: &Moments) -> Result<Self> {
        let estimate = Self::new(draws.mean()?, draws.std_error()?, draws.count())?;
        Ok(estimate.with_error_of_variance(draws.relative_error_of_variance()))
    }

    /// Warns if the variance has a large relative error or, given `None`, is zero.
    #[doc(hidden)]
    pub fn with_error_of_variance(self, relative_error: Option<f64>) -> Self {
        match relative_error {
            None => self.with_warning(Warning::ConstantDraws),
            Some(relative_error) if relative_error > STABLE_VARIANCE_ERROR => {
                self.with_warning(Warning::UnstableVariance { relative_error })
            }
            Some(_) => self,
        }
    }

    #[doc(hidden)]
    pub fn with_degrees_of_freedom(self, degrees_of_freedom: f64) -> Self {
        Self { degrees_of_freedom, ..self }
    }

    /// An estimate of `value`, whose error is `slope` times this one's.
    #[doc(hidden)]
    pub fn restated(self, value: f64, slope: f64) -> Result<Self> {
        let std_error = check::representable("the standard error", slope * self.std_error)?;
        Ok(Self { value: check::representable("the estimate", value)?, std_error, ..self })
    }

    #[doc(hidden)]
    pub fn with_warning(mut self, warning: Warning) -> Self {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        self
    }

    /// The estimated value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error of the value.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// How many draws it rests on.
    pub fn draws(&self) -> u64 {
        self.draws
    }

    /// Reasons to doubt the value or its error.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many degrees of freedom the standard error has: one fewer than the draws, if those are
    /// independent.
    pub fn degrees_of_freedom(&self) -> f64 {
        self.degrees_of_freedom
    }

    /// The two-sided interval, by Student's t.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    pub fn interval(&self, level: f64) -> Result<ConfidenceInterval> {
        let (low, high) = self.ends(check::level(level)?);
        Ok(ConfidenceInterval::new(low, high, level, self.warnings.clone()))
    }

    fn ends(&self, level: f64) -> (f64, f64) {
        let df = self.degrees_of_freedom;
        let reach = -special::student_t_quantile(df, 0.5 * (1.0 - level)) * self.std_error;
        (self.value - reach, self.value + reach)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error);
        let (low, high) = self.ends(0.95);
        let [value, error, low, high] =
            [self.value, self.std_error, low, high].map(|number| digits.show(number));
        let draws = Grouped(self.draws);
        write!(f, "{value} ± {error} (95% interval [{low}, {high}], {draws} draws)")?;
        write_warnings(f, &self.warnings)
    }
}
