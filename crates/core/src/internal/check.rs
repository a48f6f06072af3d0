//! Input validation, so that every crate words its errors alike.

use crate::{Error, Number, Result};

/// Passes `value` on if it `holds`, and otherwise names the rule that it breaks.
#[inline]
pub fn that<T: Into<Number>>(
    name: &'static str,
    value: T,
    holds: bool,
    rule: &'static str,
) -> Result<T> {
    if holds { Ok(value) } else { Err(Error::InvalidParameter { name, value: value.into(), rule }) }
}

#[inline]
pub fn finite(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value.is_finite(), "finite")
}

#[inline]
pub fn positive(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

#[inline]
pub fn non_negative(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value >= 0.0 && value.is_finite(), "finite and not negative")
}

/// A confidence level.
pub fn level(level: f64) -> Result<f64> {
    that("level", level, level > 0.0 && level < 1.0, "strictly between 0 and 1, such as 0.95")
}

/// There are enough of something.
#[inline]
pub fn at_least(name: &'static str, found: u64, needed: u64) -> Result<()> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { name, found, needed }) }
}

/// A count is within its limit.
#[inline]
pub fn at_most(name: &'static str, found: u64, limit: u64) -> Result<()> {
    if found <= limit { Ok(()) } else { Err(Error::TooMany { name, found, limit }) }
}

pub fn all_finite<'a>(name: &'static str, values: impl IntoIterator<Item = &'a f64>) -> Result<()> {
    match (0..).zip(values).find(|(_, value)| !value.is_finite()) {
        Some((position, &value)) => Err(Error::NonFiniteData { name, position, value }),
        None => Ok(()),
    }
}

/// Guards a result computed from finite input against overflow.
#[inline]
pub fn representable(quantity: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Undefined { quantity, reason: "it overflows an f64; rescale the input" })
    }
}

/// A probability, ends included.
#[inline]
pub fn probability(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, (0.0..=1.0).contains(&value), "from 0 to 1")
}

/// Two sizes agree.
#[inline]
pub fn size(name: &'static str, found: usize, expected: usize) -> Result<()> {
    let (found, expected) = (found as u64, expected as u64);
    if found == expected { Ok(()) } else { Err(Error::SizeMismatch { name, found, expected }) }
}

/// Every value is finite and keeps a rule.
pub fn each<'a>(
    name: &'static str,
    values: impl IntoIterator<Item = &'a f64> + Clone,
    holds: impl Fn(f64) -> bool,
    rule: &'static str,
) -> Result<()> {
    all_finite(name, values.clone())?;
    match (0..).zip(values).find(|&(_, &value)| !holds(value)) {
        Some((position, &value)) => Err(Error::InvalidData { name, position, value, rule }),
        None => Ok(()),
    }
}

/// Every entry of a matrix is finite.
pub fn finite_matrix(name: &'static str, matrix: ndarray::ArrayView2<'_, f64>) -> Result<()> {
    match matrix.indexed_iter().find(|(_, value)| !value.is_finite()) {
        Some(((row, column), &value)) => Err(Error::InvalidEntry {
            name,
            row: row as u64,
            column: column as u64,
            value,
            rule: "finite",
        }),
        None => Ok(()),
    }
}

/// Weights that are finite, not negative and not all zero, divided by a power of two that brings
/// the largest near 1, so that sums of them cannot overflow.
pub fn scaled_weights<'a>(weights: impl IntoIterator<Item = &'a f64> + Clone) -> Result<Vec<f64>> {
    // Bits order as the weights do, with anything negative or not finite above them. Adding 0 clears −0.
    let highest_bits = weights.clone().into_iter().map(|weight| (weight + 0.0).to_bits()).max();
    let largest = f64::from_bits(highest_bits.unwrap_or(0));
    if !(0.0..=f64::MAX).contains(&largest) {
        each("weights", weights.clone(), |weight| weight >= 0.0, "at least 0")?;
    }
    at_least("positive weights", u64::from(largest > 0.0), 1)?;

    let factor = 1.0 / crate::math::binade(largest);
    Ok(weights.into_iter().map(|weight| weight * factor).collect())
}
