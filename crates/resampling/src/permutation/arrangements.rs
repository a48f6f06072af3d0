//! Every distinct order of a list of labels, for exact tests.

use crate::replicate::Turn;

/// The orders of a list with `sizes[k]` copies of each label k, in dictionary order.
pub(super) struct Arrangements<'a>(pub(super) &'a [usize]);

impl Arrangements<'_> {
    /// How many there are, if that fits a `u64`.
    pub(super) fn count(&self) -> Option<u64> {
        let (mut count, mut placed) = (1_u64, 0);
        for copy in self.0.iter().flat_map(|&size| 1..=size as u128) {
            placed += 1;
            count = (u128::from(count) * placed / copy).try_into().ok()?;
        }
        Some(count)
    }

    /// Makes `labels` the arrangement of this turn, of `count` in all.
    pub(super) fn step(&self, turn: Turn, count: u64, labels: &mut Vec<usize>) {
        if turn.starts_block {
            let (mut left, mut rank, mut count) =
                (self.0.to_vec(), u128::from(turn.index), u128::from(count));
            labels.clear();
            for places in (1..=left.iter().sum::<usize>() as u128).rev() {
                let starting_with = |label: usize| count * left[label] as u128 / places;
                let mut label = 0;
                while rank >= starting_with(label) {
                    (rank, label) = (rank - starting_with(label), label + 1);
                }
                count = starting_with(label);
                left[label] -= 1;
                labels.push(label);
            }
        } else if let Some(place) = labels.windows(2).rposition(|pair| pair[0] < pair[1]) {
            let larger = labels.iter().rposition(|&label| label > labels[place]).unwrap_or(place);
            labels.swap(place, larger);
            labels[place + 1..].reverse();
        }
    }
}
