//! What statistical methods return: an [`Estimate`] or a [`ConfidenceInterval`], each with any
//! [`Warning`]s, or a p-value against an [`Alternative`].

mod alternative;
mod confidence_interval;
mod shape;
mod warning;

pub use alternative::Alternative;
pub use confidence_interval::ConfidenceInterval;
pub use warning::{Warning, write_warnings};

use crate::internal::{Digits, Grouped, check};
use crate::{Moments, Result, special};
use shape::Shape;
use std::fmt;

/// The largest relative error of the sample variance that passes without a warning: √0.1, the
/// "variance of the variance" rule of particle-transport codes.
const MAX_VARIANCE_ERROR: f64 = 0.316;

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
    shape: Shape,
    /// What each end of an interval adds for a bias.
    bias_allowance: f64,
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
            shape: Shape::default(),
            bias_allowance: 0.0,
            warnings: Vec::new(),
        })
    }

    /// The mean of independent draws. It warns if they are all equal, or if their variance is
    /// known to no better than 32%, or 20% if they have a long tail.
    ///
    /// # Errors
    /// If there are fewer than two draws.
    #[doc(alias = "CLT")]
    pub fn of_mean(draws: &Moments) -> Result<Self> {
        let estimate = Self::new(draws.mean()?, draws.std_error()?, draws.count())?;
        Ok(estimate.with_shape_of(&[*draws], &[1.0]))
    }

    /// For a sum of independent means, given the draws of each and numbers in proportion to their
    /// standard errors. Intervals then allow for skewness, and it warns as [`of_mean`](Self::of_mean)
    /// does.
    #[doc(hidden)]
    pub fn with_shape_of(self, terms: &[Moments], std_errors: &[f64]) -> Self {
        match Shape::of_sum(terms, std_errors) {
            Some(shape) => self.with_shape(shape),
            None => self.with_warning(Warning::ConstantDraws),
        }
    }

    /// The same for one mean of dependent draws, which are worth `effective` independent ones. It
    /// adds no warning to an estimate that has one, since the cure is more draws in any case.
    #[doc(hidden)]
    pub fn with_dependent_shape_of(self, draws: &Moments, effective: f64) -> Self {
        let shape = Shape::of_dependent(draws, effective).unwrap_or_default();
        if self.warnings.is_empty() { self.with_shape(shape) } else { Self { shape, ..self } }
    }

    fn with_shape(self, shape: Shape) -> Self {
        let estimate = Self { shape, ..self };
        if !shape.is_unstable() {
            return estimate;
        }
        let relative_error = shape.variance_of_variance().sqrt();
        estimate.with_warning(Warning::UnstableVariance { relative_error })
    }

    /// Intervals allow for the skewness of a mean of these draws, with no warning.
    #[doc(hidden)]
    pub fn with_skewness_of(self, draws: &Moments) -> Self {
        Self { shape: Shape::of_sum(&[*draws], &[1.0]).unwrap_or_default(), ..self }
    }

    /// Intervals allow for the skewness of `other`, with which this rises or falls as `slope` says.
    #[doc(hidden)]
    pub fn with_skewness_like(self, other: &Self, slope: f64) -> Self {
        Self { shape: if slope < 0.0 { other.shape.mirrored() } else { other.shape }, ..self }
    }

    /// Moves each end of an interval out by this much.
    #[doc(hidden)]
    pub fn with_bias_allowance(self, bias_allowance: f64) -> Self {
        Self { bias_allowance, ..self }
    }

    /// Whether the error is known well enough for a run to stop on it.
    pub(crate) fn is_settled(&self) -> bool {
        self.warnings.is_empty() && self.shape.is_settled()
    }

    /// Warns if the variance has a large relative error or, given `None`, is zero.
    #[doc(hidden)]
    pub fn with_error_of_variance(self, relative_error: Option<f64>) -> Self {
        match relative_error {
            None => self.with_warning(Warning::ConstantDraws),
            Some(relative_error) if relative_error > MAX_VARIANCE_ERROR => {
                self.with_warning(Warning::UnstableVariance { relative_error })
            }
            Some(_) => self,
        }
    }

    #[doc(hidden)]
    pub fn with_degrees_of_freedom(self, degrees_of_freedom: f64) -> Self {
        Self { degrees_of_freedom, ..self }
    }

    /// An estimate of `value`, whose error is `error_factor` times this one's.
    #[doc(hidden)]
    pub fn restated(self, value: f64, error_factor: f64) -> Result<Self> {
        let std_error = check::representable("the standard error", error_factor * self.std_error)?;
        let value = check::representable("the estimate", value)?;
        Ok(Self { value, std_error, bias_allowance: error_factor * self.bias_allowance, ..self })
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
    #[doc(alias = "MCSE", alias = "standard_error")]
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

    /// The two-sided interval, by Student's t. For a mean of skewed draws it reaches further on the
    /// side of their tail, and where a method has measured its bias it allows for that.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    #[doc(alias = "confint", alias = "confidence_interval")]
    pub fn interval(&self, level: f64) -> Result<ConfidenceInterval> {
        check::level(level)?;
        let [low, high] = self.ends(level);
        Ok(ConfidenceInterval::new(low, high, level, self.warnings.clone()))
    }

    fn ends(&self, level: f64) -> [f64; 2] {
        let tail = 0.5 * (1.0 - level);
        let t = -special::student_t_quantile(self.degrees_of_freedom, tail);
        let stretch = self.shape.stretch(tail);

        let below = (t - stretch.min(0.0)) * self.std_error + self.bias_allowance;
        let above = (t + stretch.max(0.0)) * self.std_error + self.bias_allowance;
        [self.value - below, self.value + above]
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error);
        let value = digits.show(self.value);
        let error = digits.show(self.std_error);
        let [low, high] = self.ends(0.95).map(|end| digits.show(end));
        let draws = Grouped(self.draws);
        write!(f, "{value} ± {error} (95% interval [{low}, {high}], {draws} draws)")?;
        write_warnings(f, &self.warnings)
    }
}
