//! A stretch of the range of integration, and the variable t in which the rule is applied to it.

use buffon_core::math;

/// The outermost node of a half lies about a thousandth of the segment from its end, so this
/// relative width keeps it two units in the last place away.
const MIN_RELATIVE_WIDTH: f64 = 2048.0 * f64::EPSILON;
/// A choice that keeps the nodes of a segment at zero well clear of underflow.
const MIN_WIDTH: f64 = 1e-295;
/// A half line's unit is 1, or this share of its start if that is more. It is a choice that keeps
/// the first nodes distinct from the start.
const MIN_RELATIVE_UNIT: f64 = 1e-9;

/// A change of variable from t to x. The sign of `unit` says on which side of `origin` x lies.
#[derive(Clone, Copy)]
pub(super) enum Map {
    /// x = t.
    Linear,
    /// x = origin + unit·(1 − t)/t, for t in (0, 1]: infinity lies at 0, where doubles are dense.
    Reciprocal { origin: f64, unit: f64 },
    /// x = origin + unit·eᵗ. Close to the origin, the function falls as the distance to `-power`.
    Exponential { origin: f64, unit: f64, power: f64 },
}

impl Map {
    pub(super) fn origin(self) -> f64 {
        match self {
            Self::Linear => 0.0,
            Self::Reciprocal { origin, .. } | Self::Exponential { origin, .. } => origin,
        }
    }

    /// x − origin, before x is rounded.
    pub(super) fn offset(self, t: f64) -> f64 {
        match self {
            Self::Linear => t,
            Self::Reciprocal { unit, .. } => unit * (1.0 - t) / t,
            Self::Exponential { unit, .. } => {
                // eᵗ alone may be out of range.
                let root = math::exp(0.5 * t);
                unit * root * root
            }
        }
    }

    pub(super) fn x(self, t: f64) -> f64 {
        self.origin() + self.offset(t)
    }

    pub(super) fn t(self, x: f64) -> f64 {
        match self {
            Self::Linear => x,
            Self::Reciprocal { origin, unit } => 1.0 / (1.0 + (x - origin) / unit),
            Self::Exponential { origin, unit, .. } => {
                let ratio = (x - origin) / unit;
                if ratio.is_normal() {
                    math::ln(ratio)
                } else {
                    math::ln((x - origin).abs()) - math::ln(unit.abs())
                }
            }
        }
    }

    /// The integrand in t, given the function's `value` at `x`, which is x(t) after rounding.
    pub(super) fn integrand(self, t: f64, x: f64, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Reciprocal { unit, .. } => value / t / t * unit.abs(),
            Self::Exponential { .. } => {
                let offset = self.offset(t);
                self.carry(value, x - self.origin(), offset) * offset.abs()
            }
        }
    }

    /// Carries a value from one offset to another along the power law, if one is known. That undoes
    /// the rounding of x beside a singularity away from 0.
    pub(super) fn carry(self, value: f64, from: f64, to: f64) -> f64 {
        match self {
            Self::Exponential { power, .. } if power > 0.0 => value * math::powf(from / to, power),
            _ => value,
        }
    }
}

/// An interval of t.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) map: Map,
    pub(super) low: f64,
    pub(super) high: f64,
    /// Whether `low` is a limit, a breakpoint or a singularity, where the function is not called.
    pub(super) is_low_open: bool,
    pub(super) is_high_open: bool,
}

impl Span {
    /// The open interval of x from `low` to `high`, one of which may be infinite.
    pub(super) fn open(low: f64, high: f64) -> Self {
        let whole = |map, low, high| Self { map, low, high, is_low_open: true, is_high_open: true };
        let half_line = |origin: f64, direction: f64| {
            let unit = direction * (MIN_RELATIVE_UNIT * origin.abs()).max(1.0);
            whole(Map::Reciprocal { origin, unit }, 0.0, 1.0)
        };

        if low.is_infinite() {
            half_line(high, -1.0)
        } else if high.is_infinite() {
            half_line(low, 1.0)
        } else {
            whole(Map::Linear, low, high)
        }
    }

    /// The closed interval of t between two values, in either order.
    pub(super) fn closed(map: Map, a: f64, b: f64) -> Self {
        Self { map, low: a.min(b), high: a.max(b), is_low_open: false, is_high_open: false }
    }

    pub(super) fn has_open_end(self) -> bool {
        self.is_low_open || self.is_high_open
    }

    pub(super) fn centre(self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub(super) fn half_width(self) -> f64 {
        0.5 * self.high - 0.5 * self.low
    }

    pub(super) fn halves(self) -> [Self; 2] {
        let centre = self.centre();
        [
            Self { high: centre, is_high_open: false, ..self },
            Self { low: centre, is_low_open: false, ..self },
        ]
    }

    /// The same stretch as a closed interval of x.
    pub(super) fn in_x(self) -> Self {
        Self::closed(Map::Linear, self.map.x(self.low), self.map.x(self.high))
    }

    /// How many times further from the map's origin one end is than the other.
    pub(super) fn distance_ratio(self) -> f64 {
        if matches!(self.map, Map::Linear) {
            return 1.0;
        }
        let ratio = self.map.offset(self.low) / self.map.offset(self.high);
        ratio.max(1.0 / ratio)
    }

    /// Whether the nodes of its halves would still be distinct from their ends, in t and in x.
    pub(super) fn can_split(self) -> bool {
        let is_wide = |Self { low, high, .. }| {
            high - low > MIN_WIDTH && high - low >= MIN_RELATIVE_WIDTH * low.abs().min(high.abs())
        };
        is_wide(self) && is_wide(self.in_x())
    }
}
