use super::stirling::{LN_SQRT_TAU, deviance, ln_gamma_step, stirling_error};
use super::tails::*;
use super::{ln_1p_minus_x, ln_gamma, normal_quantile};
use crate::math;

/// The regularised lower incomplete gamma function P(a, x): the CDF of the gamma law with shape
/// a > 0 and rate 1, at x ≥ 0.
pub fn gamma_p(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).on(Side::Lower)
}

/// The upper tail Q(a, x) = 1 − P(a, x).
pub fn gamma_q(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).on(Side::Upper)
}

/// The x for which [`gamma_p`] is p.
pub fn gamma_p_inverse(a: f64, p: f64) -> f64 {
    gamma_quantile(a, Side::Lower, p)
}

/// The x for which [`gamma_q`] is q.
pub fn gamma_q_inverse(a: f64, q: f64) -> f64 {
    gamma_quantile(a, Side::Upper, q)
}

/// ln(xᵃe⁻ˣ / Γ(a)) for a finite x: the logarithm of x times the gamma density.
pub fn ln_gamma_kernel(a: f64, x: f64) -> f64 {
    0.5 * math::ln(a) - LN_SQRT_TAU - stirling_error(a) - deviance(a, x - a, x, 1.0)
}

/// Both tails of the gamma law with rate 1.
pub fn gamma_tails(a: f64, x: f64) -> Tails {
    if !(a > 0.0 && a.is_finite() && x >= 0.0) {
        return Tails::NAN;
    }
    if x == 0.0 || x == f64::INFINITY {
        return Tails::empty(if x == 0.0 { Side::Lower } else { Side::Upper });
    }
    if a < 1.0 && x < 2.0 {
        return small_shape(a, x);
    }
    let (side, factor) = if a >= LARGE_SHAPE && (x - a).abs() < NEAR_MEAN * a.sqrt() {
        let (side, sign) = if x < a { (Side::Lower, -1.0) } else { (Side::Upper, 1.0) };
        let ln_ratio = |u: f64| (a - 1.0) * ln_1p_minus_x(sign * u) + ((a - x) - 1.0) * sign * u;
        (side, integrate_flank(1.0 / a.sqrt(), ln_ratio))
    } else if x <= a {
        (Side::Lower, lower_fraction(a, x))
    } else {
        // Legendre's fraction, with each level divided by x so that nothing overflows.
        let term =
            |m: f64| ((m - 1.0) * ((a - (m - 1.0)) / x) / x, ((x - a) + (2.0 * m - 1.0)) / x);
        (Side::Upper, 1.0 / continued_fraction(term) / x)
    };
    Tails::new(side, ln_gamma_kernel(a, x), factor)
}

/// P = xᵃ/Γ(1 + a)·(1 + a·Σ(−x)ⁿ/n!(a + n)).
fn small_shape(a: f64, x: f64) -> Tails {
    let sum = (1..=26).rev().map(f64::from).fold(0.0, |sum, n| -x / n * (1.0 / (a + n) + sum));
    Tails::from_series(a * math::ln(x) - ln_gamma_step(1.0, a), a * sum)
}

/// P over its kernel: the limit of the incomplete beta's fraction, whose terms are all positive.
fn lower_fraction(a: f64, x: f64) -> f64 {
    // Dividing each level by this keeps the terms from overflowing.
    let scale = (a - x) + 1.0;
    let term = |m: f64| {
        let ratio = x / (a + 2.0 * m - 1.0);
        let numerator = (a + m - 1.0) / scale * (m / scale) * ratio * ratio;
        (numerator, (m + m * ratio + (a + m) / (a + 2.0 * m + 1.0) * (scale + 2.0 * m)) / scale)
    };
    1.0 / (a / (a + 1.0) + term(1.0).0 / continued_fraction(term)) / scale
}

/// The point of the gamma law with rate 1 that has `chance` on `side`.
pub fn gamma_quantile(a: f64, side: Side, chance: f64) -> f64 {
    if !(a > 0.0 && a.is_finite() && (0.0..=1.0).contains(&chance)) {
        return f64::NAN;
    }
    let (side, chance) = side.smaller(chance);
    if chance == 0.0 {
        return if side == Side::Lower { 0.0 } else { f64::INFINITY };
    }
    invert_tail(side, chance, first_guess(a, side, chance), f64::MAX, |x| {
        (gamma_tails(a, x), ln_gamma_kernel(a, x))
    })
}

/// The largest of the series' leading term, Wilson and Hilferty's cube, and the far upper tail.
pub(super) fn first_guess(a: f64, side: Side, chance: f64) -> f64 {
    let (ln_lower, z, far) = match side {
        Side::Lower => (math::ln(chance), normal_quantile(chance), 0.0),
        Side::Upper => (math::ln_1p(-chance), -normal_quantile(chance), -math::ln(chance)),
    };
    let near_zero = math::exp((ln_lower + ln_gamma_step(1.0, a)) / a).min(a + 1.0);
    near_zero.max(if a < 1.0 {
        far - ln_gamma(a) - 1.0
    } else {
        a * math::powi(1.0 - 1.0 / (9.0 * a) + z / (3.0 * a.sqrt()), 3)
    })
}
