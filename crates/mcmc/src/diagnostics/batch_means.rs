//! The method of batch means.
//!
//! The means of long, consecutive batches of a chain are nearly independent, so their spread gives
//! the standard error of the overall mean without any sum of autocorrelations.

use super::autocorrelation::autocorrelation;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Estimate, Moments, Result, Warning, describe, math};

/// Batch means are taken to be dependent if their lag-1 correlation is this many standard errors,
/// of 1/√batches, above 0. It is a choice, which independent batches exceed about once in 1,000.
const MAX_STANDARD_ERRORS: f64 = 3.0;
/// Batches are too short if they cut off more than this share of the variance, which costs about
/// a point of coverage.
const MAX_LOST_SHARE: f64 = 0.07;

/// The mean of one chain, with the error given by the spread of the means of equal batches. The
/// first few draws are dropped if the batches do not divide them.
///
/// Batches must be far longer than the correlation time; it warns if they are not, or if
/// neighbours are correlated.
///
/// # Errors
/// If a draw is not finite, or there are fewer than two batches or fewer draws than batches.
#[doc(alias = "batchSE")]
pub fn batch_means<'a>(chain: impl AsArray<'a, f64>, batches: usize) -> Result<Estimate> {
    let chain = chain.into().to_vec();
    check::all_finite("chain", &chain)?;
    check::at_least("batches", batches as u64, 2)?;
    check::at_least("draws", chain.len() as u64, batches as u64)?;

    let used = &chain[chain.len() % batches..];
    let means =
        used.chunks(used.len() / batches).map(describe::mean).collect::<Result<Vec<_>>>()?;
    let moments = Moments::of(&means)?;
    let count = batches as f64;
    let mut estimate = Estimate::new(moments.mean()?, moments.std_error()?, used.len() as u64)?
        .with_degrees_of_freedom(count - 1.0);

    let Ok(correlations) = autocorrelation(&means, 1) else {
        return Ok(estimate.with_warning(Warning::ConstantDraws));
    };
    let draws = Moments::of(used)?;
    let batch_len = (used.len() / batches) as f64;
    let correlation_time = batch_len * math::powi(moments.std_dev()? / draws.std_dev()?, 2);
    // This is the share of the variance that batches cut off from a first-order autoregression.
    let lost_share = 0.5 * (correlation_time - 1.0 / correlation_time) / batch_len;

    let rho = correlations[1];
    if rho > MAX_STANDARD_ERRORS / count.sqrt() || lost_share > MAX_LOST_SHARE {
        // The effective size of a first-order autoregression.
        let ess = count * ((1.0 - rho) / (1.0 + rho)).min(1.0);
        let warning = Warning::few_effective_draws(vec!["the batches".into()], ess);
        estimate = estimate.with_warning(warning);
    }
    Ok(estimate.with_dependent_shape_of(&draws, used.len() as f64 / correlation_time))
}
