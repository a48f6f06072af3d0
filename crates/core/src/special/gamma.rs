use super::stirling::{ASYMPTOTIC, SERIES, ln_gamma_step};
use crate::math;

/// The positive zero of digamma, as a sum of two doubles.
const DIGAMMA_ZERO: [f64; 2] = [1.4616321449683622, 9.549995429965697e-17];

/// The gamma function, Γ(x).
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

/// ln |Γ(x)|. Near its zeros at negative x, its error is absolute.
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// ln B(a, b) for positive a and b. Where it is near zero, its error is absolute.
pub fn ln_beta(a: f64, b: f64) -> f64 {
    if !(a > 0.0 && b > 0.0) {
        return f64::NAN;
    }
    let (small, large) = (a.min(b), a.max(b));
    if small < 1e300 {
        return ln_gamma(small) - ln_gamma_step(large, small);
    }
    // The gamma functions overflow here, and only Stirling's leading terms matter.
    -small * math::ln_1p(large / small) - large * math::ln_1p(small / large)
}

/// The logarithm of the binomial coefficient, n choose k: −∞ if k exceeds n.
pub fn ln_choose(n: u64, k: u64) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return f64::NEG_INFINITY };
    let (few, many) = (k.min(rest) as f64, k.max(rest) as f64);
    ln_gamma_step(many + 1.0, few) - ln_gamma(few + 1.0)
}

/// ψ(x), the derivative of ln Γ, for positive x.
pub fn digamma(x: f64) -> f64 {
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    }
    if (x - DIGAMMA_ZERO[0]).abs() < 0.1 {
        return digamma_near_zero(x);
    }
    let (far, skipped) = step_up(x, |x| 1.0 / x);
    math::ln(far) - 0.5 / far - digamma_terms(far).map(|(_, term)| term).sum::<f64>() - skipped
}

/// ψ′(x), the second derivative of ln Γ, for positive x.
pub fn trigamma(x: f64) -> f64 {
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    }
    let (far, skipped) = step_up(x, |x| 1.0 / x / x);
    let series: f64 = digamma_terms(far).map(|(order, term)| order * term).sum();
    (1.0 + 0.5 / far + series) / far + skipped
}

/// ψ(x) − ψ(zero), with the difference taken inside every term.
fn digamma_near_zero(x: f64) -> f64 {
    let gap = (x - DIGAMMA_ZERO[0]) - DIGAMMA_ZERO[1];
    let (far, skipped) = step_up(DIGAMMA_ZERO[0], |zero| gap / (zero * (zero + gap)));
    let growth = math::ln_1p(gap / far);
    let changes = digamma_terms(far).map(|(order, term)| term * math::exp_m1(-order * growth));
    growth + 0.5 * gap / (far * (far + gap)) - changes.sum::<f64>() + skipped
}

/// Steps a positive x up by ones into the asymptotic range, and sums `term` over the steps.
fn step_up(mut x: f64, term: impl Fn(f64) -> f64) -> (f64, f64) {
    let mut total = 0.0;
    while x < ASYMPTOTIC {
        total += term(x);
        x += 1.0;
    }
    (x, total)
}

/// Each order 2k of digamma's asymptotic series, with its term B₂ₖ / 2k·x²ᵏ.
fn digamma_terms(x: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut power, mut order) = (1.0, 0.0);
    SERIES.into_iter().map(move |coefficient| {
        (power, order) = (power / x / x, order + 2.0);
        (order, coefficient * (order - 1.0) * power)
    })
}
