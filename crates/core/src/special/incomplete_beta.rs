//! The regularised incomplete beta function.
//!
//! By symmetry, x is taken to lie below about the mean. The lower tail is then a power series if
//! the first shape is small, an integral of the density near the mean of huge shapes, and
//! otherwise a continued fraction.
//!
//! The fraction is from DiDonato and Morris, "Algorithm 708: Significant digit computation of the
//! incomplete beta function ratios", ACM Transactions on Mathematical Software 18 (1992), 360–373.

use super::continued_fraction::{Level, MAX_TERMS, continued_fraction};
use super::deviance::{MAX_PLAIN_COUNT, MAX_PLAIN_EXCESS, deviance};
use super::incomplete_gamma::{MIN_SUBTRACTED_SHAPE, SERIES_TOLERANCE};
use super::logarithms::ln_1p_minus_x;
use super::stirling::{LN_SQRT_TAU, ln_1p_ratio, ln_gamma_step, stirling_error};
use super::tail_quadrature::{MIN_QUADRATURE_SHAPE, NEAR_MEAN_SDS, integrate_tail};
use super::tails::{Side, Tails};
use crate::{CompensatedSum, math};

/// The regularised incomplete beta function Iₓ(a, b): the CDF of the beta distribution with
/// positive shapes a and b, at x in [0, 1].
#[doc(alias = "betainc", alias = "pbeta")]
pub fn beta_p(a: f64, b: f64, x: f64) -> f64 {
    beta_tails(a, b, [x, 1.0 - x]).on(Side::Lower)
}

/// The upper tail 1 − Iₓ(a, b).
#[doc(alias = "betaincc")]
pub fn beta_q(a: f64, b: f64, x: f64) -> f64 {
    beta_tails(a, b, [x, 1.0 - x]).on(Side::Upper)
}

pub(super) fn are_shapes(a: f64, b: f64) -> bool {
    a > 0.0 && b > 0.0 && (a + b).is_finite()
}

/// a − (a + b)x, which is (a + b) times x's distance below the mean. A rounding error here is
/// multiplied by the shapes, so for large ones the products are exact.
#[inline]
pub(super) fn beta_deficit(a: f64, b: f64, [x, y]: [f64; 2]) -> f64 {
    if a + b <= MAX_PLAIN_EXCESS {
        a * y - b * x
    } else if y < x {
        -exact_deficit(b, a, y)
    } else {
        exact_deficit(a, b, x)
    }
}

fn exact_deficit(a: f64, b: f64, x: f64) -> f64 {
    let mut sum = CompensatedSum::new();
    sum.push(a);
    for shape in [a, b] {
        // The rounded product, and then its rounding error.
        sum.push(-shape * x);
        sum.push(libm::fma(-shape, x, shape * x));
    }
    sum.value()
}

/// ln(xᵃyᵇ / B(a, b)), where y = 1 − x.
pub fn ln_beta_kernel(a: f64, b: f64, point: [f64; 2]) -> f64 {
    ln_beta_kernel_at_mean(a, b) - beta_deviances(a, b, point)
}

/// How far the logarithm of the kernel lies below its value at the mean.
#[inline]
pub fn beta_deviances(a: f64, b: f64, [x, y]: [f64; 2]) -> f64 {
    // A small deficit only chooses the formula, so it need not be exact.
    let rough_deficit = a * y - b * x;
    let is_small = rough_deficit.abs() <= MAX_PLAIN_EXCESS && a + b <= MAX_PLAIN_COUNT;
    let deficit = if is_small { rough_deficit } else { beta_deficit(a, b, [x, y]) };
    deviances(a, b, [x, y], deficit)
}

/// Stirling's formula for each gamma function leaves √(ab / 2π(a + b)), and the errors.
#[inline(always)]
pub fn ln_beta_kernel_at_mean(a: f64, b: f64) -> f64 {
    let total = a + b;
    let (small, large) = (a.min(b), a.max(b));
    let harmonic = small * (large / total);
    let ln_harmonic = if harmonic >= f64::MIN_POSITIVE {
        math::ln(harmonic)
    } else {
        math::ln(small) - ln_1p_ratio(small, large)
    };
    let errors = stirling_error(total) - stirling_error(a) - stirling_error(b);
    0.5 * ln_harmonic - LN_SQRT_TAU + errors
}

/// [`beta_deviances`], given the deficit.
#[inline]
pub(super) fn deviances(a: f64, b: f64, [x, y]: [f64; 2], deficit: f64) -> f64 {
    deviance(a, -deficit, a + b, x) + deviance(b, deficit, a + b, y)
}

/// Both tails of the beta distribution at x. The caller gives y = 1 − x too, and the smaller is
/// taken as exact.
pub fn beta_tails(a: f64, b: f64, [x, y]: [f64; 2]) -> Tails {
    if !(are_shapes(a, b) && x >= 0.0 && y >= 0.0) {
        return Tails::NAN;
    }
    if x == 0.0 || y == 0.0 {
        return Tails::empty(if x == 0.0 { Side::Lower } else { Side::Upper });
    }

    let deficit = beta_deficit(a, b, [x, y]);
    let ln_kernel = ln_beta_kernel_at_mean(a, b) - deviances(a, b, [x, y], deficit);
    tails_with_kernel(a, b, [x, y], deficit, ln_kernel)
}

/// For x strictly between 0 and 1.
pub(super) fn tails_with_kernel(
    a: f64,
    b: f64,
    [x, y]: [f64; 2],
    deficit: f64,
    ln_kernel: f64,
) -> Tails {
    // The methods converge for x up to (a + 1)/(a + b + 2).
    if deficit >= x - y {
        tails_below_mean(a, b, [x, y], deficit, ln_kernel)
    } else {
        tails_below_mean(b, a, [y, x], -deficit, ln_kernel).mirrored()
    }
}

/// For x up to (a + 1)/(a + b + 2), which can lie a little above the mean: the deficit exceeds −1.
fn tails_below_mean(a: f64, b: f64, [x, y]: [f64; 2], deficit: f64, ln_kernel: f64) -> Tails {
    if a < MIN_SUBTRACTED_SHAPE {
        return power_series(a, b, x);
    }

    let deficit_sd = || (a / (a + b) * b).sqrt();
    let factor = if a.min(b) >= MIN_QUADRATURE_SHAPE && deficit < NEAR_MEAN_SDS * deficit_sd() {
        lower_by_quadrature(a, b, [x, y], deficit)
    } else {
        lower_by_fraction(a, b, x, deficit)
    };
    Tails::new(Side::Lower, ln_kernel, factor)
}

/// Iₓ = xᵃ / (a·B(a, b))·(1 + a·Σ (1 − b)ₙxⁿ / (n!(a + n))), for a < 1, bx < 2 and x < 2/3.
fn power_series(a: f64, b: f64, x: f64) -> Tails {
    let mut term = 1.0;
    let mut sum = 0.0;
    for n in (1..MAX_TERMS).map(f64::from) {
        term *= (n - b) * x / n;
        sum += term / (a + n);
        if term.abs() <= SERIES_TOLERANCE * sum.abs() {
            break;
        }
    }

    let ln_leading_term = a * math::ln(x) + (ln_gamma_step(b, a) - ln_gamma_step(1.0, a));
    Tails::from_series(ln_leading_term, a * sum)
}

/// Iₓ over its kernel, from the density at x(1 − u) relative to that at x.
fn lower_by_quadrature(a: f64, b: f64, [x, y]: [f64; 2], deficit: f64) -> f64 {
    let odds = x / y;
    // The two logarithms' linear terms nearly cancel, so they are taken out and combined.
    let linear_coefficient = (y - x - deficit) / y;
    let ln_density_ratio = |u: f64| {
        (a - 1.0) * ln_1p_minus_x(-u) + (b - 1.0) * ln_1p_minus_x(u * odds) + linear_coefficient * u
    };

    let sd_of_u = 1.0 / math::hypot(a.sqrt(), b.sqrt() * odds);
    integrate_tail(sd_of_u, ln_density_ratio) / y
}

/// Iₓ over its kernel, by the continued fraction of DiDonato and Morris.
fn lower_by_fraction(a: f64, b: f64, x: f64, deficit: f64) -> f64 {
    // Multiplying each level by this power of two keeps the terms from overflowing.
    let unit = 1.0 / math::binade(deficit + 2.0);
    let level = |m: f64| {
        let ratio = x / (a + 2.0 * m - 1.0);
        let b_term = m * ((b - m) * ratio);
        let deficit_term = (a + m) / (a + 2.0 * m + 1.0) * (deficit + 1.0 + m * (2.0 - x));
        Level {
            numerator: (a + m - 1.0) * unit * ((a + b + m - 1.0) * ratio) * (b_term * unit),
            denominator: (m + b_term + deficit_term) * unit,
        }
    };

    let leading_term = a / (a + 1.0) * ((deficit + 1.0) * unit);
    unit / (leading_term + level(1.0).numerator / continued_fraction(level))
}
