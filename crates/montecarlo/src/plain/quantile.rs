//! Quantiles of a simulated quantity, from order statistics.
//!
//! The number of draws below the p quantile is binomial, whatever their distribution. That gives
//! both the interval and the standard error.

use super::MonteCarlo;
use crate::shared::{MAX_STORED, blocks, check_output, collect, identity, moments_of};
use buffon_core::internal::stopping::{Attempt, Estimated, Round};
use buffon_core::internal::{Digits, Grouped, Job, check, write_warnings};
use buffon_core::{ConfidenceInterval, Estimate, Fallible, Result, Warning};
use buffon_variates::{Binomial, DefaultRng, Law};
use std::fmt;

/// The draws' spacing is measured over this many standard deviations of the rank, on each side. It
/// is a choice: a wider span is steadier, and a narrower one less biased by curvature.
const SPACING_HALF_WIDTH: f64 = 2.0;
/// The estimate warns with fewer draws than this expected beyond it: the usual rule of thumb for
/// taking a binomial count as normal.
const MIN_TAIL_DRAWS: f64 = 10.0;

impl MonteCarlo {
    /// Estimates the `p` quantile of `sampler` as the ⌈np⌉th smallest draw. The draws are stored.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean); if `p` is outside (0, 1); or if there are more draws than
    /// [`MAX_STORED`].
    pub fn quantile<R: Fallible<f64>>(
        &self,
        p: f64,
        sampler: impl Fn(&mut DefaultRng) -> R + Sync,
    ) -> Result<Quantile> {
        check::that("p", p, p > 0.0 && p < 1.0, "between 0 and 1")?;
        self.stopping.in_rounds([2, MAX_STORED], false, |Round { index: round, draws, .. }| {
            let draw = |index, rng: &mut DefaultRng| {
                check_output("sampler", "at draw", index, sampler(rng).into_result()?)
            };
            let seed = self.seed.stream(round);
            let job = Job {
                blocks: blocks(draws),
                identity: &|| identity("quantile", seed, &[]),
                moments: &|draws: &Vec<f64>| vec![moments_of(draws.iter().copied())],
            };
            let (values, status) = collect(&self.executor, seed, job, draw)?;
            let answer = Quantile::of(values, p)?;
            // The two estimates are the same, so no round is an added one.
            Ok(Attempt { textbook: answer.estimate.clone(), answer, status })
        })
    }
}

/// An estimated quantile, from [`MonteCarlo::quantile`].
#[derive(Clone, Debug, PartialEq)]
pub struct Quantile {
    estimate: Estimate,
    sorted: Vec<f64>,
    /// The distribution of the number of draws below the true quantile.
    count_below: Binomial,
}

impl Estimated for Quantile {
    fn estimate_mut(&mut self) -> &mut Estimate {
        &mut self.estimate
    }
}

impl Quantile {
    fn of(mut sorted: Vec<f64>, p: f64) -> Result<Self> {
        sorted.sort_unstable_by(f64::total_cmp);
        let draws = sorted.len() as u64;
        let n = draws as f64;
        let at_rank = |rank: f64| sorted[rank as usize - 1];
        // Without the slack, rounding could raise a whole np to the next rank.
        let rank = (n * p * (1.0 - 2.0 * f64::EPSILON)).ceil().max(1.0);

        let rank_sd = (n * p * (1.0 - p)).sqrt();
        let half_width = (SPACING_HALF_WIDTH * rank_sd).ceil();
        let low = (rank - half_width).max(1.0);
        let high = (rank + half_width).min(n);
        let spacing = (at_rank(high) - at_rank(low)) / (high - low);

        let mut estimate = Estimate::new(at_rank(rank), spacing * rank_sd, draws)?;
        if n * p.min(1.0 - p) < MIN_TAIL_DRAWS {
            estimate = estimate.with_warning(Warning::ExtremeReplicates);
        }
        Ok(Self { estimate, sorted, count_below: Binomial::new(draws, p)? })
    }

    /// The estimated quantile.
    pub fn value(&self) -> f64 {
        self.estimate.value()
    }

    /// Its standard error, from the spacing of the draws around it.
    pub fn std_error(&self) -> f64 {
        self.estimate.std_error()
    }

    /// All the draws, in ascending order.
    pub fn sorted_draws(&self) -> &[f64] {
        &self.sorted
    }

    /// Reasons to doubt the value or its error.
    pub fn warnings(&self) -> &[Warning] {
        self.estimate.warnings()
    }

    /// The interval between two order statistics, which covers at least as often as `level` says
    /// for any distribution. An end is infinite if there are too few draws to bound it.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    pub fn interval(&self, level: f64) -> Result<ConfidenceInterval> {
        let tail = 0.5 * (1.0 - check::level(level)?);
        let min_below = self.count_below.quantile(tail)? as usize;
        let max_below = self.count_below.upper_quantile(tail)? as usize;

        let low = if min_below == 0 { f64::NEG_INFINITY } else { self.sorted[min_below - 1] };
        let high = self.sorted.get(max_below).copied().unwrap_or(f64::INFINITY);
        Ok(ConfidenceInterval::new(low, high, level, self.warnings().to_vec()))
    }
}

impl fmt::Display for Quantile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let interval = self.interval(0.95).map_err(|_| fmt::Error)?;
        let digits = Digits::for_error(self.std_error());
        let [value, error, low, high] =
            [self.value(), self.std_error(), interval.low(), interval.high()]
                .map(|x| digits.show(x));
        write!(
            f,
            "{value} ± {error} (95% interval [{low}, {high}], {} draws)",
            Grouped(self.estimate.draws())
        )?;
        write_warnings(f, self.warnings())
    }
}
