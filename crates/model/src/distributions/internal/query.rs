//! Questions for a distribution of `buffon-variates`, whatever the type of its values.

use super::Side;
use crate::variates::{Distribution, Law, Value};
use crate::{DefaultRng, Error, Result};

pub(crate) enum Query<'a> {
    LnDensity,
    LnTail(Side),
    /// A draw from `low` to `high`, both included.
    Draw {
        rng: &'a mut DefaultRng,
        low: f64,
        high: f64,
    },
}

impl Query<'_> {
    pub(crate) const NOTHING_TO_DRAW: Error = Error::Undefined {
        quantity: "a draw of the truncated distribution",
        reason: "it has no value between its limits",
    };

    /// The answer at x, which a draw ignores.
    #[inline]
    pub(crate) fn answer<L>(self, law: L, x: f64) -> Result<f64>
    where
        L: Law<Value: Numeric> + Distribution<L::Value>,
    {
        match self {
            Self::LnDensity => Ok(law.ln_density(L::Value::at_most(x))),
            Self::LnTail(side) if x < L::Value::LEAST => Ok(side.pick(f64::NEG_INFINITY, 0.0)),
            Self::LnTail(Side::Lower) => Ok(law.ln_cdf(L::Value::at_most(x))),
            Self::LnTail(Side::Upper) => Ok(law.ln_survival(L::Value::at_most(x))),
            Self::Draw { rng, low, high } => draw(law, rng, low, high),
        }
    }
}

#[inline(never)]
fn draw<L>(law: L, rng: &mut DefaultRng, low: f64, high: f64) -> Result<f64>
where
    L: Law<Value: Numeric> + Distribution<L::Value>,
{
    if low == f64::NEG_INFINITY && high == f64::INFINITY {
        return Ok(law.sample(rng).real());
    }
    let (least, greatest) = (L::Value::at_least(low), L::Value::at_most(high));
    if least.real() < low || greatest.real() > high {
        return Err(Query::NOTHING_TO_DRAW);
    }
    Ok(law.truncated(least, greatest)?.sample(rng).real())
}

/// A type of value, beside the `f64` that a tape holds. Conversions stop at the type's ends.
pub(crate) trait Numeric: Value {
    const LEAST: f64;

    fn at_most(x: f64) -> Self;
    fn at_least(x: f64) -> Self;
    fn real(self) -> f64;
}

impl Numeric for f64 {
    const LEAST: f64 = f64::NEG_INFINITY;

    fn at_most(x: f64) -> Self {
        x
    }

    fn at_least(x: f64) -> Self {
        x
    }

    fn real(self) -> f64 {
        self
    }
}

impl Numeric for u64 {
    const LEAST: f64 = 0.0;

    fn at_most(x: f64) -> Self {
        x as Self
    }

    fn at_least(x: f64) -> Self {
        x.ceil() as Self
    }

    fn real(self) -> f64 {
        self as f64
    }
}

impl Numeric for bool {
    const LEAST: f64 = 0.0;

    fn at_most(x: f64) -> Self {
        x >= 1.0
    }

    fn at_least(x: f64) -> Self {
        x > 0.0
    }

    fn real(self) -> f64 {
        f64::from(self)
    }
}
