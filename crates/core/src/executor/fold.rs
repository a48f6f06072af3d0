//! Jobs whose results are plain data, and so can be shared among ranks and saved.

use super::journal::Slot;
use super::{Block, Blocks, Executor, Finish};
use crate::checkpoint::{damaged, refused};
use crate::plain::{checksum, from_words, to_words};
use crate::{Plain, Result, impl_plain};
use std::ops::ControlFlow;

const WITNESSES: usize = 4;

/// Runs blocks on this rank: each of `Blocks`, as the function maps it, with results in order.
type Compute<'a, P> = dyn Fn(&Executor, Blocks, &Pick<'_>, &mut Sink<'_, P>) -> Result<Finish> + 'a;
type Pick<'a> = dyn Fn(Block) -> Block + Sync + 'a;
type Sink<'a, P> = dyn FnMut(Block, P) -> ControlFlow<()> + Send + 'a;

impl Executor {
    /// As [`run`](Self::run), for results that are [`Plain`] and merge into `total`. Under MPI the
    /// blocks are shared among the ranks, and with a [`checkpoint`](Self::checkpoint) the total is
    /// saved and resumed. `merge` must keep all that it needs in `total`.
    ///
    /// `settings` is whatever else makes this job what it is, such as its seed and stopping rule.
    ///
    /// # Errors
    /// That of the earliest block that failed; if the checkpoint is another job's or cannot be
    /// saved; or if the ranks are not all running this job.
    pub fn fold<Scratch, Partial: Plain + Send, Total: Plain + Send>(
        &self,
        settings: &impl Plain,
        blocks: Blocks,
        total: &mut Total,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, Block) -> Result<Partial> + Sync,
        mut merge: impl FnMut(&mut Total, Partial) -> ControlFlow<()> + Send,
    ) -> Result<Finish> {
        let compute = |executor: &Self, blocks, pick: &Pick<'_>, sink: &mut Sink<'_, Partial>| {
            let work = |scratch: &mut Scratch, block| Ok((block, work(scratch, pick(block))?));
            executor.run(blocks, &scratch, work, |(block, partial)| sink(block, partial))
        };
        if self.link.is_none() && self.journal.is_none() {
            return compute(self, blocks, &|block| block, &mut |_, partial| merge(total, partial));
        }
        let mut job = to_words(settings);
        blocks.write(&mut job);
        total.write(&mut job);
        let mark =
            Mark { job: checksum(&job), merged: 0, witnesses: Vec::new(), is_stopped: false };
        Folder { slot: self.slot()?, mark, total, merge: &mut merge }.run(self, blocks, &compute)
    }

    /// The results of these blocks, up to the first that fails, on this rank and unobserved.
    fn compute_each<P: Plain>(
        &self,
        compute: &Compute<'_, P>,
        blocks: &[Block],
    ) -> (Vec<Vec<u64>>, Result<()>) {
        let (mut results, each) = (Vec::new(), Blocks::new(blocks.len() as u64, 1, 1));
        let pick = |place: Block| blocks[place.index() as usize];
        let finish = compute(&self.unobserved(), each, &pick, &mut |_, partial| {
            results.push(to_words(&partial));
            ControlFlow::Continue(())
        });
        (results, finish.map(drop))
    }
}

/// How far a job has come.
struct Mark {
    job: u64,
    merged: u64,
    /// The index and the hash of the latest few blocks whose results differ from each other, so that
    /// a rare event is among them. Closures and data cannot be compared, but these can be made again.
    witnesses: Vec<(u64, u64)>,
    is_stopped: bool,
}
impl_plain!(Mark { job, merged, witnesses, is_stopped });

impl Mark {
    fn record(&self, total: &impl Plain) -> Vec<u64> {
        let mut words = to_words(self);
        total.write(&mut words);
        words
    }
}

struct Folder<'a, P, T> {
    slot: Option<Slot<'a>>,
    mark: Mark,
    total: &'a mut T,
    merge: &'a mut (dyn FnMut(&mut T, P) -> ControlFlow<()> + Send),
}

impl<P: Plain, T: Plain + Send> Folder<'_, P, T> {
    fn run(
        mut self,
        executor: &Executor,
        mut blocks: Blocks,
        compute: &Compute<'_, P>,
    ) -> Result<Finish> {
        if let Some(slot) = &self.slot {
            let saved = slot.saved();
            let resumed =
                saved.map_or(Ok(()), |saved| self.resume(&saved, executor, &mut blocks, compute));
            self.slot.as_ref().map_or(Ok(()), |slot| slot.agree(resumed))?;
        }
        let finish = if self.mark.is_stopped {
            Finish::Stopped
        } else if blocks.clone().next().is_none() {
            Finish::Completed
        } else if let Some(turn) = executor.link.as_ref().and_then(|link| link.claim()) {
            let job = self.mark.job;
            turn.run(executor, job, blocks, &|own| executor.compute_each(compute, own), &mut self)?
        } else {
            let mut saving = Ok(());
            let finish = compute(executor, blocks, &|block| block, &mut |_, partial| {
                self.absorb(partial)?;
                saving = self.pause();
                if saving.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            saving.and(finish)?
        };
        if let Some(slot) = self.slot.take() {
            slot.close(self.mark.record(self.total), finish == Finish::Cancelled)?;
        }
        Ok(finish)
    }

    fn resume(
        &mut self,
        saved: &[u64],
        executor: &Executor,
        blocks: &mut Blocks,
        compute: &Compute<'_, P>,
    ) -> Result<()> {
        let mut saved = saved;
        let mark = Mark::read(&mut saved).filter(|mark| mark.job == self.mark.job);
        self.mark = mark.ok_or_else(|| {
            refused("it is of another job, whose method, seed or settings differ")
        })?;
        let (indices, prints): (Vec<u64>, Vec<u64>) = self.mark.witnesses.iter().copied().unzip();
        let merged = blocks.by_ref().take(self.mark.merged as usize);
        let (results, outcome) = executor.compute_each(
            compute,
            &Vec::from_iter(merged.filter(|block| indices.contains(&block.index()))),
        );
        if outcome.is_err() || !results.iter().map(|words| checksum(words)).eq(prints) {
            return Err(refused("it is of another job, whose function or data differ"));
        }
        *self.total = from_words(saved).ok_or_else(damaged)?;
        Ok(())
    }

    fn absorb(&mut self, partial: P) -> ControlFlow<()> {
        if self.slot.is_some() {
            let (print, witnesses) = (checksum(&to_words(&partial)), &mut self.mark.witnesses);
            witnesses.retain(|witness| witness.1 != print);
            witnesses.push((self.mark.merged, print));
            witnesses.drain(..witnesses.len().saturating_sub(WITNESSES));
        }
        self.mark.merged += 1;
        let flow = (self.merge)(self.total, partial);
        self.mark.is_stopped = flow.is_break();
        flow
    }
}

/// Where the blocks of all ranks go.
pub(super) trait Merger {
    fn take(&mut self, words: &[u64]) -> Result<ControlFlow<()>>;

    /// A point at which all ranks have merged the same blocks.
    fn pause(&mut self) -> Result<()>;
}

impl<P: Plain, T: Plain + Send> Merger for Folder<'_, P, T> {
    fn take(&mut self, words: &[u64]) -> Result<ControlFlow<()>> {
        Ok(self.absorb(from_words(words).ok_or(super::link::DIFFERENT_JOBS)?))
    }

    fn pause(&mut self) -> Result<()> {
        if let Some(slot) = &mut self.slot
            && slot.is_due()?
        {
            slot.save(self.mark.record(self.total))?;
        }
        Ok(())
    }
}
