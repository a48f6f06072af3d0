//! The error functions, and the standard normal CDF.

use super::rational::Rational;
use crate::math::{self, polynomial};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

/// erfc(x) underflows near 26.5, so from a little before that, erfcx uses its asymptotic series.
const MIN_ASYMPTOTIC_X: f64 = 25.0;
/// That series, (−1)ᵏ·1·3·5⋯(2k − 1), in powers of 1/(2x²). At x = 25 the next term is below 1e-18.
const ERFCX_SERIES: [f64; 8] = [1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10_395.0, -135_135.0];
/// Φ(x) underflows near −37.5, so from a little before that, its logarithm comes from erfcx.
const MIN_DIRECT_CDF_X: f64 = -36.0;
/// Φ(−z)·exp(z²/2) from 0 to 36, to a relative 3e-17, by `scripts/tables/rationals.py`.
const SCALED_TAIL: Rational<11> = Rational {
    numerator: [
        0.5,
        0.7620760476421607,
        0.575697107543922,
        0.27634515430531226,
        0.09192258262854942,
        0.02187408904548131,
        0.003721719709724546,
        0.00043785252201664776,
        3.2541155500369314e-05,
        1.1791056268139006e-06,
        2.937937911350253e-19,
    ],
    denominator: [
        1.0,
        2.3220366560871835,
        2.504111412598238,
        1.6556253354755024,
        0.7453597517886091,
        0.23958154876141619,
        0.05592183360481365,
        0.009410536396064772,
        0.0011004890922599831,
        8.156858045054948e-05,
        2.9555795031082817e-06,
    ],
};

/// The error function.
pub fn erf(x: f64) -> f64 {
    libm::erf(x)
}

/// The complementary error function, 1 − erf(x).
pub fn erfc(x: f64) -> f64 {
    libm::erfc(x)
}

/// exp(x²)·erfc(x), which does not underflow for large x.
pub fn erfcx(x: f64) -> f64 {
    if x < MIN_ASYMPTOTIC_X {
        return math::exp(x * x) * erfc(x);
    }
    polynomial(0.5 / x / x, &ERFCX_SERIES) * 0.5 * FRAC_2_SQRT_PI / x
}

/// The standard normal CDF, Φ(x). For the upper tail, use Φ(−x).
///
/// ```
/// let tail = buffon_core::special::normal_cdf(-10.0);
/// assert!((tail / 7.619853024160526e-24 - 1.0).abs() < 1e-13);
/// ```
#[doc(alias = "pnorm", alias = "ndtr")]
#[inline]
pub fn normal_cdf(x: f64) -> f64 {
    if x.abs() < -MIN_DIRECT_CDF_X {
        let smaller_tail = math::exp_of_minus_half_square(x) * SCALED_TAIL.at(x.abs());
        // The tail itself below 0, and 1 less it above, with no branch on the sign.
        (0.5 + 0.5_f64.copysign(x)) - smaller_tail.copysign(x)
    } else {
        0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
    }
}

/// ln Φ(x), accurate where Φ(x) underflows or rounds to 1.
#[doc(alias = "log_ndtr", alias = "logcdf")]
pub fn normal_ln_cdf(x: f64) -> f64 {
    if x >= 0.0 {
        math::ln_1p(-normal_cdf(-x))
    } else if x >= MIN_DIRECT_CDF_X {
        math::ln(normal_cdf(x))
    } else {
        math::ln(0.5 * erfcx(-x * FRAC_1_SQRT_2)) - 0.5 * x * x
    }
}
