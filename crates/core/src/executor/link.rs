//! Ranks that work in lockstep. Their one operation is that each sends a message to all.
//!
//! Every rank merges every block, so all reach the same decisions, and the same answer, unprompted.
//! A message begins with a tag that says what its sender is doing, so ranks that have fallen out of
//! step get an error and not a deadlock.

use super::fold::Merger;
use super::{Block, Blocks, Executor, Finish};
use crate::plain::{checksum, from_words, to_words};
use crate::{Error, Plain, Result};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

const LEAVING: u64 = 0;
const AGREEING: u64 = 1;
/// Rounds are sized to take this long: far above the latency, and short enough to save or cancel.
const ROUND_SECONDS: f64 = 0.25;
/// A rank's share of a round stops growing at this many words, or blocks.
const ROUND_WORDS: u64 = 1 << 20;
/// Ranks compare their first block if each has this many of its size to run, which hides the cost.
const BLOCKS_TO_COMPARE: u64 = 64;

pub(super) const DIFFERENT_JOBS: Error = Error::Incompatible {
    problem: "the ranks are not running the same job",
    remedy: "give every rank the same calls, seed, data and settings",
};

/// A way for ranks to talk.
pub trait Transport: Send + Sync {
    /// This rank's index, and the number of ranks.
    fn place(&self) -> (usize, usize);

    /// Every rank's words, once all have called.
    fn gather(&self, words: &[u64]) -> Result<Vec<Vec<u64>>>;
}

pub(super) struct Link {
    transport: Box<dyn Transport>,
    /// A job inside another's block must stay on its own rank.
    is_busy: AtomicBool,
    /// One more than the index of a rank that has left, or zero.
    departed: AtomicU64,
    pub(super) bytes: AtomicU64,
}

impl Link {
    pub(super) fn new(transport: Box<dyn Transport>) -> Self {
        Self { transport, is_busy: false.into(), departed: 0.into(), bytes: 0.into() }
    }

    pub(super) fn rank(&self) -> usize {
        self.transport.place().0
    }

    pub(super) fn ranks(&self) -> usize {
        self.transport.place().1
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_busy.load(Ordering::Acquire)
    }

    pub(super) fn claim(&self) -> Option<Turn<'_>> {
        (!self.is_busy.swap(true, Ordering::Acquire)).then(|| Turn(self))
    }

    fn exchange<T: Plain>(&self, tag: u64, message: T) -> Result<Vec<T>> {
        if self.departed.load(Ordering::Relaxed) == 0 {
            let all = self.transport.gather(&to_words(&(tag, message)))?;
            self.bytes
                .fetch_add(all.iter().map(|words| 8 * words.len() as u64).sum(), Ordering::Relaxed);
            let Some(rank) = all.iter().position(|words| words.first() == Some(&LEAVING)) else {
                let read =
                    |words: &Vec<u64>| from_words::<(u64, T)>(words).filter(|sent| sent.0 == tag);
                return all.iter().map(|words| Ok(read(words).ok_or(DIFFERENT_JOBS)?.1)).collect();
            };
            self.departed.store(rank as u64 + 1, Ordering::Relaxed);
        }
        let rank = self.departed.load(Ordering::Relaxed) - 1;
        Err(Error::OnRank { rank, message: "it ended, or panicked, before the others".into() })
    }

    /// Every rank's words, or an error on all ranks if any has one.
    pub(super) fn agree(&self, outcome: Result<Vec<u64>>) -> Result<Vec<Vec<u64>>> {
        let failure = outcome.as_ref().err().map(Error::to_string);
        let all = self.exchange(AGREEING, (outcome.clone().unwrap_or_default(), failure))?;
        outcome?;
        let checked = (0..).zip(all).map(|(rank, (words, failure))| {
            failure.map_or(Ok(words), |message| Err(Error::OnRank { rank, message }))
        });
        checked.collect()
    }
}

impl Drop for Link {
    /// Tells any ranks that are still in a job not to wait for this one.
    fn drop(&mut self) {
        self.exchange(LEAVING, ()).ok();
    }
}

type Share<'a> = dyn Fn(&[Block]) -> (Vec<Vec<u64>>, Result<()>) + 'a;

/// The right to use the link for one job.
pub(super) struct Turn<'a>(pub(super) &'a Link);

impl Turn<'_> {
    /// Deals the blocks out in rounds, like cards, and merges each round in order.
    pub(super) fn run(
        &self,
        executor: &Executor,
        job: u64,
        mut blocks: Blocks,
        share: &Share<'_>,
        merger: &mut dyn Merger,
    ) -> Result<Finish> {
        let (link, total, tag) = (self.0, blocks.total(), job | 2);
        let (rank, ranks, threads) = (link.rank(), link.ranks(), executor.threads() as u64);
        let is_small = |first: &Block| {
            (total - first.items().start) / (first.items().end - first.items().start)
                >= BLOCKS_TO_COMPARE * ranks as u64
        };
        let sample = Vec::from_iter(blocks.clone().next().filter(is_small));
        let print = checksum(&share(&sample).0.concat());
        let hellos = link.exchange(tag, (print, executor.is_cancelled(), threads))?;
        // A rank on which that block failed reports its error in due course.
        let mut prints = hellos.iter().map(|hello| hello.0).filter(|&print| print != checksum(&[]));
        if prints.next().is_some_and(|first| prints.any(|other| other != first)) {
            return Err(DIFFERENT_JOBS);
        }
        let mut is_cancelled = hellos.iter().any(|hello| hello.1);
        let mut each = hellos.iter().map(|hello| hello.2).max().unwrap_or(1);
        // Each round merges at least one block.
        loop {
            let round = Vec::from_iter(blocks.by_ref().take(ranks * each as usize));
            if round.is_empty() || is_cancelled {
                return Ok(if round.is_empty() { Finish::Completed } else { Finish::Cancelled });
            }
            let began = Instant::now();
            let (results, outcome) =
                share(&Vec::from_iter(round.iter().copied().skip(rank).step_by(ranks)));
            let words: usize = results.iter().map(Vec::len).sum();
            let room = (ROUND_SECONDS / began.elapsed().as_secs_f64())
                .min(ROUND_WORDS as f64 / words as f64);
            let wish =
                ((each as f64 * room.min(2.0)) as u64).next_multiple_of(threads).max(threads);
            let failure = outcome.as_ref().err().map(Error::to_string);
            let all = link.exchange(tag, (results, failure, executor.is_cancelled(), wish))?;
            for (place, block) in round.iter().enumerate() {
                let (owner, (results, failure, ..)) = (place % ranks, &all[place % ranks]);
                let Some(words) = results.get(place / ranks) else {
                    let remote = Error::OnRank {
                        rank: owner as u64,
                        message: failure.clone().unwrap_or_default(),
                    };
                    return Err(outcome.err().filter(|_| owner == rank).unwrap_or(remote));
                };
                let flow = merger.take(words)?;
                executor.report(block.items().end, total);
                if flow.is_break() {
                    return Ok(Finish::Stopped);
                }
            }
            merger.pause()?;
            is_cancelled = all.iter().any(|message| message.2);
            each = all.iter().map(|message| message.3).min().unwrap_or(1);
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.is_busy.store(false, Ordering::Release);
    }
}
