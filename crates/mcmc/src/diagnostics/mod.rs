//! Convergence diagnostics on plain arrays, from any sampler.
//!
//! An array has a row for each chain. The definitions are those of Vehtari, Gelman, Simpson,
//! Carpenter and Bürkner (2021), as in R's posterior package. Where R gives `NA`, these give an
//! [`Error::Undefined`] that says why.
//!
//! ```
//! use buffon_mcmc::diagnostics::{ess_bulk, rhat};
//! use buffon_mcmc::ndarray::Array2;
//! use buffon_mcmc::variates::{Distribution, Normal};
//!
//! let mut rng = buffon_mcmc::DefaultRng::new(1);
//! let mut draws = Array2::from_shape_simple_fn((4, 500), || Normal::standard().sample(&mut rng));
//! assert!(rhat(&draws)? < 1.01 && ess_bulk(&draws)?.value() > 1000.0);
//! draws.row_mut(3).fill(0.5);
//! assert!(rhat(&draws)? > 1.1);
//! # Ok::<(), buffon_mcmc::Error>(())
//! ```

mod autocorrelation;
mod batch_means;
mod classic_gelman_rubin;
mod e_bfmi;
mod ess;
mod internal;
mod mcse;
mod rhat;
mod summary;
mod variable_summary;

pub use autocorrelation::autocorrelation;
pub use batch_means::batch_means;
pub use classic_gelman_rubin::{gelman_rubin, running_gelman_rubin};
pub use e_bfmi::e_bfmi;
pub use ess::{Ess, ess_bulk, ess_mean, ess_quantile, ess_tail};
pub use mcse::{mean, quantile, std_dev};
pub use rhat::rhat;
pub use summary::Summary;
pub use variable_summary::VariableSummary;

pub(crate) use e_bfmi::hamiltonian_warnings;
pub(crate) use ess::{bulk_ess_of, tail_ess_of};
pub(crate) use internal::variable::Variable;
pub(crate) use mcse::{mean_estimate, quantile_estimate, std_dev_estimate};
pub(crate) use rhat::{MAX_RHAT, rhat_of};

use buffon_core::{Error, Result};

fn undefined<T>(quantity: &'static str, reason: &'static str) -> Result<T> {
    Err(Error::Undefined { quantity, reason })
}
