//! Elementary functions that give the same bits on every platform.
//!
//! The methods of `f64`, such as `exp` and `powi`, call the system's library, whose last digit
//! varies. Use these in your own closures to keep a seeded result the same everywhere. Arithmetic,
//! `sqrt`, `abs` and rounding are exact operations and need no substitute.
//!
//! The error is within 1 ulp, but for [`exp_m1`], [`tan`] and [`atan2`], which are within 1.6, the hyperbolic
//! functions and their inverses, which are within 2.5, and [`powi`].
//!
//! ```
//! use buffon_core::math;
//!
//! assert_eq!(math::ln(math::exp(2.0)), 2.0);
//! assert_eq!(math::powi(2.0, -3), 0.125);
//! ```

mod atan;
pub(crate) mod exp;
pub(crate) mod extended;
mod fixed_point;
mod hyperbolic;
pub(crate) mod ln;
mod power;
mod trig;

pub use atan::atan2;
pub(crate) use exp::exp_of_minus_half_square;
pub use exp::{exp, exp_m1};
pub use hyperbolic::{acosh, asinh, atanh, cosh, sinh, tanh};
pub(crate) use ln::{is_positive_normal, ln_of_normal};
pub use ln::{ln, ln_1p, log2, log10};
pub use power::{powf, powi};
pub use trig::{cos, sin, tan};

macro_rules! portable {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),+) = $source:ident;)+) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name($($argument: f64),+) -> f64 {
            libm::$source($($argument),+)
        }
    )+};
}

portable! {
    /// 2ˣ.
    exp2(x) = exp2;
    /// The cube root.
    cbrt(x) = cbrt;
    /// √(x² + y²), without overflow on the way.
    hypot(x, y) = hypot;
    /// The inverse sine.
    asin(x) = asin;
    /// The inverse cosine.
    acos(x) = acos;
    /// The inverse tangent.
    atan(x) = atan;
}

/// The power of two at or below `magnitude`, limited so that it and its reciprocal are normal.
/// Dividing by it brings values near 1 without rounding them.
#[doc(hidden)]
#[inline]
pub fn binade(magnitude: f64) -> f64 {
    // The exponent field is the 11 bits above the mantissa's 52. With its bias of 1023, the range
    // 1 to 2045 is 2⁻¹⁰²² to 2¹⁰²².
    let biased_exponent = (magnitude.to_bits() >> 52) & 0x7ff;
    f64::from_bits(biased_exponent.clamp(1, 2045) << 52)
}

/// The polynomial with these coefficients, the constant first, by Horner's rule.
#[inline(always)]
pub(crate) const fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    let [lower @ .., highest] = coefficients else { return 0.0 };
    let mut sum = *highest;
    let mut index = lower.len();
    while index > 0 {
        index -= 1;
        sum = sum * x + lower[index];
    }
    sum
}
