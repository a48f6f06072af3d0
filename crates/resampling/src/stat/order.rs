//! Statistics of the sorted values. A resample's are read off the counts of the data's ranks.

use super::{Evaluate, moments::mean};
use crate::Result;
use buffon_core::CompensatedSum;
use buffon_core::internal::{check, interpolated_quantile};

/// The counts that a [`Cursor`] sums at once. It is a choice: long enough to vectorise, and short
/// enough to finish one by one.
const COUNTS_PER_SKIP: usize = 32;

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
fn trimmed_count(n: usize, share: f64) -> usize {
    ((n as f64 * share) as usize).min((n - 1) / 2)
}

impl Rule {
    fn check(self) -> Result<()> {
        match self {
            Self::Quantile(p) => check::probability("the quantile's level", p)?,
            Self::Trimmed(share) => {
                let is_in_range = (0.0..=0.5).contains(&share);
                check::that("the share to trim", share, is_in_range, "from 0 to 0.5")?
            }
        };
        Ok(())
    }

    fn evaluate(self, values: &[f64]) -> f64 {
        if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
            return f64::NAN;
        }

        let n = values.len();
        let mut values = values.to_vec();
        match self {
            Self::Quantile(p) => interpolated_quantile(n, p, |rank| {
                let (_, &mut at_rank, _) = values.select_nth_unstable_by(rank, f64::total_cmp);
                at_rank
            }),
            Self::Trimmed(share) => {
                values.sort_unstable_by(f64::total_cmp);
                let trimmed = trimmed_count(n, share);
                mean(&values[trimmed..n - trimmed])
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
        if values.iter().any(|value| !value.is_finite()) {
            return None;
        }

        let mut by_value: Vec<(f64, u32)> = values.iter().copied().zip(0..).collect();
        by_value.sort_unstable_by(|(x, i), (y, j)| x.total_cmp(y).then(i.cmp(j)));
        let mut ranks = vec![0; values.len()];
        for (&(_, position), rank) in by_value.iter().zip(0..) {
            ranks[position as usize] = rank;
        }
        let sorted = by_value.into_iter().map(|(value, _)| value).collect();
        Some(Self { rule, sorted, ranks })
    }

    /// The statistic of the observations at `indices`.
    pub(crate) fn evaluate(&self, indices: &[u32], counts: &mut Vec<u32>) -> f64 {
        counts.clear();
        counts.resize(self.sorted.len(), 0);
        for &index in indices {
            counts[self.ranks[index as usize] as usize] += 1;
        }

        let n = indices.len();
        match self.rule {
            Rule::Quantile(p) => {
                let mut cursor = Cursor::new(counts);
                interpolated_quantile(n, p, |order| self.sorted[cursor.seek(order)])
            }
            Rule::Trimmed(share) => self.trimmed_mean(counts, n, share),
        }
    }

    /// The trimmed mean of n values, of which `counts` are at each rank. It alters the counts.
    fn trimmed_mean(&self, counts: &mut [u32], n: usize, share: f64) -> f64 {
        let first_kept = trimmed_count(n, share);
        let last_kept = n - 1 - first_kept;

        // The ranks at the two ends may have only some of their copies trimmed.
        let mut cursor = Cursor::new(counts);
        let low = cursor.seek(first_kept);
        let trimmed_at_low = first_kept - cursor.before;
        let high = cursor.seek(last_kept);
        let trimmed_at_high = cursor.before + counts[high] as usize - 1 - last_kept;
        counts[low] -= trimmed_at_low as u32;
        counts[high] -= trimmed_at_high as u32;

        // Measuring from the least value kept makes a constant exact, and halving avoids overflow.
        let origin = self.sorted[low];
        let weight = 1.0 / (last_kept + 1 - first_kept) as f64;
        let kept = counts[low..=high].iter().zip(&self.sorted[low..]);
        let half_offset: f64 = kept
            .map(|(&count, value)| f64::from(count) * weight * (0.5 * value - 0.5 * origin))
            .sum();
        origin + 2.0 * half_offset
    }

    fn leave_one_out_shifts(&self) -> Vec<f64> {
        let sorted = &self.sorted;
        let n = sorted.len();
        let whole = self.rule.evaluate(sorted);
        let ranks = self.ranks.iter().map(|&rank| rank as usize);
        match self.rule {
            Rule::Quantile(p) => {
                let shift_without = |left_out: usize| {
                    let remaining = |rank: usize| sorted[rank + usize::from(rank >= left_out)];
                    interpolated_quantile(n - 1, p, remaining) - whole
                };
                ranks.map(shift_without).collect()
            }
            Rule::Trimmed(share) => {
                // What is kept is this window less one value: the one left out, or the end nearest
                // it.
                let low = trimmed_count(n - 1, share);
                let high = n - 1 - low;
                let deviations = sorted[low..=high].iter().map(|value| value - whole);
                let total = deviations.collect::<CompensatedSum>().value();
                let shift_without = |left_out: usize| {
                    let dropped = sorted[left_out.clamp(low, high)] - whole;
                    (total - dropped) / (high - low) as f64
                };
                ranks.map(shift_without).collect()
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

impl<'a> Cursor<'a> {
    fn new(counts: &'a [u32]) -> Self {
        Self { counts, rank: 0, before: 0 }
    }

    /// For orders that do not decrease from call to call.
    fn seek(&mut self, order: usize) -> usize {
        let (chunks, _) = self.counts[self.rank..].as_chunks::<COUNTS_PER_SKIP>();
        for chunk in chunks {
            let held = chunk.iter().sum::<u32>() as usize;
            if self.before + held > order {
                break;
            }
            self.before += held;
            self.rank += COUNTS_PER_SKIP;
        }

        while self.before + self.counts[self.rank] as usize <= order {
            self.before += self.counts[self.rank] as usize;
            self.rank += 1;
        }
        self.rank
    }
}

/// Implements a statistic, given how to get its [`Rule`].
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
        }
    };
}

order_statistic!(Median, |_| Rule::Quantile(0.5));
order_statistic!(Quantile, |Quantile(p)| Rule::Quantile(p));
order_statistic!(TrimmedMean, |TrimmedMean(share)| Rule::Trimmed(share));
