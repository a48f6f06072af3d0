//! The angle of a point, from a table and a short series, with no branch on the octant.
//!
//! The smaller coordinate over the larger is a ratio t from 0 to 1. For the nearest multiple c of
//! 1/32, atan t = atan c + atan z, where z = (t − c)/(1 + tc). Symmetry gives the other octants.

use super::extended::{Extended, ROUNDER};
use super::fixed_point::{self, QUARTER_PI, leading, to_f64, trailing};

/// The table's steps from 0 to 1.
const STEPS: usize = 32;
/// The high parts of angles have this many places, so that their sums below 4 are exact.
const HIGH_PLACES: u32 = 48;

const fn angle(fraction: u128, factor: f64) -> Extended {
    Extended {
        high: factor * to_f64(leading(fraction, HIGH_PLACES)),
        low: factor * to_f64(trailing(fraction, HIGH_PLACES)),
    }
}

/// atan(j/32). The length is a power of two, so that a mask keeps an index in bounds.
static ANGLES: [Extended; 2 * STEPS] = {
    let mut angles = [angle(0, 1.0); 2 * STEPS];
    let mut j = 1;
    while j <= STEPS {
        angles[j] = angle(fixed_point::atan_of_ratio(j as u128, STEPS as u128), 1.0);
        j += 1;
    }
    angles
};

/// In an octant of the upper half-plane, the angle is `axis` + `direction`·atan t.
#[derive(Clone, Copy)]
struct Octant {
    axis: Extended,
    direction: f64,
}

/// By whether x is negative, and then by whether y is the larger.
static OCTANTS: [[Octant; 2]; 2] =
    [[octant(0.0, 1.0), octant(2.0, -1.0)], [octant(4.0, -1.0), octant(2.0, 1.0)]];

const fn octant(eighths_of_a_turn: f64, direction: f64) -> Octant {
    Octant { axis: angle(QUARTER_PI, eighths_of_a_turn), direction }
}

/// The angle of the point (x, y), in [−π, π].
#[inline]
pub fn atan2(y: f64, x: f64) -> f64 {
    let is_steep = y.abs() > x.abs();
    // Sizes are ordered as their bits are, and integers are chosen between without a branch.
    let smaller = f64::from_bits(y.abs().to_bits().min(x.abs().to_bits()));
    let larger = f64::from_bits(y.abs().to_bits().max(x.abs().to_bits()));
    let t = smaller / larger;
    if t.is_nan() {
        // Both are zero or infinite, or one is NaN.
        return libm::atan2(y, x);
    }

    let shifted = t * STEPS as f64 + ROUNDER;
    let c = (shifted - ROUNDER) / STEPS as f64;
    let tabulated = ANGLES[(shifted.to_bits() % ANGLES.len() as u64) as usize];

    // z is taken as the exact t − c and a correction, which keeps the division's error small.
    let difference = t - c;
    let correction = -difference * (t * c) / (1.0 + t * c);
    let z = difference + correction;
    let square = z * z;
    let last_terms = square * square * (square * (1.0 / 9.0) - 1.0 / 7.0);
    let series = z * square * ((square * (1.0 / 5.0) - 1.0 / 3.0) + last_terms);

    let Octant { axis, direction } = OCTANTS[usize::from(x < 0.0)][usize::from(is_steep)];
    let leading_terms =
        Extended::sum(axis.high + direction * tabulated.high, direction * difference);
    let rest = (leading_terms.low + axis.low) + direction * (tabulated.low + correction + series);
    (leading_terms.high + rest).copysign(y)
}
