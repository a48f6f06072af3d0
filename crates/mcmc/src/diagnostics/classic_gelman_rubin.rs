//! The Gelman–Rubin potential scale reduction factor, without ranks or split chains.
//!
//! Chains from dispersed starts overestimate the target's variance when pooled, and underestimate
//! it one by one. The square root of the ratio falls to 1 as they converge.
//!
//! Source: Gelman and Rubin (1992), "Inference from iterative simulation using multiple sequences",
//! *Statistical Science* 7(4), 457–472.

use super::undefined;
use buffon_core::internal::check;
use buffon_core::ndarray::{AsArray, Axis, Ix2};
use buffon_core::{Moments, Result, describe};

/// The classic R-hat of Gelman and Rubin (1992): √(((n − 1)W + B) / (nW)). Prefer
/// [`rhat`](super::rhat()), which also sees trends, unequal spreads and heavy tails.
///
/// # Errors
/// If there are fewer than two chains or draws, a draw is not finite, no chain moves, or the
/// variance overflows.
#[doc(alias("Gelman-Rubin", "psrf", "gelman.diag", "rhat_basic"))]
pub fn gelman_rubin<'a>(draws: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
    let draws = draws.into();
    running_gelman_rubin(draws, draws.ncols().max(1))?.swap_remove(0)
}

/// [`gelman_rubin`] of the first `every` draws of each chain, of twice as many, and so on.
///
/// # Errors
/// If there are fewer than two chains or `every` draws, or a draw is not finite. Each value has
/// its own error if it is undefined.
pub fn running_gelman_rubin<'a>(
    draws: impl AsArray<'a, f64, Ix2>,
    every: usize,
) -> Result<Vec<Result<f64>>> {
    let draws = draws.into();
    check::finite_matrix("draws", draws)?;
    check::at_least("chains", draws.nrows() as u64, 2)?;
    check::that("every", every, every >= 1, "at least 1")?;
    check::at_least("draws", draws.ncols() as u64, every as u64)?;

    let mut chains = vec![Moments::new(); draws.nrows()];
    let mut path = Vec::new();
    // ndarray's `exact_chunks` overflows on a reversed view.
    for stretch in draws.axis_chunks_iter(Axis(1), every).take(draws.ncols() / every) {
        for (moments, values) in chains.iter_mut().zip(stretch.rows()) {
            moments.extend(&values.to_vec())?;
        }
        path.push(scale_reduction(&chains));
    }
    Ok(path)
}

fn scale_reduction(chains: &[Moments]) -> Result<f64> {
    let variances = chains.iter().map(Moments::variance).collect::<Result<Vec<_>>>()?;
    let within = describe::mean(&variances)?;
    let means = chains.iter().map(Moments::mean).collect::<Result<Vec<_>>>()?;
    let variance_of_means = describe::variance(&means)?;

    let n = chains[0].count() as f64;
    let rhat = ((n - 1.0) / n + variance_of_means / within).sqrt();
    if rhat.is_finite() { Ok(rhat) } else { undefined("R-hat", "no chain moves") }
}
