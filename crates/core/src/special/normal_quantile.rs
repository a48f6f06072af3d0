//! The standard normal quantile, by Wichura's algorithm AS 241.
//!
//! It is one of three rational functions: of (p − ½)² in the centre, and in the near and far tails
//! of the depth, √(−ln p) for the smaller tail p.
//!
//! Wichura, "Algorithm AS 241: The percentage points of the normal distribution", Applied
//! Statistics 37 (1988), 477–484.

use super::normal_cdf::erfcx;
use super::rational::Rational;
use crate::math;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

// The next four, and the coefficients below, are those of AS 241.
/// The centre is where p is within this of ½.
pub(crate) const CENTRE_HALF_WIDTH: f64 = 0.425;
pub(crate) const CENTRE_HALF_WIDTH_SQUARED: f64 = 0.180625;
/// The depth from which the near tail's variable is measured.
pub(crate) const NEAR_DEPTH: f64 = 1.6;
/// The depth at which the far tail begins.
pub(crate) const FAR_DEPTH: f64 = 5.0;

/// p underflows near ln p = −708, so from a little before that, ln p is inverted directly.
const MIN_DIRECT_LN_P: f64 = -700.0;
/// The start of that iteration has two digits right, and each step gains three.
const FIXED_POINT_STEPS: u32 = 5;

/// The standard normal quantile, Φ⁻¹(p), by Wichura's algorithm AS 241. It is infinite at 0 and 1.
///
/// ```
/// let z = buffon_core::special::normal_quantile(0.975);
/// assert!((z - 1.959963984540054).abs() < 1e-14);
/// ```
#[doc(alias = "qnorm", alias = "ndtri", alias = "probit", alias = "ppf")]
#[inline]
pub fn normal_quantile(p: f64) -> f64 {
    let offset = p - 0.5;
    if offset.abs() <= CENTRE_HALF_WIDTH {
        return offset * CENTRE.at(CENTRE_HALF_WIDTH_SQUARED - offset * offset);
    }

    let smaller_tail = if offset < 0.0 { p } else { 1.0 - p };
    let depth = (-math::ln(smaller_tail)).sqrt();
    let magnitude = match depth {
        f64::INFINITY => depth,
        ..=FAR_DEPTH => NEAR_TAIL.at(depth - NEAR_DEPTH),
        _ => FAR_TAIL.at(depth - FAR_DEPTH),
    };
    magnitude.copysign(offset)
}

/// The inverse of [`normal_ln_cdf`](super::normal_ln_cdf). Near ln ½, where the result is zero, its
/// error is absolute.
#[doc(alias = "ndtri_exp")]
pub fn normal_quantile_of_ln(ln_p: f64) -> f64 {
    if ln_p > -LN_2 {
        return -normal_quantile(-math::exp_m1(ln_p));
    }
    if ln_p > MIN_DIRECT_LN_P || !ln_p.is_finite() {
        return normal_quantile(math::exp(ln_p));
    }

    // With x = −y√2, y² = ln(erfcx(y) / 2) − ln p.
    let mut y = (-ln_p).sqrt();
    for _ in 0..FIXED_POINT_STEPS {
        y = (math::ln(0.5 * erfcx(y)) - ln_p).sqrt();
    }
    -y / FRAC_1_SQRT_2
}

pub(crate) const CENTRE: Rational<8> = Rational {
    numerator: [
        3.3871328727963665,
        133.14166789178438,
        1971.5909503065513,
        13731.69376550946,
        45921.95393154987,
        67265.7709270087,
        33430.57558358813,
        2509.0809287301227,
    ],
    denominator: [
        1.0,
        42.31333070160091,
        687.1870074920579,
        5394.196021424751,
        21213.794301586597,
        39307.89580009271,
        28729.085735721943,
        5226.495278852546,
    ],
};

pub(crate) const NEAR_TAIL: Rational<8> = Rational {
    numerator: [
        1.4234371107496835,
        4.630337846156546,
        5.769497221460691,
        3.6478483247632045,
        1.2704582524523684,
        0.2417807251774506,
        0.022723844989269184,
        0.0007745450142783414,
    ],
    denominator: [
        1.0,
        2.053191626637759,
        1.6763848301838038,
        0.6897673349851,
        0.14810397642748008,
        0.015198666563616457,
        0.0005475938084995345,
        1.0507500716444169e-09,
    ],
};

const FAR_TAIL: Rational<8> = Rational {
    numerator: [
        6.657904643501103,
        5.463784911164114,
        1.7848265399172913,
        0.29656057182850487,
        0.026532189526576124,
        0.0012426609473880784,
        2.7115555687434876e-05,
        2.0103343992922881e-07,
    ],
    denominator: [
        1.0,
        0.599832206555888,
        0.1369298809227358,
        0.014875361290850615,
        0.0007868691311456133,
        1.8463183175100548e-05,
        1.421511758316446e-07,
        2.0442631033899397e-15,
    ],
};
