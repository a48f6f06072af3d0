//! The probability that an empirical CDF leaves a band.
//!
//! A sample of n uniform values is a Poisson process of rate n, given that it has n points. The
//! probabilities of that process's counts are carried from one barrier to the next by convolution.
//! Each count that breaks a barrier is removed, and adds its probability of ending at n. All the
//! terms are positive, so a tiny answer keeps its relative accuracy.

use crate::{Law, Poisson};
use std::ops::RangeInclusive;

/// Probabilities below a cutoff are dropped. The next cutoff is tried if the answer is too near.
const CUTOFFS: [f64; 3] = [1e-24, 1e-80, 1e-305];
/// An answer this many times the cutoff is unaffected by it, even after millions of drops.
const CUTOFF_MARGIN: f64 = 1e18;
/// The most multiplications for one cutoff: a choice, which takes about half a second.
const MAX_WORK: usize = 1_000_000_000;

/// A point at which the number of values so far is limited.
#[derive(Clone, Debug)]
pub(super) struct Barrier {
    /// The probability of a value at or before the point.
    pub(super) cdf: f64,
    /// The probability of one after it.
    pub(super) survival: f64,
    pub(super) allowed: RangeInclusive<usize>,
}

/// The probabilities of consecutive counts.
pub(super) struct Counts {
    pub(super) first: usize,
    pub(super) probabilities: Vec<f64>,
}

impl Counts {
    /// A count that is sure to be 0.
    pub(super) fn zero() -> Self {
        Self { first: 0, probabilities: vec![1.0] }
    }

    /// Drops the counts at each end whose probability is below `cutoff`.
    pub(super) fn trim(&mut self, cutoff: f64) {
        let last = self.probabilities.iter().rposition(|&p| p >= cutoff);
        self.probabilities.truncate(last.map_or(0, |last| last + 1));
        let skipped = self.probabilities.iter().take_while(|&&p| p < cutoff).count();
        self.probabilities.drain(..skipped);
        self.first += skipped;
    }

    fn poisson(mean: f64, cutoff: f64) -> Self {
        let mode = mean as usize;
        let mut probabilities = vec![poisson_probability(mode, mean)];
        let mut first = mode;
        let mut probability = probabilities[0];
        while first > 0 && probability >= cutoff {
            probability *= first as f64 / mean;
            probabilities.push(probability);
            first -= 1;
        }
        probabilities.reverse();

        probability = probabilities[mode - first];
        while probability >= cutoff {
            probability *= mean / (first + probabilities.len()) as f64;
            probabilities.push(probability);
        }
        Self { first, probabilities }
    }

    /// The distribution of the sum of two independent counts.
    fn plus(&self, other: &Self) -> Self {
        let mut probabilities = vec![0.0; self.probabilities.len() + other.probabilities.len()];
        for (shift, factor) in other.probabilities.iter().enumerate() {
            for (sum, probability) in probabilities[shift..].iter_mut().zip(&self.probabilities) {
                *sum += factor * probability;
            }
        }
        Self { first: self.first + other.first, probabilities }
    }
}

fn poisson_probability(count: usize, mean: f64) -> f64 {
    Poisson::new(mean).map_or(0.0, |poisson| poisson.density(count as u64))
}

/// Runs `compute` with ever smaller cutoffs, until its answer is clear of them.
pub(super) fn with_cutoffs(compute: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    let mut probability = 0.0;
    for cutoff in CUTOFFS {
        probability = compute(cutoff)?;
        if probability > CUTOFF_MARGIN * cutoff {
            break;
        }
    }
    Some(probability)
}

/// The probability that a sample of n breaks one of these ascending barriers, or `None` if that
/// takes too long to find.
pub(super) fn crossing_probability(n: usize, barriers: &[Barrier]) -> Option<f64> {
    with_cutoffs(|cutoff| sum_crossings(n, barriers, cutoff))
}

fn sum_crossings(n: usize, barriers: &[Barrier], cutoff: f64) -> Option<f64> {
    let rate = n as f64;
    let mut counts = Counts::zero();
    let mut previous = &Barrier { cdf: 0.0, survival: 1.0, allowed: 0..=n };
    let mut crossed = 0.0;
    let mut work = 0_usize;

    for barrier in barriers {
        let gap = if barrier.cdf < 0.5 {
            barrier.cdf - previous.cdf
        } else {
            previous.survival - barrier.survival
        };
        let arrivals = Counts::poisson(rate * gap.max(0.0), cutoff);
        let products = counts.probabilities.len().saturating_mul(arrivals.probabilities.len());
        work = work.saturating_add(products);
        if work > MAX_WORK {
            return None;
        }

        counts = counts.plus(&arrivals);
        for (count, probability) in (counts.first..).zip(&mut counts.probabilities) {
            if barrier.allowed.contains(&count) {
                continue;
            }
            if count <= n && *probability >= cutoff {
                crossed += *probability * poisson_probability(n - count, rate * barrier.survival);
            }
            *probability = 0.0;
        }
        counts.trim(cutoff);
        previous = barrier;
    }
    Some(crossed / poisson_probability(n, rate))
}
