//! One thread's current resample.

use super::scheme::{ResampleIndices, Scheme};
use crate::data::{Data, Layout};
use crate::replicate::ReplicateId;
use crate::stat::{Evaluate, Numbers, Ranked};
use buffon_core::Result;
use buffon_variates::DefaultRng;

/// Makes one thread's resamples, and applies statistics to them.
pub(super) struct Resampler<'r, 'a, T> {
    data: &'r Data<T>,
    scheme: &'r Scheme<'a, T>,
    pub(super) indices: ResampleIndices,
    sample: Vec<T>,
    /// Whether `sample` holds the latest resample.
    is_gathered: bool,
    /// Scratch space for a statistic that is read off the ranks.
    rank_counts: Vec<u32>,
}

impl<'r, 'a, T: Clone> Resampler<'r, 'a, T> {
    pub(super) fn new(data: &'r Data<T>, scheme: &'r Scheme<'a, T>) -> Self {
        Self {
            data,
            scheme,
            indices: ResampleIndices::default(),
            sample: Vec::new(),
            is_gathered: false,
            rank_counts: Vec::new(),
        }
    }

    /// Draws the next resample. Its rows are copied only when a statistic needs them.
    pub(super) fn draw(&mut self, rng: &mut DefaultRng, replicate: ReplicateId) -> Result<()> {
        if let Scheme::Parametric(simulate) = self.scheme {
            self.data.rows[..].clone_into(&mut self.sample);
            simulate(rng, &mut self.sample);
            self.is_gathered = true;
            return Ok(());
        }
        self.is_gathered = false;
        self.scheme.draw_indices(rng, replicate, self.data.rows.len(), &mut self.indices)
    }

    /// Draws a resample of the resample that `outer` holds.
    pub(super) fn draw_within(
        &mut self,
        outer: &Self,
        rng: &mut DefaultRng,
        replicate: ReplicateId,
    ) -> Result<()> {
        self.draw(rng, replicate)?;
        for unit in &mut self.indices.units {
            *unit = outer.indices.units[*unit as usize];
        }
        Ok(())
    }

    /// Writes the statistic of the latest resample.
    pub(super) fn apply<D: Layout<Row = T> + ?Sized>(
        &mut self,
        statistic: &impl Evaluate<D>,
        ranked: Option<&Ranked>,
        out: &mut [f64],
    ) {
        if !self.is_gathered {
            let rows = self.scheme.rows(&mut self.indices);
            if let Some(ranked) = ranked {
                out[0] = ranked.evaluate(rows, &mut self.rank_counts);
                return;
            }
            self.data.select(rows, &mut self.sample);
            self.is_gathered = true;
        }
        statistic.evaluate(&self.sample, &self.data.lengths).write(out);
    }
}
