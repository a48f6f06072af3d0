use super::stirling::atanh_excess;
use crate::{CompensatedSum, math, vector};

/// ln(1 + x) − x, accurate near zero.
pub fn ln_1p_minus_x(x: f64) -> f64 {
    if (-0.5..=1.0).contains(&x) {
        let ratio = x / (2.0 + x);
        2.0 * atanh_excess(ratio) - x * ratio
    } else if x == f64::INFINITY {
        -x
    } else {
        math::ln_1p(x) - x
    }
}

/// ln(1 − eˣ) for x ≤ 0: the logarithm of one tail, from that of the other.
pub fn ln_1m_exp(x: f64) -> f64 {
    if x > -std::f64::consts::LN_2 {
        math::ln(-math::exp_m1(x))
    } else {
        math::ln_1p(-math::exp(x))
    }
}

/// ln(eᵃ + eᵇ), without overflow. Where the result is near zero, its error is absolute.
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
pub fn ln_sum_exp(values: &[f64]) -> f64 {
    let (mut peak, mut largest) = (0, f64::NEG_INFINITY);
    for (position, &value) in values.iter().enumerate() {
        if value.is_nan() {
            return value;
        } else if value > largest {
            (peak, largest) = (position, value);
        }
    }
    if largest.is_infinite() {
        return largest;
    }
    let (mut others, mut buffer) = (CompensatedSum::new(), [0.0; 256]);
    for chunk in values[..peak].chunks(256).chain(values[peak + 1..].chunks(256)) {
        let terms = &mut buffer[..chunk.len()];
        terms.iter_mut().zip(chunk).for_each(|(term, value)| *term = value - largest);
        vector::exp(terms);
        others.push(vector::sum(terms));
    }
    largest + math::ln_1p(others.value())
}
