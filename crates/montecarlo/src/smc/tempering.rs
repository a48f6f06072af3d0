//! Adaptive tempering: from a prior to a posterior, by raising the likelihood to a growing power.
//!
//! Each rise of the power reweights the particles, and is as large as their effective sample size
//! allows. Random-walk Metropolis steps, shaped like the particles' covariance, then part the
//! copies that resampling made.

use super::fit::SmcFit;
use super::{Sequential, Smc};
use crate::shared::{NormalisedWeights, check_ln_weight, check_storable, open_unit};
use buffon_core::internal::check;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::Array2;
use buffon_core::{Error, Result, math, vector};
use buffon_variates::{DefaultRng, Distribution, Normal, Rng};
use std::fmt;

/// Only a bound on the loop, for an `ess_share` so near 1 that the power hardly rises.
pub(super) const MAX_STAGES: usize = 1000;
/// A choice: a random walk mixes too slowly in more dimensions to be worth running.
const MAX_PARAMETERS: usize = 256;
/// Over √d, the usual first scale of a random walk, which is best for a normal target in d
/// dimensions.
const RANDOM_WALK_SCALE: f64 = 2.38;
/// The pilot tunes the scale towards this rate. It is a choice, between the usual 0.44 for one
/// dimension and 0.234 for many.
const TARGET_ACCEPTANCE: f64 = 0.3;

type LnDensity<'a> = dyn Fn(&[f64]) -> f64 + Sync + 'a;
type Prior<'a> = dyn Fn(&mut DefaultRng) -> Vec<f64> + Sync + 'a;

/// A Bayesian model for [`Smc::temper`].
///
/// ```
/// use buffon_montecarlo::smc::{Smc, Tempering};
/// use buffon_montecarlo::variates::{Distribution, Law, Normal};
///
/// let (prior, noise) = (Normal::new(0.0, 3.0)?, Normal::standard());
/// let model = Tempering::new(|rng| vec![prior.sample(rng)], |x| prior.ln_density(x[0]), |x| noise.ln_density(5.0 - x[0]));
/// let posterior = Smc::new(1).temper(&model)?;
/// assert!(posterior.means()[0].interval(0.9999)?.contains(4.5));
/// # Ok::<(), buffon_montecarlo::Error>(())
/// ```
#[must_use]
pub struct Tempering<'a> {
    draw_prior: Box<Prior<'a>>,
    ln_prior: Box<LnDensity<'a>>,
    ln_likelihood: Box<LnDensity<'a>>,
    ess_share: f64,
    moves: u32,
}

impl<'a> Tempering<'a> {
    /// `ln_prior` may lack its constant. `ln_likelihood` is not called where `ln_prior` is −∞.
    pub fn new(
        draw_prior: impl Fn(&mut DefaultRng) -> Vec<f64> + Sync + 'a,
        ln_prior: impl Fn(&[f64]) -> f64 + Sync + 'a,
        ln_likelihood: impl Fn(&[f64]) -> f64 + Sync + 'a,
    ) -> Self {
        Self {
            draw_prior: Box::new(draw_prior),
            ln_prior: Box::new(ln_prior),
            ln_likelihood: Box::new(ln_likelihood),
            ess_share: 0.5,
            moves: 10,
        }
    }

    /// The effective sample size that each rise of the power leaves, as a share of the particles
    /// with a positive likelihood: ½ by default.
    pub fn ess_share(self, ess_share: f64) -> Self {
        Self { ess_share, ..self }
    }

    /// The random-walk Metropolis steps of each particle at each stage: 10 by default. Use more
    /// in more than a few dimensions.
    pub fn moves(self, moves: u32) -> Self {
        Self { moves, ..self }
    }

    fn particle(&self, position: Vec<f64>) -> Particle {
        let ln_prior = (self.ln_prior)(&position);
        // A fault in either density shows in the likelihood, and so in the next weight.
        let ln_likelihood =
            if ln_prior.is_finite() { (self.ln_likelihood)(&position) } else { ln_prior };
        Particle { position, ln_prior, ln_likelihood }
    }

    /// Returns whether the step was accepted. A faulty density is accepted and kept, to be
    /// reported.
    fn metropolis_step(
        &self,
        particle: &mut Particle,
        power: f64,
        proposal_factor: &Array2<f64>,
        rng: &mut DefaultRng,
    ) -> bool {
        let mut position = particle.position.clone();
        for direction in proposal_factor.columns() {
            let z = Normal::standard().sample(rng);
            for (x, component) in position.iter_mut().zip(direction) {
                *x += z * component;
            }
        }
        let next = self.particle(position);

        let ln_ratio = next.ln_prior - particle.ln_prior
            + power * (next.ln_likelihood - particle.ln_likelihood);
        let is_accepted = !particle.is_faulty()
            && (next.is_faulty() || math::ln(open_unit(rng.next_u64())) < ln_ratio);
        if is_accepted {
            *particle = next;
        }
        is_accepted
    }
}

impl fmt::Debug for Tempering<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tempering")
            .field("ess_share", &self.ess_share)
            .field("moves", &self.moves)
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(super) struct Particle {
    pub(super) position: Vec<f64>,
    pub(super) ln_prior: f64,
    pub(super) ln_likelihood: f64,
}

impl Particle {
    fn is_faulty(&self) -> bool {
        self.ln_likelihood.is_nan() || self.ln_likelihood == f64::INFINITY
    }
}

/// One power of the likelihood, as the pilot run chose it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    power: f64,
    effective_size: f64,
    /// A square root of the covariance of the random walk's steps.
    proposal_factor: Array2<f64>,
}

impl Stage {
    /// The power of the likelihood. The last is 1.
    pub fn power(&self) -> f64 {
        self.power
    }

    /// The pilot's effective sample size just after the power rose to this.
    pub fn effective_size(&self) -> f64 {
        self.effective_size
    }
}

/// The result of [`Smc::temper`].
#[derive(Clone, Debug, PartialEq)]
pub struct Tempered {
    fit: SmcFit<Vec<f64>>,
    stages: Vec<Stage>,
}

impl Tempered {
    /// The posterior mean of each parameter.
    pub fn means(&self) -> &[buffon_core::Estimate] {
        &self.fit.means()[self.stages.len() - 1]
    }

    /// The evidence, the posterior's particles, and the means at each stage.
    pub fn fit(&self) -> &SmcFit<Vec<f64>> {
        &self.fit
    }

    /// The schedule that the pilot chose.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }
}

impl Smc {
    /// Adaptive tempering. A pilot run, on the calling thread, chooses the powers and tunes the
    /// moves. The other runs keep to its choices, so that their evidence is unbiased.
    ///
    /// # Errors
    /// As for [`run`](Self::run); if the parameters are not 1 to 256 finite numbers; or if 1,000
    /// stages are not enough.
    #[doc(alias("SMC sampler", "annealing"))]
    pub fn temper(&self, model: &Tempering<'_>) -> Result<Tempered> {
        self.check()?;
        check::that(
            "ess_share",
            model.ess_share,
            model.ess_share > 0.0 && model.ess_share < 1.0,
            "between 0 and 1",
        )?;

        let stages = self.pilot(model, &mut self.seed.stream(2).rng())?;
        let fit =
            self.run(&Schedule { model, stages: &stages }, |particle| particle.position.clone())?;
        Ok(Tempered { fit: fit.map(|particle| particle.position), stages })
    }

    /// Chooses each stage's power and proposal.
    fn pilot(&self, model: &Tempering<'_>, rng: &mut DefaultRng) -> Result<Vec<Stage>> {
        let mut particles = self.draw_from_prior(model, rng)?;
        let width = particles[0].position.len();

        let mut stages = Vec::new();
        let mut power = 0.0;
        let mut scale = RANDOM_WALK_SCALE / (width as f64).sqrt();
        for step in 0..MAX_STAGES as u64 {
            let (next, weights) = next_power(&particles, power, model.ess_share, step)?;
            power = next;
            particles = self.resample(&particles, &weights, rng);

            let factor = covariance_factor(&particles, width)?;
            if power < 1.0 {
                scale = move_and_tune(model, &mut particles, power, &factor, scale, rng);
            }

            stages.push(Stage {
                power,
                effective_size: weights.effective_size(),
                proposal_factor: factor * scale,
            });
            if power >= 1.0 {
                return Ok(stages);
            }
        }
        Err(Error::Undefined {
            quantity: "the tempering schedule",
            reason: "1,000 stages did not reach the posterior; lower ess_share",
        })
    }

    fn draw_from_prior(
        &self,
        model: &Tempering<'_>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<Particle>> {
        let width = (model.draw_prior)(rng).len();
        let is_in_range = (1..=MAX_PARAMETERS).contains(&width);
        check::that("the number of parameters", width, is_in_range, "from 1 to 256")?;
        check_storable("parameters to store", self.runs * self.particles as u64, width)?;

        let mut particles = Vec::new();
        for _ in 0..self.particles {
            let position = (model.draw_prior)(rng);
            check::size("the number of parameters", position.len(), width)?;
            check::all_finite("a draw from the prior", &position)?;
            particles.push(model.particle(position));
        }
        Ok(particles)
    }
}

/// Makes a stage's moves, and returns the scale as their acceptance rates have tuned it.
fn move_and_tune(
    model: &Tempering<'_>,
    particles: &mut [Particle],
    power: f64,
    covariance_factor: &Array2<f64>,
    mut scale: f64,
    rng: &mut DefaultRng,
) -> f64 {
    for _ in 0..model.moves {
        let proposal_factor = covariance_factor * scale;
        let mut accepted = 0;
        for particle in &mut *particles {
            accepted += u32::from(model.metropolis_step(particle, power, &proposal_factor, rng));
        }
        scale *= math::exp(f64::from(accepted) / particles.len() as f64 - TARGET_ACCEPTANCE);
    }
    scale
}

/// The power after this one, and the particles' weights there.
pub(super) fn next_power(
    particles: &[Particle],
    power: f64,
    ess_share: f64,
    step: u64,
) -> Result<(f64, NormalisedWeights)> {
    let ln_likelihoods = particles
        .iter()
        .map(|particle| check_ln_weight("at step", step, particle.ln_likelihood))
        .collect::<Result<Vec<_>>>()?;
    let (rise, weights) = next_rise(&ln_likelihoods, 1.0 - power, ess_share)?;
    // The last power must be 1 exactly, which the sum might miss by rounding.
    Ok((if rise == 1.0 - power { 1.0 } else { power + rise }, weights))
}

/// The rise of the power, up to `max`, that leaves `share` of the live particles effective, and the
/// weights that it gives.
fn next_rise(ln_likelihoods: &[f64], max: f64, share: f64) -> Result<(f64, NormalisedWeights)> {
    let weigh = |rise: f64| {
        NormalisedWeights::new(ln_likelihoods.iter().map(|value| rise * value).collect())
    };
    let target = share * ln_likelihoods.iter().filter(|value| value.is_finite()).count() as f64;

    // Bisecting the bit patterns finds a rise of any size in 64 steps.
    let (mut low, mut high) = (1, max.to_bits() + 1);
    while high - low > 1 {
        let middle = u64::midpoint(low, high);
        if weigh(f64::from_bits(middle))?.effective_size() >= target {
            low = middle;
        } else {
            high = middle;
        }
    }
    let rise = f64::from_bits(low);
    Ok((rise, weigh(rise)?))
}

/// A square root of the particles' covariance.
fn covariance_factor(particles: &[Particle], width: usize) -> Result<Array2<f64>> {
    let column = |at: usize| particles.iter().map(|particle| particle.position[at]).collect();
    let covariance = covariance_of(&Vec::from_iter((0..width).map(column)))?;
    Ok(Cholesky::new(&covariance)?.factor().to_owned())
}

/// From each variable's values over the particles.
pub(super) fn covariance_of(variables: &[Vec<f64>]) -> Result<Array2<f64>> {
    let count = variables[0].len() as f64;
    let deviations = Vec::from_iter(variables.iter().map(|values| {
        let mean = values.iter().map(|value| value / count).sum::<f64>();
        Vec::from_iter(values.iter().map(|value| value - mean))
    }));
    let covariance = Array2::from_shape_fn((variables.len(), variables.len()), |(i, j)| {
        vector::dot(&deviations[i], &deviations[j]) / count
    });
    check::representable("the particles' variance", covariance.diag().sum())?;
    Ok(covariance)
}

/// The model under the pilot's stages, as a sequence of targets.
struct Schedule<'a> {
    model: &'a Tempering<'a>,
    stages: &'a [Stage],
}

impl Sequential for Schedule<'_> {
    type State = Particle;

    fn steps(&self) -> usize {
        self.stages.len()
    }

    fn start(&self, rng: &mut DefaultRng) -> (Particle, f64) {
        let particle = self.model.particle((self.model.draw_prior)(rng));
        let ln_weight = self.stages[0].power * particle.ln_likelihood;
        (particle, ln_weight)
    }

    fn advance(&self, step: usize, particle: &mut Particle, _: &mut DefaultRng) -> f64 {
        (self.stages[step].power - self.stages[step - 1].power) * particle.ln_likelihood
    }

    fn rejuvenate(&self, step: usize, particle: &mut Particle, rng: &mut DefaultRng) {
        let stage = &self.stages[step];
        for _ in 0..self.model.moves {
            self.model.metropolis_step(particle, stage.power, &stage.proposal_factor, rng);
        }
    }
}
