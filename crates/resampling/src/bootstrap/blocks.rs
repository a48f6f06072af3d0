//! The moving, circular and stationary block bootstraps.
//!
//! Resampling single values would destroy a series' dependence. These schemes join runs of
//! consecutive values, from random starts, until the resample is as long as the series.
//!
//! Künsch (1989), "The jackknife and the bootstrap for general stationary observations", Annals of
//! Statistics 17; Politis and Romano (1994), "The stationary bootstrap", Journal of the American
//! Statistical Association 89.

use buffon_core::{Result, math};
use buffon_variates::{DefaultRng, DiscreteUniform, Distribution, Geometric};

/// How a stationary time series is resampled in blocks, which keep its short-range dependence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockScheme {
    /// Blocks of one length that lie within the series (Künsch, 1989). Its ends get too little
    /// weight.
    Moving,
    /// Blocks of one length that may wrap round (Politis and Romano, 1992).
    Circular,
    /// Wrapping blocks of geometric length (Politis and Romano, 1994). It is the least sensitive to
    /// the choice of length.
    Stationary,
}

impl BlockScheme {
    /// The probability that two places of a resample, `lag` apart, are in one block.
    pub(super) fn probability_together(self, lag: f64, length: f64) -> f64 {
        match self {
            Self::Stationary => math::powf(1.0 - 1.0 / length, lag),
            Self::Moving | Self::Circular => (1.0 - lag / length).max(0.0),
        }
    }

    /// Makes `indices` one resample of a series of `rows` values.
    pub(super) fn draw_indices(
        self,
        rng: &mut DefaultRng,
        rows: usize,
        length: f64,
        indices: &mut Vec<u32>,
    ) -> Result<()> {
        let possible_starts = if self == Self::Moving { rows + 1 - length as usize } else { rows };
        let starts = DiscreteUniform::below(possible_starts as u32)?;
        let lengths = Geometric::trials(1.0 / length)?;

        indices.clear();
        while indices.len() < rows {
            let start = starts.sample(rng);
            let length = if self == Self::Stationary { lengths.sample(rng) } else { length as u64 };
            let room = (rows - indices.len()) as u64;
            let wrapping_rows = (start..rows as u32).chain(0..start);
            indices.extend(wrapping_rows.take(length.min(room) as usize));
        }
        Ok(())
    }
}
