//! The Walker–Vose alias method, which picks an index with given probabilities in constant time.
//!
//! The probabilities of n indices are rearranged into n columns of equal probability, each shared
//! by at most two indices: its own, and an "alias". A draw picks a column uniformly, and then one
//! of the two. The table is built in linear time, by topping up each underfull column from an
//! overfull one.

/// Picks an index with given probabilities from one random word.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AliasTable {
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Column {
    /// The probability that the column gives its own index, times 2⁶⁴.
    threshold: u64,
    /// The index that it gives otherwise.
    alias: u32,
}

impl AliasTable {
    /// For weights that are not negative and have a positive, finite sum.
    pub(crate) fn new(weights: &[f64]) -> Self {
        // Masses are scaled so that a full column holds 1.
        let scale = weights.len() as f64 / buffon_core::vector::sum(weights);
        let mut masses: Vec<f64> = weights.iter().map(|weight| weight * scale).collect();

        let own_column = |index| Column { threshold: u64::MAX, alias: index };
        let mut columns: Vec<Column> = (0..weights.len() as u32).map(own_column).collect();

        // Two stacks share a buffer: the underfull columns grow from its start, and the overfull
        // from its end. Each index is written to both, and kept by one, which needs no branch.
        let mut stacks = vec![0; weights.len()];
        let mut underfull_end = 0;
        let mut overfull_start = weights.len();
        for (index, &mass) in (0..).zip(&masses) {
            stacks[underfull_end] = index;
            stacks[overfull_start - 1] = index;
            underfull_end += usize::from(mass < 1.0);
            overfull_start -= usize::from(mass >= 1.0);
        }

        while underfull_end > 0 && overfull_start < stacks.len() {
            let index = stacks[underfull_end - 1] as usize;
            let donor = stacks[overfull_start];
            let own_mass = masses[index];
            columns[index] =
                Column { threshold: (own_mass * u64::MAX as f64) as u64, alias: donor };

            // A donor that has become underfull takes the place of the column that it filled.
            masses[donor as usize] -= 1.0 - own_mass;
            if masses[donor as usize] < 1.0 {
                stacks[underfull_end - 1] = donor;
                overfull_start += 1;
            } else {
                underfull_end -= 1;
            }
        }

        // Whatever is left is full to rounding, and keeps its own column.
        Self { columns }
    }

    #[inline]
    pub(crate) fn pick(&self, word: u64) -> usize {
        // For the uniform u = word/2⁶⁴, the whole part of n·u is the column, and the fractional
        // part is a second uniform.
        let product = u128::from(word) * self.columns.len() as u128;
        let index = (product >> 64) as usize;
        let fraction = product as u64;

        let Column { threshold, alias } = self.columns[index];
        std::hint::select_unpredictable(fraction < threshold, index, alias as usize)
    }

    /// Replaces each random word by `offset` plus the index that it picks.
    pub(crate) fn pick_in_place(&self, words: &mut [u64], offset: u64) {
        for word in words {
            *word = offset + self.pick(*word) as u64;
        }
    }
}
