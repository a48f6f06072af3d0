//! Adaptive tempering with Hamiltonian moves, for a model that has gradients.
//!
//! As in `tempering`, a `pilot` run chooses the powers and tunes the `moves`, with a `metric` for
//! each stage. The other runs keep to its choices, so that their evidence is unbiased.

mod metric;
mod moves;
mod pilot;
mod result;

pub use result::TemperedDraws;

use super::tempering::Particle;
use super::{Sequential, Smc};
use buffon_core::{Error, Result};
use buffon_model::PriorAndLikelihood;
use buffon_variates::DefaultRng;
use std::sync::OnceLock;

type Model<'a> = dyn PriorAndLikelihood + Sync + 'a;

impl Smc {
    /// Adaptive tempering with Hamiltonian moves: a model's evidence, and weighted draws by name.
    ///
    /// It needs no tuning, and copes with far more parameters than [`temper`](Self::temper). A
    /// particle takes some ten gradients at each stage, so begin with `.particles(200)`.
    ///
    /// # Errors
    /// As for [`run`](Self::run); if the model fails, or its prior is improper; if its likelihood is
    /// NaN at a draw from the prior; or if 1,000 stages are not enough.
    #[doc(alias("marginal likelihood", "Bayes factor", "sample_smc"))]
    pub fn temper_hamiltonian(
        &self,
        model: &(dyn PriorAndLikelihood + Sync),
    ) -> Result<TemperedDraws> {
        self.check()?;
        let plan = self.plan(model, &mut self.seed.stream(2).rng())?;

        let schedule = Schedule { model, plan: &plan, failure: OnceLock::new() };
        let fit = self.run(&schedule, |_| []);
        match schedule.failure.into_inner() {
            Some(error) => Err(error),
            None => Ok(TemperedDraws::new(model, &fit?, self.particles, &plan)),
        }
    }
}

/// The model under the pilot's plan, as a sequence of targets.
struct Schedule<'a> {
    model: &'a Model<'a>,
    plan: &'a pilot::Plan,
    /// A sequence cannot return the model's error. It is kept here, and a NaN weight ends the run.
    failure: OnceLock<Error>,
}

impl Schedule<'_> {
    fn fail(&self, error: Error) -> Particle {
        self.failure.get_or_init(|| error);
        Particle { position: Vec::new(), ln_prior: f64::NAN, ln_likelihood: f64::NAN }
    }
}

impl Sequential for Schedule<'_> {
    type State = Particle;

    fn steps(&self) -> usize {
        self.plan.powers.len()
    }

    fn start(&self, rng: &mut DefaultRng) -> (Particle, f64) {
        let drawn = pilot::draw_particle(self.model, self.plan.width, rng);
        let particle = drawn.unwrap_or_else(|error| self.fail(error));
        let ln_weight = self.plan.powers[0] * particle.ln_likelihood;
        (particle, ln_weight)
    }

    fn advance(&self, step: usize, particle: &mut Particle, _: &mut DefaultRng) -> f64 {
        (self.plan.powers[step] - self.plan.powers[step - 1]) * particle.ln_likelihood
    }

    fn rejuvenate(&self, step: usize, particle: &mut Particle, rng: &mut DefaultRng) {
        if let Err(error) = self.plan.moves[step].apply(self.model, particle, rng) {
            *particle = self.fail(error);
        }
    }
}
