//! The two tails of a distribution at a point, held so that the smaller keeps its digits.

use super::logarithms::ln_1m_exp;
use crate::math;

/// One side of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// At or below it.
    Lower,
    /// Above it.
    Upper,
}

impl Side {
    /// The opposite side.
    #[must_use]
    #[inline]
    pub fn other(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// `lower` or `upper`, whichever belongs to this side.
    #[inline]
    pub fn pick<T>(self, lower: T, upper: T) -> T {
        if self == Self::Lower { lower } else { upper }
    }

    /// The same point described by its smaller tail.
    #[inline]
    pub fn smaller(self, probability: f64) -> (Self, f64) {
        let side = std::hint::select_unpredictable(probability > 0.5, self.other(), self);
        let complement = 1.0 - probability;
        (side, if complement < probability { complement } else { probability })
    }
}

/// Both tails of a distribution at a point. One that is not near 1 is held as factor·exp(ln_scale).
#[derive(Clone, Copy, Debug)]
pub struct Tails {
    side: Side,
    ln_scale: f64,
    factor: f64,
}

impl Tails {
    /// The tails outside a function's domain.
    pub const NAN: Self = Self::new(Side::Lower, f64::NAN, f64::NAN);

    /// The tails for which the one on `side` is factor·exp(ln_scale).
    pub const fn new(side: Side, ln_scale: f64, factor: f64) -> Self {
        Self { side, ln_scale, factor }
    }

    /// The tails where `side` holds nothing.
    pub const fn empty(side: Side) -> Self {
        Self::new(side, 0.0, 0.0)
    }

    /// The tails for which the lower one is exp(ln_leading_term)·(1 + rest), which may be near 1.
    pub(super) fn from_series(ln_leading_term: f64, rest: f64) -> Self {
        let upper = -math::exp_m1(ln_leading_term) - math::exp(ln_leading_term) * rest;
        if upper < 0.5 {
            Self::new(Side::Upper, 0.0, upper.max(0.0))
        } else {
            Self::new(Side::Lower, ln_leading_term, 1.0 + rest)
        }
    }

    /// The tails for which the lower one has this logarithm, which may be near 0.
    pub fn from_ln_lower(ln_lower: f64) -> Self {
        Self::from_series(ln_lower, 0.0)
    }

    /// The tails of the mirrored distribution.
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self { side: self.side.other(), ..self }
    }

    /// The probability on one side.
    #[inline]
    pub fn on(self, side: Side) -> f64 {
        let held = self.factor * math::exp(self.ln_scale);
        if side == self.side { held } else { 1.0 - held }
    }

    /// The logarithm of the probability on one side, even where that underflows.
    pub fn ln_on(self, side: Side) -> f64 {
        let held = math::ln(self.factor) + self.ln_scale;
        if side == self.side { held } else { ln_1m_exp(held) }
    }
}
