//! The crate's tests, in one binary.

mod comparison;
mod modes;
mod named_draws;
mod transforms;

use buffon_model::variates::{Distribution, Normal};
use buffon_model::{DefaultRng, Result};

fn normals(rng: &mut DefaultRng, len: usize) -> Vec<f64> {
    Normal::standard().sample_iter(rng).take(len).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let allowed = tolerance * expected.abs().max(1.0);
    assert!((found - expected).abs() <= allowed, "{what}: {found} is not {expected}");
}

#[track_caller]
fn fails_with<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("there was no error").to_string();
    assert!(message.contains(words), "{message}");
}
