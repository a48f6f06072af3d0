//! The gamma function, and the beta function and binomial coefficients that follow from it.

use super::rational::Rational;
use super::stirling::{LN_SQRT_TAU, ln_gamma_step, stirling_error};
use crate::math;

/// ln Γ(x) is about x·ln x, which overflows near 2.5e305. This is a round number short of that.
const MAX_LN_GAMMA_ARGUMENT: f64 = 1e300;
/// ln Γ(1 + a) / a(a − 1) from 0 to 1, to a relative 7e-18, by `scripts/tables/rationals.py`.
const LN_GAMMA_OVER_ZEROS: Rational<7> = Rational {
    numerator: [
        0.5772156649015329,
        1.4304900098605402,
        1.2840056610164399,
        0.5059476274098428,
        0.0835929375393661,
        0.0043826473276047054,
        1.733746709931081e-05,
    ],
    denominator: [
        1.0,
        2.903146051431198,
        3.1887075303145904,
        1.6490901724912577,
        0.4061711789416084,
        0.04222869889359156,
        0.0012804354383237778,
    ],
};

/// The gamma function, Γ(x).
#[doc(alias = "tgamma")]
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

/// ln |Γ(x)|. Near its zeros at negative x, its error is absolute.
#[doc(alias = "lgamma", alias = "gammaln")]
pub fn ln_gamma(x: f64) -> f64 {
    match x {
        3.0..MAX_LN_GAMMA_ARGUMENT => {
            (x - 0.5) * (math::ln(x) - 1.0) + ((LN_SQRT_TAU - 0.5) + stirling_error(x))
        }
        2.0..3.0 => ln_gamma_1p(x - 2.0) + math::ln(x - 1.0),
        1.0..2.0 => ln_gamma_1p(x - 1.0),
        0.0..1.0 => ln_gamma_1p(x) - math::ln(x),
        _ => libm::lgamma(x),
    }
}

/// ln Γ(1 + a), for a from 0 to 1.
#[inline(always)]
pub(super) fn ln_gamma_1p(a: f64) -> f64 {
    // This form of a(a − 1) is +0 at both ends.
    (0.0 - a * (1.0 - a)) * LN_GAMMA_OVER_ZEROS.at(a)
}

/// ln B(a, b) for positive a and b. Where it is near zero, its error is absolute.
#[doc(alias = "lbeta", alias = "betaln")]
pub fn ln_beta(a: f64, b: f64) -> f64 {
    if !(a > 0.0 && b > 0.0) {
        return f64::NAN;
    }
    let (small, large) = (a.min(b), a.max(b));
    if small < MAX_LN_GAMMA_ARGUMENT {
        return ln_gamma(small) - ln_gamma_step(large, small);
    }
    // The gamma functions overflow here, and only Stirling's leading terms matter.
    -small * math::ln_1p(large / small) - large * math::ln_1p(small / large)
}

/// The logarithm of the binomial coefficient, n choose k: −∞ if k exceeds n.
#[doc(alias = "lchoose", alias = "binomial coefficient")]
pub fn ln_choose(n: u64, k: u64) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return f64::NEG_INFINITY };
    let (few, many) = (k.min(rest) as f64, k.max(rest) as f64);
    ln_gamma_step(many + 1.0, few) - ln_gamma(few + 1.0)
}
