//! The p-value of a permutation test, with ties that survive rounding.

use crate::replicate::{failure_warning, status_warnings};
use buffon_core::internal::{Digits, Grouped, RunStatus, write_warnings};
use buffon_core::{Alternative, Error, Result, Warning};
use std::fmt;

/// Ties are unclear if halving or doubling their tolerance would move the p-value by more than this
/// share of itself. It is a choice.
const MAX_UNCLEAR_SHARE: f64 = 0.05;

/// A statistic's values on data that were rearranged as a null hypothesis allows.
pub(crate) struct NullDistribution {
    /// The components of each rearrangement on which none failed, one after another.
    pub(super) replicates: Vec<f64>,
    pub(super) is_exact: bool,
    /// What the rearrangements are called.
    noun: &'static str,
    pub(crate) warnings: Vec<Warning>,
}

impl NullDistribution {
    /// From the numbers of a run, `width` to a rearrangement.
    pub(crate) fn new(
        mut numbers: Vec<f64>,
        width: usize,
        status: RunStatus,
        is_exact: bool,
        noun: &'static str,
    ) -> Result<Self> {
        if status.is_cancelled() && is_exact {
            // The first rearrangements of a list are no random sample of it.
            return Err(Error::Cancelled);
        }
        let mut warnings = status_warnings(status, numbers.len() / width)?;

        let has_failed = |replicate: &[f64]| replicate.iter().any(|value| value.is_nan());
        if let Some(failures) = failure_warning(numbers.chunks_exact(width).map(has_failed), 1)? {
            warnings.push(failures);
            let kept = numbers.chunks_exact(width).filter(|replicate| !has_failed(replicate));
            numbers = kept.flatten().copied().collect();
        }
        Ok(Self { replicates: numbers, is_exact, noun, warnings })
    }
}

/// The share of rearrangements that are at least as extreme as the data, and its Monte Carlo error.
pub(super) struct Tail {
    pub(super) share: f64,
    pub(super) std_error: f64,
}

impl Tail {
    pub(super) fn new(hits: usize, rearrangements: usize, is_exact: bool) -> Self {
        // Random rearrangements are joined by the data's own, which an exact test lists anyway.
        let own = if is_exact { 0.0 } else { 1.0 };
        let total = rearrangements as f64 + own;
        let share = (hits as f64 + own) / total;
        let binomial_error = (share * (1.0 - share).max(1.0 / total) / total).sqrt();
        Self { share, std_error: if is_exact { 0.0 } else { binomial_error } }
    }
}

impl fmt::Display for Tail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.std_error == 0.0 {
            return write!(f, "p = {}", Digits::for_error(0.01 * self.share).show(self.share));
        }
        let digits = Digits::for_error(self.std_error);
        write!(f, "p = {} ± {}", digits.show(self.share), digits.show(self.std_error))
    }
}

/// The result of a [`Permutation`](crate::Permutation) test, or of a
/// [wild cluster test](crate::WildClusters::test), whose rearrangements are sets of multipliers.
#[derive(Clone, Debug, PartialEq)]
pub struct PermutationTest {
    statistic: f64,
    p_value: f64,
    std_error: f64,
    is_exact: bool,
    replicates: Vec<f64>,
    noun: &'static str,
    warnings: Vec<Warning>,
}

impl PermutationTest {
    /// Replicates within `tolerance` of the statistic tie with it.
    pub(crate) fn new(
        statistic: f64,
        null: NullDistribution,
        tolerance: f64,
        alternative: Alternative,
    ) -> Self {
        let NullDistribution { replicates, is_exact, noun, mut warnings } = null;
        let hits_within = |tolerance: f64| {
            let at_most =
                || replicates.iter().filter(|&&value| value <= statistic + tolerance).count();
            let at_least =
                || replicates.iter().filter(|&&value| value >= statistic - tolerance).count();
            match alternative {
                Alternative::Less => at_most(),
                Alternative::Greater => at_least(),
                Alternative::TwoSided => at_most().min(at_least()),
            }
        };
        let hits = hits_within(tolerance);
        if tolerance > 0.0 {
            let unclear = hits_within(2.0 * tolerance) - hits_within(0.5 * tolerance);
            if unclear as f64 > MAX_UNCLEAR_SHARE * hits as f64 {
                warnings.push(Warning::UnclearTies);
            }
        }

        let tail = Tail::new(hits, replicates.len(), is_exact);
        let tails = if alternative == Alternative::TwoSided { 2.0 } else { 1.0 };
        Self {
            statistic,
            p_value: (tails * tail.share).min(1.0),
            std_error: tails * tail.std_error,
            is_exact,
            replicates,
            noun,
            warnings,
        }
    }

    /// The statistic of the data.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The share of all rearrangements that are at least as extreme or, from B random ones,
    /// (hits + 1) / (B + 1), which is never 0.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The Monte Carlo error of the p-value, which is 0 for an exact test.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// Whether every rearrangement was tried.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The statistic of each rearrangement on which it did not fail.
    pub fn replicates(&self) -> &[f64] {
        &self.replicates
    }

    /// Reasons to doubt the p-value.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for PermutationTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let p = Tail { share: self.p_value, std_error: self.std_error };
        let statistic = Digits::for_error(0.01 * self.statistic.abs()).show(self.statistic);
        let count = Grouped(self.replicates.len() as u64);
        if self.is_exact {
            write!(f, "{p} (statistic {statistic}, all {count} {})", self.noun)?;
        } else {
            write!(f, "{p} (statistic {statistic}, {count} random {})", self.noun)?;
        }
        write_warnings(f, &self.warnings)
    }
}
