//! The digamma and trigamma functions.
//!
//! The recurrence ψ(x + 1) = ψ(x) + 1/x moves x up to where the derivatives of Stirling's series
//! are accurate.

use super::stirling::{MIN_ASYMPTOTIC_X, STIRLING_SERIES};
use crate::math;

/// The positive zero of digamma, rounded.
const ROOT: f64 = 1.4616321449683622;
/// What that rounding left out.
const ROOT_REST: f64 = 9.549995429965697e-17;
/// Within this distance of the zero, the terms of the usual formula cancel. It is a choice: outside
/// it they lose under two digits.
const NEAR_ROOT: f64 = 0.1;

/// ψ(x), the derivative of ln Γ, for positive x.
#[doc(alias = "psi")]
pub fn digamma(x: f64) -> f64 {
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    }
    if (x - ROOT).abs() < NEAR_ROOT {
        return digamma_near_root(x);
    }

    let Shifted { x, skipped } =
        if x < MIN_ASYMPTOTIC_X { shift_by_ten(x) } else { Shifted { x, skipped: 0.0 } };
    math::ln(x) - asymptotic_excess(x) - skipped
}

/// ln x − ψ(x), which is about 1/2x for a large x, where the subtraction would lose every digit.
pub fn ln_minus_digamma(x: f64) -> f64 {
    if x < MIN_ASYMPTOTIC_X {
        return math::ln(x) - digamma(x);
    }
    asymptotic_excess(x)
}

/// ln x − ψ(x), by the asymptotic series.
#[inline]
fn asymptotic_excess(x: f64) -> f64 {
    let coefficients: [f64; 8] = std::array::from_fn(|k| STIRLING_SERIES[k] * (2 * k + 1) as f64);
    let reciprocal = 1.0 / x;
    let square = reciprocal * reciprocal;
    0.5 * reciprocal + square * math::polynomial(square, &coefficients)
}

/// ψ′(x), the second derivative of ln Γ, for positive x.
#[doc(alias = "polygamma")]
pub fn trigamma(x: f64) -> f64 {
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    }

    let Shifted { x, skipped } = shift_up(x, |x| 1.0 / x / x);
    let series: f64 = asymptotic_terms(x).map(|term| term.order * term.value).sum();
    (1.0 + 0.5 / x + series) / x + skipped
}

/// ψ(x) − ψ(root), with the difference taken inside every term.
fn digamma_near_root(x: f64) -> f64 {
    let gap = (x - ROOT) - ROOT_REST;
    let Shifted { x: base, skipped } = shift_up(ROOT, |root| gap / (root * (root + gap)));

    let ln_ratio = math::ln_1p(gap / base);
    let series_change: f64 =
        asymptotic_terms(base).map(|term| term.value * math::exp_m1(-term.order * ln_ratio)).sum();
    ln_ratio + 0.5 * gap / (base * (base + gap)) - series_change + skipped
}

/// An argument that has been moved into the asymptotic range.
struct Shifted {
    x: f64,
    /// The sum of the recurrence's terms on the way.
    skipped: f64,
}

/// Steps a positive x up by ones, and sums `term` over the steps.
fn shift_up(mut x: f64, term: impl Fn(f64) -> f64) -> Shifted {
    let mut skipped = 0.0;
    while x < MIN_ASYMPTOTIC_X {
        skipped += term(x);
        x += 1.0;
    }
    Shifted { x, skipped }
}

/// Ten steps for digamma, with no loop whose length depends on x. The terms after the first pair up,
/// as 1/(x + k) + 1/(x + 10 − k), over a common numerator.
fn shift_by_ten(x: f64) -> Shifted {
    let shared = x * (x + 10.0);
    let pairs: f64 = [24.0, 21.0, 16.0, 9.0].map(|product| 1.0 / (shared + product)).iter().sum();
    Shifted { x: x + 10.0, skipped: (1.0 / (x + 5.0) + (2.0 * x + 10.0) * pairs) + 1.0 / x }
}

/// A term of digamma's asymptotic series.
struct Term {
    /// 2k.
    order: f64,
    /// B₂ₖ / (2k·x²ᵏ), for the Bernoulli numbers B.
    value: f64,
}

fn asymptotic_terms(x: f64) -> impl Iterator<Item = Term> {
    let reciprocal_square = 1.0 / x / x;
    let mut power = 1.0;
    let mut order = 0.0;
    STIRLING_SERIES.into_iter().map(move |coefficient| {
        power *= reciprocal_square;
        order += 2.0;
        Term { order, value: coefficient * (order - 1.0) * power }
    })
}
