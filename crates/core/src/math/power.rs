//! Powers: xʸ = exp(y·ln x), with the logarithm and the product carried to extra digits.

use super::exp::{MAX_FAST_ARGUMENT, exp_near_limit, exp_of_extended};
use super::extended::Extended;
use super::ln::{Logarithm, is_positive_normal};

/// The logarithm's low part is about r²/2, which y multiplies. Up to this y·r², the product is within
/// the reach of the exponential's series, and the terms that the logarithm leaves out add under 0.2 ulp.
/// Any |y| up to 512 passes.
const MAX_SCALED_SQUARE: f64 = 1.0 / 512.0;
/// Up to this |n|, xⁿ is found by multiplying. It is a choice, which keeps the error to 32 ulp at
/// worst.
const MAX_MULTIPLIED_POWER: u32 = 32;

/// xʸ.
#[doc(alias = "pow")]
#[inline(always)]
pub fn powf(x: f64, y: f64) -> f64 {
    match ln_power(x, y) {
        Some(exponent) if exponent.high.abs() < MAX_FAST_ARGUMENT => exp_of_extended(exponent),
        _ => rare_power(x, y),
    }
}

/// y·ln x, where the fast method is accurate.
#[inline(always)]
fn ln_power(x: f64, y: f64) -> Option<Extended> {
    if !is_positive_normal(x) {
        return None;
    }
    let logarithm = Logarithm::of(x, 0);
    let is_accurate = (y * (logarithm.r * logarithm.r)).abs() < MAX_SCALED_SQUARE;
    is_accurate.then(|| logarithm.extended().times(Extended::split(y)))
}

/// libm has the special cases, but errs by hundreds of ulp where |y| is a little above 2³¹. So it is
/// trusted only with what the fast method cannot reach, and for its sign.
#[cold]
fn rare_power(x: f64, y: f64) -> f64 {
    let rough = libm::pow(x, y);
    match ln_power(x.abs(), y) {
        Some(exponent) if rough.is_normal() => exp_near_limit(exponent).copysign(rough),
        _ => rough,
    }
}

/// xⁿ: by repeated squaring for n from −32 to 32, and by [`powf`] otherwise.
///
/// Each multiplication rounds, so the error can reach |n| ulp, as that of `f64::powi` can. For the
/// last digit, use `powf`.
#[inline]
pub fn powi(x: f64, n: i32) -> f64 {
    if n.unsigned_abs() > MAX_MULTIPLIED_POWER {
        return powf(x, f64::from(n));
    }

    let power = by_squaring(x, n.unsigned_abs());
    if n >= 0 {
        power
    } else if power.is_normal() {
        1.0 / power
    } else {
        rare_power(x, f64::from(n))
    }
}

#[inline(always)]
fn by_squaring(x: f64, n: u32) -> f64 {
    // Seeded results rest on this order for the fourth power.
    if n == 4 {
        return x * x * x * x;
    }

    let mut product = if n % 2 == 1 { x } else { 1.0 };
    let mut square = x;
    let mut higher_bits = n / 2;
    while higher_bits > 0 {
        square *= square;
        if higher_bits % 2 == 1 {
            product *= square;
        }
        higher_bits /= 2;
    }
    product
}
