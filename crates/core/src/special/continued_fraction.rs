//! Continued fractions, by the forward recurrence of their numerators and denominators.
//!
//! It works from the front, and so need not know the depth in advance. Unlike Lentz's method it does
//! not divide at each level, so it must rescale now and then.

use crate::math::binade;

/// Far more terms than any series or fraction here needs.
pub(super) const MAX_TERMS: u32 = 1000;
/// Convergents are kept within this factor of 1. A choice, which keeps their products in range.
const MAX_DRIFT: f64 = 1e60;

/// The aₘ and bₘ of one level of a fraction.
pub(super) struct Level {
    pub(super) numerator: f64,
    pub(super) denominator: f64,
}

/// The fraction cut off at some level.
#[derive(Clone, Copy)]
struct Convergent {
    top: f64,
    bottom: f64,
}

impl Convergent {
    fn scaled(self, factor: f64) -> Self {
        Self { top: self.top * factor, bottom: self.bottom * factor }
    }
}

/// b₁ + a₂/(b₂ + a₃/(b₃ + …)), where `level(m)` gives aₘ and bₘ.
#[inline]
pub(super) fn continued_fraction(level: impl Fn(f64) -> Level) -> f64 {
    let mut previous = Convergent { top: 1.0, bottom: 0.0 };
    let mut current = Convergent { top: level(1.0).denominator, bottom: 1.0 };
    // The difference of the two convergents, times both of their bottoms.
    let mut determinant = 1.0;

    for m in 2..MAX_TERMS {
        let Level { numerator: a, denominator: b } = level(f64::from(m));
        let top = b * current.top + a * previous.top;
        let bottom = b * current.bottom + a * previous.bottom;
        previous = current;
        current = Convergent { top, bottom };

        determinant *= a.abs();
        if determinant <= f64::EPSILON * (top * previous.bottom).abs() {
            break;
        }
        if !(1.0 / MAX_DRIFT..MAX_DRIFT).contains(&top.abs()) {
            let factor = 1.0 / binade(top);
            previous = previous.scaled(factor);
            current = current.scaled(factor);
            determinant *= factor * factor;
        }
    }
    current.top / current.bottom
}
