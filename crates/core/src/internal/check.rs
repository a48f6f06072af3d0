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

pub fn level(level: f64) -> Result<f64> {
    that("level", level, level > 0.0 && level < 1.0, "strictly between 0 and 1, such as 0.95")
}

pub fn at_least(name: &'static str, found: u64, needed: u64) -> Result<()> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { name, found, needed }) }
}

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
pub fn representable(quantity: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Undefined { quantity, reason: "it overflows an f64; rescale the input" })
    }
}
