//! From a prior to a posterior, by raising the likelihood to a growing power.

use super::{Sequential, Smc, SmcFit};
use crate::draws::{ln_weight, open_unit, storable};
use crate::weighted::Normalised;
use buffon_core::internal::check;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::Array2;
use buffon_core::{Error, Result, math, vector};
use buffon_variates::{DefaultRng, Distribution, Normal, Rng};
use std::fmt;

const MOST_STAGES: usize = 1000;

type Density<'a> = dyn Fn(&[f64]) -> f64 + Sync + 'a;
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
    ln_prior: Box<Density<'a>>,
    ln_likelihood: Box<Density<'a>>,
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

    /// One Metropolis step. A faulty density is accepted and kept, to be reported.
    fn walk(
        &self,
        particle: &mut Particle,
        power: f64,
        stride: &Array2<f64>,
        rng: &mut DefaultRng,
    ) -> bool {
        let is_faulty = |particle: &Particle| {
            particle.ln_likelihood.is_nan() || particle.ln_likelihood == f64::INFINITY
        };
        let mut position = particle.position.clone();
        for direction in stride.columns() {
            let z = Normal::standard().sample(rng);
            position.iter_mut().zip(direction).for_each(|(x, reach)| *x += z * reach);
        }
        let next = self.particle(position);
        let ln_ratio = next.ln_prior - particle.ln_prior
            + power * (next.ln_likelihood - particle.ln_likelihood);
        let is_accepted = !is_faulty(particle)
            && (is_faulty(&next) || math::ln(open_unit(rng.next_u64())) < ln_ratio);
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
struct Particle {
    position: Vec<f64>,
    ln_prior: f64,
    ln_likelihood: f64,
}

/// One power of the likelihood, as the pilot run chose it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    power: f64,
    effective_size: f64,
    stride: Array2<f64>,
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

    fn pilot(&self, model: &Tempering<'_>, rng: &mut DefaultRng) -> Result<Vec<Stage>> {
        let width = (model.draw_prior)(rng).len();
        check::that(
            "the number of parameters",
            width,
            (1..=256).contains(&width),
            "from 1 to 256",
        )?;
        storable("parameters to store", self.runs * self.particles as u64, width)?;
        let mut particles = Vec::new();
        for _ in 0..self.particles {
            let position = (model.draw_prior)(rng);
            check::size("the number of parameters", position.len(), width)?;
            check::all_finite("a draw from the prior", &position)?;
            particles.push(model.particle(position));
        }
        let (mut stages, mut power, mut scale) = (Vec::new(), 0.0, 2.38 / (width as f64).sqrt());
        for step in 0..MOST_STAGES as u64 {
            let likelihoods =
                particles.iter().map(|particle| ln_weight("at step", step, particle.ln_likelihood));
            let (rise, weights) =
                next_rise(&likelihoods.collect::<Result<Vec<_>>>()?, 1.0 - power, model.ess_share)?;
            power = if rise == 1.0 - power { 1.0 } else { power + rise };
            particles = self.resample(&particles, &weights, rng);
            let spread = spread(&particles, width)?;
            for _ in 0..if power < 1.0 { model.moves } else { 0 } {
                let stride = &spread * scale;
                let accepted: u32 = particles
                    .iter_mut()
                    .map(|particle| u32::from(model.walk(particle, power, &stride, rng)))
                    .sum();
                scale *= math::exp(f64::from(accepted) / self.particles as f64 - 0.3);
            }
            stages.push(Stage {
                power,
                effective_size: weights.effective_size(),
                stride: spread * scale,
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
}

/// The rise of the power, up to `most`, that leaves `share` of the live particles effective.
fn next_rise(ln_likelihoods: &[f64], most: f64, share: f64) -> Result<(f64, Normalised)> {
    let weigh =
        |rise: f64| Normalised::new(ln_likelihoods.iter().map(|value| rise * value).collect());
    let target = share * ln_likelihoods.iter().filter(|value| value.is_finite()).count() as f64;
    // Bisecting the bit patterns finds a rise of any size in 64 steps.
    let (mut low, mut high) = (1, most.to_bits() + 1);
    while high - low > 1 {
        let middle = u64::midpoint(low, high);
        *if weigh(f64::from_bits(middle))?.effective_size() >= target {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    Ok((f64::from_bits(low), weigh(f64::from_bits(low))?))
}

/// A square root of the particles' covariance.
fn spread(particles: &[Particle], width: usize) -> Result<Array2<f64>> {
    let count = particles.len() as f64;
    let deviations = Vec::from_iter((0..width).map(|at| {
        let mean = particles.iter().map(|particle| particle.position[at] / count).sum::<f64>();
        Vec::from_iter(particles.iter().map(|particle| particle.position[at] - mean))
    }));
    let covariance = Array2::from_shape_fn((width, width), |(i, j)| {
        vector::dot(&deviations[i], &deviations[j]) / count
    });
    check::representable("the particles' variance", covariance.diag().sum())?;
    Ok(Cholesky::new(&covariance)?.factor().to_owned())
}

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
        for _ in 0..self.model.moves {
            self.model.walk(particle, self.stages[step].power, &self.stages[step].stride, rng);
        }
    }
}
