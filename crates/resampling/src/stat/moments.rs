//! The mean and the measures of spread, with their leave-one-out formulas.

use super::Evaluate;
use buffon_core::{Moments, vector};

/// A leave-one-out sum below this share of the whole has lost too many digits to cancellation. It
/// is a choice: the formulas lose at most two digits, and only a dominant row is evaluated afresh.
pub(super) const MIN_REMAINING_SHARE: f64 = 0.01;

/// The arithmetic mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mean;

/// The variance, with divisor n − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variance;

/// The standard deviation, with divisor n − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StdDev;

/// The standard error of the mean, s/√n, for studentising [`Mean`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StdError;

pub(super) fn mean(values: &[f64]) -> f64 {
    let (sum, count) = (vector::sum(values), values.len() as f64);
    if sum.is_finite() { sum / count } else { values.iter().map(|value| value / count).sum() }
}

impl Evaluate<[f64]> for Mean {
    type Output = f64;

    fn evaluate(&self, values: &[f64], _: &[usize]) -> f64 {
        mean(values)
    }

    fn leave_one_out_shifts(&self, values: &[f64], _: &[usize]) -> Option<Vec<f64>> {
        let (mean, others) = (mean(values), (values.len() - 1) as f64);
        // Halving first keeps the difference from overflowing.
        Some(values.iter().map(|value| (0.5 * mean - 0.5 * value) / (0.5 * others)).collect())
    }
}

/// For each value, the relative change in the variance on leaving it out, passed through `shift`.
fn variance_shifts(values: &[f64], shift: impl Fn(f64) -> f64) -> Option<Vec<f64>> {
    let n = values.len() as f64;
    let moments = Moments::of(values).ok()?;
    let mean = moments.mean().ok()?;
    let sd = moments.std_dev().ok()?;

    let shift_without = |value: &f64| {
        let score = (value - mean) / sd;
        let change = (1.0 - n / (n - 1.0) * score * score) / (n - 2.0);
        if sd == 0.0 && n > 2.0 {
            0.0
        } else if change > MIN_REMAINING_SHARE - 1.0 && n > 2.0 {
            shift(change)
        } else {
            f64::NAN
        }
    };
    Some(values.iter().map(shift_without).collect())
}

/// A statistic that is a multiple of a power of the variance, from its method on `Moments`. The
/// closure takes the variance's relative change and n, and gives the statistic's relative change.
macro_rules! spread {
    ($name:ident, $method:ident, |$change:ident, $n:pat_param| $relative:expr) => {
        impl Evaluate<[f64]> for $name {
            type Output = f64;

            fn evaluate(&self, values: &[f64], _: &[usize]) -> f64 {
                Moments::of(values).and_then(|moments| moments.$method()).unwrap_or(f64::NAN)
            }

            fn leave_one_out_shifts(&self, values: &[f64], lengths: &[usize]) -> Option<Vec<f64>> {
                let whole = self.evaluate(values, lengths);
                let $n = values.len() as f64;
                variance_shifts(values, |$change| whole * $relative)
            }
        }
    };
}

spread!(Variance, variance, |change, _| change);
spread!(StdDev, std_dev, |change, _| root_change(change));
spread!(StdError, std_error, |change, n| root_change((n * change + 1.0) / (n - 1.0)));

/// √(1 + change) − 1, without cancellation.
fn root_change(change: f64) -> f64 {
    change / (1.0 + (1.0 + change).sqrt())
}
