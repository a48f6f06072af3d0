//! Chains with their means taken out, from which variances and autocovariances follow.

use super::autocovariance::Autocovariance;
use buffon_core::internal::{binade, check};
use buffon_core::ndarray::ArrayView1;
use buffon_core::{Result, math, vector};

/// Chains of equal length, each less its own mean, in some power-of-two unit.
#[derive(Debug)]
pub struct CentredChains {
    /// Chain after chain.
    pub values: Vec<f64>,
    pub chain_len: usize,
    /// Zero for one chain.
    pub variance_of_means: f64,
}

impl CentredChains {
    pub fn new(mut values: Vec<f64>, chain_len: usize) -> Self {
        let mut means = Vec::with_capacity(values.len() / chain_len);
        for chain in values.chunks_mut(chain_len) {
            // Taking out the first value leaves a constant chain exactly zero.
            let first = chain[0];
            subtract(chain, first);
            let rest_of_mean = vector::sum(chain) / chain_len as f64;
            subtract(chain, rest_of_mean);
            means.push(first + rest_of_mean);
        }
        Self { values, chain_len, variance_of_means: variance(&means) }
    }

    /// The same for values of any magnitude.
    pub fn rescaled(mut values: Vec<f64>, chain_len: usize) -> Self {
        let largest = values.iter().fold(0.0, |max, value| value.abs().max(max));
        let scale = 1.0 / binade(largest);
        for value in &mut values {
            *value *= scale;
        }
        Self::new(values, chain_len)
    }

    /// One chain that the user gave.
    pub fn of_one(chain: ArrayView1<'_, f64>) -> Result<Self> {
        check::at_least("draws", chain.len() as u64, 2)?;
        check::all_finite("chain", chain)?;
        Ok(Self::rescaled(chain.to_vec(), chain.len()))
    }

    pub fn autocovariance(&self) -> Autocovariance<'_> {
        Autocovariance::new(&self.values, self.chain_len)
    }
}

fn subtract(values: &mut [f64], shift: f64) {
    for value in values {
        *value -= shift;
    }
}

/// Exactly zero for equal values, or for one.
fn variance(values: &[f64]) -> f64 {
    let first = values[0];
    let count = values.len() as f64;
    let centre = values.iter().map(|value| value - first).sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| math::powi(value - first - centre, 2)).sum();
    squares / (count - 1.0).max(1.0)
}
