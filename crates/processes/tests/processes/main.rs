//! The crate's tests, in one binary.

mod brownian;
mod continuous_chains;
mod discrete_chains;
mod ensembles;
mod layouts;
mod poisson;
mod sde;

use buffon_processes::{DefaultRng, Estimate, Result};
use buffon_testkit::{seed, stats};

/// The estimate is within its own sampling error of `truth`.
#[track_caller]
fn agrees(estimate: Result<Estimate>, truth: f64) {
    agrees_within(estimate, truth, 0.0);
}

/// For a `truth` that is itself rounded, or simulated with this error.
#[track_caller]
fn agrees_within(estimate: Result<Estimate>, truth: f64, error: f64) {
    let estimate = estimate.unwrap();
    let error = buffon_processes::math::hypot(estimate.std_error(), error);
    stats::near(&estimate.to_string(), estimate.value(), truth, error).unwrap();
}

/// Each of the numbers that `draw` gives has its true mean.
#[track_caller]
fn has_means<const N: usize>(
    count: usize,
    truths: [f64; N],
    mut draw: impl FnMut(&mut DefaultRng) -> [f64; N],
) {
    let mut rng = DefaultRng::new(seed(count as u64));
    let draws = Vec::from_iter((0..count).map(|_| draw(&mut rng)));
    for (index, truth) in truths.into_iter().enumerate() {
        stats::mean(&format!("mean {index}"), draws.iter().map(|draw| draw[index]), truth).unwrap();
    }
}

/// Each value is within an absolute `tolerance` of its truth.
#[track_caller]
fn close<'a>(ours: impl IntoIterator<Item = &'a f64>, truths: &[f64], tolerance: f64) {
    let ours = Vec::from_iter(ours);
    let is_close =
        |(ours, truth): (&&f64, &f64)| *ours == truth || (*ours - truth).abs() <= tolerance;
    assert!(
        ours.len() == truths.len() && ours.iter().zip(truths).all(is_close),
        "{ours:?} is not {truths:?}"
    );
}

/// The result is an error whose message has these words.
#[track_caller]
fn fails_with<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("there was no error").to_string();
    assert!(message.contains(words), "{message}");
}
