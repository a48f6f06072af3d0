//! The number of draws over their autocorrelation time. mcmc's `diagnostics/ess.rs` has the method.

use super::CentredChains;
use buffon_core::math;

/// Each half of a chain needs three draws, as in R's posterior.
pub const MIN_CHAIN_LEN: usize = 6;
/// The sum stops this far from the end of a chain, as posterior's does.
const UNUSED_LAGS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct EffectiveSize {
    pub value: f64,
    /// Whether it is held to N·log₁₀ N, for N draws.
    pub is_capped: bool,
}

/// Of chains that are already split and transformed. `None` if they do not vary.
pub fn effective_size(chains: &CentredChains) -> Option<EffectiveSize> {
    let n = chains.chain_len as f64;
    let mut autocovariance = chains.autocovariance();
    let variance = autocovariance.at(0);
    let within = variance * n / (n - 1.0);
    let pooled = variance + chains.variance_of_means;
    if pooled == 0.0 {
        return None;
    }

    let correlation = |lag| 1.0 - (within - autocovariance.at(lag)) / pooled;
    let time = autocorrelation_time(correlation, chains.chain_len);

    let draws = chains.values.len() as f64;
    let min_time = 1.0 / math::log10(draws);
    Some(EffectiveSize { value: draws / time.max(min_time), is_capped: time < min_time })
}

/// 1 + 2Σρ, by Geyer's initial monotone sequence.
fn autocorrelation_time(mut correlation: impl FnMut(usize) -> f64, chain_len: usize) -> f64 {
    let mut lag = 0;
    let mut even_correlation = 1.0;
    let mut pair = 1.0 + correlation(1);
    let mut smallest_pair = f64::INFINITY;
    let mut sum_of_pairs = 0.0;
    while lag + UNUSED_LAGS < chain_len && pair > 0.0 {
        smallest_pair = smallest_pair.min(pair);
        sum_of_pairs += smallest_pair;

        lag += 2;
        even_correlation = correlation(lag);
        pair = even_correlation + correlation(lag + 1);
    }

    if lag == 0 {
        // With no pair to go by, posterior takes the time to be 2.
        return 2.0;
    }
    // Like posterior, this adds the even half of the pair that ended the sum.
    let last = if pair >= 0.0 { even_correlation } else { even_correlation.max(0.0) };
    2.0 * sum_of_pairs - 1.0 + last
}
