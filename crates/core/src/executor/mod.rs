//! Runs a job in blocks, with the same result on any number of threads.
//!
//! A job is cut into [`Blocks`] whose sizes depend on the job alone. Blocks may run in any order,
//! but their results are merged strictly in block order, and a stopping rule sees only that
//! merged prefix. Every Buffon method takes an [`Executor`], which is also where progress,
//! cancellation, checkpoints and MPI hook in.

mod blocks;
pub(crate) mod fold;
mod journal;
pub(crate) mod link;
#[cfg(feature = "mpi")]
mod mpi;
mod pipeline;
pub(crate) mod progress;
mod rounds;
mod saved_job;
mod stateful_tasks;

pub use blocks::{Block, Blocks};
pub use progress::{CancelToken, Finish, Progress};

use crate::Warning;
use core::time::Duration;
use journal::{Journal, Slot};
use link::{Link, Transport};
use pipeline::Pipeline;
use std::fmt;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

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
    label: Option<Arc<str>>,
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

    /// Saves progress to `path` about every `interval`, on cancellation and when dropped, and
    /// resumes from that file if it exists: on any number of threads or ranks, to the same bits.
    ///
    /// One file serves all the jobs that run on this executor and its clones, which must come in
    /// the same order each time. It stays when they end; delete it to begin afresh. A file of other
    /// jobs is refused, and left as it is. Nothing is saved after a cancelled job.
    ///
    /// A file from an earlier release resumes too. If a job's seeded values have changed since, its
    /// result has [`Warning::ResumedAcrossReleases`]. Where there are no files, as in a browser,
    /// the first job returns an error.
    ///
    /// ```
    /// use buffon_core::executor::{Blocks, Executor};
    /// use std::{ops::ControlFlow, time::Duration};
    ///
    /// let path = std::env::temp_dir().join(format!("sum-{}.checkpoint", std::process::id()));
    /// let (executor, mut total) = (Executor::parallel().checkpoint(&path, Duration::from_secs(60)), 0);
    /// let work = |(): &mut (), block: buffon_core::executor::Block| Ok(block.items().sum());
    /// executor.fold(&(), Blocks::new(1000, 1, 100), &mut total, || (), work, |total, sum: u64| {
    ///     *total += sum;
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(total, 499_500);
    /// drop(executor);
    /// std::fs::remove_file(path)?;
    /// # Ok::<(), buffon_core::Error>(())
    /// ```
    #[must_use]
    pub fn checkpoint(mut self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        self.journal = Some(Arc::new(Journal::new(path.into(), interval)));
        self
    }

    /// Adds your own words to the identity of the jobs that run here, for what the library cannot
    /// see: the version of a closure, or the data that it captures. A checkpoint with another label
    /// is refused, and so are MPI ranks whose labels differ. Clones may have different labels.
    ///
    /// ```
    /// use buffon_core::Executor;
    /// use std::time::Duration;
    ///
    /// let saving = Executor::parallel().checkpoint("job.checkpoint", Duration::from_secs(60));
    /// let executor = saving.label("payoff 2, prices of 2026-03-31");
    /// ```
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into().into());
        self
    }

    /// The warnings about the checkpoint, from all jobs so far. Results carry their own, so this is
    /// for those that cannot, such as a plain array or the total of a [`fold`](Self::fold).
    pub fn warnings(&self) -> Vec<Warning> {
        self.journal.as_ref().map_or(Vec::new(), |journal| journal.warnings())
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
        self.link.as_ref().map_or(0, |link| link.bytes_exchanged())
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
            if flow.is_break() {
                ControlFlow::Break(Ok(Finish::Stopped))
            } else if done < total && self.is_cancelled() {
                ControlFlow::Break(Ok(Finish::Cancelled))
            } else {
                ControlFlow::Continue(())
            }
        };

        Pipeline::new(blocks, consume)
            .run(self.threads(), scratch, |scratch, block| (block, work(scratch, block)))
            .unwrap_or(Ok(Finish::Completed))
    }

    /// The next job's place in the checkpoint, unless there is none or the job is inside another.
    #[doc(hidden)]
    pub fn slot(&self) -> crate::Result<Option<Slot<'_>>> {
        match &self.journal {
            Some(journal) => journal.next_slot(self.link.as_deref()),
            None => Ok(None),
        }
    }

    #[doc(hidden)]
    pub fn has_checkpoint(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| !journal.is_busy())
    }

    /// The executor for jobs that a method did not run in the release that wrote format 1.
    ///
    /// A checkpoint knows its jobs by their order. If that release finished the method, the next
    /// record may be a later method's, so these jobs are shared among ranks but not saved.
    #[doc(hidden)]
    pub fn for_added_jobs(&self) -> Self {
        let journal = self.journal.clone().filter(|_| !self.follows_format_1());
        Self { journal, ..self.clone() }
    }

    /// Whether the latest job was found finished in a record of format 1.
    #[doc(hidden)]
    pub fn follows_format_1(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.follows_format_1())
    }

    /// The label, which is empty if none was given.
    #[doc(hidden)]
    pub fn label_text(&self) -> &str {
        self.label.as_deref().unwrap_or_default()
    }

    /// The same threads, with no observer, cancellation, ranks or checkpoint.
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
