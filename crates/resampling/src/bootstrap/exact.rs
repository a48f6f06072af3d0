//! Every resample of a tiny sample, up to order.

use crate::replicate::Turn;

/// 5,200,300 resamples.
pub(super) const MOST_ROWS: u64 = 13;

/// The ascending lists of n indices below n, in dictionary order.
pub(super) struct Multisets(pub(super) usize);

/// The ascending lists of this length from this many values.
fn lists(values: usize, length: usize) -> u64 {
    (1..=length as u64).fold(1, |count, step| count * (values as u64 - 1 + step) / step)
}

impl Multisets {
    pub(super) fn count(&self) -> u64 {
        lists(self.0, self.0)
    }

    /// Makes `indices` the list of this turn, and returns how many orders it has.
    pub(super) fn step(&self, turn: Turn, indices: &mut Vec<u32>) -> f64 {
        let n = self.0;
        if turn.starts_block {
            indices.clear();
            let (mut rank, mut value) = (turn.index, 0);
            for later in (0..n).rev() {
                while rank >= lists(n - value, later) {
                    (rank, value) = (rank - lists(n - value, later), value + 1);
                }
                indices.push(value as u32);
            }
        } else if let Some(place) = indices.iter().rposition(|&index| index as usize + 1 < n) {
            let raised = indices[place] + 1;
            indices[place..].fill(raised);
        }
        let factorial = |count: usize| (1..=count as u64).product::<u64>();
        indices
            .chunk_by(|a, b| a == b)
            .fold(factorial(n), |orders, ties| orders / factorial(ties.len())) as f64
    }
}
