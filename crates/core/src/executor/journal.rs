//! The checkpoint file of an executor: a record for each job that it has run, in order.
//!
//! Each record has its own versions, so a job that another release finished is kept word for word.

use super::link::Link;
use crate::checkpoint::plain::{from_words, to_words};
use crate::checkpoint::{Contents, Record, damaged};
use crate::{Checkpoint, Plain, Result, Warning};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) struct Journal {
    path: PathBuf,
    interval: Duration,
    /// Set while a job has a slot, because a job inside one of its blocks must not take a record.
    is_busy: AtomicBool,
    state: Mutex<JournalState>,
}

#[derive(Default)]
struct JournalState {
    /// `None` for a job that has saved nothing.
    records: Vec<Option<Record>>,
    jobs_begun: usize,
    /// The jobs that follow a cancelled one need not be those of a whole run.
    is_cancelled: bool,
    /// `None` until the file has been opened. A platform with no files may have no clock either.
    last_saved: Option<Instant>,
    /// Whether this rank has a finished job to write.
    has_unsaved_job: bool,
    spans_releases: bool,
}

impl Journal {
    pub(super) fn new(path: PathBuf, interval: Duration) -> Self {
        Self { path, interval, is_busy: AtomicBool::new(false), state: Mutex::default() }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_busy.load(Ordering::Acquire)
    }

    /// Whether the latest job was found finished in a record of format 1.
    pub(super) fn follows_format_1(&self) -> bool {
        let state = self.lock();
        let latest = state.records[..state.jobs_begun].last();
        matches!(latest, Some(Some(Record { format: 1, .. })))
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        if self.lock().spans_releases { vec![Warning::ResumedAcrossReleases] } else { Vec::new() }
    }

    /// The next job's place, unless the job is inside another or follows a cancelled one.
    pub(super) fn next_slot<'a>(&'a self, link: Option<&'a Link>) -> Result<Option<Slot<'a>>> {
        if self.lock().is_cancelled || link.is_some_and(Link::is_busy) {
            return Ok(None);
        }
        if self.is_busy.swap(true, Ordering::Acquire) {
            return Ok(None);
        }

        let index = self.lock().jobs_begun;
        let slot = Slot { journal: self, link, index, has_saved: false };
        if index == 0 {
            let records = slot.on_first_rank(|| self.open())?;
            self.lock().records = records;
        }

        let mut state = self.lock();
        state.jobs_begun += 1;
        if state.records.len() <= index {
            state.records.push(None);
        }
        Ok(Some(slot))
    }

    fn lock(&self) -> MutexGuard<'_, JournalState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The file's records. A new file is written at once, to find a bad path before the work.
    fn open(&self) -> Result<Vec<Option<Record>>> {
        let Some(checkpoint) = Checkpoint::load(&self.path)? else {
            self.write()?;
            return Ok(Vec::new());
        };
        self.lock().last_saved = Some(Instant::now());
        read_records(checkpoint.record(Contents::Jobs)?).ok_or_else(damaged)
    }

    fn write(&self) -> Result<()> {
        let mut state = self.lock();
        Checkpoint::new(Contents::Jobs, to_words(&state.records)).save(&self.path)?;
        state.last_saved = Some(Instant::now());
        state.has_unsaved_job = false;
        Ok(())
    }

    fn is_due(&self) -> bool {
        self.lock().last_saved.is_some_and(|time| time.elapsed() >= self.interval)
    }
}

fn read_records(file: &Record) -> Option<Vec<Option<Record>>> {
    if file.format > 1 {
        return from_words(&file.words);
    }
    // Format 1 has bare words for each job, empty if it saved nothing, under the file's versions.
    let jobs: Vec<Vec<u64>> = from_words(&file.words)?;
    let record =
        |words: Vec<u64>| if words.is_empty() { None } else { Some(Record { words, ..*file }) };
    Some(jobs.into_iter().map(record).collect())
}

impl Drop for Journal {
    /// Every result has been returned by now, so a failure here loses only time.
    fn drop(&mut self) {
        if self.lock().has_unsaved_job {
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
    pub fn saved(&self) -> Option<Record> {
        self.journal.lock().records[self.index].clone()
    }

    /// Notes that the job includes saved work that this release does not reproduce.
    pub fn note_other_release(&self) {
        self.journal.lock().spans_releases = true;
    }

    pub fn is_due(&self) -> Result<bool> {
        self.on_first_rank(|| Ok(self.journal.is_due()))
    }

    pub fn save(&mut self, words: Vec<u64>) -> Result<()> {
        self.journal.lock().records[self.index] = Some(Record::new(words));
        self.has_saved = true;
        self.on_first_rank(|| self.journal.write())
    }

    /// Ends the job. One that was too short to be saved on the way waits for the next save.
    pub fn close(mut self, words: Vec<u64>, is_cancelled: bool) -> Result<()> {
        self.journal.lock().is_cancelled = is_cancelled;
        if is_cancelled || self.has_saved || self.is_due()? {
            return self.save(words);
        }
        let mut state = self.journal.lock();
        state.records[self.index] = Some(Record::new(words));
        state.has_unsaved_job = self.link.is_none_or(|link| link.rank() == 0);
        Ok(())
    }

    /// The first rank's value, or an error on all ranks if any has one.
    pub(super) fn agree<T: Plain>(&self, own: Result<T>) -> Result<T> {
        match self.link {
            Some(link) => Ok(link.agree(own)?.swap_remove(0)),
            None => own,
        }
    }

    fn on_first_rank<T: Plain + Default>(&self, task: impl FnOnce() -> Result<T>) -> Result<T> {
        let is_first = self.link.is_none_or(|link| link.rank() == 0);
        self.agree(if is_first { task() } else { Ok(T::default()) })
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.journal.is_busy.store(false, Ordering::Release);
    }
}
