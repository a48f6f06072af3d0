//! The crate's tests, in one binary.

mod annealing;
mod checkpoints;
mod diagnostics;
mod driver;
mod hamiltonian;
mod invariance;
mod models;
mod problems;
mod targets;

use buffon_mcmc::variates::{Distribution, Normal, Uniform};
use buffon_mcmc::{DefaultRng, Estimate, Posterior, Result, vector};
use buffon_testkit::stats;

fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

fn uniform(rng: &mut DefaultRng) -> f64 {
    Uniform::standard().sample(rng)
}

fn standard_normal(len: usize) -> Posterior<'static> {
    let ln_density = |x: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x);
        -0.5 * vector::dot(x, x)
    };
    Posterior::with_gradient(len, ln_density).unwrap()
}

#[track_caller]
fn agrees(estimate: Result<Estimate>, truth: f64) {
    let estimate = estimate.unwrap();
    stats::near(&estimate.to_string(), estimate.value(), truth, estimate.std_error()).unwrap();
}

#[track_caller]
fn fails_with<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("there was no error").to_string();
    assert!(message.contains(words), "{message}");
}
