//! Statistics of the sorted values. A resample's are read off the counts of the data's ranks.

use super::{Evaluate, moments::mean, rounding_of};
use crate::Result;
use buffon_core::CompensatedSum;
use buffon_core::internal::{check, interpolated_quantile};

/// The middle value, or the mean of the middle two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Median;

/// The quantile at a level from 0 to 1, interpolated as R's default, type 7.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantile(pub f64);

/// The mean without the ⌊n·share⌋ least and as many greatest values, for a share from 0 to 0.5.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrimmedMean(pub f64);

#[derive(Clone, Copy, Debug)]
enum Rule {
    Quantile(f64),
    Trimmed(f64),
}

/// How many of n values are trimmed from each end.
fn cut(n: usize, share: f64) -> usize {
    ((n as f64 * share) as usize).min((n - 1) / 2)
}

impl Rule {
    fn check(self) -> Result<()> {
        match self {
            Self::Quantile(p) => check::chance("the quantile's level", p),
            Self::Trimmed(share) => check::that(
                "the share to trim",
                share,
                (0.0..=0.5).contains(&share),
                "from 0 to 0.5",
            ),
        }
        .map(drop)
    }

    fn evaluate(self, values: &[f64]) -> f64 {
        if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
            return f64::NAN;
        }
        let (mut values, n) = (values.to_vec(), values.len());
        match self {
            Self::Quantile(p) => interpolated_quantile(n, p, |rank| {
                *values.select_nth_unstable_by(rank, f64::total_cmp).1
            }),
            Self::Trimmed(share) => {
                values.sort_unstable_by(f64::total_cmp);
                mean(&values[cut(n, share)..n - cut(n, share)])
            }
        }
    }
}

/// The data in sorted order, and where each observation lies in that.
#[derive(Debug)]
pub struct Ranked {
    rule: Rule,
    sorted: Vec<f64>,
    ranks: Vec<u32>,
}

impl Ranked {
    fn new(rule: Rule, values: &[f64]) -> Option<Self> {
        let mut pairs: Vec<(f64, u32)> = values.iter().copied().zip(0..).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut ranks = vec![0; values.len()];
        pairs.iter().zip(0..).for_each(|(&(_, position), rank)| ranks[position as usize] = rank);
        let is_finite = values.iter().all(|value| value.is_finite());
        is_finite.then(|| Self {
            rule,
            sorted: pairs.into_iter().map(|pair| pair.0).collect(),
            ranks,
        })
    }

    /// The statistic of the observations at `indices`.
    pub(crate) fn evaluate(&self, indices: &[u32], counts: &mut Vec<u32>) -> f64 {
        counts.clear();
        counts.resize(self.sorted.len(), 0);
        for &index in indices {
            counts[self.ranks[index as usize] as usize] += 1;
        }
        let (n, mut cursor) = (indices.len(), Cursor { counts, rank: 0, before: 0 });
        match self.rule {
            Rule::Quantile(p) => {
                interpolated_quantile(n, p, |order| self.sorted[cursor.seek(order)])
            }
            Rule::Trimmed(share) => {
                let (first, last) = (cut(n, share), n - 1 - cut(n, share));
                let (low, surplus) = (cursor.seek(first), first - cursor.before);
                let (high, spare) =
                    (cursor.seek(last), cursor.before + counts[cursor.rank] as usize - 1 - last);
                counts[low] -= surplus as u32;
                counts[high] -= spare as u32;
                // Measured from the least value kept, which makes a constant exact.
                let (origin, weight) = (self.sorted[low], 1.0 / (last + 1 - first) as f64);
                let terms = counts[low..=high].iter().zip(&self.sorted[low..]);
                origin
                    + 2.0
                        * terms
                            .map(|(&count, value)| {
                                f64::from(count) * weight * (0.5 * value - 0.5 * origin)
                            })
                            .sum::<f64>()
            }
        }
    }

    fn leave_one_out_shifts(&self) -> Vec<f64> {
        let (sorted, n) = (&self.sorted, self.sorted.len());
        let whole = self.rule.evaluate(sorted);
        let shifts = self.ranks.iter().map(|&rank| rank as usize);
        match self.rule {
            Rule::Quantile(p) => shifts
                .map(|gone| {
                    interpolated_quantile(n - 1, p, |rank| sorted[rank + usize::from(rank >= gone)])
                        - whole
                })
                .collect(),
            Rule::Trimmed(share) => {
                // What is kept is this window less one value: the one left out, or the end nearest it.
                let (low, high) = (cut(n - 1, share), n - 1 - cut(n - 1, share));
                let deviations = sorted[low..=high].iter().map(|value| value - whole);
                let total = deviations.collect::<CompensatedSum>().value();
                shifts
                    .map(|gone| {
                        (total - (sorted[gone.clamp(low, high)] - whole)) / (high - low) as f64
                    })
                    .collect()
            }
        }
    }
}

/// Walks up the counts to find which rank holds each order statistic.
struct Cursor<'a> {
    counts: &'a [u32],
    rank: usize,
    /// The values at lower ranks.
    before: usize,
}

impl Cursor<'_> {
    /// For orders that do not decrease from call to call.
    fn seek(&mut self, order: usize) -> usize {
        for chunk in self.counts[self.rank..].as_chunks::<32>().0 {
            let held = chunk.iter().sum::<u32>() as usize;
            if self.before + held > order {
                break;
            }
            (self.rank, self.before) = (self.rank + 32, self.before + held);
        }
        while self.before + self.counts[self.rank] as usize <= order {
            (self.rank, self.before) =
                (self.rank + 1, self.before + self.counts[self.rank] as usize);
        }
        self.rank
    }
}

macro_rules! order_statistic {
    ($name:ident, |$this:pat_param| $rule:expr) => {
        impl $name {
            fn rule(self) -> Rule {
                let $this = self;
                $rule
            }
        }

        impl Evaluate<[f64]> for $name {
            type Output = f64;

            fn evaluate(&self, values: &[f64], _: &[usize]) -> f64 {
                self.rule().evaluate(values)
            }

            fn check(&self, _: &[usize]) -> Result<()> {
                self.rule().check()
            }

            fn leave_one_out_shifts(&self, values: &[f64], _: &[usize]) -> Option<Vec<f64>> {
                Some(self.ranked(values)?.leave_one_out_shifts())
            }

            fn ranked(&self, values: &[f64]) -> Option<Ranked> {
                Ranked::new(self.rule(), values)
            }

            fn rounding(&self, values: &[f64]) -> f64 {
                rounding_of(values.iter().copied())
            }
        }
    };
}

order_statistic!(Median, |_| Rule::Quantile(0.5));
order_statistic!(Quantile, |Quantile(p)| Rule::Quantile(p));
order_statistic!(TrimmedMean, |TrimmedMean(share)| Rule::Trimmed(share));
