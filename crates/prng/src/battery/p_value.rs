//! From a statistic to its p-value.

use super::TestResult;
use buffon_core::math;
use buffon_core::special::{gamma_p, gamma_q};

pub(super) fn two_sided(
    name: &'static str,
    statistic: f64,
    [lower, upper]: [f64; 2],
) -> TestResult {
    TestResult {
        name,
        statistic,
        p_value: (2.0 * if lower < upper { lower } else { upper }).clamp(0.0, 1.0),
    }
}

/// For a statistic with chance `below` of being less, `equal` of being the same and `above` of being
/// more, where `tie` in (0, 1) splits the middle part.
pub(super) fn discrete(
    name: &'static str,
    statistic: f64,
    [below, equal, above]: [f64; 3],
    tie: f64,
) -> TestResult {
    two_sided(name, statistic, [below + tie * equal, above + (1.0 - tie) * equal])
}

pub(super) fn chi_square(name: &'static str, statistic: f64, df: usize) -> TestResult {
    let (shape, x) = (0.5 * df as f64, 0.5 * statistic);
    two_sided(name, statistic, [gamma_p(shape, x), gamma_q(shape, x)])
}

/// Pearson's statistic, Σ(observed − expected)² / expected.
pub(super) fn pearson(counts: &[u64], chance: impl Fn(usize) -> f64) -> f64 {
    let total: f64 = counts.iter().map(|&count| count as f64).sum();
    let term = |(cell, &count): (usize, &u64)| {
        let expected = total * chance(cell);
        math::powi(count as f64 - expected, 2) / expected
    };
    counts.iter().enumerate().map(term).sum()
}

/// Pearson's test on a few classes, where only a large statistic counts against the words.
pub(super) fn few_classes(name: &'static str, counts: &[u64], chances: &[f64]) -> TestResult {
    let statistic = pearson(counts, |class| chances[class]);
    TestResult {
        name,
        statistic,
        p_value: gamma_q(0.5 * (counts.len() - 1) as f64, 0.5 * statistic),
    }
}

pub(super) fn poisson(name: &'static str, count: usize, mean: f64, tie: f64) -> TestResult {
    let k = count as f64;
    let below = if count == 0 { 0.0 } else { gamma_q(k, mean) };
    let equal = math::exp(buffon_core::internal::ln_gamma_kernel(k + 1.0, mean)) / mean;
    discrete(name, k, [below, equal, gamma_p(k + 1.0, mean)], tie)
}

/// Both tails of Kolmogorov's law, each from the series that converges fast there.
pub(super) fn kolmogorov(x: f64) -> [f64; 2] {
    use std::f64::consts::{PI, TAU};
    let terms = (1..=6).map(f64::from);
    if x < 1.0 {
        let term = |k: f64| math::exp(-math::powi((2.0 * k - 1.0) * PI / x, 2) / 8.0);
        let lower = TAU.sqrt() / x * terms.map(term).sum::<f64>();
        [lower, 1.0 - lower]
    } else {
        let upper = 2.0 * terms.rev().fold(0.0, |rest, k| math::exp(-2.0 * k * k * x * x) - rest);
        [1.0 - upper, upper]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_match_their_tables() {
        assert!((kolmogorov(1.3580986)[1] - 0.05).abs() < 1e-7);
        assert!((kolmogorov(0.8275736)[0] - 0.5).abs() < 1e-6);
        // For a Poisson mean of 2, F(0) to F(3) are .1353353, .4060058, .6766764 and .8571235.
        assert!((poisson("", 0, 2.0, 0.5).p_value - 0.1353353).abs() < 1e-7);
        assert!((poisson("", 3, 2.0, 0.5).p_value - (2.0 - 0.6766764 - 0.8571235)).abs() < 1e-7);
    }
}
