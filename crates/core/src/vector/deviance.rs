//! The parts of log densities that `special` has for one value, on vectors.

use super::gather::lookup;
use super::ln::{ATANH_SERIES, MAX_ATANH_ARGUMENT, ln_lanes};
use super::primitives::*;
use crate::special::deviance::{MAX_PLAIN_COUNT, MAX_PLAIN_EXCESS};
use crate::special::stirling::{FACTORIAL_REMAINDERS, LN_SQRT_TAU, STIRLING_SERIES};

/// A count against its mean.
#[derive(Clone, Copy, Debug)]
pub struct Deviance<S: Simd> {
    /// count·ln(count / mean) + mean − count.
    pub value: f64x8<S>,
    /// ln(mean / count).
    pub ln_ratio: f64x8<S>,
}

impl<S: Simd> Deviance<S> {
    /// From a positive count, mean / count, and mean − count. The value is not finite where the ratio
    /// is not a positive, normal number.
    #[inline(always)]
    pub fn new(count: f64x8<S>, ratio: f64x8<S>, excess: f64x8<S>) -> Self {
        let nan = f64x8::splat(count.simd, f64::NAN);
        let ln_ratio = ln_lanes(ratio);
        let plain = count * ((ratio - 1.0) - ln_ratio);
        let mut value = ratio.simd_ge(f64::MIN_POSITIVE).select(plain, nan);

        let is_large = excess.abs().simd_gt(MAX_PLAIN_EXCESS) | count.simd_gt(MAX_PLAIN_COUNT);
        if is_large.to_bitmask() != 0 {
            // Beyond the reach of the series, the plain formula loses one digit at most.
            let v = excess / (count + count + excess);
            let square = v * v;
            let series = excess * v - count * (v * square) * polynomial(square, &ATANH_SERIES);
            value = (is_large & v.abs().simd_le(MAX_ATANH_ARGUMENT)).select(series, value);
        }
        Self { value, ln_ratio }
    }
}

/// ln k! − (k·ln k − k), for whole numbers k that are not negative.
#[inline(always)]
pub fn factorial_remainder_lanes<S: Simd>(k: f64x8<S>) -> f64x8<S> {
    let tabulated = lookup(&FACTORIAL_REMAINDERS, (k + ROUNDER).bitcast());
    let is_large = k.simd_ge(FACTORIAL_REMAINDERS.len() as f64);
    if is_large.to_bitmask() == 0 {
        return tabulated;
    }

    // From 256 on, the fourth term of Stirling's series is below 1e-20.
    let [first, second, third, ..] = STIRLING_SERIES;
    let positive = k.max(1.0);
    let reciprocal = f64x8::splat(k.simd, 1.0) / positive;
    let error = reciprocal * polynomial(reciprocal * reciprocal, &[first, second, third]);
    is_large.select(ln_lanes(positive) * 0.5 + LN_SQRT_TAU + error, tabulated)
}
