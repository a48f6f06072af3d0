//! A bare slice sampler, which finds the points at which a gradient is checked.

use super::Target;
use crate::internal::slice::{SliceWalker, adapted_width, update_coordinate};
use crate::internal::{ImproperCheck, find_start};
use buffon_core::Result;
use buffon_variates::{DefaultRng, Rng, open_unit};

/// A chain that never stops adapting, since it need only head for where the density is high.
pub(super) struct Explorer<'a> {
    source: Source<'a>,
    state: Vec<f64>,
    ln_density: f64,
    widths: Vec<f64>,
    sweeps: u64,
    improper_check: ImproperCheck,
}

struct Source<'a> {
    target: &'a dyn Target<State = Vec<f64>>,
    rng: DefaultRng,
}

impl SliceWalker for Source<'_> {
    fn uniform(&mut self) -> f64 {
        open_unit(self.rng.next_u64())
    }

    fn evaluate(&mut self, state: &Vec<f64>) -> Result<f64> {
        let ln_density = self.target.ln_density(state)?;
        Ok(if ln_density.is_finite() { ln_density } else { f64::NEG_INFINITY })
    }
}

impl<'a> Explorer<'a> {
    pub(super) fn new(
        target: &'a dyn Target<State = Vec<f64>>,
        chain: usize,
        mut rng: DefaultRng,
    ) -> Result<Self> {
        let state = find_start(target, chain, &mut rng)?.state;
        Ok(Self {
            source: Source { target, rng },
            ln_density: target.ln_density(&state)?,
            widths: vec![1.0; state.len()],
            sweeps: 0,
            improper_check: ImproperCheck::new(&state),
            state,
        })
    }

    pub(super) fn state(&self) -> &[f64] {
        &self.state
    }

    /// Updates each coordinate once.
    pub(super) fn sweep(&mut self) -> Result<()> {
        let Self { source, state, ln_density, .. } = self;
        for (index, width) in self.widths.iter_mut().enumerate() {
            let start = state[index];
            *ln_density = update_coordinate(source, state, index, *width, *ln_density, 1.0)?;
            *width = adapted_width(*width, *width, (state[index] - start).abs(), self.sweeps);
        }
        self.sweeps += 1;

        if self.improper_check.is_far_out(state) {
            self.improper_check.probe(source.target, state, *ln_density)?;
        }
        Ok(())
    }
}
