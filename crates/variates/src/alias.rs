//! Walker's alias method, built in linear time as Vose describes.

/// Picks an index with given chances from one random word.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alias {
    /// A column keeps its own index for fractions below the threshold, and else gives its alias.
    columns: Vec<(u64, u32)>,
}

impl Alias {
    /// For weights that are not negative and have a positive, finite sum.
    pub(crate) fn new(weights: &[f64]) -> Self {
        let scale = weights.len() as f64 / buffon_core::vector::sum(weights);
        let mut heights: Vec<f64> = weights.iter().map(|weight| weight * scale).collect();
        let indices = 0..weights.len() as u32;
        let mut columns: Vec<_> = indices.clone().map(|index| (u64::MAX, index)).collect();
        let (mut short, mut tall): (Vec<u32>, Vec<u32>) =
            indices.partition(|&index| heights[index as usize] < 1.0);
        while let (Some(filled), Some(&donor)) = (short.pop(), tall.last()) {
            let height = heights[filled as usize];
            columns[filled as usize] = ((height * u64::MAX as f64) as u64, donor);
            heights[donor as usize] -= 1.0 - height;
            if heights[donor as usize] < 1.0 {
                short.extend(tall.pop());
            }
        }
        // Whatever is left is full to rounding, and keeps its own column.
        Self { columns }
    }

    #[inline]
    pub(crate) fn pick(&self, word: u64) -> usize {
        let product = u128::from(word) * self.columns.len() as u128;
        let (column, fraction) = ((product >> 64) as usize, product as u64);
        let (threshold, alias) = self.columns[column];
        std::hint::select_unpredictable(fraction < threshold, column, alias as usize)
    }

    /// Replaces each random word by `offset` plus the index that it picks.
    pub(crate) fn map(&self, words: &mut [u64], offset: u64) {
        words.iter_mut().for_each(|word| *word = offset + self.pick(*word) as u64);
    }
}
