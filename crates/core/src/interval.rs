use crate::Warning;
use crate::internal::Digits;
use crate::warning::write_warnings;
use std::fmt;

/// A confidence interval, with its level and any doubts about it.
#[derive(Clone, Debug, PartialEq)]
pub struct ConfidenceInterval {
    low: f64,
    high: f64,
    level: f64,
    errors: Option<[f64; 2]>,
    warnings: Vec<Warning>,
}

impl ConfidenceInterval {
    #[doc(hidden)]
    pub fn new(low: f64, high: f64, level: f64, warnings: Vec<Warning>) -> Self {
        Self { low, high, level, errors: None, warnings }
    }

    #[doc(hidden)]
    pub fn with_monte_carlo_errors(self, errors: [f64; 2]) -> Self {
        Self { errors: Some(errors), ..self }
    }

    /// How much the lower and upper ends would vary with the seed, as standard errors, for an
    /// interval that is read off replicates.
    pub fn monte_carlo_errors(&self) -> Option<[f64; 2]> {
        self.errors
    }

    /// The lower end, which is −∞ for an upper bound.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end, which is +∞ for a lower bound.
    pub fn high(&self) -> f64 {
        self.high
    }

    /// The nominal coverage, such as 0.95.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Doubts about the interval, those about the result it came from included.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for ConfidenceInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |end: f64, side: usize| match self.errors.map(|errors| errors[side]) {
            Some(error) if error > 0.0 => {
                let digits = Digits::for_error(error);
                format!("{} ± {}", digits.show(end), digits.show(error))
            }
            // Enough digits to show three of the width, or six of a bound.
            _ if (self.high - self.low).is_finite() => {
                Digits::for_error(0.1 * (self.high - self.low)).show(end)
            }
            _ => Digits::for_error(1e-4 * end.abs()).show(end),
        };
        let percent = (self.level * 1e14).round() / 1e12;
        write!(f, "{percent}% interval [{}, {}]", show(self.low, 0), show(self.high, 1))?;
        write_warnings(f, &self.warnings)
    }
}
