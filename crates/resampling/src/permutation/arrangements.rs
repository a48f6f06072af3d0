//! Every distinct order of a list of labels, for exact tests.

use crate::replicate::ReplicateId;

/// The orders of a list with `sizes[k]` copies of each label k, in dictionary order.
pub(super) struct Arrangements<'a> {
    pub(super) sizes: &'a [usize],
}

impl Arrangements<'_> {
    /// How many there are, if that fits a `u64`.
    pub(super) fn count(&self) -> Option<u64> {
        // The multinomial coefficient, a factor at a time, so that each division is exact.
        let mut count = 1_u64;
        let mut placed = 0;
        for &size in self.sizes {
            for copy in 1..=size as u128 {
                placed += 1;
                count = (u128::from(count) * placed / copy).try_into().ok()?;
            }
        }
        Some(count)
    }

    /// Makes `labels` the arrangement of this replicate, of `count` in all.
    pub(super) fn step(&self, replicate: ReplicateId, count: u64, labels: &mut Vec<usize>) {
        if replicate.starts_block {
            self.unrank(replicate.index.into(), count.into(), labels);
        } else {
            advance(labels);
        }
    }

    /// Makes `labels` the arrangement at this rank.
    pub(super) fn unrank(&self, mut rank: u128, mut count: u128, labels: &mut Vec<usize>) {
        let mut left = self.sizes.to_vec();
        labels.clear();
        for places in (1..=left.iter().sum::<usize>() as u128).rev() {
            let starting_with = |label: usize| count * left[label] as u128 / places;
            let mut label = 0;
            while rank >= starting_with(label) {
                rank -= starting_with(label);
                label += 1;
            }
            count = starting_with(label);
            left[label] -= 1;
            labels.push(label);
        }
    }
}

/// Makes `labels` the next arrangement in dictionary order.
fn advance(labels: &mut [usize]) {
    if let Some(place) = labels.windows(2).rposition(|pair| pair[0] < pair[1]) {
        let larger = labels.iter().rposition(|&label| label > labels[place]).unwrap_or(place);
        labels.swap(place, larger);
        labels[place + 1..].reverse();
    }
}
