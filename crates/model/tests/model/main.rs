//! The crate's tests, in one binary.

mod bayesian;
mod comparison;
mod densities;
mod modes;
mod named_draws;
mod priors;
mod transforms;

use buffon_model::variates::{Distribution, Normal};
use buffon_model::{Bayesian, DefaultRng, Result, Target};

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

/// Compares the first `count` derivatives at a state with central differences. One of several steps
/// must agree, since a step may be too long for a limit or a kink nearby.
#[track_caller]
fn assert_gradient(model: &Bayesian<'_>, state: &[f64], count: usize, what: &str) {
    let mut gradient = vec![f64::NAN; state.len()];
    let centre = model.ln_density_and_gradient(state, &mut gradient).unwrap();
    assert_eq!(model.ln_density(&state.to_vec()), Ok(centre), "{what}");

    for (index, &given) in gradient.iter().enumerate().take(count) {
        let steps = [1e-5, 1e-7, 1e-5 * state[index].abs(), 1e-7 * state[index].abs()];
        let differences = steps.map(|step| {
            let [left, right] = [-step, step].map(|shift| {
                let mut moved = state.to_vec();
                moved[index] += shift;
                model.ln_density(&moved).unwrap()
            });
            (right - left) / (2.0 * step)
        });
        let is_close = |found: &f64| (found - given).abs() <= 1e-5 * (1.0 + given.abs());
        assert!(
            differences.iter().any(is_close),
            "{what}: {given} is not {differences:?} in {index} of {state:?}"
        );
    }
}

/// Allows six standard errors, and the error of a finite difference.
#[track_caller]
fn assert_mean_is_zero(sample: &[f64], what: &str) {
    let len = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / len;
    let error = sample.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>().sqrt() / len;
    assert!(mean.abs() <= 6.0 * error + 1e-5, "{what}: the mean is {mean} ± {error}");
}
