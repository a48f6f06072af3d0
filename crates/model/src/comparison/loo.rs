//! Leave-one-out cross-validation by Pareto smoothed importance sampling (PSIS-LOO).
//!
//! Weighting each draw by one over an observation's likelihood takes that observation out of the
//! posterior, with no new fit. Its term is the log of its mean likelihood under those weights.

use super::elpd::{Elpd, Observation, Score, relative_efficiency};
use crate::internal::exp_over_mean;
use crate::internal::psis::{ParetoTail, max_reliable_shape, shape_or_limit};
use buffon_core::ndarray::{ArrayView3, AsArray, Ix3};
use buffon_core::{Result, Warning, math};

/// Leave-one-out cross-validation, from log likelihoods by chain, draw and observation.
///
/// It warns of each observation whose Pareto shape is above 0.7, or above 1 − 1/log₁₀ of the number
/// of draws if that is less. Each observation's autocorrelation sets the length of its tail.
///
/// ```
/// use buffon_model::ndarray::Array3;
/// use buffon_model::variates::{Distribution, Law, Normal};
/// use buffon_model::{DefaultRng, loo};
///
/// // Draws of a normal mean, under a flat prior.
/// let data = [-1.0, -0.6, -0.3, -0.1, 0.0, 0.2, 0.3, 0.6, 0.9];
/// let means = Vec::from_iter(Normal::new(0.0, 1.0 / 3.0)?.sample_iter(DefaultRng::new(1)).take(4000));
/// let ln_likelihoods =
///     Array3::from_shape_fn((1, 4000, 9), |(_, draw, i)| Normal::standard().ln_density(data[i] - means[draw]));
/// let elpd = loo(&ln_likelihoods)?;
/// assert!((elpd.value() + 10.353).abs() < 5.0 * elpd.monte_carlo_error());
/// # Ok::<(), buffon_model::Error>(())
/// ```
///
/// # Errors
/// If a log likelihood is NaN or beyond ±1e140; if there are fewer than 25 draws or 2 observations;
/// or if there are more than 2²⁷ of either.
#[doc(alias("PSIS", "cross-validation", "leave-one-out"))]
pub fn loo<'a>(ln_likelihoods: impl AsArray<'a, f64, Ix3>) -> Result<Elpd> {
    loo_of(ln_likelihoods.into())
}

fn loo_of(ln_likelihoods: ArrayView3<'_, f64>) -> Result<Elpd> {
    let mut pareto_k = Vec::new();
    let mut elpd = Elpd::new("leave-one-out", ln_likelihoods, &mut |observation, influences| {
        let mut weights = Vec::from_iter(observation.ln_likelihoods.iter().map(|value| -value));
        let ln_mean_weight = exp_over_mean(&mut weights);
        let efficiency =
            relative_efficiency(observation.relative_likelihoods, observation.chain_len);
        let tail = ParetoTail::fit_correlated(&weights, efficiency);
        pareto_k.push(shape_or_limit(tail.as_ref(), &weights));
        score(observation, &weights, ln_mean_weight, tail, influences)
    })?;

    let (chains, chain_len, _) = ln_likelihoods.dim();
    let limit = max_reliable_shape(chains * chain_len);
    let mut doubtful = Vec::from_iter((0..pareto_k.len()).filter(|&at| pareto_k[at] > limit));
    doubtful.sort_by(|&a, &b| pareto_k[b].total_cmp(&pareto_k[a]));
    if let Some(&worst) = doubtful.first() {
        elpd.warnings.push(Warning::influential_observations(doubtful, pareto_k[worst], limit));
    }
    elpd.pareto_k = pareto_k;
    Ok(elpd)
}

fn score(
    observation: &Observation<'_>,
    weights: &[f64],
    ln_mean_weight: f64,
    tail: Option<ParetoTail>,
    influences: &mut [f64],
) -> Score {
    let mut smoothed = weights.to_vec();
    if let Some(tail) = tail {
        tail.smooth(&mut smoothed);
    }

    // A raw weight times its likelihood is a constant, so only smoothing makes the products differ.
    // Working with that change keeps likelihoods that would underflow out of the sums.
    let change =
        |(&after, &before): (&f64, &f64)| if after == before { 1.0 } else { after / before };
    let changes = Vec::from_iter(smoothed.iter().zip(weights).map(change));
    let mean_change = changes.iter().sum::<f64>() / changes.len() as f64;
    let mean_smoothed = smoothed.iter().sum::<f64>() / changes.len() as f64;
    for (influence, (change, weight)) in influences.iter_mut().zip(changes.iter().zip(&smoothed)) {
        *influence += change / mean_change - weight / mean_smoothed;
    }

    let elpd = math::ln(mean_change / mean_smoothed) - ln_mean_weight;
    Score { elpd, penalty: observation.ln_mean_likelihood - elpd }
}
