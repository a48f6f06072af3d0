//! The random values that problems are made of.

use buffon_core::math;
use buffon_variates::{DefaultRng, Distribution, Fill, Normal, Seed, Uniform};

/// The generator of a run's data. The run's method does not use its stream.
pub(super) fn data_rng(seed: u64) -> DefaultRng {
    Seed::new(seed).stream(u64::MAX).rng()
}

pub(super) fn draws<T: Clone + Default>(
    distribution: impl Fill<T>,
    count: usize,
    seed: u64,
) -> Vec<T> {
    let mut data = vec![T::default(); count];
    distribution.fill(&mut data_rng(seed), &mut data);
    data
}

pub(super) fn normals(count: usize, seed: u64) -> Vec<f64> {
    draws(Normal::standard(), count, seed)
}

/// A stationary series with mean 0 and variance 1.
pub(super) fn autoregression(correlation: f64, length: usize, seed: u64) -> Vec<f64> {
    let mut series = normals(length, seed);
    let step = (1.0 - correlation * correlation).sqrt();
    for time in 1..length {
        series[time] = correlation * series[time - 1] + step * series[time];
    }
    series
}

pub(super) fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

pub(super) fn uniform(rng: &mut DefaultRng) -> f64 {
    Uniform::standard().sample(rng)
}

pub(super) fn exponential(rng: &mut DefaultRng) -> f64 {
    -math::ln_1p(-uniform(rng))
}

/// A Pareto draw from 1 up, whose mean is α/(α − 1).
pub(super) fn pareto(alpha: f64, rng: &mut DefaultRng) -> f64 {
    math::powf(1.0 - uniform(rng), -1.0 / alpha)
}
