//! What the incomplete gamma and beta functions share: holding, finding and inverting a tail.

use super::ln_1m_exp;
use crate::internal::kronrod;
use crate::math;

/// Beyond this shape, continued fractions are too slow near the mean, and quadrature takes over.
pub(super) const LARGE_SHAPE: f64 = 200.0;
/// How many standard deviations count as near the mean.
pub(super) const NEAR_MEAN: f64 = 3.0;
/// Far more terms than any series or fraction here needs.
pub(super) const MOST_TERMS: u32 = 1000;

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
    pub fn other(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// `lower` or `upper`, whichever belongs to this side.
    #[inline]
    pub fn pick<T>(self, lower: T, upper: T) -> T {
        if self == Self::Lower { lower } else { upper }
    }

    /// The same point described by its smaller tail.
    pub fn smaller(self, chance: f64) -> (Self, f64) {
        if chance > 0.5 { (self.other(), 1.0 - chance) } else { (self, chance) }
    }
}

/// Both tails of a law at a point. One that is not near 1 is held as factor·exp(ln_scale).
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

    /// The tails for which the lower one is exp(ln_lead)·(1 + rest), where that may be near 1.
    pub(super) fn from_series(ln_lead: f64, rest: f64) -> Self {
        let upper = -math::exp_m1(ln_lead) - math::exp(ln_lead) * rest;
        if upper < 0.5 {
            Self::new(Side::Upper, 0.0, upper.max(0.0))
        } else {
            Self::new(Side::Lower, ln_lead, 1.0 + rest)
        }
    }

    /// The tails of the mirrored law.
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self { side: self.side.other(), ..self }
    }

    /// The chance on one side.
    pub fn on(self, side: Side) -> f64 {
        let held = self.factor * math::exp(self.ln_scale);
        if side == self.side { held } else { 1.0 - held }
    }

    /// The logarithm of the chance on one side, even where that underflows.
    pub fn ln_on(self, side: Side) -> f64 {
        let held = math::ln(self.factor) + self.ln_scale;
        if side == self.side { held } else { ln_1m_exp(held) }
    }
}

/// b₁ + a₂/(b₂ + a₃/(b₃ + …)) by Lentz's method, where `term(m)` gives aₘ and bₘ.
pub(super) fn continued_fraction(term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let mut value = term(1.0).1;
    let (mut up, mut down) = (value, 0.0);
    for m in 2..MOST_TERMS {
        let (a, b) = term(f64::from(m));
        (up, down) = (b + a / up, 1.0 / (b + a * down));
        value *= up * down;
        if (up * down - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}

/// ∫ exp(ln_ratio(u)) du from 0 on, for a nearly normal curve that falls from about its peak.
pub(super) fn integrate_flank(sd: f64, ln_ratio: impl Fn(f64) -> f64) -> f64 {
    let width = 5.2 * sd;
    [0.0, width].map(|start| kronrod(start, width, |u| math::exp(ln_ratio(u)))).iter().sum()
}

/// The x in [0, `limit`] whose tail on `side` is `chance`: 0 if that underflows, and `limit` if
/// it lies beyond. `at` gives the tails at x, and the logarithm of x times the density.
///
/// Newton's method on ln tail against ln x, inside a bracket that is bisected when Newton stalls.
pub fn invert_tail(
    side: Side,
    chance: f64,
    start: f64,
    limit: f64,
    at: impl Fn(f64) -> (Tails, f64),
) -> f64 {
    let (ln_chance, direction) = (math::ln(chance), if side == Side::Lower { 1.0 } else { -1.0 });
    let (mut low, mut high) = (0_f64, limit);
    let mut x = if start > 0.0 { start.min(limit) } else { f64::MIN_POSITIVE };
    let mut recent_steps = [f64::INFINITY; 2];
    for _ in 0..200 {
        let (tails, ln_slope) = at(x);
        let ln_tail = tails.ln_on(side);
        let gap = direction * (ln_tail - ln_chance);
        *(if gap > 0.0 { &mut high } else { &mut low }) = x;
        let step = -gap * math::exp(ln_tail - ln_slope);
        let mut next =
            if step.abs() < 0.5 { x + x * math::exp_m1(step) } else { x * math::exp(step) };
        // Convergence is quadratic, so one step from here leaves only rounding.
        if gap.abs() < 1e-9 && step.abs() < 1e-7 {
            return next.clamp(low, high);
        }
        if high.to_bits() - low.to_bits() <= 1 {
            return if low == 0.0 { low } else { high };
        }
        if !(low < next && next < high && step.abs() < 0.5 * recent_steps[0]) {
            next = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
        }
        recent_steps = [recent_steps[1], (math::ln(next) - math::ln(x)).abs()];
        x = next;
    }
    x
}
