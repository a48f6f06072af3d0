//! The checkpoint file of an executor: a record for each job that it has run, in order.

use super::Executor;
use super::link::Link;
use crate::checkpoint::{Contents, damaged};
use crate::plain::{from_words, to_words};
use crate::{Checkpoint, Result};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) struct Journal {
    path: PathBuf,
    interval: Duration,
    /// A job inside another's block must not take a record.
    is_busy: AtomicBool,
    pages: Mutex<Pages>,
}

struct Pages {
    /// Empty for a job that has saved nothing.
    records: Vec<Vec<u64>>,
    jobs_begun: usize,
    /// The jobs that follow a cancelled one need not be those of a whole run.
    is_cancelled: bool,
    last_saved: Instant,
    /// Whether this rank has a finished job to write.
    is_behind: bool,
}

impl Executor {
    /// Saves progress to `path` about every `interval`, on cancellation and when dropped, and resumes from that
    /// file if it exists: on any number of threads or ranks, to the same bits.
    ///
    /// One file serves all the jobs that run on this executor and its clones, which must come in
    /// the same order each time. It stays when they end; delete it to begin afresh. A file of other
    /// jobs is refused, and left as it is. Nothing is saved after a cancelled job.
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
        let pages = Mutex::new(Pages {
            records: Vec::new(),
            jobs_begun: 0,
            is_behind: false,
            is_cancelled: false,
            last_saved: Instant::now(),
        });
        self.journal =
            Some(Arc::new(Journal { path: path.into(), interval, is_busy: false.into(), pages }));
        self
    }

    /// The next job's place in the checkpoint, unless there is none or the job is inside another.
    #[doc(hidden)]
    pub fn slot(&self) -> Result<Option<Slot<'_>>> {
        let link = self.link.as_deref();
        let is_free = |journal: &&Journal| {
            !journal.lock().is_cancelled
                && !link.is_some_and(Link::is_busy)
                && !journal.is_busy.swap(true, Ordering::Acquire)
        };
        let Some(journal) = self.journal.as_deref().filter(is_free) else { return Ok(None) };
        let slot = Slot { journal, link, index: journal.lock().jobs_begun, has_saved: false };
        if slot.index == 0 {
            let words = slot.on_first_rank(|| journal.open())?;
            journal.lock().records = from_words(&words).ok_or_else(damaged)?;
        }
        let mut pages = journal.lock();
        pages.jobs_begun += 1;
        let len = pages.records.len().max(pages.jobs_begun);
        pages.records.resize(len, Vec::new());
        Ok(Some(slot))
    }

    #[doc(hidden)]
    pub fn has_checkpoint(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| !journal.is_busy.load(Ordering::Acquire))
    }
}

impl Journal {
    fn lock(&self) -> MutexGuard<'_, Pages> {
        self.pages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The file's records. A new file is written at once, to find a bad path before the work.
    fn open(&self) -> Result<Vec<u64>> {
        let checkpoint = match Checkpoint::load(&self.path)? {
            Some(saved) => saved,
            None => self.write()?,
        };
        Ok(checkpoint.resumable(Contents::Blocks)?.to_vec())
    }

    fn write(&self) -> Result<Checkpoint> {
        let mut pages = self.lock();
        let checkpoint = Checkpoint::new(Contents::Blocks, to_words(&pages.records));
        checkpoint.save(&self.path)?;
        (pages.last_saved, pages.is_behind) = (Instant::now(), false);
        Ok(checkpoint)
    }
}

impl Drop for Journal {
    /// Every result has been returned by now, so a failure here loses only time.
    fn drop(&mut self) {
        if self.lock().is_behind {
            self.write().ok();
        }
    }
}

/// One job's record. Under MPI, only the first rank touches the file, and every rank must make the
/// same calls.
#[doc(hidden)]
#[expect(missing_debug_implementations, reason = "it is not public API")]
pub struct Slot<'a> {
    journal: &'a Journal,
    link: Option<&'a Link>,
    index: usize,
    has_saved: bool,
}

impl Slot<'_> {
    pub fn saved(&self) -> Option<Vec<u64>> {
        Some(self.journal.lock().records[self.index].clone()).filter(|words| !words.is_empty())
    }

    pub fn is_due(&self) -> Result<bool> {
        let is_due = || self.journal.lock().last_saved.elapsed() >= self.journal.interval;
        Ok(self.on_first_rank(|| Ok(vec![is_due().into()]))? == [1])
    }

    pub fn save(&mut self, words: Vec<u64>) -> Result<()> {
        self.journal.lock().records[self.index] = words;
        self.has_saved = true;
        self.on_first_rank(|| self.journal.write().map(|_| Vec::new())).map(drop)
    }

    /// A job that was too short to be saved on the way waits for the next save.
    pub fn close(mut self, words: Vec<u64>, is_cancelled: bool) -> Result<()> {
        self.journal.lock().is_cancelled = is_cancelled;
        if is_cancelled || self.has_saved || self.is_due()? {
            return self.save(words);
        }
        let mut pages = self.journal.lock();
        pages.records[self.index] = words;
        pages.is_behind = self.link.is_none_or(|link| link.rank() == 0);
        Ok(())
    }

    pub fn agree(&self, outcome: Result<()>) -> Result<()> {
        match self.link {
            Some(link) => link.agree(outcome.map(|()| Vec::new())).map(drop),
            None => outcome,
        }
    }

    fn on_first_rank(&self, task: impl FnOnce() -> Result<Vec<u64>>) -> Result<Vec<u64>> {
        match self.link {
            Some(link) => Ok(link
                .agree(if link.rank() == 0 { task() } else { Ok(Vec::new()) })?
                .swap_remove(0)),
            None => task(),
        }
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.journal.is_busy.store(false, Ordering::Release);
    }
}
