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
    warnings: Vec<Warning>,
}

impl ConfidenceInterval {
    #[doc(hidden)]
    pub fn new(low: f64, high: f64, level: f64, warnings: Vec<Warning>) -> Self {
        Self { low, high, level, warnings }
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end.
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
        // A tenth of the width, so that the width shows three digits.
        let digits = Digits::for_error(0.1 * self.high - 0.1 * self.low);
        let percent = (self.level * 1e14).round() / 1e12;
        write!(f, "{percent}% interval [{}, {}]", digits.show(self.low), digits.show(self.high))?;
        write_warnings(f, &self.warnings)
    }
}
