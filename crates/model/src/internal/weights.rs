//! Log weights, turned into weights that average 1.

use buffon_core::{math, vector};

/// Weights have collapsed if both their effective number and its share of all are below these. They
/// are choices: an error bar needs a few dozen draws, and a small, even sample has not collapsed.
const MIN_EFFECTIVE_SIZE: f64 = 25.0;
const MIN_EFFECTIVE_SHARE: f64 = 0.5;

/// Replaces logarithms, whose largest is finite, by their exponentials over the mean of those.
/// Returns the logarithm of that mean.
pub fn exp_over_mean(values: &mut [f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for value in values.iter_mut() {
        *value -= largest;
    }
    vector::exp(values);

    let mean = vector::sum(values) / values.len() as f64;
    for value in values {
        *value /= mean;
    }
    largest + math::ln(mean)
}

/// Whether so few weights count that an error bar is not to be trusted.
pub fn has_collapsed(effective_size: f64, effective_share: f64) -> bool {
    effective_size < MIN_EFFECTIVE_SIZE && effective_share < MIN_EFFECTIVE_SHARE
}
