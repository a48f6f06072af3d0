//! Arithmetic with 128 binary places, in which the tables of this folder are worked out at compile
//! time. A fraction below 1 is held as a `u128` times 2⁻¹²⁸.

/// The value of the last place.
const UNIT: f64 = 1.0 / (u128::MAX as f64);

/// ln 2.
pub(super) const LN_2: u128 = 0xb172_17f7_d1cf_79ab_c9e3_b398_03f2_f6af;
/// π/4.
pub(super) const QUARTER_PI: u128 = 0xc90f_daa2_2168_c234_c4c6_628b_80dc_1cd1;
/// 1 / ln 10.
pub(super) const LOG10_E: u128 = 0x6f2d_ec54_9b94_38ca_9aad_d557_d699_ee19;
/// 1 / ln 4.
pub(super) const LOG4_E: u128 = 0xb8aa_3b29_5c17_f0bb_be87_fed0_691d_3e88;

/// The nearest `f64`.
pub(super) const fn to_f64(fraction: u128) -> f64 {
    fraction as f64 * UNIT
}

/// The fraction cut after this many places.
pub(super) const fn leading(fraction: u128, places: u32) -> u128 {
    fraction & !(u128::MAX >> places)
}

/// What [`leading`] cuts off.
pub(super) const fn trailing(fraction: u128, places: u32) -> u128 {
    fraction & (u128::MAX >> places)
}

pub(super) const fn product(a: u128, b: u128) -> u128 {
    let (a_high, a_low) = (a >> 64, a as u64 as u128);
    let (b_high, b_low) = (b >> 64, b as u64 as u128);
    a_high * b_high + ((a_high * b_low) >> 64) + ((a_low * b_high) >> 64)
}

/// The ratio of two small integers, of which the first is the less.
pub(super) const fn ratio(numerator: u128, denominator: u128) -> u128 {
    u128::MAX / denominator * numerator
}

/// eˣ − 1 by its Taylor series, for x below ln 2.
pub(super) const fn exp_m1(x: u128) -> u128 {
    let mut sum = 0;
    let mut term = x;
    let mut order = 1;
    while term > 0 {
        sum += term;
        order += 1;
        term = product(term, x) / order;
    }
    sum
}

/// atanh x by its Taylor series, for x up to ½.
pub(super) const fn atanh(x: u128) -> u128 {
    let square = product(x, x);
    let mut sum = 0;
    let mut power = x;
    let mut order = 1;
    while power > 0 {
        sum += power / order;
        order += 2;
        power = product(power, square);
    }
    sum
}

/// sin x by its Taylor series.
pub(super) const fn sin(x: u128) -> u128 {
    alternating_series(x, x, 1)
}

/// cos x by its Taylor series, for a positive x.
pub(super) const fn cos(x: u128) -> u128 {
    alternating_series(x, product(x, x) / 2, 2).wrapping_neg()
}

/// xⁿ/n! − xⁿ⁺²/(n + 2)! + …, given its first term and that term's order n.
const fn alternating_series(x: u128, mut term: u128, mut order: u128) -> u128 {
    let square = product(x, x);
    let mut sum = 0;
    let mut is_added = true;
    while term > 0 {
        sum = if is_added { sum + term } else { sum - term };
        is_added = !is_added;
        term = product(term, square) / ((order + 1) * (order + 2));
        order += 2;
    }
    sum
}

/// atan(a/b) for small integers with a ≤ b, by Euler's series in a²/(a² + b²).
pub(super) const fn atan_of_ratio(a: u128, b: u128) -> u128 {
    let share = ratio(a * a, a * a + b * b);
    let mut sum = 0;
    let mut term = ratio(a * b, a * a + b * b);
    let mut order = 1;
    while term > 0 {
        sum += term;
        term = product(term, share) / (order + 2) * (order + 1);
        order += 2;
    }
    sum
}
