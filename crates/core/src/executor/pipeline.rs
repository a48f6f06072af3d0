//! Works on blocks in any order and consumes their results in block order.
//!
//! No worker ever waits for another, and no caller's code runs under the lock. Either would
//! deadlock when a block itself uses rayon, whose threads steal other tasks while they wait.

use super::{Block, Blocks};
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How far each thread may run ahead of the oldest unfinished block.
const WINDOW_PER_THREAD: usize = 256;

pub(super) struct Pipeline<Output, Consumer, Verdict>(Mutex<State<Output, Consumer, Verdict>>);

struct State<Output, Consumer, Verdict> {
    blocks: std::iter::Peekable<Blocks>,
    /// A slot for each block from `oldest` on that was claimed but is not yet consumed.
    slots: VecDeque<Option<Output>>,
    oldest: u64,
    /// Absent while a worker is using it.
    consumer: Option<Consumer>,
    verdict: Option<Verdict>,
    /// Set when a worker leaves, so that the others follow and all start again together.
    wave_over: bool,
}

impl<Output, Consumer, Verdict> Pipeline<Output, Consumer, Verdict> {
    fn lock(&self) -> MutexGuard<'_, State<Output, Consumer, Verdict>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Output, Consumer, Verdict> Pipeline<Output, Consumer, Verdict>
where
    Output: Send,
    Consumer: FnMut(Output) -> ControlFlow<Verdict> + Send,
    Verdict: Send,
{
    pub(super) fn new(blocks: Blocks, consumer: Consumer) -> Self {
        Self(Mutex::new(State {
            oldest: blocks.clone().next().map_or(0, |first| first.index()),
            blocks: blocks.peekable(),
            slots: VecDeque::new(),
            consumer: Some(consumer),
            verdict: None,
            wave_over: false,
        }))
    }

    /// Returns what the consumer broke with, or `None` if it took every block.
    pub(super) fn run<Scratch>(
        self,
        threads: usize,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, Block) -> Output + Sync,
    ) -> Option<Verdict> {
        let worker = || {
            let _on_leaving = EndWave(&self);
            let mut buffers = None;
            while let Some(block) = self.claim(threads * WINDOW_PER_THREAD) {
                self.deliver(block, work(buffers.get_or_insert_with(&scratch), block));
            }
        };
        // Each wave consumes at least one block.
        loop {
            if threads == 1 {
                worker();
            } else {
                rayon::in_place_scope(|scope| {
                    (1..threads).for_each(|_| scope.spawn(|_| worker()));
                    worker();
                });
            }
            let mut state = self.lock();
            if state.verdict.is_some() || state.blocks.peek().is_none() {
                return state.verdict.take();
            }
            state.wave_over = false;
        }
    }

    fn claim(&self, window: usize) -> Option<Block> {
        let mut state = self.lock();
        if state.wave_over || state.verdict.is_some() || state.slots.len() >= window {
            return None;
        }
        let block = state.blocks.next()?;
        state.slots.push_back(None);
        Some(block)
    }

    /// Stores a result and, unless another worker is doing so, consumes all that are due.
    fn deliver(&self, block: Block, output: Output) {
        let mut state = self.lock();
        let slot = (block.index() - state.oldest) as usize;
        state.slots[slot] = Some(output);
        let Some(mut consumer) = state.consumer.take() else { return };
        while let Some(due) = state.slots.front_mut().and_then(Option::take) {
            state.slots.pop_front();
            state.oldest += 1;
            drop(state);
            let flow = consumer(due);
            state = self.lock();
            if let ControlFlow::Break(verdict) = flow {
                state.verdict = Some(verdict);
                return;
            }
        }
        state.consumer = Some(consumer);
    }
}

/// Ends the wave on drop, so that a panic in the caller's code stops the other workers too.
struct EndWave<'a, Output, Consumer, Verdict>(&'a Pipeline<Output, Consumer, Verdict>);

impl<Output, Consumer, Verdict> Drop for EndWave<'_, Output, Consumer, Verdict> {
    fn drop(&mut self) {
        self.0.lock().wave_over = true;
    }
}
