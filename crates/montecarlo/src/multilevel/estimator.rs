//! Draws in rounds, and after each decides how many more draws and levels the target needs.

use super::bias::{cautious_bias, remaining_bias};
use super::fit::MultilevelFit;
use super::level::Level;
use super::thin_levels::draws_for_thin_levels;
use crate::shared::{Reduced, Z_95};
use buffon_core::internal::stopping::noting;
use buffon_core::internal::{RunStatus, check};
use buffon_core::{Error, Estimate, Executor, Fallible, Moments, Result, Warning, math};
use buffon_variates::{DefaultRng, Seed};

/// The fewest levels that show a rate of decay: level 0 and two differences.
const MIN_LEVELS: usize = 3;
/// The draws that a new level starts with. It is a choice: for normal draws it gives the standard
/// deviation to about 2%.
const DEFAULT_MIN_DRAWS: u64 = 1000;
/// Only a bound on the loop, far above the rounds that a run needs.
const MAX_ROUNDS: u64 = 1000;
/// The part of the target that the bias may take. Sampling gets the rest of its square. It is a
/// choice between more levels and more draws.
const BIAS_SHARE: f64 = 0.5;
/// A level draws this multiple of what it seems to need, which saves many small rounds. A choice.
const DRAW_MARGIN: f64 = 1.02;
/// A level grows at most this much in a round, so that new levels come before the budget goes. A
/// choice.
const MAX_GROWTH: u64 = 8;
/// While draws are still due, the bias must pass its share by this many of its standard errors to
/// earn a new level. A choice.
const BIAS_NOISE_MARGIN: f64 = 3.0;

/// Multilevel Monte Carlo (Giles, 2008): the limit of ever finer approximations, as the mean of the
/// coarsest plus the mean differences between neighbours.
///
/// It adds levels until the remaining bias is at most half the target, and shares draws between
/// them at the least cost. That bias is extrapolated from the last levels, which assumes that the
/// differences shrink geometrically. The interval allows for it, at the slowest rate that the
/// levels support. A level whose differences are all zero, or dominated by a few, draws on until
/// it has seen enough of them, or until those that it may have missed could not matter.
///
/// ```
/// use buffon_montecarlo::Multilevel;
/// use buffon_montecarlo::variates::{Distribution, Uniform};
///
/// // The mean of a uniform draw, of which level l sees l binary digits.
/// let fit = Multilevel::new(1e-3, 1).run(|level, rng| {
///     let (u, cells) = (Uniform::standard().sample(rng), (1_u64 << level) as f64);
///     [cells, cells / 2.0].map(|cells| (u * cells).floor() / cells)
/// })?;
/// assert!(fit.estimate().interval(0.9999)?.contains(0.5));
/// # Ok::<(), buffon_montecarlo::Error>(())
/// ```
#[doc(alias = "MLMC")]
#[derive(Clone, Debug)]
#[must_use]
pub struct Multilevel {
    target: f64,
    seed: Seed,
    cost_growth: f64,
    max_levels: usize,
    min_draws: u64,
    budget: f64,
    executor: Executor,
}

impl Multilevel {
    /// For a root mean square error of `target`, bias included.
    pub fn new(target: f64, seed: impl Into<Seed>) -> Self {
        Self {
            target,
            seed: seed.into(),
            cost_growth: 2.0,
            max_levels: 20,
            min_draws: DEFAULT_MIN_DRAWS,
            budget: 1e10,
            executor: Executor::default(),
        }
    }

    /// How many times more a draw costs at each level than at the one before: 2 by default.
    pub fn cost_growth(self, cost_growth: f64) -> Self {
        Self { cost_growth, ..self }
    }

    /// The most levels to use, from 3 to 64: 20 by default.
    pub fn max_levels(self, max_levels: usize) -> Self {
        Self { max_levels, ..self }
    }

    /// The draws that each level starts with, at least 2: 1,000 by default.
    pub fn min_draws(self, min_draws: u64) -> Self {
        Self { min_draws, ..self }
    }

    /// The most to spend, in draws of level 0: 10¹⁰ by default. Each level takes
    /// [`min_draws`](Self::min_draws) or more.
    pub fn budget(self, budget: f64) -> Self {
        Self { budget, ..self }
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(self, executor: Executor) -> Self {
        Self { executor, ..self }
    }

    /// Runs `sampler`, which returns `[fine, coarse]`: one draw at its level and at the level
    /// before, from the same randomness. At level 0, `coarse` is ignored. The estimate warns if the
    /// budget or the levels ran out.
    ///
    /// # Errors
    /// If a draw is NaN or infinite, or a setting is out of range.
    pub fn run<R: Fallible<[f64; 2]>>(
        &self,
        sampler: impl Fn(usize, &mut DefaultRng) -> R + Sync,
    ) -> Result<MultilevelFit> {
        let mut levels = vec![Level::new(); MIN_LEVELS];
        let mut extra_draws = vec![self.min_draws; MIN_LEVELS];
        self.check(&extra_draws)?;

        let mut budget_left = self.budget;
        let mut status = RunStatus::COMPLETED;
        let mut executor = self.executor.clone();
        for round in 0..MAX_ROUNDS {
            budget_left -= self.cost(&extra_draws);
            levels.resize(extra_draws.len(), Level::new());
            for (index, (level, &draws)) in levels.iter_mut().zip(&extra_draws).enumerate() {
                if draws > 0 && !status.is_cancelled() {
                    let seed = self.seed.stream(round).stream(index as u64);
                    let latest = level.extend(&executor, seed, index, draws, &sampler)?;
                    status = latest.after(status);
                }
            }

            // Only cancellation leaves a level without a variance.
            levels.retain(|level| level.count() >= 2);
            if levels.len() < MIN_LEVELS {
                return Err(Error::Cancelled);
            }

            extra_draws = self.next_draws(&levels, budget_left)?;
            if extra_draws.iter().all(|&draws| draws == 0) {
                // A checkpoint knows its jobs by their order, so every release must run the same
                // ones up to here.
                executor = executor.for_added_jobs();
                let wanted = draws_for_thin_levels(&levels, self.target)?;
                extra_draws = self.affordable(wanted, budget_left);
            }
            if status.is_cancelled() || extra_draws.iter().all(|&draws| draws == 0) {
                break;
            }
        }
        self.conclude(&levels, status)
    }

    fn check(&self, first_draws: &[u64]) -> Result<()> {
        check::positive("target", self.target)?;
        check::that(
            "cost_growth",
            self.cost_growth,
            (1.0..=1e4).contains(&self.cost_growth),
            "from 1 to 10,000",
        )?;
        check::that(
            "max_levels",
            self.max_levels,
            (MIN_LEVELS..=64).contains(&self.max_levels),
            "from 3 to 64",
        )?;
        check::at_least("min_draws", self.min_draws, 2)?;
        check::finite("budget", self.budget)?;
        let is_enough = self.budget >= self.cost(first_draws);
        check::that("budget", self.budget, is_enough, "enough for min_draws at each of 3 levels")?;
        Ok(())
    }

    /// The cost of so many draws at each level.
    fn cost(&self, draws: &[u64]) -> f64 {
        (0..)
            .zip(draws)
            .map(|(level, &draws)| draws as f64 * math::powi(self.cost_growth, level))
            .sum()
    }

    /// The draws to add at each level, and at one more level if the bias calls for it.
    fn next_draws(&self, levels: &[Level], budget_left: f64) -> Result<Vec<u64>> {
        let mut extra = self.draws_for_variance(levels)?;

        // A new level costs too much to add on the strength of noise, until nothing else is left.
        let is_settled = extra.iter().all(|&draws| draws == 0);
        let bias = remaining_bias(levels)?;
        let allowance = if is_settled { 0.0 } else { BIAS_NOISE_MARGIN * bias.std_error };
        if bias.size - allowance > BIAS_SHARE * self.target && levels.len() < self.max_levels {
            extra.push(self.min_draws);
            if self.cost(&extra) > budget_left {
                extra.pop();
            }
        }

        Ok(self.affordable(extra, budget_left))
    }

    /// The draws, scaled down to fit the budget.
    fn affordable(&self, draws: Vec<u64>, budget_left: f64) -> Vec<u64> {
        let share = (budget_left / self.cost(&draws)).clamp(0.0, 1.0);
        draws.into_iter().map(|draws| (draws as f64 * share) as u64).collect()
    }

    /// The draws to add to meet the sampling error's share of the target at the least cost. A level
    /// needs them in proportion to its standard deviation over the root of its cost.
    fn draws_for_variance(&self, levels: &[Level]) -> Result<Vec<u64>> {
        let root_cost = |level: usize| math::powi(self.cost_growth, level as i32).sqrt();
        let allowed_error = self.target * (1.0 - BIAS_SHARE * BIAS_SHARE).sqrt();
        let relative_sds = levels
            .iter()
            .map(|level| Ok(level.differences().std_dev()? / allowed_error))
            .collect::<Result<Vec<_>>>()?;
        let total: f64 =
            relative_sds.iter().enumerate().map(|(index, sd)| sd * root_cost(index)).sum();

        let mut extra = Vec::new();
        for (index, level) in levels.iter().enumerate() {
            let made = level.count();
            let needed = relative_sds[index] / root_cost(index) * total;
            let wanted =
                if needed > made as f64 { (DRAW_MARGIN * needed).ceil() as u64 } else { 0 };
            extra.push(wanted.min(made.saturating_mul(MAX_GROWTH)).saturating_sub(made));
        }
        Ok(extra)
    }

    fn conclude(&self, levels: &[Level], status: RunStatus) -> Result<MultilevelFit> {
        let differences = Vec::from_iter(levels.iter().map(|level| *level.differences()));
        let draws = Vec::from_iter(differences.iter().map(Moments::count));
        let bias = remaining_bias(levels)?.size;

        let mut value = 0.0;
        let mut sampling_error = 0.0;
        let mut std_errors = Vec::new();
        for level in &differences {
            value += level.mean()?;
            let std_error = level.std_error()?;
            sampling_error = math::hypot(sampling_error, std_error);
            std_errors.push(std_error);
        }
        let std_error = math::hypot(sampling_error, bias);
        let mut estimate = Estimate::new(value, std_error, draws.iter().sum())?
            .with_shape_of(&differences, &std_errors);

        // A bias shifts the interval whole, so it adds to the margin and not to the variance.
        let cautious_bias = cautious_bias(levels)?;
        let margin = Z_95 * sampling_error + cautious_bias.size;
        estimate = estimate.with_bias_allowance((margin - Z_95 * std_error).max(0.0));
        if !status.is_cancelled() {
            if cautious_bias.is_slow && cautious_bias.size > self.target {
                estimate = estimate.with_warning(Warning::BiasRemains);
            }
            if draws_for_thin_levels(levels, self.target)?.iter().any(|&draws| draws > 0) {
                // The budget ran out first.
                estimate = estimate.with_warning(Warning::target_not_reached(self.target));
            }
        }
        let estimate = self.with_warnings(estimate, bias, status);

        // Plain Monte Carlo would spend the same on draws of the finest level alone.
        let cost = self.cost(&draws);
        let finest = levels.len() - 1;
        let plain_error = levels[finest].fine_values().std_dev()?
            * (math::powi(self.cost_growth, finest as i32) / cost).sqrt();
        let gain = Reduced::gain_of(plain_error, sampling_error);
        Ok(MultilevelFit { estimate, bias, cost, gain, differences })
    }

    fn with_warnings(&self, mut estimate: Estimate, bias: f64, status: RunStatus) -> Estimate {
        if bias == 0.0 {
            // Every difference was zero, which says nothing of finer levels.
            estimate = estimate.with_warning(Warning::ConstantDraws);
        }
        if !status.is_cancelled() {
            if bias > BIAS_SHARE * self.target {
                estimate = estimate.with_warning(Warning::BiasRemains);
            } else if estimate.std_error() > self.target {
                estimate = estimate.with_warning(Warning::target_not_reached(self.target));
            }
        }
        noting(status, estimate)
    }
}
