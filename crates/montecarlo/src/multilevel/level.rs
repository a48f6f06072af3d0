//! The draws of one level.

use crate::shared::{JointMoments, check_output};
use buffon_core::internal::RunStatus;
use buffon_core::internal::stopping::Stopping;
use buffon_core::{Executor, Fallible, Moments, Result};
use buffon_variates::{DefaultRng, Seed};

#[derive(Clone)]
pub(super) struct Level {
    /// Those of the differences, and then of the fine values.
    moments: JointMoments,
}

impl Level {
    pub(super) fn new() -> Self {
        Self { moments: JointMoments::new(2) }
    }

    pub(super) fn count(&self) -> u64 {
        self.moments.count()
    }

    /// Fine less coarse or, at level 0, the fine values themselves.
    pub(super) fn differences(&self) -> &Moments {
        &self.moments.marginals[0]
    }

    pub(super) fn fine_values(&self) -> &Moments {
        &self.moments.marginals[1]
    }

    /// Adds `draws` draws of `sampler` at this level, whose number is `level`.
    pub(super) fn extend<R: Fallible<[f64; 2]>>(
        &mut self,
        executor: &Executor,
        seed: Seed,
        level: usize,
        draws: u64,
        sampler: impl Fn(usize, &mut DefaultRng) -> R + Sync,
    ) -> Result<RunStatus> {
        self.moments.extend(executor, seed, Stopping::default(), draws, |_, rng, out| {
            let [fine, coarse] = sampler(level, rng).into_result()?;
            let difference = if level == 0 { fine } else { fine - coarse };
            check_output("sampler", "at level", level as u64, difference)?;
            out.copy_from_slice(&[difference, fine]);
            Ok(())
        })
    }
}
