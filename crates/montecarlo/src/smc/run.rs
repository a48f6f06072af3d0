//! One run of a particle system.

use super::{Sequential, Smc, Trigger};
use crate::draws::{finite, ln_weight, open_unit};
use crate::weighted::Normalised;
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_variates::{DefaultRng, Rng};

/// The lists by step end early if every weight became zero.
pub(super) struct Run<T> {
    pub(super) ln_evidence: Vec<f64>,
    pub(super) effective_sizes: Vec<f64>,
    /// A row for each step.
    pub(super) means: Vec<f64>,
    pub(super) particles: Vec<T>,
    /// Scaled so that the weights average 1.
    pub(super) ln_weights: Vec<f64>,
}

impl Smc {
    pub(super) fn once<M: Sequential, S: AsRef<[f64]>>(
        &self,
        model: &M,
        summary: impl Fn(&M::State) -> S,
        width: usize,
        rng: &mut DefaultRng,
    ) -> Result<Run<M::State>> {
        let (particles, ln_weights) = (0..self.particles).map(|_| model.start(rng)).unzip();
        let mut run = Run {
            ln_evidence: vec![],
            effective_sizes: vec![],
            means: vec![],
            particles,
            ln_weights,
        };
        for step in 0..model.steps() {
            run.ln_weights
                .iter()
                .try_for_each(|&value| ln_weight("at step", step as u64, value).map(drop))?;
            let Ok(normalised) = Normalised::new(run.ln_weights.clone()) else { break };
            run.ln_weights.iter_mut().for_each(|value| *value -= normalised.ln_mean);
            run.record(&normalised, &summary, width)?;
            if step + 1 == model.steps() {
                break;
            }
            if self.is_due(step, &normalised, rng) {
                run.particles = self.resample(&run.particles, &normalised, rng);
                run.ln_weights.fill(0.0);
            }
            for (state, value) in run
                .particles
                .iter_mut()
                .zip(&mut run.ln_weights)
                .filter(|(_, value)| value.is_finite())
            {
                model.rejuvenate(step, state, rng);
                *value += model.advance(step + 1, state, rng);
            }
        }
        Ok(run)
    }

    pub(super) fn resample<T: Clone>(
        &self,
        particles: &[T],
        normalised: &Normalised,
        rng: &mut DefaultRng,
    ) -> Vec<T> {
        let ancestors = self.resampling.ancestors(&normalised.weights, particles.len(), rng);
        ancestors.into_iter().map(|at| particles[at].clone()).collect()
    }

    fn is_due(&self, step: usize, normalised: &Normalised, rng: &mut DefaultRng) -> bool {
        match self.trigger {
            Trigger::EssBelow(share) => normalised.effective_share() < share,
            Trigger::Every(steps) => (step + 1).is_multiple_of(steps),
            Trigger::Random(chance) => open_unit(rng.next_u64()) < chance,
            Trigger::Never => false,
        }
    }
}

impl<T> Run<T> {
    fn record<S: AsRef<[f64]>>(
        &mut self,
        normalised: &Normalised,
        summary: impl Fn(&T) -> S,
        width: usize,
    ) -> Result<()> {
        let step = self.ln_evidence.len();
        self.ln_evidence.push(self.ln_evidence.last().unwrap_or(&0.0) + normalised.ln_mean);
        self.effective_sizes.push(normalised.effective_size());
        self.means.resize((step + 1) * width, 0.0);
        let share = 1.0 / self.particles.len() as f64;
        for (state, weight) in
            self.particles.iter().zip(&normalised.weights).filter(|(_, weight)| **weight > 0.0)
        {
            let values = summary(state);
            check::size("the length of a summary", values.as_ref().len(), width)?;
            for (mean, &value) in self.means[step * width..].iter_mut().zip(values.as_ref()) {
                *mean += weight * share * finite("summary", "at step", step as u64, value)?;
            }
        }
        Ok(())
    }

    /// The log of the evidence that steps `from` to `step` added.
    pub(super) fn ln_gain(&self, from: usize, step: usize) -> f64 {
        let before = || from.checked_sub(1).map_or(0.0, |before| self.ln_evidence[before]);
        self.ln_evidence.get(step).map_or(f64::NEG_INFINITY, |total| total - before())
    }
}
