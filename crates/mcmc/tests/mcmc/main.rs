//! The crate's tests, in one binary.

mod annealing;
mod checkpoints;
mod closure_models;
mod diagnostics;
mod driver;
mod gibbs;
mod hamiltonian;
mod invariance;
mod layouts;
mod metropolis_hastings;
mod reversible_jump;
mod supports;
mod targets;

use buffon_mcmc::variates::{Distribution, Normal, Uniform};
use buffon_mcmc::{Chains, DefaultRng, Draws, Estimate, Kernel, Model, Posterior, Result, vector};
use buffon_testkit::{seed, stats};

/// A small positive sample, which several problems share.
const DATA: [f64; 6] = [0.8, 1.1, 1.3, 1.9, 2.4, 3.5];

fn long_run<S: Send>(kernel: impl Kernel<S, Memory: Send> + Sync, model: &Model<S>) -> Draws {
    Chains::new(kernel, seed(1)).draws(100_000).run(model).unwrap()
}

fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

fn uniform(rng: &mut DefaultRng) -> f64 {
    Uniform::standard().sample(rng)
}

fn standard_normal(len: usize) -> Posterior<'static> {
    let ln_density = |x: &[f64], gradient: &mut [f64]| {
        for (derivative, x) in gradient.iter_mut().zip(x) {
            *derivative = -x;
        }
        -0.5 * vector::dot(x, x)
    };
    Posterior::with_gradient(len, ln_density).unwrap()
}

/// The truth is within the estimate's own error bar, at the test kit's false-alarm probability.
#[track_caller]
fn assert_agrees(estimate: Result<Estimate>, truth: f64) {
    let estimate = estimate.unwrap();
    stats::near(&estimate.to_string(), estimate.value(), truth, estimate.std_error()).unwrap();
}

#[track_caller]
fn fails_with<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("there was no error").to_string();
    assert!(message.contains(words), "{message}");
}
