//! Statistics that compare several samples.

use super::{Evaluate, Statistic, split};
use crate::Result;
use crate::data::Samples;
use buffon_core::internal::check;
use buffon_core::{Moments, math};

/// A statistic of the first of two samples, less the same of the second.
///
/// ```
/// use buffon_resampling::{Bootstrap, stat};
///
/// let fit = Bootstrap::samples([&[5.0, 7.0, 9.0][..], &[1.0, 2.0]], 1).run(stat::Difference(stat::Median))?;
/// assert_eq!(fit.estimate(), 5.5);
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Difference<S>(pub S);

impl<S: Statistic<[f64], Output = f64>> Evaluate<Samples> for Difference<S> {
    type Output = f64;

    fn evaluate(&self, rows: &[f64], lengths: &[usize]) -> f64 {
        let (first, second) = rows.split_at(lengths[0]);
        self.0.evaluate(first, &lengths[..1]) - self.0.evaluate(second, &lengths[1..])
    }

    fn check(&self, lengths: &[usize]) -> Result<()> {
        check::size("the number of samples", lengths.len(), 2)?;
        self.0.check(lengths)
    }

    fn leave_one_out_shifts(&self, rows: &[f64], lengths: &[usize]) -> Option<Vec<f64>> {
        let (first, second) = rows.split_at(lengths[0]);
        let mut shifts = self.0.leave_one_out_shifts(first, &lengths[..1])?;
        let second_shifts = self.0.leave_one_out_shifts(second, &lengths[1..])?;
        shifts.extend(second_shifts.iter().map(|shift| -shift));
        Some(shifts)
    }
}

/// The standard deviation of a statistic across samples, each weighted by its size. Test it with
/// [`Alternative::Greater`](crate::Alternative::Greater). For the mean, that is the test of
/// [`AnovaF`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spread<S>(pub S);

impl<S: Statistic<[f64], Output = f64>> Evaluate<Samples> for Spread<S> {
    type Output = f64;

    fn evaluate(&self, rows: &[f64], lengths: &[usize]) -> f64 {
        let value_and_share = |sample: &[f64]| {
            let value = self.0.evaluate(sample, &[sample.len()]);
            (value, sample.len() as f64 / rows.len() as f64)
        };
        let values = Vec::from_iter(split(rows, lengths).map(value_and_share));

        let centre: f64 = values.iter().map(|(value, share)| value * share).sum();
        values.iter().fold(0.0, |spread, (value, share)| {
            math::hypot(spread, (value - centre) * share.sqrt())
        })
    }

    fn check(&self, lengths: &[usize]) -> Result<()> {
        self.0.check(lengths)
    }
}

/// The F ratio of a one-way analysis of variance. Test it with
/// [`Alternative::Greater`](crate::Alternative::Greater).
#[doc(alias = "f_oneway")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AnovaF;

impl Evaluate<Samples> for AnovaF {
    type Output = f64;

    fn evaluate(&self, rows: &[f64], lengths: &[usize]) -> f64 {
        f_ratio(rows, lengths).unwrap_or(f64::NAN)
    }
}

fn f_ratio(rows: &[f64], lengths: &[usize]) -> Result<f64> {
    let whole = Moments::of(rows)?;
    let grand_mean = whole.mean()?;
    // The sums of squares are in units of the whole variance, so that they cannot overflow.
    let unit = whole.std_dev()?;

    let mut between = 0.0;
    let mut within = 0.0;
    for sample in split(rows, lengths) {
        let n = sample.len() as f64;
        let moments = Moments::of(sample)?;
        let deviation = (moments.mean()? - grand_mean) / unit;
        let sd = moments.std_dev().unwrap_or(0.0) / unit;
        between += n * deviation * deviation;
        within += (n - 1.0) * sd * sd;
    }

    let mean_square_between = between / (lengths.len() - 1) as f64;
    let mean_square_within = within / (rows.len() - lengths.len()) as f64;
    Ok(mean_square_between / mean_square_within)
}
