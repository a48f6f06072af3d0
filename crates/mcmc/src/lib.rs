//! Markov chain Monte Carlo, with its diagnostics built in.
//!
//! Give [`Chains`] a kernel and a target. It runs four chains in parallel from dispersed starts,
//! tunes the kernel during warm-up, and returns named [`Draws`].
//!
//! ```
//! use buffon_mcmc::{Chains, Nuts, Parameters, Posterior, Support, math};
//!
//! let data = [4.1, 5.3, 6.2, 4.8, 5.9, 5.1, 4.4, 6.6, 5.0, 5.6];
//! let parameters = Parameters::new().scalar("mu", Support::Real).scalar("sigma", Support::Positive);
//! let posterior = Posterior::with_gradient(parameters, |x, gradient| {
//!     let (mu, sigma) = (x[0], x[1]);
//!     let mut ln_density = 0.0;
//!     for z in data.map(|y| (y - mu) / sigma) {
//!         ln_density -= 0.5 * z * z + math::ln(sigma);
//!         gradient[0] += z / sigma;
//!         gradient[1] += (z * z - 1.0) / sigma;
//!     }
//!     ln_density
//! })?;
//! posterior.check_gradient(1)?;
//!
//! let draws = Chains::new(Nuts::default(), 1).run(&posterior)?;
//! println!("{}", draws.summary());
//! assert!(draws.mean("mu")?.interval(0.9999)?.contains(5.3));
//! # Ok::<(), buffon_mcmc::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | A target over real parameters, or over any state | [`Posterior`], [`Model`] |
//! | Real parameters with a gradient | [`Nuts`], [`Hmc`] |
//! | Real parameters without one | [`Slice`], [`RandomWalk`], [`Ensemble`] |
//! | Your own proposals and conditionals | [`Metropolis`], [`Gibbs`] |
//! | Several kernels in one chain | [`Cycle`], [`Mixture`], [`Block`] |
//! | Several models, or several modes | [`ReversibleJump`], [`ParallelTempering`] |
//! | Checkpoints, or one step at a time | [`Session`], [`Chain`] |
//! | The mode, and not the distribution | [`Annealing`] |
//! | Draws from any sampler | [`diagnostics`] |

mod adaptation;
mod annealing;
pub mod diagnostics;
mod driver;
mod hamiltonian;
mod internal;
mod kernels;
mod target;
mod walker;

pub use annealing::{Annealed, Annealing, Schedule};
pub use buffon_core::{
    CallerError, Checkpoint, ConfidenceInterval, Error, Estimate, Executor, Fallible, Number,
    Plain, Result, Warning, executor, impl_plain, math, ndarray, special, vector,
};
pub use buffon_model::{self as model, Parameters, Posterior, Support, Target};
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use driver::{Chain, ChainReport, Chains, Draws, MoveReport, Session};
pub use hamiltonian::{Hmc, Metric, Nuts};
pub use kernels::{
    Block, Cycle, Ensemble, Gibbs, Kernel, Kernels, Metropolis, Mixture, ParallelTempering,
    RandomWalk, ReversibleJump, Slice,
};
pub use target::Model;
pub use walker::{MoveId, Walker};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
