//! Arithmetic on logarithms that neither overflows nor cancels.

use super::deviance::atanh_excess;
use crate::{CompensatedSum, math, vector};

/// The values that [`ln_sum_exp`] takes at a time: a choice that fills whole vectors from a small
/// buffer on the stack. The last bits of the sum depend on it.
const CHUNK_LEN: usize = 256;

/// ln(1 + x) − x, accurate near zero.
#[doc(alias = "log1pmx")]
pub fn ln_1p_minus_x(x: f64) -> f64 {
    if (-0.5..=1.0).contains(&x) {
        // ln(1 + x) = 2·atanh(ratio), and over this range |ratio| ≤ ⅓.
        let ratio = x / (2.0 + x);
        2.0 * atanh_excess(ratio) - x * ratio
    } else if x == f64::INFINITY {
        -x
    } else {
        math::ln_1p(x) - x
    }
}

/// ln(1 − eˣ) for x ≤ 0: the logarithm of one tail, from that of the other.
#[doc(alias = "log1mexp")]
pub fn ln_1m_exp(x: f64) -> f64 {
    if x > -std::f64::consts::LN_2 {
        math::ln(-math::exp_m1(x))
    } else {
        math::ln_1p(-math::exp(x))
    }
}

/// ln(eᵃ + eᵇ), without overflow. Where the result is near zero, its error is absolute.
#[doc(alias = "logaddexp")]
pub fn ln_add_exp(a: f64, b: f64) -> f64 {
    let (small, large) = if a < b { (a, b) } else { (b, a) };
    if small == large {
        return large + std::f64::consts::LN_2;
    }
    large + math::ln_1p(math::exp(small - large))
}

/// ln Σeˣ, without overflow. It is −∞ for no values, and NaN if any is. Where the result is near
/// zero, its error is absolute.
///
/// ```
/// let total = buffon_core::special::ln_sum_exp(&[1000.0, 1000.0, f64::NEG_INFINITY]);
/// assert_eq!(total, 1000.0 + std::f64::consts::LN_2);
/// ```
#[doc(alias = "logsumexp")]
pub fn ln_sum_exp(values: &[f64]) -> f64 {
    let mut largest = f64::NEG_INFINITY;
    let mut largest_at = 0;
    for (position, &value) in values.iter().enumerate() {
        if value.is_nan() {
            return value;
        } else if value > largest {
            largest = value;
            largest_at = position;
        }
    }
    if largest.is_infinite() {
        return largest;
    }

    // The largest value's term is exactly 1. Leaving it to `ln_1p` keeps the others' digits.
    let before = values[..largest_at].chunks(CHUNK_LEN);
    let after = values[largest_at + 1..].chunks(CHUNK_LEN);
    let mut others = CompensatedSum::new();
    let mut buffer = [0.0; CHUNK_LEN];
    for chunk in before.chain(after) {
        let terms = &mut buffer[..chunk.len()];
        for (term, value) in terms.iter_mut().zip(chunk) {
            *term = value - largest;
        }
        vector::exp(terms);
        others.push(vector::sum(terms));
    }
    largest + math::ln_1p(others.value())
}
