//! Exponential functions, from a table and a short series.
//!
//! Write x = k·ln 2 / 128 + r, for an integer k. Then eˣ = 2^(k/128)·eʳ, where the table gives the
//! first factor and r is so small that five terms give the second. There is no division.

use super::extended::{Extended, ROUNDER};
use super::fixed_point::{self, leading, to_f64, trailing};
use std::f64::consts::LOG2_E;

const TABLE_LEN: usize = 128;
/// Beyond this |x|, libm takes over. It is a choice: eˣ is a normal number up to 708, and the
/// margin keeps the correction to the table's value normal too.
pub(super) const MAX_FAST_ARGUMENT: f64 = 650.0;

/// The leading 32 bits of ln 2 / 128, whose multiples by k are exact.
const STEP_HIGH: f64 = to_f64(leading(fixed_point::LN_2, 32)) / TABLE_LEN as f64;
/// The rest of ln 2 / 128.
const STEP_LOW: f64 = to_f64(trailing(fixed_point::LN_2, 32)) / TABLE_LEN as f64;

/// A power of two, to more digits than an `f64` has.
#[derive(Clone, Copy)]
struct Power {
    /// The power, cut to an `f64`.
    value: f64,
    /// What was cut off, as a share of `value`.
    relative_rest: f64,
}

/// 2^(j/128), for each j below 128.
static POWERS: [Power; TABLE_LEN] = {
    let mut powers = [Power { value: 1.0, relative_rest: 0.0 }; TABLE_LEN];
    let mut j = 1;
    while j < TABLE_LEN {
        let fraction = fixed_point::exp_m1(fixed_point::LN_2 / TABLE_LEN as u128 * j as u128);

        // The leading 52 of the fraction's 128 bits are the mantissa of a number from 1 to 2.
        let value = f64::from_bits(1.0_f64.to_bits() | (fraction >> 76) as u64);
        let rest = to_f64(trailing(fraction, 52));
        powers[j] = Power { value, relative_rest: rest / value };
        j += 1;
    }
    powers
};

/// An integer k, and 2^(k/128).
struct Steps {
    k: f64,
    power: Power,
}

impl Steps {
    /// The k for which k·ln 2 / 128 is nearest to x.
    #[inline(always)]
    fn of(x: f64) -> Self {
        let shifted = x * (TABLE_LEN as f64 * LOG2_E) + ROUNDER;

        // k mod 128 picks the entry, and k div 128 is added to its exponent.
        let k_bits = shifted.to_bits();
        let entry = POWERS[(k_bits % TABLE_LEN as u64) as usize];
        let exponent_bits = (k_bits / TABLE_LEN as u64) << 52;
        let value = f64::from_bits(entry.value.to_bits().wrapping_add(exponent_bits));
        Self { k: shifted - ROUNDER, power: Power { value, ..entry } }
    }

    /// 2^(k/128)·eʳ.
    #[inline(always)]
    fn times_exp(&self, r: f64) -> f64 {
        let Power { value, relative_rest } = self.power;
        value + value * (relative_rest + r + higher_terms(r))
    }
}

/// eʳ − 1 − r, by its Taylor series.
#[inline(always)]
fn higher_terms(r: f64) -> f64 {
    let square = r * r;
    square * (0.5 + r * (1.0 / 6.0)) + square * square * (1.0 / 24.0 + r * (1.0 / 120.0))
}

/// eˣ.
#[inline]
pub fn exp(x: f64) -> f64 {
    if x.abs() < MAX_FAST_ARGUMENT { exp_of_moderate(x) } else { libm::exp(x) }
}

/// [`exp`] for |x| below 650. It calls nothing, so the compiler drops it if it goes unused.
#[inline(always)]
pub fn exp_of_moderate(x: f64) -> f64 {
    let steps = Steps::of(x);
    steps.times_exp(x - steps.k * STEP_HIGH - steps.k * STEP_LOW)
}

/// [`exp_of_moderate`] for an argument in two parts, of which the second is below 1e-3.
#[inline(always)]
pub(super) fn exp_of_extended(x: Extended) -> f64 {
    let steps = Steps::of(x.high);
    steps.times_exp((x.high - steps.k * STEP_HIGH) + (x.low - steps.k * STEP_LOW))
}

/// [`exp_of_extended`] for any result that is a normal number. A factor of 2^±256 is taken out first.
pub(super) fn exp_near_limit(x: Extended) -> f64 {
    if x.high.abs() < MAX_FAST_ARGUMENT {
        return exp_of_extended(x);
    }
    let doublings = 256_f64.copysign(x.high);
    let steps = doublings * TABLE_LEN as f64;
    let rest = Extended { high: x.high - steps * STEP_HIGH, low: x.low - steps * STEP_LOW };
    exp_of_extended(rest) * libm::exp2(doublings)
}

/// exp(−x²/2) for |x| below 36, without the rounding error of the square.
#[inline(always)]
pub(crate) fn exp_of_minus_half_square(x: f64) -> f64 {
    let Extended { high, low } = Extended::split(x);
    exp_of_extended(Extended { high: -0.5 * high * high, low: -0.5 * low * (x + high) })
}

/// eˣ − 1, accurate near zero.
#[doc(alias = "expm1")]
#[inline]
pub fn exp_m1(x: f64) -> f64 {
    if x.abs() < MAX_FAST_ARGUMENT { exp_m1_of_moderate(x) } else { libm::expm1(x) }
}

/// 1 − e⁻ˣ for x ≥ 0, within 3 ulp, at the cost of [`exp`].
#[inline(always)]
pub fn one_minus_exp_of_minus(x: f64) -> f64 {
    // Beyond 40, it rounds to 1.
    let exponent = if x > 40.0 { -40.0 } else { -x };
    let Steps { k, power } = Steps::of(exponent);
    let r = exponent - k * STEP_HIGH - k * STEP_LOW;
    (1.0 - power.value) - power.value * (r + (power.relative_rest + higher_terms(r)))
}

/// With the power P, it is (P − 1) + r + (P − 1)·r + P·(eʳ − 1 − r). Near zero the first two terms
/// cancel, so they are added exactly.
#[inline(always)]
pub(super) fn exp_m1_of_moderate(x: f64) -> f64 {
    let Steps { k, power } = Steps::of(x);
    let r_high = x - k * STEP_HIGH;
    let r_low = -k * STEP_LOW;
    let r = r_high + r_low;

    // The result can be as small as r, beside which the sixth term counts.
    let cube = r * r * r;
    let series = higher_terms(r) + cube * cube * (1.0 / 720.0);
    let small_terms = power.relative_rest * (1.0 + r) + r_low + series;

    let power_m1 = power.value - 1.0;
    let leading_terms = Extended::sum(power_m1, r_high);
    let rest = leading_terms.low + (power_m1 * r_high + power.value * small_terms);
    // The sum would turn −0 into +0.
    (leading_terms.high + rest).copysign(x)
}
