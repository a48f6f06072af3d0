//! Runs a job in blocks, with the same result on any number of threads.
//!
//! A job is cut into [`Blocks`] whose sizes depend on the job alone. Blocks may run in any order,
//! but their results are merged strictly in block order, and a stopping rule sees only that
//! merged prefix. Every Buffon method takes an [`Executor`], which is also where progress,
//! cancellation, checkpoints and MPI hook in.

mod blocks;
mod fold;
mod journal;
pub(crate) mod link;
#[cfg(feature = "mpi")]
mod mpi;
mod pipeline;

pub use blocks::{Block, Blocks};

use crate::Plain;
use crate::plain::{from_words, to_words};
use journal::Journal;
use link::{Link, Transport};
use pipeline::Pipeline;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Where blocks run, and who watches. The choice never changes a result.
///
/// ```
/// use buffon_core::executor::{Blocks, Executor};
/// use std::ops::ControlFlow;
///
/// let mut total = 0;
/// Executor::parallel().on_progress(|progress| assert!(progress.done() <= 1000)).run(
///     Blocks::new(1000, 1, 100),
///     || (),
///     |(), block| Ok::<u64, buffon_core::Error>(block.items().sum()),
///     |sum| {
///         total += sum;
///         ControlFlow::Continue(())
///     },
/// )?;
/// assert_eq!(total, 499_500);
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Executor {
    serial: bool,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    cancel: Option<CancelToken>,
    link: Option<Arc<Link>>,
    journal: Option<Arc<Journal>>,
}

impl Executor {
    /// Runs on the caller's rayon pool, or else the global one. This is the default.
    pub fn parallel() -> Self {
        Self::default()
    }

    /// Runs on the calling thread, and starts no other.
    pub fn serial() -> Self {
        Self { serial: true, ..Self::default() }
    }

    /// Calls `observer` after each block is merged: in order, one call at a time, from any
    /// thread. Blocks can take mere microseconds, so keep it cheap.
    #[must_use]
    pub fn on_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Stops between blocks once `token` is cancelled. Methods then return their answer so far,
    /// with a warning.
    #[must_use]
    pub fn cancel_on(mut self, token: &CancelToken) -> Self {
        self.cancel = Some(token.clone());
        self
    }

    /// This process's index among MPI's ranks, and otherwise 0. Print from rank 0 only.
    pub fn rank(&self) -> usize {
        self.link.as_ref().map_or(0, |link| link.rank())
    }

    /// The number of MPI's ranks, and otherwise 1.
    pub fn ranks(&self) -> usize {
        self.link.as_ref().map_or(1, |link| link.ranks())
    }

    /// The bytes that all ranks have sent so far. Each rank receives them all.
    pub fn bytes_exchanged(&self) -> u64 {
        self.link.as_ref().map_or(0, |link| link.bytes.load(Ordering::Relaxed))
    }

    /// For testing the ranks' protocol without MPI.
    #[doc(hidden)]
    pub fn over(transport: impl Transport + 'static) -> Self {
        Self { link: Some(Arc::new(Link::new(Box::new(transport)))), ..Self::default() }
    }

    /// Runs `work` on each block and hands the results to `merge` in block order, until the
    /// blocks end, `merge` breaks, or the run is cancelled.
    ///
    /// `scratch` makes a thread's buffers, whose earlier contents must not affect a result. At
    /// most 256 results per thread wait to be merged. Blocks past the stopping point may have
    /// run; their results and errors are dropped.
    ///
    /// Under MPI every rank runs the whole job, and no checkpoint is kept: see [`fold`](Self::fold).
    ///
    /// # Errors
    /// The error of the earliest block that failed.
    pub fn run<Scratch, Partial: Send, E: Send>(
        &self,
        blocks: Blocks,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, Block) -> Result<Partial, E> + Sync,
        mut merge: impl FnMut(Partial) -> ControlFlow<()> + Send,
    ) -> Result<Finish, E> {
        if self.is_cancelled() {
            return Ok(Finish::Cancelled);
        }
        let total = blocks.total();
        let consume = |(block, result): (Block, Result<Partial, E>)| {
            let flow = match result {
                Ok(partial) => merge(partial),
                Err(error) => return ControlFlow::Break(Err(error)),
            };
            let done = block.items().end;
            self.report(done, total);
            match flow {
                ControlFlow::Break(()) => ControlFlow::Break(Ok(Finish::Stopped)),
                _ if done < total && self.is_cancelled() => {
                    ControlFlow::Break(Ok(Finish::Cancelled))
                }
                _ => ControlFlow::Continue(()),
            }
        };
        Pipeline::new(blocks, consume)
            .run(self.threads(), scratch, |scratch, block| (block, work(scratch, block)))
            .unwrap_or(Ok(Finish::Completed))
    }

    /// The results of `count` tasks that keep state between calls, so each always runs on the same
    /// rank. Progress, cancellation and checkpoints are the caller's to handle.
    #[doc(hidden)]
    pub fn pinned<T: Plain + Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> crate::Result<T> + Sync,
    ) -> crate::Result<Vec<T>> {
        let turn = self.link.as_ref().and_then(|link| link.claim());
        let (rank, ranks) = if turn.is_some() { (self.rank(), self.ranks()) } else { (0, 1) };
        let mut own = Vec::new();
        let finish = self.unobserved().run(
            Blocks::new(count.saturating_sub(rank).div_ceil(ranks) as u64, 1, 1),
            || (),
            |(), block| task(rank + ranks * block.index() as usize),
            |result| {
                own.push(result);
                ControlFlow::Continue(())
            },
        );
        let Some(turn) = turn else { return finish.map(|_| own) };
        let all = turn.0.agree(finish.map(|_| to_words(&own)))?;
        let mut all = Vec::from_iter(
            all.iter().map(|words| from_words::<Vec<T>>(words).unwrap_or_default().into_iter()),
        );
        (0..count).map(|index| all[index % ranks].next().ok_or(link::DIFFERENT_JOBS)).collect()
    }

    /// An error on every rank, unless all have the same `identity`.
    #[doc(hidden)]
    pub fn same_on_all_ranks(&self, identity: impl FnOnce() -> Vec<u64>) -> crate::Result<()> {
        let Some(turn) = self.link.as_ref().and_then(|link| link.claim()) else { return Ok(()) };
        let all = turn.0.agree(Ok(vec![crate::plain::checksum(&identity())]))?;
        if all.iter().all(|other| *other == all[0]) { Ok(()) } else { Err(link::DIFFERENT_JOBS) }
    }

    fn unobserved(&self) -> Self {
        Self { serial: self.serial, ..Self::default() }
    }

    fn threads(&self) -> usize {
        if self.serial { 1 } else { rayon::current_num_threads() }
    }

    #[doc(hidden)]
    pub fn report(&self, done: u64, total: u64) {
        if let Some(observer) = &self.observer {
            observer(Progress { done, total });
        }
    }

    #[doc(hidden)]
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

impl fmt::Debug for Executor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Executor");
        fields.field("serial", &self.serial).field("cancel", &self.cancel).finish_non_exhaustive()
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finish {
    /// Every block was merged.
    Completed,
    /// The stopping rule was met.
    Stopped,
    /// The [`CancelToken`] was cancelled.
    Cancelled,
}

/// How far a run has come, in draws, replicates or whatever the job counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    done: u64,
    total: u64,
}

impl Progress {
    /// The items merged so far.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The most items that the job will run. A stopping rule can end it sooner.
    pub fn total(&self) -> u64 {
        self.total
    }
}

/// A switch that stops runs from another thread, a signal handler or a progress observer. Its
/// clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels every run that watches this token, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
