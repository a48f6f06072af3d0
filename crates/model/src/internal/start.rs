//! The search for a state from which a chain can start.

use crate::Target;
use buffon_core::{Error, Result};
use buffon_variates::DefaultRng;

/// A choice, which the messages below and the docs of `Target::start` repeat.
pub const MAX_STARTS: u32 = 100;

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
