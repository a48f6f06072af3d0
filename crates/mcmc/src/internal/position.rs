//! A chain's state, with its log density and gradient cached.

use crate::Target;
use buffon_core::{Result, impl_plain};
use buffon_variates::DefaultRng;

/// A state, with what is known of the target there.
#[derive(Clone, Debug, Default)]
pub struct Position<S> {
    pub(crate) state: S,
    pub(crate) ln_density: Option<f64>,
    /// Empty unless it is that of `state`.
    pub(crate) gradient: Vec<f64>,
}
impl_plain!(Position<S> { state, ln_density, gradient });

impl<S> Position<S> {
    pub(crate) fn new(state: S, ln_density: Option<f64>) -> Self {
        Self { state, ln_density, gradient: Vec::new() }
    }

    /// Notes that the state has changed.
    pub(crate) fn mark_moved(&mut self, ln_density: Option<f64>) {
        self.ln_density = ln_density;
        self.gradient.clear();
    }
}

/// The first of the target's starts that has a positive density.
pub(crate) fn find_start<S>(
    target: &dyn Target<State = S>,
    chain: usize,
    rng: &mut DefaultRng,
) -> Result<Position<S>> {
    let start = buffon_model::internal::find_start(target, chain, rng)?;
    Ok(Position::new(start.state, start.ln_density))
}
