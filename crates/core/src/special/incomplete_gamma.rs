//! The regularised incomplete gamma functions, and their inverses.
//!
//! The tails come from a series if the shape and x are both small, from an integral of the density
//! near the mean of a huge shape, and otherwise from a continued fraction for the tail on x's side of
//! the mean.

use super::continued_fraction::{Level, MAX_TERMS, continued_fraction};
use super::deviance::deviance;
use super::gamma::ln_gamma;
use super::logarithms::ln_1p_minus_x;
use super::normal_quantile::normal_quantile;
use super::stirling::{LN_SQRT_TAU, ln_gamma_step, stirling_error};
use super::tail_inversion::{TailPoint, invert_tail};
use super::tail_quadrature::{MIN_QUADRATURE_SHAPE, NEAR_MEAN_SDS, integrate_tail};
use super::tails::{Side, Tails};
use crate::math;

/// Up to this far above the mean, the upper tail is 1 less the lower. It is a choice: that cancels more
/// as x grows, while the upper tail's fraction converges faster.
const MAX_SERIES_EXCESS: f64 = 1.5;
/// Below this shape, the upper tail can be too small to be found by that subtraction. At it, that tail
/// is at least 0.03.
pub(super) const MIN_SUBTRACTED_SHAPE: f64 = 0.4;
/// From about this shape on, the lower tail's fraction is faster than its series.
const MIN_FRACTION_SHAPE: f64 = 30.0;
/// A series stops at a term this small beside its sum, which rounding would lose.
pub(super) const SERIES_TOLERANCE: f64 = 0.1 * f64::EPSILON;

/// The regularised lower incomplete gamma function P(a, x): the CDF of the gamma distribution with
/// shape a > 0 and rate 1, at x ≥ 0.
#[doc(alias = "gammainc", alias = "pgamma")]
pub fn gamma_p(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).on(Side::Lower)
}

/// The upper tail Q(a, x) = 1 − P(a, x).
#[doc(alias = "gammaincc")]
pub fn gamma_q(a: f64, x: f64) -> f64 {
    gamma_tails(a, x).on(Side::Upper)
}

/// The x for which [`gamma_p`] is p.
#[doc(alias = "gammaincinv", alias = "qgamma")]
pub fn gamma_p_inverse(a: f64, p: f64) -> f64 {
    gamma_quantile(a, Side::Lower, p)
}

/// The x for which [`gamma_q`] is q.
#[doc(alias = "gammainccinv")]
pub fn gamma_q_inverse(a: f64, q: f64) -> f64 {
    gamma_quantile(a, Side::Upper, q)
}

/// ln(xᵃe⁻ˣ / Γ(a)) for a finite x: the logarithm of x times the gamma density.
pub fn ln_gamma_kernel(a: f64, x: f64) -> f64 {
    ln_gamma_kernel_at_mean(a) - deviance(a, x - a, x, 1.0)
}

/// [`ln_gamma_kernel`] at x = a.
#[inline(always)]
pub fn ln_gamma_kernel_at_mean(a: f64) -> f64 {
    0.5 * math::ln(a) - LN_SQRT_TAU - stirling_error(a)
}

/// Both tails of the gamma distribution with rate 1.
pub fn gamma_tails(a: f64, x: f64) -> Tails {
    if !(a > 0.0 && a.is_finite() && x >= 0.0) {
        return Tails::NAN;
    }
    if x == 0.0 || x == f64::INFINITY {
        return Tails::empty(if x == 0.0 { Side::Lower } else { Side::Upper });
    }
    tails_with_kernel(a, x, || ln_gamma_kernel(a, x))
}

/// For a positive, finite x.
#[inline]
fn tails_with_kernel(a: f64, x: f64, ln_kernel: impl Fn() -> f64) -> Tails {
    let is_in_reach_of_series = x < a + MAX_SERIES_EXCESS;
    if a < MIN_SUBTRACTED_SHAPE && is_in_reach_of_series {
        return alternating_series(a, x);
    }

    let ln_kernel = ln_kernel();
    if a < MIN_FRACTION_SHAPE && is_in_reach_of_series {
        Tails::new(Side::Lower, ln_kernel, lower_by_series(a, x))
    } else if a >= MIN_QUADRATURE_SHAPE && (x - a).abs() < NEAR_MEAN_SDS * a.sqrt() {
        let side = if x < a { Side::Lower } else { Side::Upper };
        Tails::new(side, ln_kernel, tail_by_quadrature(a, x, side))
    } else if x <= a {
        Tails::new(Side::Lower, ln_kernel, lower_by_fraction(a, x))
    } else {
        Tails::new(Side::Upper, ln_kernel, upper_by_fraction(a, x))
    }
}

/// P = xᵃ / Γ(1 + a)·(1 + a·Σ (−x)ⁿ / (n!(a + n))), from which Q follows without cancelling.
fn alternating_series(a: f64, x: f64) -> Tails {
    let mut term = 1.0;
    let mut sum = 0.0;
    for n in (1..MAX_TERMS).map(f64::from) {
        term *= -x / n;
        sum += term / (a + n);
        if term.abs() <= SERIES_TOLERANCE * sum.abs() {
            break;
        }
    }
    Tails::from_series(a * math::ln(x) - ln_gamma_step(1.0, a), a * sum)
}

/// P over its kernel: Σ xⁿ / (a(a + 1)⋯(a + n)), with two terms to each division.
fn lower_by_series(a: f64, x: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    let mut last_factor = a;
    for _ in 0..MAX_TERMS {
        last_factor += 2.0;
        let shared = term * (x / ((last_factor - 1.0) * last_factor));
        term = shared * x;
        sum += shared * last_factor + term;
        if term <= SERIES_TOLERANCE * sum {
            break;
        }
    }
    sum / a
}

/// A tail over its kernel, from the density at x(1 ± u) relative to that at x.
fn tail_by_quadrature(a: f64, x: f64, side: Side) -> f64 {
    let sign = side.pick(-1.0, 1.0);
    let ln_density_ratio =
        |u: f64| (a - 1.0) * ln_1p_minus_x(sign * u) + ((a - x) - 1.0) * sign * u;
    integrate_tail(1.0 / a.sqrt(), ln_density_ratio)
}

/// P over its kernel: the limit of the incomplete beta's fraction, whose terms are all positive.
fn lower_by_fraction(a: f64, x: f64) -> f64 {
    let deficit = (a - x) + 1.0;
    // Multiplying each level by this power of two keeps the terms from overflowing.
    let unit = 1.0 / math::binade(deficit);
    let level = |m: f64| {
        let ratio = x / (a + 2.0 * m - 1.0);
        let deficit_term = (a + m) / (a + 2.0 * m + 1.0) * (deficit + 2.0 * m);
        Level {
            numerator: (a + m - 1.0) * unit * (m * unit) * ratio * ratio,
            denominator: (m + m * ratio + deficit_term) * unit,
        }
    };
    let leading_term = a / (a + 1.0) * (deficit * unit);
    unit / (leading_term + level(1.0).numerator / continued_fraction(level))
}

/// Q over its kernel: Legendre's fraction, with its levels scaled as in [`lower_by_fraction`].
fn upper_by_fraction(a: f64, x: f64) -> f64 {
    let unit = 1.0 / math::binade((x - a) + 1.0);
    let level = |m: f64| Level {
        numerator: (m - 1.0) * unit * ((a - (m - 1.0)) * unit),
        denominator: ((x - a) + (2.0 * m - 1.0)) * unit,
    };
    unit / continued_fraction(level)
}

/// The point of the gamma distribution with rate 1 that has `probability` on `side`.
pub fn gamma_quantile(a: f64, side: Side, probability: f64) -> f64 {
    if !(a > 0.0 && a.is_finite() && (0.0..=1.0).contains(&probability)) {
        return f64::NAN;
    }
    let (side, probability) = side.smaller(probability);
    if probability == 0.0 {
        return if side == Side::Lower { 0.0 } else { f64::INFINITY };
    }

    let start = first_guess(a, side, probability);
    invert_tail(side, probability, start, f64::MAX, |x| {
        let ln_kernel = ln_gamma_kernel(a, x);
        let tails = tails_with_kernel(a, x, || ln_kernel);
        TailPoint { tails, ln_density_of_ln: ln_kernel, slope: Some(a - x) }
    })
}

/// A rough quantile: the larger of one that holds near zero and one that holds away from it.
pub(super) fn first_guess(a: f64, side: Side, probability: f64) -> f64 {
    // Near zero, P is the series' leading term, xᵃ / Γ(1 + a).
    let ln_lower_tail = match side {
        Side::Lower => math::ln(probability),
        Side::Upper => math::ln_1p(-probability),
    };
    let ln_factorial = if a < 1.0 { ln_gamma_step(1.0, a) } else { ln_gamma(1.0 + a) };
    let near_zero = math::exp((ln_lower_tail + ln_factorial) / a).min(a + 1.0);

    let away_from_zero = if a == 0.5 {
        // Half of a squared normal.
        let z = normal_quantile(0.5 * side.pick(1.0 - probability, probability));
        0.5 * z * z
    } else if a < 1.0 {
        // Far out, Q is roughly e⁻ˣ / Γ(a).
        let minus_ln_upper_tail = side.pick(0.0, -math::ln(probability));
        minus_ln_upper_tail - ln_gamma(a) - 1.0
    } else {
        // Wilson and Hilferty's approximation: the cube root is nearly normal.
        let z = normal_quantile(probability) * side.pick(1.0, -1.0);
        a * math::powi(1.0 - 1.0 / (9.0 * a) + z / (3.0 * a.sqrt()), 3)
    };
    near_zero.max(away_from_zero)
}
