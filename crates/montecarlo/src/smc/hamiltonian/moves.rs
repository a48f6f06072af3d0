//! Hamiltonian Monte Carlo on one particle, at one power of the likelihood.

use super::Model;
use super::metric::Metric;
use crate::shared::open_unit;
use crate::smc::tempering::Particle;
use buffon_core::vector::dot;
use buffon_core::{Result, math};
use buffon_variates::{DefaultRng, Distribution, Normal, Rng};
use std::f64::consts::FRAC_PI_2;

/// A quarter turn, after which a normal target that the metric fits has forgotten the start.
pub(super) const DURATION: f64 = FRAC_PI_2;
/// A choice, which bounds the cost where the step must be small. More trajectories make up for it.
const MAX_LEAPFROG_STEPS: f64 = 32.0;
/// Each trajectory's step is up to this share longer or shorter, so that none resonates. A choice.
const STEP_JITTER: f64 = 0.3;

/// The trajectories that each particle makes at a stage.
pub(super) struct Moves {
    pub(super) power: f64,
    pub(super) metric: Metric,
    pub(super) max_step: f64,
    pub(super) count: u32,
}

/// A particle, with the gradient of its tempered log density.
#[derive(Clone)]
struct Point {
    particle: Particle,
    gradient: Vec<f64>,
}

impl Moves {
    /// Returns the mean probability with which the trajectories were accepted.
    pub(super) fn apply(
        &self,
        model: &Model<'_>,
        particle: &mut Particle,
        rng: &mut DefaultRng,
    ) -> Result<f64> {
        let mut momentum = vec![0.0; particle.position.len()];
        let mut current = Point { particle: particle.clone(), gradient: momentum.clone() };
        model.ln_densities(&particle.position, self.power, &mut current.gradient)?;
        let mut proposal = current.clone();

        let mut total_probability = 0.0;
        for _ in 0..self.count {
            momentum.fill_with(|| Normal::standard().sample(rng));
            let energy = self.energy(&current.particle, &momentum);
            proposal.particle.position.copy_from_slice(&current.particle.position);
            proposal.gradient.copy_from_slice(&current.gradient);

            let jitter = 1.0 + STEP_JITTER * (2.0 * open_unit(rng.next_u64()) - 1.0);
            let new_energy = self.integrate(model, &mut proposal, &mut momentum, jitter)?;
            let probability =
                if new_energy.is_finite() { math::exp(energy - new_energy).min(1.0) } else { 0.0 };
            total_probability += probability;
            if open_unit(rng.next_u64()) < probability {
                std::mem::swap(&mut current, &mut proposal);
            }
        }
        *particle = current.particle;
        Ok(total_probability / f64::from(self.count))
    }

    fn energy(&self, particle: &Particle, momentum: &[f64]) -> f64 {
        0.5 * dot(momentum, momentum) - particle.ln_prior - self.power * particle.ln_likelihood
    }

    /// Leapfrog steps. Returns the energy at the end, or infinity if the density vanished or
    /// overflowed on the way.
    fn integrate(
        &self,
        model: &Model<'_>,
        point: &mut Point,
        momentum: &mut [f64],
        jitter: f64,
    ) -> Result<f64> {
        let Point { particle, gradient } = point;
        let steps = (DURATION / self.max_step).ceil().min(MAX_LEAPFROG_STEPS);
        let step = jitter * self.max_step.min(DURATION / steps);

        for index in 0..steps as u32 {
            self.metric.kick(momentum, if index == 0 { 0.5 * step } else { step }, gradient);
            self.metric.drift(&mut particle.position, step, momentum);
            if !particle.position.iter().all(|x| x.is_finite()) {
                return Ok(f64::INFINITY);
            }

            let ln_densities = model.ln_densities(&particle.position, self.power, gradient)?;
            particle.ln_prior = ln_densities.prior;
            particle.ln_likelihood = ln_densities.likelihood;
            if !(ln_densities.prior + ln_densities.likelihood).is_finite() {
                return Ok(f64::INFINITY);
            }
        }
        self.metric.kick(momentum, 0.5 * step, gradient);
        Ok(self.energy(particle, momentum))
    }
}
