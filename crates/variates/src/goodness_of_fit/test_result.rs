//! What every test of fit returns.

use buffon_core::Warning;
use buffon_core::internal::{Digits, Grouped, write_warnings};
use std::fmt;

/// The result of a test of fit. A small p-value is evidence against the distribution.
#[derive(Clone, Debug, PartialEq)]
pub struct TestResult {
    /// The statistic's usual symbol.
    symbol: &'static str,
    statistic: f64,
    p_value: f64,
    pub(super) degrees_of_freedom: Option<u64>,
    /// The replicates behind a simulated p-value.
    pub(super) replicates: Option<u64>,
    warnings: Vec<Warning>,
}

impl TestResult {
    pub(super) fn new(
        symbol: &'static str,
        statistic: f64,
        p_value: f64,
        warnings: Vec<Warning>,
    ) -> Self {
        let p_value = p_value.clamp(0.0, 1.0);
        Self { symbol, statistic, p_value, degrees_of_freedom: None, replicates: None, warnings }
    }

    /// How far the data are from the distribution, by the test's measure.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The probability of a statistic at least this large, if the data do follow the distribution.
    #[doc(alias = "pvalue")]
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The Monte Carlo error of the p-value, which is 0 unless that was simulated.
    pub fn std_error(&self) -> f64 {
        let Some(replicates) = self.replicates else { return 0.0 };
        let total = replicates as f64 + 1.0;
        // Even a p-value of 1 is uncertain by about one replicate.
        let complement = (1.0 - self.p_value).max(1.0 / total);
        (self.p_value * complement / total).sqrt()
    }

    /// The degrees of freedom, if the p-value is from the chi-square distribution.
    #[doc(alias("df", "dof"))]
    pub fn degrees_of_freedom(&self) -> Option<u64> {
        self.degrees_of_freedom
    }

    /// Reasons to doubt the p-value.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let three_digits = |value: f64| Digits::for_error(0.1 * value).show(value);
        if self.replicates.is_some() {
            let digits = Digits::for_error(self.std_error());
            write!(f, "p = {} ± {}", digits.show(self.p_value), digits.show(self.std_error()))?;
        } else {
            write!(f, "p = {}", three_digits(self.p_value))?;
        }

        let statistic = Digits::for_error(0.01 * self.statistic).show(self.statistic);
        write!(f, " ({} = {statistic}", self.symbol)?;
        if let Some(degrees_of_freedom) = self.degrees_of_freedom {
            write!(f, ", df = {degrees_of_freedom}")?;
        }
        if let Some(replicates) = self.replicates {
            write!(f, ", {} replicates", Grouped(replicates))?;
        }
        write!(f, ")")?;
        write_warnings(f, &self.warnings)
    }
}
