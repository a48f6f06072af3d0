//! Formulas that several continuous distributions use.

use crate::formulas::Side;
use crate::math::{exp, ln, ln_1p};
use crate::special;
use buffon_core::internal::{
    LN_SQRT_TAU, is_positive_normal, ln_minus_digamma, ln_of_normal, one_minus_exp_of_minus,
    stirling_error,
};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

/// The support (−∞, ∞).
pub(super) const WHOLE_LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
/// The support [0, ∞).
pub(super) const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);
/// The Euler–Mascheroni constant γ.
pub(crate) const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// 1 for the lower tail and −1 for the upper. A symmetric distribution's tail at z is its CDF at
/// sign·z.
#[inline]
pub(super) fn sign(side: Side) -> f64 {
    side.pick(1.0, -1.0)
}

/// A tail, from the cumulative hazard −ln(upper tail).
#[inline(always)]
pub(super) fn tail_of_hazard(hazard: f64, side: Side) -> f64 {
    if side == Side::Lower { one_minus_exp_of_minus(hazard) } else { exp(-hazard) }
}

/// The inverse of [`tail_of_hazard`].
#[inline(always)]
pub(super) fn hazard_of_tail(side: Side, probability: f64) -> f64 {
    if side == Side::Lower { -ln_1p(-probability) } else { -ln(probability) }
}

/// ln(a/b), even where the ratio overflows or is near 1.
#[inline]
pub(crate) fn ln_ratio(a: f64, b: f64) -> f64 {
    // The larger over the smaller is 1 + this, which keeps its digits. It needs no branch on the order.
    let smaller = if a < b { a } else { b };
    let excess = (a - b).abs() / smaller;
    if (0.0..=f64::MAX).contains(&excess) { ln_1p(excess).copysign(a - b) } else { ln(a) - ln(b) }
}

/// ln(a/b) to an absolute error of about ε, which is quicker than [`ln_ratio`]'s relative one.
#[inline(always)]
pub(super) fn rough_ln_ratio(a: f64, b: f64) -> f64 {
    if is_positive_normal(a / b) { ln_of_normal(a / b) } else { ln(a) - ln(b) }
}

/// The log density at an end of the support, near which it is `constant` + (power − 1)·ln distance.
pub(super) fn ln_density_at_end(power: f64, constant: f64) -> f64 {
    // +∞ for a power below 1, and −∞ for one above.
    if power == 1.0 { constant } else { (1.0 - power) * f64::INFINITY }
}

/// Mills's ratio: the standard normal's upper tail over its density.
pub(super) fn mills_ratio(z: f64) -> f64 {
    FRAC_PI_2.sqrt() * special::erfcx(z * FRAC_1_SQRT_2)
}

/// The skewness (`order` 3) or kurtosis (4) of a distribution whose survival function falls as
/// x to the power −`tail_index`. It is `value` where that moment converges.
pub(super) fn power_tail_moment(tail_index: f64, order: f64, value: f64) -> f64 {
    if tail_index > order {
        value
    } else if tail_index > 2.0 {
        f64::INFINITY
    } else {
        f64::NAN
    }
}

/// ln Γ(a) + a − (a − `offset`)·ψ(a), of which the entropies of the gamma distribution and its kin
/// are made. Stirling's formula takes out the terms that would cancel for a large a.
pub(super) fn gamma_entropy_term(a: f64, offset: f64) -> f64 {
    let stirling_part = (offset - 0.5) * ln(a) + LN_SQRT_TAU + stirling_error(a);
    stirling_part + (a - offset) * ln_minus_digamma(a)
}
