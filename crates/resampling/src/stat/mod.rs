//! Built-in statistics. Each agrees with the closure that it stands for, and is faster: its
//! jackknife takes time n, not n², and a quantile needs no sorting. With large strata or a long
//! series, the widening of its error may differ slightly, since a closure's influence is sampled.
//!
//! | Data | Statistics |
//! |---|---|
//! | Values | [`Mean`], [`Variance`], [`StdDev`], [`StdError`], [`Median`], [`Quantile`], [`TrimmedMean`] |
//! | Pairs | [`Correlation`], [`Ratio`], [`MeanDifference`], [`SignedRank`] |
//! | Several samples | [`Difference`], [`Spread`], [`AnovaF`] |

mod moments;
mod order;
mod output;
mod pairs;
mod samples;

pub use moments::{Mean, StdDev, StdError, Variance};
pub(crate) use order::Ranked;
pub use order::{Median, Quantile, TrimmedMean};
pub use output::Output;
pub(crate) use output::{Numbers, checked_estimates};
pub use pairs::{Correlation, MeanDifference, Ratio, SignedRank};
pub use samples::{AnovaF, Difference, Spread};

use crate::Result;
use crate::data::{Layout, Samples};

/// Something computed from data: a built-in statistic, or a closure.
///
/// A closure takes `&[f64]` for values, `&[(f64, f64)]` for pairs, `&[T]` for rows, or `&[&[f64]]`
/// for several samples, and returns an [`Output`]. Write its argument's type out, as in
/// `|sample: &[f64]| sample[0]`.
pub trait Statistic<D: Layout + ?Sized>: Evaluate<D> {}

impl<D: Layout + ?Sized, S: Evaluate<D>> Statistic<D> for S {}

pub(crate) use sealed::Evaluate;

mod sealed {
    use super::*;

    pub trait Evaluate<D: Layout + ?Sized>: Send + Sync {
        /// What the statistic returns.
        type Output: Output;

        /// `lengths` cuts the rows into samples.
        fn evaluate(&self, rows: &[D::Row], lengths: &[usize]) -> Self::Output;

        /// Checks the statistic's own settings, and that it suits data with these samples.
        fn check(&self, _lengths: &[usize]) -> Result<()> {
            Ok(())
        }

        /// How far leaving out each row moves the statistic, where a formula gives that. NaN marks
        /// a row for which the formula would lose digits.
        fn leave_one_out_shifts(&self, _rows: &[D::Row], _lengths: &[usize]) -> Option<Vec<f64>> {
            None
        }

        /// The data in a form that gives the statistic from a resample's indices alone.
        fn ranked(&self, _rows: &[D::Row]) -> Option<order::Ranked> {
            None
        }
    }
}

impl<T: Clone + Send + Sync, O: Output, F: Fn(&[T]) -> O + Send + Sync> Evaluate<[T]> for F {
    type Output = O;

    fn evaluate(&self, rows: &[T], _: &[usize]) -> O {
        self(rows)
    }
}

impl<O: Output, F: Fn(&[&[f64]]) -> O + Send + Sync> Evaluate<Samples> for F {
    type Output = O;

    fn evaluate(&self, rows: &[f64], lengths: &[usize]) -> O {
        self(&split(rows, lengths).collect::<Vec<_>>())
    }
}

/// The samples that follow one another in `rows`.
fn split<'a>(mut rows: &'a [f64], lengths: &[usize]) -> impl Iterator<Item = &'a [f64]> {
    lengths.iter().filter_map(move |&length| rows.split_off(..length))
}
