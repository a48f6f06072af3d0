//! The pieces of Stirling's formula, from which densities are built without cancellation, as in
//! Loader's "Fast and accurate computation of binomial probabilities" (2000).

use super::gamma::ln_gamma_1p;
use super::rational::Rational;
use crate::math::extended::ROUNDER;
use crate::math::{self, ln_of_normal, polynomial};

/// ln √2π.
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_7;
/// From here on the asymptotic series are good to rounding: Stirling's next term is 2e-18.
pub(super) const MIN_ASYMPTOTIC_X: f64 = 10.0;
/// B₂ₖ / (2k(2k − 1)), for the Bernoulli numbers B.
pub(crate) const STIRLING_SERIES: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
];
/// Stirling's error from 1 to 10, to within 4e-17, by `scripts/tables/rationals.py`.
const SMALL_ERROR: Rational<8> = Rational {
    numerator: [
        1.5767643293551614,
        24.33854768350685,
        75.77042812497356,
        109.9668320936481,
        84.55697643974516,
        35.31254874728802,
        6.366152758469488,
        1.198873346063947e-10,
    ],
    denominator: [
        1.0,
        41.3060404972933,
        332.4604192308058,
        942.4291419500724,
        1333.726532449277,
        1017.2302197094139,
        423.7505825129934,
        76.3938331897712,
    ],
};

/// ln Γ(x) less Stirling's approximation (x − ½)·ln x − x + ln √2π, for a positive x.
#[inline(always)]
pub fn stirling_error(x: f64) -> f64 {
    if x < 1.0 {
        return ln_gamma_1p(x) - ((x + 0.5) * math::ln(x) - x + LN_SQRT_TAU);
    }
    error_from_one(x)
}

#[inline(always)]
const fn error_from_one(x: f64) -> f64 {
    if x < MIN_ASYMPTOTIC_X {
        return SMALL_ERROR.at(x);
    }
    let reciprocal = 1.0 / x;
    reciprocal * polynomial(reciprocal * reciprocal, &STIRLING_SERIES)
}

/// [`factorial_remainder`] for the least counts. The length is a choice, which takes 2 KB.
pub(crate) static FACTORIAL_REMAINDERS: [f64; 256] = {
    let mut remainders = [0.0; 256];
    let mut count = 1;
    while count < remainders.len() {
        remainders[count] = untabulated_remainder(count as f64);
        count += 1;
    }
    remainders
};

/// ln k! − (k·ln k − k), for a whole number k. It is about ln √2πk, and 0 at 0.
#[inline]
pub fn factorial_remainder(k: f64) -> f64 {
    if k < FACTORIAL_REMAINDERS.len() as f64 {
        FACTORIAL_REMAINDERS[(k + ROUNDER).to_bits() as u8 as usize]
    } else {
        untabulated_remainder(k)
    }
}

#[inline]
const fn untabulated_remainder(k: f64) -> f64 {
    LN_SQRT_TAU + 0.5 * ln_of_normal(k) + error_from_one(k)
}

/// ln Γ(x + step) − ln Γ(x), accurate even for a tiny step.
pub fn ln_gamma_step(mut x: f64, step: f64) -> f64 {
    if x == 1.0 && (0.0..=1.0).contains(&step) {
        return ln_gamma_1p(step);
    }

    // Γ(x + 1) = x·Γ(x) moves x into the asymptotic range. The loop is bounded for any x.
    let mut total = 0.0;
    for _ in 0..MIN_ASYMPTOTIC_X as usize {
        if x < MIN_ASYMPTOTIC_X {
            total -= ln_1p_ratio(step, x);
            x += 1.0;
        }
    }

    // The difference is taken inside each term of Stirling's series. With w = x/(x + step), that
    // needs wⁿ − 1 for each odd n, and wⁿ⁺² − 1 = (wⁿ − 1)·w² + (w² − 1).
    let ln_ratio = ln_1p_ratio(step, x);
    let mut power_m1 = math::exp_m1(-ln_ratio);
    let square_m1 = power_m1 * (2.0 + power_m1);
    let mut reciprocal_power = 1.0 / x;
    let reciprocal_square = reciprocal_power * reciprocal_power;
    for coefficient in STIRLING_SERIES {
        total += coefficient * reciprocal_power * power_m1;
        reciprocal_power *= reciprocal_square;
        power_m1 = power_m1 * (1.0 + square_m1) + square_m1;
    }
    total + ((x - 0.5) * ln_ratio - step) + step * (math::ln(x) + ln_ratio)
}

/// ln(1 + a/b), even where the ratio overflows.
#[inline(always)]
pub fn ln_1p_ratio(a: f64, b: f64) -> f64 {
    if (a / b).is_finite() { math::ln_1p(a / b) } else { math::ln(a) - math::ln(b) }
}
