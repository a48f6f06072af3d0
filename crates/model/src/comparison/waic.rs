//! The widely applicable information criterion (WAIC), on the scale of the elpd.
//!
//! An observation's term is the log of its mean likelihood, less the variance of its log likelihood.

use super::elpd::{Elpd, Score};
use buffon_core::ndarray::{ArrayView3, AsArray, Ix3};
use buffon_core::{Result, Warning, vector};

/// Above this variance of a log likelihood, WAIC is unreliable. ArviZ has the same limit.
const MAX_VARIANCE: f64 = 0.4;

/// WAIC, from log likelihoods by chain, draw and observation. For the scale of a deviance, multiply
/// it by −2. Prefer [`loo`](crate::loo), which copes better with influential observations.
///
/// It warns of each observation whose log likelihood has a variance above 0.4.
///
/// # Errors
/// As for [`loo`](crate::loo).
pub fn waic<'a>(ln_likelihoods: impl AsArray<'a, f64, Ix3>) -> Result<Elpd> {
    waic_of(ln_likelihoods.into())
}

fn waic_of(ln_likelihoods: ArrayView3<'_, f64>) -> Result<Elpd> {
    let mut variances = Vec::new();
    let mut elpd = Elpd::new("WAIC", ln_likelihoods, &mut |observation, influences| {
        let count = influences.len() as f64;
        let mean = vector::sum(observation.ln_likelihoods) / count;
        let square = |value: &f64| (value - mean) * (value - mean);
        let squares = Vec::from_iter(observation.ln_likelihoods.iter().map(square));
        let variance = vector::sum(&squares) / (count - 1.0);
        variances.push(variance);

        let terms = observation.relative_likelihoods.iter().zip(&squares);
        for (influence, (likelihood, square)) in influences.iter_mut().zip(terms) {
            *influence += likelihood - square;
        }
        Score { elpd: observation.ln_mean_likelihood - variance, penalty: variance }
    })?;

    let mut doubtful =
        Vec::from_iter((0..variances.len()).filter(|&at| variances[at] > MAX_VARIANCE));
    doubtful.sort_by(|&a, &b| variances[b].total_cmp(&variances[a]));
    if !doubtful.is_empty() {
        elpd.warnings.push(Warning::unreliable_waic(doubtful));
    }
    Ok(elpd)
}
