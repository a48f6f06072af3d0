//! Step-down max-T p-values, for many hypotheses at once.
//!
//! The most extreme statistic is compared with each rearrangement's most extreme, the second with
//! the most extreme of the rest, and so on. That bounds the probability of any false rejection, and
//! loses nothing to correlation among the statistics.
//!
//! Westfall and Young (1993), Resampling-Based Multiple Testing.

use super::builder::Permutation;
use super::p_value::{NullDistribution, Tail};
use crate::VectorFit;
use crate::data::Layout;
use crate::stat::{Numbers, Statistic};
use buffon_core::internal::{Digits, Grouped, write_warnings};
use buffon_core::{Alternative, Result, Warning};
use std::fmt;

/// The result of [`Permutation::run_max_t`]. Each list has an entry for each statistic.
#[derive(Clone, Debug, PartialEq)]
pub struct MaxTTest {
    statistics: Vec<f64>,
    p_values: Vec<f64>,
    std_errors: Vec<f64>,
    unadjusted_p_values: Vec<f64>,
    rearrangements: usize,
    is_exact: bool,
    warnings: Vec<Warning>,
}

impl<D: Layout + ?Sized> Permutation<D> {
    /// Tests each component of a vector statistic, with Westfall and Young's step-down max-T
    /// adjustment. Rejecting those with p ≤ α makes any false rejection with probability at most α,
    /// provided that the outcomes with no effect are exchangeable together.
    ///
    /// The components should be on one scale, as t statistics are, or the widest takes all the
    /// power. A two-sided test compares their absolute values, so they should be centred on 0.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if replicates times components exceed 100 million.
    #[doc(alias("maxT", "westfall_young"))]
    pub fn run_max_t<S>(&self, statistic: S) -> Result<MaxTTest>
    where
        S: Statistic<D, Output: Numbers<Fit<'static> = VectorFit<'static>>>,
    {
        let observed = self.observed(&statistic)?;
        let null = self.null_distribution(&statistic, &observed)?;
        let tolerances = self.with_rounding(&statistic, observed.len(), |rounding| {
            rounding.tolerances(&observed, &null.replicates)
        })?;
        Ok(MaxTTest::new(observed, null, &tolerances, self.alternative))
    }
}

impl MaxTTest {
    fn new(
        statistics: Vec<f64>,
        null: NullDistribution,
        tolerances: &[f64],
        alternative: Alternative,
    ) -> Self {
        let width = statistics.len();
        let extremity = |value: f64| match alternative {
            Alternative::Less => -value,
            Alternative::Greater => value,
            Alternative::TwoSided => value.abs(),
        };
        let observed = Vec::from_iter(statistics.iter().copied().map(extremity));
        let mut rising = Vec::from_iter(0..width);
        rising.sort_by(|&a, &b| observed[a].total_cmp(&observed[b]));

        let mut own_hits = vec![0; width];
        let mut max_hits = vec![0; width];
        for replicate in null.replicates.chunks_exact(width) {
            let mut max = f64::NEG_INFINITY;
            for &component in &rising {
                // A tie between two components takes half of its tolerance from each.
                let slack = 0.5 * tolerances[component];
                let value = extremity(replicate[component]) + slack;
                max = max.max(value);
                own_hits[component] += usize::from(value >= observed[component] - slack);
                max_hits[component] += usize::from(max >= observed[component] - slack);
            }
        }

        // No statistic gets a smaller p-value than a more extreme one.
        let mut most_hits = 0;
        for &component in rising.iter().rev() {
            most_hits = max_hits[component].max(most_hits);
            max_hits[component] = most_hits;
        }

        let rearrangements = null.replicates.len() / width;
        let tail = |&hits: &usize| Tail::new(hits, rearrangements, null.is_exact);
        Self {
            statistics,
            p_values: max_hits.iter().map(|hits| tail(hits).share).collect(),
            std_errors: max_hits.iter().map(|hits| tail(hits).std_error).collect(),
            unadjusted_p_values: own_hits.iter().map(|hits| tail(hits).share).collect(),
            rearrangements,
            is_exact: null.is_exact,
            warnings: null.warnings,
        }
    }

    /// The statistics of the data.
    pub fn statistics(&self) -> &[f64] {
        &self.statistics
    }

    /// The adjusted p-values.
    pub fn p_values(&self) -> &[f64] {
        &self.p_values
    }

    /// Their Monte Carlo errors, which are 0 for an exact test.
    pub fn std_errors(&self) -> &[f64] {
        &self.std_errors
    }

    /// The p-value of each statistic on its own.
    pub fn unadjusted_p_values(&self) -> &[f64] {
        &self.unadjusted_p_values
    }

    /// Whether every rearrangement was tried.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Reasons to doubt the p-values.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for MaxTTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let which = if self.is_exact { "all" } else { "a random" };
        write!(
            f,
            "max-T p-values from {which} {} permutations",
            Grouped(self.rearrangements as u64)
        )?;
        for (index, &statistic) in self.statistics.iter().enumerate() {
            let p = Tail { share: self.p_values[index], std_error: self.std_errors[index] };
            let statistic = Digits::for_error(0.01 * statistic.abs()).show(statistic);
            write!(f, "\ncomponent {index}: {p} (statistic {statistic})")?;
        }
        write_warnings(f, &self.warnings)
    }
}
