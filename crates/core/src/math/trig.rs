//! The sine, cosine and tangent, from a table and two short series, with no branch on the quadrant.
//!
//! Write x = a + r, where a is a multiple of π/32. Then sin x = sin a·cos r + cos a·sin r. The table
//! holds cos a as a power of two and a rest, so that the two largest terms can be added exactly. The
//! cosine reads the table a quarter turn further on.

use super::extended::{Extended, ROUNDER};
use super::fixed_point::{self, QUARTER_PI, leading, to_f64, trailing};
use std::f64::consts::TAU;

const TABLE_LEN: usize = 64;
const QUARTER_TURN: usize = TABLE_LEN / 4;
/// The table's steps in π/4.
const EIGHTH_TURN: usize = TABLE_LEN / 8;

/// π/32 in three parts. The first two have 32 bits, so their multiples are exact for 2²⁰ steps.
const STEP_PARTS: [f64; 3] = [
    to_f64(leading(QUARTER_PI, 32)) / EIGHTH_TURN as f64,
    to_f64(trailing(leading(QUARTER_PI, 64), 32)) / EIGHTH_TURN as f64,
    to_f64(trailing(QUARTER_PI, 64)) / EIGHTH_TURN as f64,
];
/// Just under 2²⁰ steps. Beyond it, libm takes over.
const MAX_FAST_ANGLE: f64 = 1e5;
/// Each step adds an error of about 2⁻¹²⁰ to r. Where r is below this for each step, that could
/// count, and libm takes over.
const MIN_REMAINDER_PER_STEP: f64 = 1.0 / (1_u64 << 60) as f64;

/// The sine and cosine of a multiple of π/32.
#[derive(Clone, Copy)]
struct Angle {
    sin: Extended,
    /// The high part is zero or a power of two, with its sign.
    cos: Extended,
}

static ANGLES: [Angle; TABLE_LEN] = {
    let zero = Extended { high: 0.0, low: 0.0 };
    let mut angles = [Angle { sin: zero, cos: zero }; TABLE_LEN];
    let mut index = 0;
    while index < TABLE_LEN {
        let sin = tabulated_sin(index);
        let cos = tabulated_sin(index + QUARTER_TURN);

        // Adding half of the exponent's last place, and clearing the mantissa, rounds to a power.
        let power = f64::from_bits((cos.high.to_bits() + (1 << 51)) & (u64::MAX << 52));
        let rest = (cos.high - power) + cos.low;
        angles[index] = Angle { sin, cos: Extended { high: power, low: rest } };
        index += 1;
    }
    angles
};

/// The sine of this many steps, from the series of an angle up to π/4.
const fn tabulated_sin(steps: usize) -> Extended {
    let half_turn = 2 * QUARTER_TURN;
    let sign = if (steps / half_turn).is_multiple_of(2) { 1.0 } else { -1.0 };
    let from_peak = (steps % half_turn).abs_diff(QUARTER_TURN);
    let step = QUARTER_PI / EIGHTH_TURN as u128;

    let size = match from_peak {
        0 => return Extended { high: sign, low: 0.0 },
        1..EIGHTH_TURN => fixed_point::cos(step * from_peak as u128),
        _ => fixed_point::sin(step * (QUARTER_TURN - from_peak) as u128),
    };
    let places = if size == 0 { 0 } else { size.leading_zeros() + f64::MANTISSA_DIGITS };
    Extended {
        high: sign * to_f64(leading(size, places)),
        low: sign * to_f64(trailing(size, places)),
    }
}

/// An angle as whole steps of π/32, and a remainder r.
struct Reduced {
    /// Right but for whole turns.
    steps: usize,
    r: Extended,
    cos_r_minus_1: f64,
    sin_r_minus_r: f64,
}

impl Reduced {
    /// `None` where the remainder would not be accurate, and for zero, whose sign would be lost.
    #[inline(always)]
    fn new(x: f64) -> Option<Self> {
        let shifted = x * (TABLE_LEN as f64 / TAU) + ROUNDER;
        let k = shifted - ROUNDER;
        let [first, second, third] = STEP_PARTS;
        let rough = Extended::sum(x - k * first, -k * second);
        let r = Extended { high: rough.high, low: rough.low - k * third };

        let square = r.high * r.high;
        let fourth = square * square;
        let cos_series =
            (square * (1.0 / 24.0) - 0.5) + fourth * (square * (1.0 / 40_320.0) - 1.0 / 720.0);
        let sin_series = (square * (1.0 / 120.0) - 1.0 / 6.0)
            + fourth * (square * (1.0 / 362_880.0) - 1.0 / 5040.0);

        let is_accurate =
            x.abs() < MAX_FAST_ANGLE && r.high.abs() > k.abs() * MIN_REMAINDER_PER_STEP;
        is_accurate.then_some(Self {
            steps: (shifted.to_bits() % TABLE_LEN as u64) as usize,
            r,
            cos_r_minus_1: square * cos_series,
            sin_r_minus_r: r.high * square * sin_series,
        })
    }

    /// The sine of the angle that lies this many steps further on.
    #[inline(always)]
    fn sin(&self, further_steps: usize) -> Extended {
        let Angle { sin, cos } = ANGLES[(self.steps + further_steps) % TABLE_LEN];
        let leading_terms = Extended::sum(sin.high, cos.high * self.r.high);

        let slope = cos.rounded() - sin.high * self.r.high;
        let corrections = leading_terms.low + (sin.low + slope * self.r.low);
        let series = sin.high * self.cos_r_minus_1 + cos.rounded() * self.sin_r_minus_r;
        Extended { high: leading_terms.high, low: (corrections + series) + cos.low * self.r.high }
    }
}

/// The sine of an angle in radians.
#[inline]
pub fn sin(x: f64) -> f64 {
    Reduced::new(x).map_or_else(|| libm::sin(x), |angle| angle.sin(0).rounded())
}

/// The cosine of an angle in radians.
#[inline]
pub fn cos(x: f64) -> f64 {
    Reduced::new(x).map_or_else(|| libm::cos(x), |angle| angle.sin(QUARTER_TURN).rounded())
}

/// The tangent of an angle in radians.
#[inline]
pub fn tan(x: f64) -> f64 {
    let Some(angle) = Reduced::new(x) else { return libm::tan(x) };
    let sin = angle.sin(0).normalised();
    let cos = angle.sin(QUARTER_TURN).normalised();
    let quotient = sin.high / cos.high;
    quotient + (sin.low - quotient * cos.low) / cos.high
}
