//! The natural logarithm on vectors: the exponent is split off, and the series of atanh gives the
//! logarithm of the rest.

use super::exp::LN_2_REST;
use super::map::map_in_place;
use super::primitives::*;
use crate::math;
use crate::special::deviance::ODD_RECIPROCALS;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// (√2 − 1)/(√2 + 1), rounded up: the largest |s| that the series below is needed for.
pub(super) const MAX_ATANH_ARGUMENT: f64 = 0.172;
/// (2·atanh(s) − 2s) / s³ as a series in s², to 2⁻⁶⁰.
pub(super) const ATANH_SERIES: [f64; 10] = {
    let mut terms = [0.0; 10];
    let mut index = 0;
    while index < terms.len() {
        terms[index] = 2.0 * ODD_RECIPROCALS[index];
        index += 1;
    }
    terms
};

/// The 52 bits of an `f64` below its exponent.
const MANTISSA_MASK: u64 = (1 << 52) - 1;

/// Replaces each value by its natural logarithm, within 2 ulp. Zero gives −∞, and a negative
/// value NaN.
pub fn ln(values: &mut [f64]) {
    dispatch!(simd => map_in_place(simd, values, #[inline(always)] |x: f64x8<_>| ln_lanes(x)));
}

/// [`ln`] of one vector.
#[inline(always)]
pub fn ln_lanes<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    // x = 2ᵏ·(1 + f), with 1 + f in [√½, √2). The offset makes the exponent step at √½, not at 1.
    let lowest = FRAC_1_SQRT_2.to_bits();
    let bits = x.bitcast::<u64x8<S>>() + (1_f64.to_bits() - lowest);
    let shifted_exponent = ((bits >> 52) | ROUNDER.to_bits()).bitcast::<f64x8<S>>();
    let k = shifted_exponent - (ROUNDER + EXPONENT_BIAS as f64);
    let f = ((bits & MANTISSA_MASK) + lowest).bitcast::<f64x8<S>>() - 1.0;

    // ln(1 + f) = 2·atanh(s) = f − s·(f − series), which keeps the rounding of s off the lead term.
    let s = f / (f + 2.0);
    let square = s * s;
    let bracket = square.mul_add_precise(polynomial(square, &ATANH_SERIES), -f);
    let small = s.mul_add_precise(bracket, k * LN_2_REST);
    let result = k.mul_add_precise(LN_2, f + small);

    let is_normal = x.simd_ge(f64::MIN_POSITIVE) & x.simd_le(f64::MAX);
    patch(result, x, is_normal.to_bitmask(), math::ln)
}
