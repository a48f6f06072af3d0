//! The buffers that a tape fills, kept from one call to the next.

use super::edge::{Edge, Rule, Weight};
use super::lanes::LANES;
use super::mistakes::{Recorded, too_many_values};
use super::slot::{Input, Slot};
use crate::Tape;
use crate::operations::Operation;
use std::fmt;
use std::ops::Range;

/// The bytes of a cache line. A vector load that straddles two takes twice as long.
const LINE_BYTES: usize = 64;

/// From about this length, to skip a run of adjoints costs less than to clear it. A choice.
const MIN_SKIPPED_LEN: usize = 256;

/// The room that a [`Tape`] works in. Reuse it, and a call allocates only if it records more than
/// any before it.
#[derive(Default)]
pub struct Memory {
    /// The arena. Its length is its capacity, so that nothing is cleared between calls.
    pub(crate) values: Vec<f64>,
    pub(crate) used: usize,
    /// The first position of the arena that begins a cache line.
    pub(crate) origin: usize,
    pub(crate) adjoints: Vec<f64>,
    /// The long runs of constants and partial derivatives, in order. No edge touches their adjoints.
    pub(crate) constant_runs: Vec<Range<usize>>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) variables: Vec<Slot>,
    /// The positions that gathers and scatters use, kept as the arena is.
    pub(crate) indices: Vec<u32>,
    indices_used: usize,
    pub(crate) operations: Vec<Operation>,
    pub(crate) operation_inputs: Vec<Slot>,
    /// Room for the pull-back of the largest operation.
    pub(crate) scratch: Vec<f64>,
    /// The parts of the concatenations that are under way, the innermost last.
    pub(crate) parts: Vec<Slot>,
}

impl Memory {
    /// No room yet.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub(crate) fn reset(&mut self) {
        if self.values.is_empty() {
            self.values.resize(2 * LANES, f64::NAN);
        }
        self.origin = line_offset(&self.values);
        self.used = self.origin + 1;
        self.indices_used = 0;
        self.constant_runs.clear();
        self.edges.clear();
        self.variables.clear();
        self.operations.clear();
        self.operation_inputs.clear();
        self.parts.clear();
    }

    /// Takes room for `len` values, and returns where it starts.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) -> Recorded<usize> {
        let mut start = self.used;
        if len >= LANES {
            start += self.origin.wrapping_sub(start) % LANES;
        }

        // The spare line lets the next call fit, wherever its origin falls.
        let needed = start - self.origin + len + LANES;
        if needed > self.values.len() {
            self.grow(needed)?;
        }
        self.used = start + len;
        Ok(start)
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Recorded<()> {
        if needed > Tape::MAX_VALUES {
            return Err(too_many_values(needed));
        }
        self.values.resize((2 * needed).min(Tape::MAX_VALUES), 0.0);
        Ok(())
    }

    /// A new slot with the shape of `like`, whose values are still to be written.
    #[inline]
    pub(crate) fn allocate(&mut self, like: Slot, varies: bool) -> Recorded<Slot> {
        let len = like.len();
        let start = if varies { self.reserve(len)? } else { self.reserve_constants(len)? };
        Ok(like.placed(start as u32, varies))
    }

    /// As [`reserve`](Self::reserve), for values that have no adjoints.
    #[inline]
    pub(crate) fn reserve_constants(&mut self, len: usize) -> Recorded<usize> {
        let start = self.reserve(len)?;
        if len >= MIN_SKIPPED_LEN {
            self.constant_runs.push(start..start + len);
        }
        Ok(start)
    }

    #[inline]
    pub(crate) fn push_scalar(&mut self, value: f64, varies: bool) -> Recorded<Slot> {
        let start = self.reserve(1)?;
        self.values[start] = value;
        Ok(Slot::scalar(start as u32, varies))
    }

    /// A new slot with the input's values, and no edge to it.
    #[inline]
    pub(crate) fn copy(&mut self, input: &Input<'_>, varies: bool) -> Recorded<Slot> {
        let slot = self.allocate(input.slot, varies)?;
        let (earlier, output) = split(&mut self.values, slot);
        output.copy_from_slice(input.values(earlier));
        Ok(slot)
    }

    /// Takes room for `len` indices.
    pub(crate) fn reserve_indices(&mut self, len: usize) -> Recorded<Range<usize>> {
        let range = self.indices_used..self.indices_used + len;
        if range.end > Tape::MAX_VALUES {
            return Err(too_many_values(range.end));
        }
        if range.end > self.indices.len() {
            self.indices.resize(range.end, 0);
        }
        self.indices_used = range.end;
        Ok(range)
    }

    #[inline(always)]
    pub(crate) fn push_edge(&mut self, rule: Rule, input: Slot, output: Slot, len: usize) {
        if input.varies() {
            let len = len as u32;
            self.edges.push(Edge { rule, input: input.start(), output: output.start(), len });
        }
    }

    /// Records the partial derivatives of `output` in `input`. They have the same length, or one of
    /// them is a single value that meets every element of the other.
    #[inline(always)]
    pub(crate) fn link(&mut self, input: Slot, output: Slot, weight: Weight) {
        if !input.varies() {
            return;
        }
        let (input_len, output_len) = (input.len(), output.len());
        let rule = match (input_len, output_len, weight) {
            (0, _, _) | (_, 0, _) => return,
            (1, 1, Weight::Constant(partial)) => Rule::Scalar(partial),
            (1, 1, Weight::Stored(at)) => Rule::Scalar(self.values[at as usize]),
            (1, _, weight) => Rule::Broadcast(weight),
            (_, 1, weight) => Rule::Reduce(weight),
            (_, _, weight) => Rule::Elementwise(weight),
        };
        self.push_edge(rule, input, output, input_len.max(output_len));
    }
}

/// The values before a new slot, and the slot's own.
#[inline]
pub(crate) fn split(values: &mut [f64], slot: Slot) -> (&[f64], &mut [f64]) {
    let (earlier, later) = values.split_at_mut(slot.start() as usize);
    (earlier, &mut later[..slot.len()])
}

/// The first position that begins a cache line. Only speed depends on it.
#[inline]
pub(crate) fn line_offset(values: &[f64]) -> usize {
    values.as_ptr().align_offset(LINE_BYTES) % LANES
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("capacity", &self.values.len()).finish_non_exhaustive()
    }
}
