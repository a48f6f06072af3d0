//! R-hat and the effective sample size of chains that are already split and transformed.

use super::autocovariance::Autocovariance;
use super::undefined;
use buffon_core::internal::binade;
use buffon_core::{Result, math, vector};
use std::fmt;

/// An effective sample size: how many independent draws would be as precise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ess {
    value: f64,
    is_capped: bool,
}

impl Ess {
    /// The size.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the draws alternate so strongly that the estimate is unstable. It is then held to
    /// N·log₁₀ N, for N draws.
    pub fn is_capped(&self) -> bool {
        self.is_capped
    }

    pub(super) fn smaller(self, other: Self) -> Self {
        if other.value < self.value { other } else { self }
    }
}

pub(super) const CAPPED: &str = "capped, since the draws alternate too strongly for an estimate";

impl fmt::Display for Ess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0}", self.value)?;
        if self.is_capped { write!(f, " ({CAPPED})") } else { Ok(()) }
    }
}

/// Chains of equal length, each less its own mean, in some power-of-two unit.
pub(super) struct Centred {
    pub(super) values: Vec<f64>,
    len: usize,
    /// The variance of the chains' means, or zero for one chain.
    between: f64,
}

impl Centred {
    pub(super) fn new(mut values: Vec<f64>, len: usize) -> Self {
        let mut means = Vec::with_capacity(values.len() / len);
        for chain in values.chunks_mut(len) {
            // Taking out the first value leaves a constant chain exactly zero.
            let first = chain[0];
            chain.iter_mut().for_each(|value| *value -= first);
            let rest = vector::sum(chain) / len as f64;
            chain.iter_mut().for_each(|value| *value -= rest);
            means.push(first + rest);
        }
        let (first, count) = (means[0], means.len() as f64);
        let centre = means.iter().map(|mean| mean - first).sum::<f64>() / count;
        let squares: f64 = means.iter().map(|mean| math::powi(mean - first - centre, 2)).sum();
        Self { values, len, between: squares / (count - 1.0).max(1.0) }
    }

    /// The same for values of any magnitude.
    pub(super) fn rescaled(mut values: Vec<f64>, len: usize) -> Self {
        let scale = 1.0 / binade(values.iter().fold(0.0, |most, value| value.abs().max(most)));
        values.iter_mut().for_each(|value| *value *= scale);
        Self::new(values, len)
    }

    pub(super) fn rhat(&self) -> Result<f64> {
        let n = self.len as f64;
        let within = Autocovariance::new(&self.values, self.len).at(0) * n / (n - 1.0);
        match ((n - 1.0) / n + self.between / within).sqrt() {
            rhat if rhat.is_finite() => Ok(rhat),
            _ if self.between == 0.0 => undefined("R-hat", "the draws do not vary"),
            _ => undefined("R-hat", "the chains are stuck, at different values"),
        }
    }

    /// By Geyer's initial monotone sequence.
    pub(super) fn ess(&self) -> Result<Ess> {
        let (n, total) = (self.len as f64, self.values.len() as f64);
        let mut autocovariance = Autocovariance::new(&self.values, self.len);
        let variance = autocovariance.at(0);
        let (within, pooled) = (variance * n / (n - 1.0), variance + self.between);
        if pooled == 0.0 {
            return undefined("the ESS", "the draws do not vary");
        }
        let mut correlation = |lag| 1.0 - (within - autocovariance.at(lag)) / pooled;
        let (mut even, mut pair) = (1.0, 1.0 + correlation(1));
        let (mut lag, mut sum, mut ceiling) = (0, 0.0, f64::INFINITY);
        while lag + 5 < self.len && pair > 0.0 {
            ceiling = ceiling.min(pair);
            sum += ceiling;
            lag += 2;
            even = correlation(lag);
            pair = even + correlation(lag + 1);
        }
        let last = if pair >= 0.0 { even } else { even.max(0.0) };
        // With no pair to go by, posterior takes the time to be 2.
        let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
        let shortest = 1.0 / math::log10(total);
        Ok(Ess { value: total / time.max(shortest), is_capped: time < shortest })
    }
}
