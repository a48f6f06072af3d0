//! When a run has drawn enough.

use crate::executor::Finish;
use crate::internal::{Identity, Input, RunStatus, check};
use crate::{Error, Estimate, Moments, Result, Warning};
use std::ops::ControlFlow;

/// The draws of a run with no target. It is a choice, which gives an error of 0.3% of the standard
/// deviation.
const DEFAULT_DRAWS: u64 = 100_000;
/// The most draws of a run with a target: a choice, so that one out of reach still ends.
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// Before this many draws, a small standard error is too often luck.
const DEFAULT_MIN_DRAWS: u64 = 1000;
/// Until this many draws, an error bar that is in doubt does not count as meeting the target.
const MIN_DRAWS_WITH_WARNING: u64 = 1_000_000;

// The next four plan the rounds of `in_rounds`. They are choices that trade wasted rounds against
// wasted draws, and none affects the validity of an answer.
/// The draws of the first round: cheap, yet enough to know the error to a few percent.
const FIRST_ROUND_DRAWS: u64 = 4096;
/// A round aims this far above the draws that seem needed, so that noise seldom forces another.
const GROWTH_MARGIN: f64 = 1.2;
/// Doubling keeps the discarded rounds cheaper, together, than the last.
const MIN_GROWTH: f64 = 2.0;
/// A small round's error is too rough to justify a longer leap.
const MAX_GROWTH: f64 = 32.0;

/// The caller's settings: a number of draws, which is a cap if there is also a target error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stopping {
    pub draws: Option<u64>,
    pub min_draws: Option<u64>,
    pub std_error: Option<f64>,
    pub relative_error: Option<f64>,
}

/// The estimate, with the warnings that the run's status calls for.
pub fn noting(status: RunStatus, estimate: Estimate) -> Estimate {
    status.warnings().into_iter().fold(estimate, Estimate::with_warning)
}

/// An answer that a target error applies to.
pub trait Estimated {
    fn estimate_mut(&mut self) -> &mut Estimate;
}

/// What [`Stopping::in_rounds`] asks for.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub index: u64,
    pub draws: u64,
    /// Whether it comes after the textbook estimate has met the target. Its jobs then run on
    /// `Executor::for_added_jobs`.
    pub is_added: bool,
}

/// What a round found.
#[derive(Debug)]
pub struct Attempt<A> {
    pub answer: A,
    /// The estimate with its textbook error and warnings. The first rounds are planned from it, so
    /// it can never change.
    pub textbook: Estimate,
    pub status: RunStatus,
}

impl Stopping {
    pub fn has_target(&self) -> bool {
        self.std_error.or(self.relative_error).is_some()
    }

    /// Adds the rule to a job's identity.
    pub fn identify(&self, identity: Identity) -> Identity {
        let targets = [self.std_error, self.relative_error];
        let mut identity = identity
            .reals(Input::StoppingRule, targets.map(|target| target.unwrap_or(0.0)))
            .in_format_1(&self.draws);
        for target in targets {
            identity = identity.in_format_1(&target.is_some()).reals_in_format_1(target.as_slice());
        }
        if let Some(min_draws) = self.min_draws {
            // Format 1 had no such setting, so this matches none of its checkpoints.
            identity = identity.in_format_1(&min_draws);
        }
        identity.exact(Input::StoppingRule, &self.min_draws)
    }

    /// The most draws to make, if the settings are valid.
    pub fn budget(&self) -> Result<u64> {
        if let Some(target) = self.std_error {
            check::positive("the target std_error", target)?;
        }
        if let Some(target) = self.relative_error {
            check::positive("the target relative error", target)?;
        }

        let default = if self.has_target() { DEFAULT_BUDGET } else { DEFAULT_DRAWS };
        let min_draws = self.min_draws.unwrap_or(0);
        let draws = self.draws.unwrap_or(default.max(min_draws));
        check::that("min_draws", min_draws, min_draws <= draws, "at most the number of draws")?;
        check::that("draws", draws, draws >= 2, "at least 2, for a standard error")
    }

    /// The standard error as a multiple of what the looser target allows.
    fn excess(&self, estimate: &Estimate) -> f64 {
        let relative = self.relative_error.unwrap_or(0.0) * estimate.value().abs();
        let allowed = self.std_error.unwrap_or(0.0).max(relative);
        if allowed > 0.0 { estimate.std_error() / allowed } else { f64::INFINITY }
    }

    fn is_met(&self, estimate: &Estimate) -> bool {
        self.is_met_if(estimate, estimate.is_settled())
    }

    fn is_met_if(&self, estimate: &Estimate, is_trusted: bool) -> bool {
        estimate.draws() >= self.min_draws.unwrap_or(DEFAULT_MIN_DRAWS)
            && self.excess(estimate) <= 1.0
            && (is_trusted || estimate.draws() >= MIN_DRAWS_WITH_WARNING)
    }

    /// Stops a run once the mean of each of these has met the target.
    pub fn flow(&self, draws: &[Moments]) -> ControlFlow<()> {
        let is_met = |draws| Estimate::of_mean(draws).is_ok_and(|mean| self.is_met(&mean));
        if self.has_target() && draws.iter().all(is_met) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// The estimate, with a warning if the run ended early or short of its target.
    pub fn conclude(&self, estimate: Result<Estimate>, status: RunStatus) -> Result<Estimate> {
        if status.is_cancelled() {
            return Ok(noting(status, estimate.map_err(|_| Error::Cancelled)?));
        }

        let mut estimate = estimate?;
        if self.excess(&estimate) > 1.0 {
            if let Some(target) = self.std_error {
                estimate = estimate.with_warning(Warning::target_not_reached(target));
            } else if let Some(target) = self.relative_error {
                estimate = estimate.with_warning(Warning::relative_target_not_reached(target));
            }
        }
        Ok(noting(status, estimate))
    }

    /// For methods that must know their size in advance. Calls `attempt` with more
    /// and more draws until one meets the target, and counts them all against the budget.
    /// `error_falls_as_1_over_n` makes the growth more cautious.
    ///
    /// A checkpoint knows its jobs by their order, so every release must run the same rounds until
    /// the textbook estimate meets the target. Any more that the answer needs are marked as added.
    pub fn in_rounds<A: Estimated>(
        &self,
        [min_draws, max_draws]: [u64; 2],
        error_falls_as_1_over_n: bool,
        mut attempt: impl FnMut(Round) -> Result<Attempt<A>>,
    ) -> Result<A> {
        let mut budget = self.budget()?;
        let mut draws = budget;
        if self.has_target() {
            let first = self.min_draws.unwrap_or(FIRST_ROUND_DRAWS);
            draws = min_draws.max(first).min(budget).min(max_draws);
        }
        let mut is_added = false;
        let mut best = attempt(Round { index: 0, draws, is_added })?;

        // The draws at least double in each round, which bounds the rounds.
        for index in 1..u64::BITS.into() {
            budget -= draws;
            is_added |= self.is_met_if(&best.textbook, best.textbook.warnings().is_empty());
            let estimate = if is_added { best.answer.estimate_mut() } else { &best.textbook };
            let is_done = is_added && self.is_met(estimate);

            let excess = self.excess(estimate);
            let growth =
                if error_falls_as_1_over_n { excess } else { GROWTH_MARGIN * excess * excess };
            let wanted = (draws as f64 * growth.clamp(MIN_GROWTH, MAX_GROWTH)) as u64;
            let next_draws = wanted.min(budget).min(max_draws);
            if is_done || best.status.is_cancelled() || next_draws <= draws {
                break;
            }

            draws = next_draws;
            match attempt(Round { index, draws, is_added }) {
                Ok(latest) if !latest.status.is_cancelled() => {
                    best = Attempt { status: latest.status.after(best.status), ..latest };
                }
                Ok(_) | Err(Error::Cancelled) => best.status.finish = Finish::Cancelled,
                Err(error) => return Err(error),
            }
        }

        let Attempt { mut answer, status, .. } = best;
        *answer.estimate_mut() = self.conclude(Ok(answer.estimate_mut().clone()), status)?;
        Ok(answer)
    }
}
