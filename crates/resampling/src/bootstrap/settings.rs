//! How many replicates to make, and where.

use crate::fit::{BootstrapFit, FitBuilder, Interval};
use crate::replicate::{Identify, MAX_STORED_NUMBERS, ReplicateLoop, Worker, status_warnings};
use buffon_core::internal::check;
use buffon_core::{Executor, Result, Warning};
use buffon_variates::Seed;

/// A choice: it leaves 250 replicates beyond each end of a 95% interval.
const DEFAULT_REPLICATES: u64 = 10_000;
/// The most replicates for a target error, by default. It is a choice: 80 MB for one component.
const DEFAULT_BUDGET: u64 = 10_000_000;
/// The ends' errors are first checked here, and then whenever the replicates have grown by a fifth.
/// Both are choices: a check sorts the replicates, and rarer checks overshoot the target further.
const FIRST_CHECK: usize = 1000;

/// A Monte Carlo error that both ends of an interval should reach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub(super) kind: Interval,
    pub(super) level: f64,
    pub(super) error: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) seed: Seed,
    pub(super) replicates: Option<u64>,
    pub(super) target: Option<Target>,
    pub(super) executor: Executor,
}

impl Settings {
    pub(super) fn new(seed: Seed) -> Self {
        Self { seed, replicates: None, target: None, executor: Executor::default() }
    }

    /// For planning other work. Under a target error the count is not known, and the default stands in.
    pub(super) fn expected_replicates(&self) -> u64 {
        self.replicates.filter(|_| self.target.is_none()).unwrap_or(DEFAULT_REPLICATES)
    }

    pub(super) fn replicate_loop<'a>(
        &'a self,
        identity: &'a Identify<'a>,
        width: usize,
        cost: u64,
    ) -> Result<ReplicateLoop<'a>> {
        let default = match self.target {
            Some(target) => {
                check::level(target.level)?;
                check::positive("the target error", target.error)?;
                DEFAULT_BUDGET.min(MAX_STORED_NUMBERS / width as u64)
            }
            None => DEFAULT_REPLICATES,
        };
        let count = self.replicates.unwrap_or(default);
        check::that("replicates", count, count >= 2, "at least 2")?;

        Ok(ReplicateLoop {
            seed: self.seed,
            executor: &self.executor,
            count,
            width,
            cost,
            is_random: true,
            identity,
        })
    }

    /// Makes the replicates, and from them a fit for each component.
    pub(super) fn run<'a, 'w>(
        &self,
        identity: &Identify<'_>,
        builder: &FitBuilder<'a>,
        cost: u64,
        worker: &(dyn Fn() -> Worker<'w> + Sync),
    ) -> Result<Vec<BootstrapFit<'a>>> {
        let width = builder.width();
        let mut replicates = self.replicate_loop(identity, width, cost)?;
        replicates.is_random = !builder.is_exact;
        let stopping_rule = match self.target {
            Some(Target { kind, level, error }) => vec![f64::from(kind as u8), level, error],
            None => Vec::new(),
        };

        let is_enough = |numbers: &[f64], next_check: &mut usize| {
            let count = numbers.len() / width;
            if self.target.is_none() || count < FIRST_CHECK.max(*next_check) {
                return false;
            }
            *next_check = count * 6 / 5;
            // An error stops the run too, and is met again below.
            builder.build(numbers).and_then(|fits| self.is_met(&fits)).unwrap_or(true)
        };
        let (numbers, status) = replicates.collect_until(worker, &stopping_rule, is_enough)?;

        let mut warnings = status_warnings(status, numbers.len() / width)?;
        let mut fits = builder.build(&numbers)?;
        if let Some(Target { error, .. }) = self.target
            && !status.is_cancelled()
            && !self.is_met(&fits)?
        {
            warnings.push(Warning::target_not_reached(error));
        }
        for fit in &mut fits {
            fit.add_warnings(&warnings);
        }
        Ok(fits)
    }

    fn is_met(&self, fits: &[BootstrapFit<'_>]) -> Result<bool> {
        let Some(target) = self.target else { return Ok(true) };

        // Every component is tried, so that an error in any of them is reported.
        let mut is_met = true;
        for fit in fits {
            let interval = fit.interval(target.kind, target.level)?;
            let mut end_errors = interval.monte_carlo_errors().into_iter().flatten();
            is_met &= end_errors.all(|error| error <= target.error);
            is_met &= !interval.warnings().contains(&Warning::ExtremeReplicates);
        }
        Ok(is_met)
    }
}

/// The settings that every bootstrap's builder has.
macro_rules! run_settings {
    () => {
        /// Makes exactly this many replicates or, with a target error, at most this many: from 2 to
        /// 100 million. The default is 10,000. A few hundred settle a standard error; intervals
        /// need thousands.
        pub fn replicates(mut self, replicates: u64) -> Self {
            self.settings.replicates = Some(replicates);
            self
        }

        /// Goes on until both ends of this interval have a Monte Carlo error of at most `error`, in
        /// the statistic's units. If [`replicates`](Self::replicates), 10 million by default, are
        /// not enough, the fit says so.
        pub fn until_interval_error(
            mut self,
            kind: crate::Interval,
            level: f64,
            error: f64,
        ) -> Self {
            self.settings.target = Some(crate::bootstrap::settings::Target { kind, level, error });
            self
        }

        /// Chooses where the work runs, and adds progress or cancellation.
        pub fn executor(mut self, executor: buffon_core::Executor) -> Self {
            self.settings.executor = executor;
            self
        }
    };
}
pub(super) use run_settings;
