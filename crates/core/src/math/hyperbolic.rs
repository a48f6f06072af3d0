//! The hyperbolic functions and their inverses, each by one formula that does not cancel.

use super::exp::{MAX_FAST_ARGUMENT, exp_m1_of_moderate, exp_of_moderate};
use super::ln::{ln_1p, ln_of_normal};

/// Up to this |x|, x² is far from overflow. Beyond it, libm takes over.
const MAX_SQUARED_ARGUMENT: f64 = 1e100;
/// Beyond this |x|, tanh x rounds to ±1, since 2e⁻⁴⁰ is below 2⁻⁵⁴.
const MAX_TANH_ARGUMENT: f64 = 20.0;

/// The hyperbolic sine.
#[inline]
pub fn sinh(x: f64) -> f64 {
    if x.abs() < MAX_FAST_ARGUMENT {
        let growth = exp_m1_of_moderate(x.abs());
        (0.5 * (growth + growth / (growth + 1.0))).copysign(x)
    } else {
        libm::sinh(x)
    }
}

/// The hyperbolic cosine.
#[inline]
pub fn cosh(x: f64) -> f64 {
    if x.abs() < MAX_FAST_ARGUMENT {
        let power = exp_of_moderate(x.abs());
        (0.5 * power + 0.5 / power).max(1.0)
    } else {
        libm::cosh(x)
    }
}

/// The hyperbolic tangent.
#[inline]
pub fn tanh(x: f64) -> f64 {
    if x.abs() < MAX_TANH_ARGUMENT {
        let growth = exp_m1_of_moderate(2.0 * x.abs());
        (growth / (growth + 2.0)).copysign(x)
    } else {
        x.signum()
    }
}

/// The inverse hyperbolic sine.
#[inline]
pub fn asinh(x: f64) -> f64 {
    if x.abs() < MAX_SQUARED_ARGUMENT {
        let square = x * x;
        let root_m1 = square / (1.0 + (1.0 + square).sqrt());
        ln_1p(x.abs() + root_m1).copysign(x)
    } else {
        libm::asinh(x)
    }
}

/// The inverse hyperbolic cosine.
#[inline]
pub fn acosh(x: f64) -> f64 {
    if (2.0..MAX_SQUARED_ARGUMENT).contains(&x) {
        ln_of_normal(x + (x * x - 1.0).sqrt())
    } else if (1.0..2.0).contains(&x) {
        let excess = x - 1.0;
        ln_1p(excess + (2.0 * excess + excess * excess).sqrt())
    } else if x > 1.0 {
        libm::acosh(x)
    } else {
        f64::NAN
    }
}

/// The inverse hyperbolic tangent.
#[inline]
pub fn atanh(x: f64) -> f64 {
    let size = x.abs();
    if size > 1.0 {
        return f64::NAN;
    }
    // (1 + x)/(1 − x) − 1, with its leading term exact.
    let excess = 2.0 * (size + size * size / (1.0 - size));
    (0.5 * ln_1p(excess)).copysign(x)
}
