use super::incomplete_gamma;
use super::stirling::{LN_SQRT_TAU, deviance, ln_1p_ratio, ln_gamma_step, stirling_error};
use super::tails::*;
use super::{ln_1p_minus_x, normal_quantile};
use crate::{CompensatedSum, math};

/// The regularised incomplete beta function Iₓ(a, b): the CDF of the beta law with positive shapes
/// a and b, at x in [0, 1].
pub fn beta_p(a: f64, b: f64, x: f64) -> f64 {
    beta_tails(a, b, [x, 1.0 - x]).on(Side::Lower)
}

/// The upper tail 1 − Iₓ(a, b).
pub fn beta_q(a: f64, b: f64, x: f64) -> f64 {
    beta_tails(a, b, [x, 1.0 - x]).on(Side::Upper)
}

/// The x for which [`beta_p`] is p.
///
/// Where both shapes are below 1e-3, the CDF is nearly flat between its jumps at 0 and 1. The
/// result's tail is then right to 1e-12, but its own relative error can reach 1e-15 / min(a, b).
///
/// ```
/// let x = buffon_core::special::beta_p_inverse(200.0, 2.0, 1e-165);
/// assert!((x - 0.145822465044).abs() < 1e-12);
/// ```
pub fn beta_p_inverse(a: f64, b: f64, p: f64) -> f64 {
    beta_quantile(a, b, Side::Lower, p)[0]
}

/// The x for which [`beta_q`] is q, with the accuracy of [`beta_p_inverse`].
pub fn beta_q_inverse(a: f64, b: f64, q: f64) -> f64 {
    beta_quantile(a, b, Side::Upper, q)[0]
}

fn are_shapes(a: f64, b: f64) -> bool {
    a > 0.0 && b > 0.0 && (a + b).is_finite()
}

/// a − (a + b)x, which is (a + b) times x's distance below the mean. A rounding error here is
/// multiplied by the shapes, so the products are exact, and use the smaller of x and 1 − x.
fn deficit(a: f64, b: f64, [x, y]: [f64; 2]) -> f64 {
    if y < x {
        return -deficit(b, a, [y, x]);
    }
    let exact = |shape: f64| [-shape * x, libm::fma(-shape, x, shape * x)];
    [a].into_iter().chain(exact(a)).chain(exact(b)).collect::<CompensatedSum>().value()
}

/// ln(xᵃyᵇ / B(a, b)), where y = 1 − x.
pub fn ln_beta_kernel(a: f64, b: f64, [x, y]: [f64; 2]) -> f64 {
    let (total, deficit) = (a + b, deficit(a, b, [x, y]));
    let ln_spread = 0.5 * (math::ln(a.min(b)) - ln_1p_ratio(a.min(b), a.max(b))) - LN_SQRT_TAU;
    let errors = stirling_error(total) - stirling_error(a) - stirling_error(b);
    ln_spread + errors - (deviance(a, -deficit, total, x) + deviance(b, deficit, total, y))
}

/// Both tails of the beta law at x. The caller gives y = 1 − x too, and the smaller is taken as
/// exact.
pub fn beta_tails(a: f64, b: f64, [x, y]: [f64; 2]) -> Tails {
    if !(are_shapes(a, b) && x >= 0.0 && y >= 0.0) {
        return Tails::NAN;
    }
    if x == 0.0 || y == 0.0 {
        return Tails::empty(if x == 0.0 { Side::Lower } else { Side::Upper });
    }
    // The methods converge for x up to (a + 1)/(a + b + 2).
    let deficit = deficit(a, b, [x, y]);
    if deficit >= x - y {
        left_tails(a, b, [x, y], deficit)
    } else {
        left_tails(b, a, [y, x], -deficit).mirrored()
    }
}

fn left_tails(a: f64, b: f64, [x, y]: [f64; 2], deficit: f64) -> Tails {
    if a < 1.0 {
        return small_shape(a, b, x);
    }
    let spread = (a / (a + b) * b).sqrt();
    let factor = if a.min(b) >= LARGE_SHAPE && deficit < NEAR_MEAN * spread {
        let odds = x / y;
        let ln_ratio = |u: f64| {
            let slope = (y - x - deficit) / y;
            (a - 1.0) * ln_1p_minus_x(-u) + (b - 1.0) * ln_1p_minus_x(u * odds) + slope * u
        };
        integrate_flank(1.0 / math::hypot(a.sqrt(), b.sqrt() * odds), ln_ratio) / y
    } else {
        fraction(a, b, x, deficit)
    };
    Tails::new(Side::Lower, ln_beta_kernel(a, b, [x, y]), factor)
}

/// Iₓ = xᵃ/aB(a, b)·(1 + a·Σ(1 − b)ₙxⁿ/n!(a + n)), for a < 1, bx < 2 and x < 2/3.
fn small_shape(a: f64, b: f64, x: f64) -> Tails {
    let (mut term, mut sum) = (1.0, 0.0);
    for n in (1..MOST_TERMS).map(f64::from) {
        term *= (n - b) * x / n;
        sum += term / (a + n);
        if term.abs() <= 0.1 * f64::EPSILON * sum.abs() {
            break;
        }
    }
    Tails::from_series(a * math::ln(x) + (ln_gamma_step(b, a) - ln_gamma_step(1.0, a)), a * sum)
}

/// Iₓ over its kernel, by the fraction of DiDonato and Morris (1992).
fn fraction(a: f64, b: f64, x: f64, deficit: f64) -> f64 {
    // Dividing each level by this keeps the terms from overflowing.
    let scale = deficit + 2.0;
    let term = |m: f64| {
        let share = x / (a + 2.0 * m - 1.0);
        let pull = m * ((b - m) * share);
        let numerator = (a + m - 1.0) / scale * ((a + b + m - 1.0) * share) * (pull / scale);
        let push = (a + m) / (a + 2.0 * m + 1.0) * (deficit + 1.0 + m * (2.0 - x));
        (numerator, (m + pull + push) / scale)
    };
    let first = a / (a + 1.0) * ((deficit + 1.0) / scale);
    1.0 / (first + term(1.0).0 / continued_fraction(term)) / scale
}

/// The point x of the beta law that has `chance` on `side`, and 1 − x, each to full precision.
pub fn beta_quantile(a: f64, b: f64, side: Side, chance: f64) -> [f64; 2] {
    if !(are_shapes(a, b) && (0.0..=1.0).contains(&chance)) {
        return [f64::NAN; 2];
    }
    let (side, chance) = side.smaller(chance);
    if chance == 0.0 {
        return if side == Side::Lower { [0.0, 1.0] } else { [1.0, 0.0] };
    }
    if (chance < beta_tails(a, b, [0.5; 2]).on(side)) == (side == Side::Lower) {
        let x = quantile_below_half(a, b, side, chance);
        [x, 1.0 - x]
    } else {
        let y = quantile_below_half(b, a, side.other(), chance);
        [1.0 - y, y]
    }
}

fn quantile_below_half(a: f64, b: f64, side: Side, chance: f64) -> f64 {
    let ln_odds = if a.min(b) > 30.0 {
        let z = normal_quantile(chance) * if side == Side::Lower { 1.0 } else { -1.0 };
        math::ln(a / b) + z * (1.0 / a + 1.0 / b).sqrt()
    } else {
        math::ln(incomplete_gamma::first_guess(a, side, chance) / b)
    };
    invert_tail(side, chance, 1.0 / (1.0 + math::exp(-ln_odds)), 0.5, |x| {
        let point = [x, 1.0 - x];
        (beta_tails(a, b, point), ln_beta_kernel(a, b, point) - math::ln_1p(-x))
    })
}
