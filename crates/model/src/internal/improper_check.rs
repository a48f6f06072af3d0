//! Detects an improper target, whose chain would drift outwards for ever.

use crate::Target;
use buffon_core::{Error, Result, impl_plain, math};

/// The tail is first probed when a coordinate is this many times further out than the start, and
/// again after each further growth by the second factor. Both are choices: a probe costs one
/// evaluation, and a proper target passes it.
const FIRST_PROBE_GROWTH: f64 = 1e6;
const NEXT_PROBE_GROWTH: f64 = 1e3;
/// Where the tail is probed. No proper target of a sensible scale has any mass left here, and the
/// square does not overflow.
const PROBE_DISTANCE: f64 = 1e140;
/// Room for rounding in the log density, so that a tail of exactly 1/x is caught.
const LN_DENSITY_SLACK: f64 = 1e-6;

/// Notices a chain that has gone far out, and then asks whether the density ever falls off that
/// way.
#[derive(Clone, Debug)]
pub struct ImproperCheck {
    /// The size of a coordinate that sets off the next probe.
    limit: f64,
}
impl_plain!(ImproperCheck { limit });

impl ImproperCheck {
    pub fn new(start: &[f64]) -> Self {
        let size = start.iter().fold(1.0, |max, x| x.abs().max(max));
        Self { limit: FIRST_PROBE_GROWTH * size }
    }

    /// Whether it is time for a probe.
    #[inline]
    pub fn is_far_out(&self, state: &[f64]) -> bool {
        // Without an early exit, this loop vectorises.
        state.iter().fold(false, |any, x| any | (x.abs() > self.limit))
    }

    #[cold]
    pub fn probe(
        &mut self,
        target: &dyn Target<State = Vec<f64>>,
        state: &[f64],
        ln_density: f64,
    ) -> Result<()> {
        let mut far_state = state.to_vec();
        let index = index_of_largest(&far_state);
        let value = far_state[index];
        self.limit = NEXT_PROBE_GROWTH * value.abs();
        far_state[index] = PROBE_DISTANCE.max(self.limit).copysign(value);

        // A tail that falls no faster than 1/x has infinite mass.
        let threshold = ln_density - math::ln(far_state[index] / value) - LN_DENSITY_SLACK;
        if target.ln_density(&far_state).is_ok_and(|far| far >= threshold) {
            return Err(Error::Improper { variable: format!("coordinate {index}"), value });
        }
        Ok(())
    }
}

/// The first coordinate of the largest size, passing over NaN.
fn index_of_largest(state: &[f64]) -> usize {
    let mut largest_index = 0;
    let mut largest = 0.0;
    for (index, x) in state.iter().enumerate() {
        if x.abs() > largest {
            largest_index = index;
            largest = x.abs();
        }
    }
    largest_index
}
