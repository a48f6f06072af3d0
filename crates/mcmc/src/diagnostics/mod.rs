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

mod autocovariance;
mod classic;
mod ess;
mod summary;
mod variable;

pub use classic::{autocorrelation, batch_means, e_bfmi, gelman_rubin, running_gelman_rubin};
pub use ess::Ess;
pub(crate) use summary::{RHAT_LIMIT, sampler_warnings};
pub use summary::{Summary, VariableSummary};
pub(crate) use variable::Variable;

use buffon_core::ndarray::{AsArray, Ix2};
use buffon_core::{Error, Estimate, Result};

fn undefined<T>(quantity: &'static str, reason: &'static str) -> Result<T> {
    Err(Error::Undefined { quantity, reason })
}

/// Rank-normalised split R-hat: the larger of that of the draws and of their distances from the
/// median. Above 1.01, the chains have not converged. One chain will do.
///
/// # Errors
/// If a draw is not finite, a chain has fewer than 4, or no chain moves.
pub fn rhat<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
    Variable::new(draws.into())?.rhat()
}

/// The effective sample size of the draws' ranks, which speaks for the centre of any law.
///
/// # Errors
/// If a draw is not finite, a chain has fewer than 6, or all are equal.
pub fn ess_bulk<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    Variable::new(draws.into())?.ess_bulk()
}

/// The smaller effective sample size of the 5% and 95% quantiles.
///
/// # Errors
/// As for [`ess_bulk`], or if no draw is above one of those quantiles.
pub fn ess_tail<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    Variable::new(draws.into())?.ess_tail()
}

/// The effective sample size of the mean: the number of draws over 1 + 2Σρ.
///
/// # Errors
/// As for [`ess_bulk`], or if the variance overflows.
pub fn ess_mean<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Ess> {
    Variable::new(draws.into())?.ess_mean()
}

/// The effective sample size of the quantile at `p`.
///
/// # Errors
/// As for [`ess_bulk`], or if `p` is outside (0, 1), or no draw is above the quantile.
pub fn ess_quantile<'a>(draws: impl AsArray<'a, f64, Ix2>, p: f64) -> Result<Ess> {
    Variable::new(draws.into())?.ess_quantile(p)
}

/// The mean, with its Monte Carlo standard error (MCSE). It warns if the chains disagree or have
/// too few effective draws. Equal draws give an error of zero, and a warning.
///
/// # Errors
/// If a draw is not finite, a chain has fewer than 6, or the variance overflows.
pub fn mean<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<Estimate> {
    Variable::new(draws.into())?.mean("the draws")
}

/// The quantile at `p` (R's type 7), with its Monte Carlo standard error. It warns as [`mean`] does.
///
/// # Errors
/// As for [`ess_quantile`].
pub fn quantile<'a>(draws: impl AsArray<'a, f64, Ix2>, p: f64) -> Result<Estimate> {
    Variable::new(draws.into())?.quantile_estimate("the draws", p)
}
