//! Formulas that several discrete distributions use.

use crate::formulas::Formulas;
use crate::math::{exp, ln, ln_1p};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{beta_deviances, factorial_remainder};

/// Up to this many counts from the mode, a probability is a product of ratios. Further out, two log
/// densities are cheaper. The distance is a choice.
const MAX_PRODUCT_TERMS: u64 = 40;

/// ⌊x⌋, without `f64::floor`, which is a library call on baseline x86-64.
#[inline]
pub(super) fn floor(x: f64) -> i64 {
    let truncated = x as i64;
    let was_rounded_up = truncated as f64 > x;
    truncated.saturating_sub(i64::from(was_rounded_up))
}

/// The log probability of this many successes and failures in any order, where p and q = 1 − p are
/// the probabilities of each.
pub(super) fn ln_binomial_probability(successes: f64, failures: f64, p: f64, q: f64) -> f64 {
    match (successes, failures) {
        (0.0, 0.0) => 0.0,
        (0.0, _) => failures * ln_probability(q, p),
        (_, 0.0) => successes * ln_probability(p, q),
        _ => {
            let remainders = factorial_remainder(successes + failures)
                - factorial_remainder(successes)
                - factorial_remainder(failures);
            remainders - beta_deviances(successes, failures, [p, q])
        }
    }
}

/// k·ln(k / mean) + mean − k in each lane, where `excess` is mean − k. It is the mean at k = 0.
#[inline(always)]
pub(super) fn count_deviance<S: Simd>(k: f64x8<S>, mean: f64x8<S>, excess: f64x8<S>) -> f64x8<S> {
    let count = k.max(1.0);
    k.simd_eq(0.0).select(mean, Deviance::new(count, mean / count, excess).value)
}

/// ln p, where q = 1 − p and the smaller of the two is exact.
pub(super) fn ln_probability(p: f64, q: f64) -> f64 {
    if p < q { ln(p) } else { ln_1p(-q) }
}

/// P(k) / P(mode). `next_ratio(k)` is P(k + 1) / P(k).
pub(super) fn probability_over_mode(
    distribution: &impl Formulas<Value = u64>,
    k: u64,
    mode: u64,
    next_ratio: impl Fn(f64) -> f64,
) -> f64 {
    if k.abs_diff(mode) > MAX_PRODUCT_TERMS {
        return exp(distribution.ln_density_inside(k) - distribution.ln_density_inside(mode));
    }

    let product: f64 = (k.min(mode)..k.max(mode)).map(|j| next_ratio(j as f64)).product();
    if k > mode { product } else { 1.0 / product }
}

/// The least mode of a distribution whose probabilities rise as long as k is below `turn`.
pub(super) fn last_count_below(turn: f64) -> u64 {
    (turn.ceil() as u64).saturating_sub(1)
}

/// A skewness or kurtosis, which is undefined for a distribution with no variance.
pub(super) fn unless_constant(variance: f64, value: f64) -> f64 {
    if variance > 0.0 { value } else { f64::NAN }
}
