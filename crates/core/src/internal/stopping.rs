//! When a run has drawn enough.

use crate::executor::Finish;
use crate::internal::check;
use crate::{Error, Estimate, Moments, Result, Warning};
use std::ops::ControlFlow;

const DEFAULT_DRAWS: u64 = 100_000;
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// Before this many draws, a small standard error is too often luck.
const FEWEST_DRAWS: u64 = 1000;
/// Until this many draws, an error bar with a warning does not count as meeting the target.
const PATIENCE: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stopping {
    pub draws: Option<u64>,
    pub std_error: Option<f64>,
    pub relative_error: Option<f64>,
}

crate::impl_plain!(Stopping { draws, std_error, relative_error });

/// Adds a warning if the run was cancelled.
pub fn noting(finish: Finish, estimate: Estimate) -> Estimate {
    if finish == Finish::Cancelled { estimate.with_warning(Warning::Cancelled) } else { estimate }
}

/// An answer that a target error applies to.
pub trait Estimated {
    fn estimate_mut(&mut self) -> &mut Estimate;
}

impl Stopping {
    pub fn has_target(&self) -> bool {
        self.std_error.or(self.relative_error).is_some()
    }

    /// The most draws to make, if the settings are valid.
    pub fn budget(&self) -> Result<u64> {
        self.std_error.map(|target| check::positive("the target std_error", target)).transpose()?;
        self.relative_error
            .map(|target| check::positive("the target relative error", target))
            .transpose()?;
        let draws =
            self.draws.unwrap_or(if self.has_target() { DEFAULT_BUDGET } else { DEFAULT_DRAWS });
        check::that("draws", draws, draws >= 2, "at least 2, for a standard error")
    }

    /// The standard error as a multiple of what the looser target allows.
    fn excess(&self, estimate: &Estimate) -> f64 {
        let relative = self.relative_error.unwrap_or(0.0) * estimate.value().abs();
        let allowed = self.std_error.unwrap_or(0.0).max(relative);
        if allowed > 0.0 { estimate.std_error() / allowed } else { f64::INFINITY }
    }

    pub fn is_met(&self, estimate: &Estimate) -> bool {
        estimate.draws() >= FEWEST_DRAWS
            && self.excess(estimate) <= 1.0
            && (estimate.warnings().is_empty() || estimate.draws() >= PATIENCE)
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
    pub fn conclude(&self, estimate: Result<Estimate>, finish: Finish) -> Result<Estimate> {
        if finish == Finish::Cancelled {
            return Ok(estimate.map_err(|_| Error::Cancelled)?.with_warning(Warning::Cancelled));
        }
        let estimate = estimate?;
        let missed = (self.std_error.map(Warning::target_not_reached))
            .or(self.relative_error.map(Warning::relative_target_not_reached));
        Ok(match missed {
            Some(warning) if self.excess(&estimate) > 1.0 => estimate.with_warning(warning),
            _ => estimate,
        })
    }

    /// For methods that must know their size in advance. Calls `attempt(round, draws)` with more
    /// and more draws until one meets the target, and counts them all against the budget.
    /// `error_falls_as_1_over_n` makes the growth more cautious.
    pub fn in_rounds<A: Estimated>(
        &self,
        [fewest, most]: [u64; 2],
        error_falls_as_1_over_n: bool,
        mut attempt: impl FnMut(u64, u64) -> Result<(A, Finish)>,
    ) -> Result<A> {
        let mut left = self.budget()?;
        let mut draws = if self.has_target() { fewest.max(4096).min(left).min(most) } else { left };
        let (mut best, mut finish) = attempt(0, draws)?;
        // The draws at least double in each round.
        for round in 1..u64::BITS.into() {
            let estimate = best.estimate_mut();
            left -= draws;
            let excess = self.excess(estimate);
            let growth = if error_falls_as_1_over_n { excess } else { 1.2 * excess * excess };
            let next = ((draws as f64 * growth.clamp(2.0, 32.0)) as u64).min(left).min(most);
            if finish == Finish::Cancelled || next <= draws || self.is_met(estimate) {
                break;
            }
            draws = next;
            match attempt(round, draws) {
                Ok((_, Finish::Cancelled)) | Err(Error::Cancelled) => finish = Finish::Cancelled,
                other => best = other?.0,
            }
        }
        *best.estimate_mut() = self.conclude(Ok(best.estimate_mut().clone()), finish)?;
        Ok(best)
    }
}
