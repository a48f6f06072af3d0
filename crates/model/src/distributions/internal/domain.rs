//! The rules that values and arguments must keep.

use super::Breach;
use crate::{Error, Result, Shape, Var};

/// Every whole number up to this is an `f64`.
const MAX_COUNT: f64 = (1_u64 << 53) as f64;

/// The values that each element may have. None admits NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Real,
    Positive,
    NonNegative,
    /// Strictly between 0 and 1.
    Fraction,
    Probability,
    Count,
    Binary,
}

impl Domain {
    #[inline]
    pub(crate) fn contains(self, x: f64) -> bool {
        match self {
            Self::Real => x.is_finite(),
            Self::Positive => x > 0.0 && x < f64::INFINITY,
            Self::NonNegative => (0.0..f64::INFINITY).contains(&x),
            Self::Fraction => x > 0.0 && x < 1.0,
            Self::Probability => (0.0..=1.0).contains(&x),
            Self::Count => (0.0..=MAX_COUNT).contains(&x) && x as i64 as f64 == x,
            Self::Binary => x == 0.0 || x == 1.0,
        }
    }

    pub(crate) fn rule(self) -> &'static str {
        match self {
            Self::Real => "finite",
            Self::Positive => "positive and finite",
            Self::NonNegative => "finite and not negative",
            Self::Fraction => "strictly between 0 and 1",
            Self::Probability => "from 0 to 1",
            Self::Count => "a whole number from 0 to 2^53",
            Self::Binary => "0 or 1",
        }
    }

    pub(crate) fn first_breach(self, x: Var<'_>, from: usize) -> Option<Breach> {
        let position = (from..x.len()).find(|&at| !self.contains(element(x, at)))?;
        Some(Breach { position, rule: self.rule() })
    }

    /// Refuses an argument that breaks the rule, unless it depends on a parameter.
    pub(crate) fn check(self, name: &'static str, argument: Var<'_>) -> Result<()> {
        if argument.as_input().varies() {
            return Ok(());
        }
        self.first_breach(argument, 0)
            .map_or(Ok(()), |breach| Err(breach.into_error(name, argument)))
    }

    /// As [`check`](Self::check), for an argument that must also broadcast to this shape.
    pub(crate) fn check_for(
        self,
        name: &'static str,
        argument: Var<'_>,
        shape: Shape,
    ) -> Result<()> {
        Self::check_shape(name, argument, shape)?;
        self.check(name, argument)
    }

    /// Refuses an argument that does not broadcast to this shape.
    pub(crate) fn check_shape(name: &'static str, argument: Var<'_>, shape: Shape) -> Result<()> {
        match (argument.shape(), shape) {
            (Shape::Scalar, _) => Ok(()),
            (Shape::Vector(len), Shape::Matrix(_, columns)) if len == columns => Ok(()),
            (own, _) if own == shape => Ok(()),
            (own, _) => Err(wrong_shape(name, own, shape)),
        }
    }
}

/// The element that broadcasting puts at this position, or NaN if there is none.
pub(crate) fn element(x: Var<'_>, position: usize) -> f64 {
    position.checked_rem(x.len()).map_or(f64::NAN, |index| x.flatten().at(index).value())
}

#[cold]
pub(crate) fn wrong_shape(name: &'static str, found: Shape, expected: impl ToString) -> Error {
    Error::WrongShape { name, found: found.to_string(), expected: expected.to_string() }
}
