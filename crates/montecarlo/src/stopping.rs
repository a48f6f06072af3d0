//! When a run has drawn enough.

use buffon_core::executor::Finish;
use buffon_core::internal::check;
use buffon_core::{Error, Estimate, Moments, Result, Warning};

const DEFAULT_DRAWS: u64 = 100_000;
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// Before this many draws, a small standard error is too often luck.
const FEWEST_DRAWS: u64 = 1000;
/// Until this many draws, an error bar with a warning does not count as meeting the target.
const PATIENCE: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stopping {
    pub(crate) draws: Option<u64>,
    pub(crate) std_error: Option<f64>,
}

impl Stopping {
    /// The most draws to make, if the settings are valid.
    pub(crate) fn budget(&self) -> Result<u64> {
        let default = match self.std_error {
            Some(target) => {
                check::positive("the target std_error", target).map(|_| DEFAULT_BUDGET)?
            }
            None => DEFAULT_DRAWS,
        };
        let draws = self.draws.unwrap_or(default);
        check::that("draws", draws, draws >= 2, "at least 2, for a standard error")
    }

    pub(crate) fn is_met(&self, draws: &Moments) -> bool {
        let Some(target) = self.std_error else { return false };
        draws.count() >= FEWEST_DRAWS
            && Estimate::of_mean(draws).is_ok_and(|estimate| {
                estimate.std_error() <= target
                    && (estimate.warnings().is_empty() || draws.count() >= PATIENCE)
            })
    }

    /// The estimate, with a warning if the run ended early or short of its target.
    pub(crate) fn conclude(&self, draws: &Moments, finish: Finish) -> Result<Estimate> {
        if finish == Finish::Cancelled {
            let estimate = Estimate::of_mean(draws).map_err(|_| Error::Cancelled)?;
            return Ok(estimate.with_warning(Warning::Cancelled));
        }
        let estimate = Estimate::of_mean(draws)?;
        Ok(match self.std_error {
            Some(target) if estimate.std_error() > target => {
                estimate.with_warning(Warning::target_not_reached(target))
            }
            _ => estimate,
        })
    }
}
