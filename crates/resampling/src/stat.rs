//! Built-in statistics. Each agrees with the closure that it stands for, and is faster.

use buffon_core::vector;

/// A number computed from a sample: a built-in one, or any `Fn(&[f64]) -> f64`.
///
/// Write a closure's argument type out, as in `|sample: &[f64]| sample[0]`.
pub trait Statistic: sealed::Evaluate {}

impl<S: sealed::Evaluate> Statistic for S {}

mod sealed {
    pub trait Evaluate: Sync {
        fn evaluate(&self, sample: &[f64]) -> f64;

        /// How far leaving out each value moves the statistic, where a formula gives that.
        fn leave_one_out_shifts(&self, _data: &[f64]) -> Option<Vec<f64>> {
            None
        }
    }
}

impl<F: Fn(&[f64]) -> f64 + Sync> sealed::Evaluate for F {
    fn evaluate(&self, sample: &[f64]) -> f64 {
        self(sample)
    }
}

/// The arithmetic mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mean;

impl sealed::Evaluate for Mean {
    fn evaluate(&self, sample: &[f64]) -> f64 {
        let (sum, count) = (vector::sum(sample), sample.len() as f64);
        if sum.is_finite() { sum / count } else { sample.iter().map(|value| value / count).sum() }
    }

    fn leave_one_out_shifts(&self, data: &[f64]) -> Option<Vec<f64>> {
        let (mean, others) = (self.evaluate(data), (data.len() - 1) as f64);
        Some(data.iter().map(|value| (0.5 * mean - 0.5 * value) / (0.5 * others)).collect())
    }
}
