//! The search for a state from which a chain can start.

use crate::Target;
use buffon_core::{Error, Result, math};
use buffon_variates::{DefaultRng, Distribution, Uniform};

/// A choice, which the messages below and the docs of `Target::start` repeat.
pub const MAX_STARTS: u32 = 100;

/// Random starts are uniform within this distance of zero, on the unconstrained scale. It is a
/// choice: wide enough to disperse the chains, while a positive parameter stays within e^±2.
const START_RADIUS: f64 = 2.0;
/// Large predictors can saturate a likelihood everywhere but near zero. So after half of the tries,
/// each failure shrinks the radius by this chosen factor, to below 10⁻⁷ by the last.
const START_RADIUS_DECAY: f64 = 0.7;
const FAILURES_BEFORE_DECAY: u32 = 50;

#[derive(Debug)]
pub struct Start<S> {
    pub state: S,
    /// `None` if the target has no density.
    pub ln_density: Option<f64>,
}

/// The first of the target's starts that has a positive density.
pub fn find_start<S>(
    target: &dyn Target<State = S>,
    chain: usize,
    rng: &mut DefaultRng,
) -> Result<Start<S>> {
    if !target.has_density() {
        return Ok(Start { state: target.start_again(0, chain, rng)?, ln_density: None });
    }

    let mut ln_density = 0.0;
    for failures in 0..MAX_STARTS {
        let state = target.start_again(failures, chain, rng)?;
        ln_density = target.ln_density(&state)?;
        if ln_density.is_finite() {
            return Ok(Start { state, ln_density: Some(ln_density) });
        }
    }

    let reason = if ln_density == f64::NEG_INFINITY {
        "the density is zero at its start, in 100 tries; give a start where it is positive, or \
         declare the parameters' bounds"
    } else {
        "the log density is NaN or infinite at its start, in 100 tries; check it and its data, give \
         another start, or declare the parameters' bounds"
    };
    Err(Error::NoStart { chain: chain as u64, reason })
}

/// So many unconstrained values at random, after this many starts have had no density.
pub(crate) fn random_start(len: usize, failures: u32, rng: &mut DefaultRng) -> Result<Vec<f64>> {
    let decays = failures.saturating_sub(FAILURES_BEFORE_DECAY);
    let radius = START_RADIUS * math::powi(START_RADIUS_DECAY, decays as i32);
    let uniform = Uniform::new(-radius, radius)?;
    Ok(uniform.sample_iter(rng).take(len).collect())
}
