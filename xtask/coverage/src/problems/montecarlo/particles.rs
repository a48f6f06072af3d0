//! Particle filters against Kalman's, and tempering against a conjugate posterior.

use super::normal;
use crate::Difficulty::{self, Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use buffon_core::{Executor, Result, math};
use buffon_montecarlo::DefaultRng;
use buffon_montecarlo::smc::{Smc, StateSpace, Tempered, Tempering};

pub(super) fn problems() -> Vec<Problem> {
    let jump = [vec![0.0; 15], vec![6.0; 6]].concat();
    let small_jump = [vec![0.0; 3], vec![4.0; 8]].concat();
    let outlier = [vec![0.0; 3], vec![9.0], vec![0.0; 5]].concat();
    let calm = vec![0.3, -0.5, 0.8, 1.1, 0.2, -0.4, 0.6, 0.1];
    vec![
        filter(Easy, "particle filter: calm observations", calm.clone(), 40, 64),
        filter(Hard, "particle filter: a jump of 6", jump, 1000, 64),
        filter(Hard, "particle filter: a jump of 4, 50 particles", small_jump, 50, 32),
        filter(Hard, "particle filter: five steps after an outlier", outlier, 50, 32),
        filter(Hard, "particle filter: 3 particles", calm.repeat(2), 3, 100),
        filter(Hard, "particle filter: 5 runs", calm, 50, 5),
        Problem::new(Easy, "tempering: mean of one parameter", |seed| {
            let model = Conjugate { parameters: 1, variance: 0.25 };
            Outcome::of_estimate(&model.temper(seed, 30, 1)?.means()[0], model.mean())
        }),
        Problem::new(Hard, "tempering: mean of 4 parameters, one move", |seed| {
            let model = Conjugate { parameters: 4, variance: 0.5 };
            Outcome::of_estimate(&model.temper(seed, 30, 1)?.means()[0], model.mean())
        }),
        Problem::new(Hard, "tempering: evidence of 3 parameters, one move", |seed| {
            let model = Conjugate { parameters: 3, variance: 1.0 };
            Outcome::of_estimate(
                model.temper(seed, 30, 1)?.fit().ln_evidence(),
                model.ln_evidence(),
            )
        }),
    ]
}

fn smc(seed: u64, particles: usize, runs: u64) -> Smc {
    Smc::new(seed).particles(particles).runs(runs).executor(Executor::serial())
}

/// A random walk from N(0, 1), seen through noise of variance 1.
struct Walk;
const STEP: f64 = 0.3;

impl StateSpace for Walk {
    type State = f64;
    type Observation = f64;

    fn transition(&self, _: usize, previous: Option<&f64>, rng: &mut DefaultRng) -> f64 {
        let z = normal(rng);
        previous.map_or(z, |x| x + STEP * z)
    }

    fn ln_likelihood(&self, _: usize, state: &f64, seen: &f64) -> f64 {
        -0.5 * (seen - state) * (seen - state)
    }
}

/// The exact mean of the last state.
fn kalman(observations: &[f64]) -> f64 {
    let mut mean = 0.0;
    let mut variance = 1.0;
    for observation in observations {
        let gain = variance / (variance + 1.0);
        mean += gain * (observation - mean);
        variance = gain + STEP * STEP;
    }
    mean
}

/// The bootstrap filter's last mean.
pub(in crate::problems) fn filter(
    difficulty: Difficulty,
    name: &'static str,
    observations: Vec<f64>,
    particles: usize,
    runs: u64,
) -> Problem {
    let truth = kalman(&observations);
    Problem::new(difficulty, name, move |seed| {
        let fit = smc(seed, particles, runs).bootstrap_filter(&Walk, &observations, |&x| [x])?;
        Outcome::of_estimate(&fit.means()[observations.len() - 1][0], truth)
    })
}

/// Parameters with N(0, 1) priors, each seen once with noise of this variance.
struct Conjugate {
    parameters: usize,
    variance: f64,
}
const SEEN: f64 = 2.0;

impl Conjugate {
    fn temper(&self, seed: u64, particles: usize, moves: u32) -> Result<Tempered> {
        let squares =
            |x: &[f64], centre: f64| -> f64 { x.iter().map(|x| (x - centre) * (x - centre)).sum() };
        let model = Tempering::new(
            |rng| (0..self.parameters).map(|_| normal(rng)).collect(),
            |x| -0.5 * squares(x, 0.0),
            |x| -0.5 * squares(x, SEEN) / self.variance,
        );
        smc(seed, particles, 64).temper(&model.moves(moves))
    }

    fn mean(&self) -> f64 {
        SEEN / (1.0 + self.variance)
    }

    /// For a likelihood without its constant.
    fn ln_evidence(&self) -> f64 {
        let total = 1.0 + self.variance;
        0.5 * self.parameters as f64 * (math::ln(self.variance / total) - SEEN * SEEN / total)
    }
}
