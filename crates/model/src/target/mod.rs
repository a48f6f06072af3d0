//! What a chain samples from.
//!
//! A [`Target`] may have any state. A [`Posterior`] is one over real [`Parameters`],
//! each with a [`Support`]. Its density is written for the constrained values, which the public
//! docs call the parameters' own scale, and its chains move on unconstrained ones, the free scale.
//! `transforms` has the transform of one parameter, and `layout` applies them all.

mod explorer;
mod gradient_check;
mod layout;
mod parameters;
mod posterior;

pub use parameters::Parameters;
pub use posterior::Posterior;

use crate::Support;
use buffon_core::{Error, Result};
use buffon_variates::DefaultRng;

/// A distribution known up to a constant, with where to start and what to record.
///
/// [`Posterior`] builds one over real parameters from a closure, and `buffon_mcmc::Model` over
/// any state.
pub trait Target {
    /// What the chain moves. Kernels for real parameters need `Vec<f64>`.
    type State;

    /// The log density, up to a constant. −∞ rejects a move, NaN rejects it and is counted, and
    /// an error ends the run.
    #[doc(alias("logp", "log_density", "log_prob"))]
    fn ln_density(&self, state: &Self::State) -> Result<f64>;

    /// A starting state for this chain. If its density is zero, it is asked for again, up to 100
    /// times. Dispersed starts let R-hat notice a failure to converge.
    #[doc(alias("init", "initial_point"))]
    fn start(&self, chain: usize, rng: &mut DefaultRng) -> Result<Self::State>;

    /// The names of the numbers that are kept of each draw.
    fn names(&self) -> Vec<String>;

    /// Writes those numbers.
    fn record(&self, state: &Self::State, values: &mut [f64]);

    /// The log density of a real vector, with all of `gradient` overwritten by its gradient. HMC
    /// and NUTS need it.
    #[doc(alias("logp_dlogp", "log_prob_grad"))]
    fn ln_density_and_gradient(&self, _state: &[f64], _gradient: &mut [f64]) -> Result<f64> {
        Err(NO_GRADIENT)
    }

    /// The part of [`ln_density`](Self::ln_density) that comes from a change of variables. The
    /// search for a mode leaves it out.
    fn ln_jacobian(&self, _state: &Self::State) -> f64 {
        0.0
    }

    /// False for a target that only Gibbs updates define. `ln_density` is then never called.
    fn has_density(&self) -> bool {
        true
    }

    /// Another start, after this many have had no density.
    #[doc(hidden)]
    fn start_again(
        &self,
        _failures: u32,
        chain: usize,
        rng: &mut DefaultRng,
    ) -> Result<Self::State> {
        self.start(chain, rng)
    }

    /// Like `ln_density_and_gradient`, without the Jacobian. If this is `None`, the search for a
    /// mode takes finite differences of `ln_jacobian`.
    #[doc(hidden)]
    fn without_jacobian(&self, _state: &[f64], _gradient: &mut [f64]) -> Option<Result<f64>> {
        None
    }

    /// A recorded value that is within rounding of a bound.
    #[doc(hidden)]
    fn against_bound(&self, _values: &[f64]) -> Option<usize> {
        None
    }

    /// The target as a [`Posterior`], whose density can be evaluated at a recorded draw.
    #[doc(hidden)]
    fn as_posterior(&self) -> Option<&Posterior<'_>> {
        None
    }
}

/// The error of a target that is asked for a gradient that it lacks.
pub const NO_GRADIENT: Error = Error::Incompatible {
    problem: "the target has no gradient",
    remedy: "build it `with_gradient`, or use a kernel that needs none, such as Slice",
};

/// The error of a target that is asked for a density that it lacks.
pub const NO_DENSITY: Error = Error::Incompatible {
    problem: "the target has no density",
    remedy: "give it one, or use only Gibbs updates",
};

/// The most parameters, and the most recorded variables. A choice, which bounds the memory that
/// their names take.
pub const MAX_VARIABLES: usize = 1 << 22;
