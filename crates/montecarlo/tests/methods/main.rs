//! Each method against known answers, and each interval against its level.

mod abc;
mod doubts;
mod hamiltonian_tempering;
mod importance;
mod integral;
mod layouts;
mod multilevel;
mod plain;
mod problems;
mod quasi;
mod smc;
mod study;

use buffon_montecarlo::executor::CancelToken;
use buffon_montecarlo::variates::{Distribution, Normal, Uniform};
use buffon_montecarlo::{DefaultRng, Estimate, Executor, MonteCarlo, Result, Seed};
use buffon_testkit::{seed, stats};
use rayon::prelude::*;
use std::fmt::Debug;

fn run(label: u64, draws: u64) -> MonteCarlo {
    MonteCarlo::new(seed(label)).draws(draws)
}

fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

fn uniform(rng: &mut DefaultRng) -> f64 {
    Uniform::standard().sample(rng)
}

/// The estimate is within sampling error of the truth.
#[track_caller]
fn agrees(estimate: &Estimate, truth: f64) {
    stats::near("the estimate", estimate.value(), truth, estimate.std_error()).unwrap();
}

/// The values agree to within `share` of the expected one.
#[track_caller]
fn close(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not near {expected}");
}

fn variance_per_draw(estimate: &Estimate) -> f64 {
    estimate.std_error() * estimate.std_error() * estimate.draws() as f64
}

/// For how many of this many seeds something holds.
fn count_seeds(seeds: usize, holds: impl Fn(Seed) -> bool + Sync) -> usize {
    (0..seeds as u64)
        .into_par_iter()
        .filter(|&index| holds(Seed::new(seed(0)).stream(index)))
        .count()
}

/// The seeds of a test of coverage: enough to tell 92% from 95%.
const SEEDS: usize = 2500;
/// An interval is stretched on the side of a tail and not shrunk on the other, so it may cover this
/// often.
const MAX_COVERAGE: f64 = 0.96;

/// The 95% interval holds the truth as often as it should.
#[track_caller]
fn covers(what: &str, truth: f64, estimate: impl Fn(Seed) -> Estimate + Sync) {
    let hits = count_seeds(SEEDS, |seed| estimate(seed).interval(0.95).unwrap().contains(truth));
    println!("coverage of {what}: {hits} of {SEEDS}");
    let nearest_allowed = (hits as f64 / SEEDS as f64).clamp(0.95, MAX_COVERAGE);
    stats::count(what, hits, SEEDS, nearest_allowed).unwrap();
}

#[track_caller]
fn fails<T: Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn same_on_any_threads<T: PartialEq + Debug + Send>(job: impl Fn(Executor) -> T + Sync) {
    let serial = job(Executor::serial());
    for threads in [2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| job(Executor::parallel())), serial);
    }
}

fn cancelled_after(items: u64) -> Executor {
    let token = CancelToken::new();
    Executor::serial().cancel_on(&token).on_progress(move |progress| {
        if progress.done() >= items {
            token.cancel();
        }
    })
}
