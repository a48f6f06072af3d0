//! The pilot run, which chooses each stage's power, metric, step size and number of trajectories.

use super::Model;
use super::metric::{MAX_DENSE_PARAMETERS, Metric, winsorise};
use super::moves::{DURATION, Moves};
use crate::shared::check_storable;
use crate::smc::Smc;
use crate::smc::tempering::{MAX_STAGES, Particle, covariance_of, next_power};
use buffon_core::internal::check;
use buffon_core::{Error, Result, Warning, math};
use buffon_model::internal::check_names;
use buffon_variates::DefaultRng;

/// However few particles the other runs have, the pilot has enough for a dense metric.
const MIN_PARTICLES: usize = 4 * MAX_DENSE_PARAMETERS;
/// Each rise of the power leaves this share of the particles effective. With good moves, cost times
/// variance goes as (1/s − 1)/ln(1/s), which at 0.7 is within a fifth of its least.
const ESS_SHARE: f64 = 0.7;
/// The customary rate for Hamiltonian moves, and how hard a miss of it changes the log step size.
const TARGET_ACCEPTANCE: f64 = 0.8;
const STEP_GAIN: f64 = 2.0;
/// The metric makes the target's scale about 1, and a leapfrog step must be below 2 there.
const FIRST_STEP: f64 = 0.5;
/// Trajectories are added until the log likelihoods, which alone set the next weights, keep less
/// than this correlation with what they were. These are choices.
const MAX_CORRELATION: f64 = 0.2;
const MAX_TRAJECTORIES: u32 = 20;
/// If all those trajectories leave more than this, the moves have failed. A choice.
const STUCK_CORRELATION: f64 = 0.5;
/// The prior must be lower than at a draw this many ranges of the draws beyond them. A choice.
const PROBE_RANGES: f64 = 10.0;

/// What the pilot chose.
pub(super) struct Plan {
    /// The length of a state.
    pub(super) width: usize,
    /// The last is 1.
    pub(super) powers: Vec<f64>,
    /// For each power but the last.
    pub(super) moves: Vec<Moves>,
    pub(super) warnings: Vec<Warning>,
}

impl Smc {
    pub(super) fn plan(&self, model: &Model<'_>, rng: &mut DefaultRng) -> Result<Plan> {
        let names = model.names();
        check_names(&names)?;
        let width = model.draw_prior(rng)?.len();
        check::at_least("parameters", width as u64, 1)?;
        let count = self.particles.max(MIN_PARTICLES);
        let stored = (self.runs * self.particles as u64).max(count as u64);
        check_storable("parameters to store", stored, width.max(names.len()))?;

        let mut particles =
            (0..count).map(|_| draw_particle(model, width, rng)).collect::<Result<Vec<_>>>()?;
        check_proper(model, &particles)?;
        let warnings = Vec::from_iter(lost_mass(model, &particles, &names));
        let mut plan = Plan { width, powers: Vec::new(), moves: Vec::new(), warnings };

        let mut power = 0.0;
        let mut max_step = FIRST_STEP;
        for stage in 0..MAX_STAGES as u64 {
            let (next, weights) = next_power(&particles, power, ESS_SHARE, stage)?;
            power = next;
            plan.powers.push(power);
            if power >= 1.0 {
                return Ok(plan);
            }

            particles = self.resample(&particles, &weights, rng);
            let metric = fit_metric(model, &particles, power)?;
            let mut moves = Moves { power, metric, max_step, count: 1 };
            let correlation = move_and_tune(model, &mut particles, &mut moves, rng)?;
            if correlation > STUCK_CORRELATION && !plan.warnings.contains(&Warning::StuckParticles)
            {
                plan.warnings.push(Warning::StuckParticles);
            }
            max_step = moves.max_step;
            plan.moves.push(moves);
        }
        Err(Error::Undefined {
            quantity: "the tempering schedule",
            reason: "1,000 stages did not reach the posterior; use a prior that is less vague",
        })
    }
}

/// A draw that has overflowed, or rounded onto a bound, gets no weight.
pub(super) fn draw_particle(
    model: &Model<'_>,
    width: usize,
    rng: &mut DefaultRng,
) -> Result<Particle> {
    let position = model.draw_prior(rng)?;
    check::size("the number of parameters", position.len(), width)?;
    if position.iter().any(|x| x.is_infinite()) {
        return Ok(Particle {
            position,
            ln_prior: f64::NEG_INFINITY,
            ln_likelihood: f64::NEG_INFINITY,
        });
    }
    check::all_finite("a draw from the prior", &position)?;

    let ln_densities = model.ln_densities(&position, 0.0, &mut vec![0.0; width])?;
    let ln_prior = ln_densities.prior;
    let ln_likelihood = if ln_prior.is_finite() { ln_densities.likelihood } else { ln_prior };
    if ln_likelihood < f64::INFINITY {
        return Ok(Particle { position, ln_prior, ln_likelihood });
    }
    let function = if ln_prior.is_finite() { "log likelihood" } else { "log prior" };
    Err(Error::NonFiniteOutput {
        function,
        place: "at a draw from the prior",
        position: None,
        value: ln_likelihood,
    })
}

/// Refuses a prior that does not fall off far beyond its draws, which then cannot be its own.
fn check_proper(model: &Model<'_>, particles: &[Particle]) -> Result<()> {
    let live = Vec::from_iter(particles.iter().filter(|particle| particle.ln_prior.is_finite()));
    let Some(origin) = live.first() else { return Ok(()) };
    let mut gradient = origin.position.clone();
    for index in 0..origin.position.len() {
        let values = live.iter().map(|particle| particle.position[index]);
        let low = values.clone().fold(f64::INFINITY, f64::min);
        let high = values.fold(f64::NEG_INFINITY, f64::max);
        let reach = PROBE_RANGES * (high - low).max(1.0);

        let mut far = origin.position.clone();
        for x in [low - reach, high + reach] {
            far[index] = x;
            // A model may well fail so far out, which shows nothing.
            let there = model.ln_densities(&far, 0.0, &mut gradient);
            if there.is_ok_and(|there| there.prior >= origin.ln_prior) {
                return Err(Error::Incompatible {
                    problem: "the prior does not fall off beyond its draws, so it is improper and the model has no evidence",
                    remedy: "give every parameter a proper prior, and draw from that",
                });
            }
        }
    }
    Ok(())
}

/// Warns if some of the prior's draws have no density, since the evidence leaves their share out.
fn lost_mass(model: &Model<'_>, particles: &[Particle], names: &[String]) -> Option<Warning> {
    let lost = particles.iter().find(|particle| !particle.ln_prior.is_finite())?;
    let mut values = vec![f64::NAN; names.len()];
    model.record(&lost.position, &mut values);
    let name = model.against_bound(&values).and_then(|index| names.get(index));
    Some(Warning::against_bound(name.map_or("a draw from the prior", |name| name).into()))
}

fn fit_metric(model: &Model<'_>, particles: &[Particle], power: f64) -> Result<Metric> {
    let mut gradient = particles[0].position.clone();
    let mut positions = vec![Vec::new(); gradient.len()];
    let mut gradients = positions.clone();
    for particle in particles {
        model.ln_densities(&particle.position, power, &mut gradient)?;
        for (index, &derivative) in gradient.iter().enumerate() {
            positions[index].push(particle.position[index]);
            gradients[index].push(if derivative.is_finite() { derivative } else { 0.0 });
        }
    }
    Metric::fit(positions, gradients)
}

/// Moves the particles, a trajectory at a time, and sets the step size and the number of
/// trajectories. Returns the correlation that their log likelihoods kept.
fn move_and_tune(
    model: &Model<'_>,
    particles: &mut [Particle],
    moves: &mut Moves,
    rng: &mut DefaultRng,
) -> Result<f64> {
    let before = ln_likelihoods(particles);
    let mut count = 0;
    let mut correlation = 1.0;
    while count < MAX_TRAJECTORIES && correlation > MAX_CORRELATION {
        let mut acceptance = 0.0;
        for particle in &mut *particles {
            acceptance += moves.apply(model, particle, rng)?;
        }
        let excess = acceptance / particles.len() as f64 - TARGET_ACCEPTANCE;
        moves.max_step = (moves.max_step * math::exp(STEP_GAIN * excess)).min(DURATION);
        count += 1;

        let covariance = covariance_of(&[before.clone(), ln_likelihoods(particles)])?;
        let spread = covariance[[0, 0]].sqrt() * covariance[[1, 1]].sqrt();
        correlation = if spread > 0.0 { covariance[[0, 1]] / spread } else { 0.0 };
    }
    moves.count = count;
    Ok(correlation)
}

/// Scaled so that the largest in size is 1, since under a vague prior their squares can overflow.
fn ln_likelihoods(particles: &[Particle]) -> Vec<f64> {
    let mut values = Vec::from_iter(particles.iter().map(|particle| particle.ln_likelihood));
    winsorise(&mut values);
    let size = values.iter().fold(1.0, |max, value| value.abs().max(max));
    values.iter().map(|value| value / size).collect()
}
