//! The kinds of parameter, and the scale on which each is searched for and has its interval.

use crate::Result;
use crate::math::{exp, exp_m1, ln_1p};
use buffon_core::internal::check;
use std::ops::RangeInclusive;

/// A parameter of a family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
}

impl Parameter {
    /// Checks a fixed value before first estimates are made from it. The constructor checks the rest.
    pub(super) fn check(self, value: f64) -> Result<f64> {
        match self.kind {
            Kind::Positive | Kind::Proportional { .. } => check::positive(self.name, value),
            Kind::Reciprocal { .. } => check::that(self.name, value, value > 0.0, "positive"),
            Kind::Location | Kind::LowerEnd | Kind::UpperEnd => check::finite(self.name, value),
            Kind::Between { .. } | Kind::Given => {
                check::that(self.name, value, !value.is_nan(), "a number")
            }
        }
    }
}

/// A kind of parameter. Its "link" is the function of it in which the log-likelihood is nearest to a
/// parabola.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// Any number, in the units of the data.
    Location,
    /// A number from `low` to `high`, which the estimate can reach.
    Between { low: f64, high: f64 },
    /// A positive number, whose link is its logarithm.
    Positive,
    /// The same, for one that is nearly proportional to the parameter at `index`. Their ratio is
    /// searched for, since the likelihood would otherwise be a narrow ridge.
    Proportional { index: usize },
    /// A positive number up to `max`, towards which the distribution tends to a simpler one. Its link
    /// is its reciprocal, in which that limit is an ordinary bound.
    Reciprocal { max: f64 },
    /// The lower end of the support, whose estimate is the least value.
    LowerEnd,
    /// The upper end of the support, whose estimate is the greatest value.
    UpperEnd,
    /// One that the user must fix.
    Given,
}

pub(super) const REAL: Kind = Kind::Between { low: f64::NEG_INFINITY, high: f64::INFINITY };
pub(super) const NOT_NEGATIVE: Kind = Kind::Between { low: 0.0, high: f64::INFINITY };
pub(super) const PROBABILITY: Kind = Kind::Between { low: 0.0, high: 1.0 };
pub(super) const UP_TO_INFINITY: Kind = Kind::Reciprocal { max: f64::INFINITY };

impl Kind {
    pub(super) const fn named(self, name: &'static str) -> Parameter {
        Parameter { name, kind: self }
    }

    pub(super) fn is_end(self) -> bool {
        matches!(self, Self::LowerEnd | Self::UpperEnd)
    }

    /// The values that the link can take.
    pub(super) fn link_range(self) -> RangeInclusive<f64> {
        match self {
            Self::Between { low, high } => low..=high,
            Self::Reciprocal { max } => 1.0 / max..=f64::INFINITY,
            _ => f64::NEG_INFINITY..=f64::INFINITY,
        }
    }

    /// The derivative of the parameter by its link, at `value`.
    pub(super) fn derivative(self, value: f64) -> f64 {
        match self {
            Self::Positive | Self::Proportional { .. } => value,
            Self::Reciprocal { .. } => -value * value,
            _ => 1.0,
        }
    }

    /// The end of an interval: `value` moved by a `step` in its link, but not out of its range.
    pub(super) fn moved(self, value: f64, step: f64) -> f64 {
        let range = self.link_range();
        match self {
            Self::Positive | Self::Proportional { .. } => value * exp(step),
            Self::Reciprocal { .. } => {
                // The step is taken in ln(1 + 1/x), which is like the logarithm for a small x.
                let moved = ln_1p(1.0 / value) + step / (1.0 + 1.0 / value);
                1.0 / exp_m1(moved).max(*range.start())
            }
            _ => {
                // The error grows away from a bound. This is the next term of Wilson's interval.
                let behind = if step > 0.0 { value - range.start() } else { range.end() - value };
                let growth = (0.5 * step.abs() / behind).min(1.0);
                (value + step * (1.0 + growth)).clamp(*range.start(), *range.end())
            }
        }
    }
}
