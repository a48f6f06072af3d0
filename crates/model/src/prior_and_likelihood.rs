//! A posterior whose prior and likelihood come apart, as tempering needs them to.

use crate::Target;
use buffon_core::Result;
use buffon_variates::DefaultRng;

/// A posterior whose prior can be drawn from, and can be evaluated apart from its likelihood.
///
/// `buffon_montecarlo`'s `Smc::temper_hamiltonian` takes one, and finds its evidence. States are on
/// the unconstrained scale, and [`Target::record`] gives their values by name.
pub trait PriorAndLikelihood: Target<State = Vec<f64>> {
    /// An independent draw from the prior.
    ///
    /// # Errors
    /// It must fail if the prior is improper, as there is then no such draw, and no evidence.
    fn draw_prior(&self, rng: &mut DefaultRng) -> Result<Vec<f64>>;

    /// The log prior and the log likelihood, with all of `gradient` overwritten by the gradient of
    /// log prior + `power` × log likelihood. The power is from 0 to 1.
    ///
    /// Where either is −∞, the gradient is not read, and where the prior is, nor is the likelihood.
    fn ln_densities(&self, state: &[f64], power: f64, gradient: &mut [f64]) -> Result<LnDensities>;
}

/// The two terms of a log posterior.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LnDensities {
    /// The log prior on the unconstrained scale, so with the Jacobian. It may lack its constant.
    pub prior: f64,
    /// The log likelihood. The evidence lacks any constant that this does.
    pub likelihood: f64,
}
