//! Plain Monte Carlo: estimates from independent, equally weighted draws.
//!
//! [`MonteCarlo`] holds the settings of a run, and each file adds an estimator to it.

mod delta_method;
mod hit_or_miss;
mod mean;
mod proportion;
mod quantile;
mod sample_size;
mod vector_mean;

pub use delta_method::Delta;
pub use proportion::Proportion;
pub use quantile::Quantile;
pub use sample_size::{draws_for_interval, draws_for_std_error};
pub use vector_mean::VectorEstimate;

use buffon_core::Executor;
use buffon_core::internal::stopping::Stopping;
use buffon_variates::Seed;

/// Plain Monte Carlo: the mean of independent draws, with its standard error.
///
/// The result depends on the seed, the settings and the closure, and not on the executor, the
/// number of threads or the CPU. For that to hold, the closure must take all its randomness from
/// the generator that it is given, and its maths from [`math`](crate::math) or
/// [`vector`](crate::vector).
///
/// The error bar assumes a finite variance. The estimate carries a [`Warning`](crate::Warning)
/// when the draws cast doubt on it.
#[derive(Clone, Debug)]
#[must_use]
pub struct MonteCarlo {
    pub(crate) seed: Seed,
    pub(crate) stopping: Stopping,
    pub(crate) executor: Executor,
}

impl MonteCarlo {
    /// The longest slice that [`mean_batched`](Self::mean_batched) passes to its closure.
    pub const BATCH: usize = 1024;

    /// A run of 100,000 draws on rayon, from a `u64` or a [`Seed`].
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), stopping: Stopping::default(), executor: Executor::default() }
    }

    /// Makes exactly this many draws or, with a target error, at most this many.
    pub fn draws(mut self, draws: u64) -> Self {
        self.stopping.draws = Some(draws);
        self
    }

    /// The fewest draws at which a target error can stop the run: 1,000 by default. No rule can see
    /// an event that has not been drawn, so if one of probability p matters, ask for 10/p or more.
    /// It is an error to ask for more than [`draws`](Self::draws).
    pub fn min_draws(mut self, min_draws: u64) -> Self {
        self.stopping.min_draws = Some(min_draws);
        self
    }

    /// Draws until the standard error is at most `target`.
    ///
    /// The run makes at least [`min_draws`](Self::min_draws), and goes on to a million while the
    /// error bar carries a warning or a long tail is still coming into view, so that it does not
    /// stop just because it has missed the large values. If [`draws`](Self::draws), a billion by
    /// default, are not enough, the estimate says so. Stopping by the draws adds a bias of order
    /// 1/n, far below the standard error.
    pub fn until_std_error(mut self, target: f64) -> Self {
        self.stopping.std_error = Some(target);
        self
    }

    /// As [`until_std_error`](Self::until_std_error), for a standard error of at most `target`
    /// times the value's magnitude. Given both, the run stops at whichever it meets first.
    pub fn until_relative_error(mut self, target: f64) -> Self {
        self.stopping.relative_error = Some(target);
        self
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(mut self, executor: Executor) -> Self {
        self.executor = executor;
        self
    }
}
