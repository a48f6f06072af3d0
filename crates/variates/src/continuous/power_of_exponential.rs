//! The central moments of (Eʰ − 1)/h for a standard exponential E. The Weibull and generalised extreme
//! value distributions are linear in that.
//!
//! The moments of Eʰ are Γ(1 + jh). For a small h the central ones cancel in that form, so they are
//! integrated over ln E instead, by the trapezoid rule.

use crate::math::{exp, exp_m1, ln, powi};
use crate::special::ln_gamma;

/// Up to this h the moments are integrated. Above it, the gamma functions lose under two digits.
const MAX_INTEGRATED_POWER: f64 = 0.5;
/// The same for a negative h, where the integrands have a longer tail.
const MIN_INTEGRATED_POWER: f64 = -0.15;
/// Below this |h|, the variable is ln E to rounding at every point of the rule.
const MIN_DISTINCT_POWER: f64 = 1e-20;
/// Past this h both overflow: the skewness is about (27/8)ʰ.
const MAX_POWER: f64 = 1000.0;
/// The rule's step. Its error falls as exp(−π²/step), which is 4e-22.
const STEP: f64 = 0.2;
/// The rule's points are these multiples of the step. Beyond them, every integrand is below 1e-18.
const POINTS: std::ops::RangeInclusive<i32> = -650..=23;

pub(super) struct Shape {
    pub(super) skewness: f64,
    pub(super) excess_kurtosis: f64,
}

/// The logarithm of the variance, for h > −½.
pub(super) fn ln_variance_of_power(h: f64) -> f64 {
    if is_integrated(h) {
        return ln(integrated_moment(h, integrated_moment(h, 0.0, 1), 2));
    }
    let ln_second_moment = ln_gamma(1.0 + 2.0 * h);
    let second_share = -exp_m1(2.0 * ln_gamma(1.0 + h) - ln_second_moment);
    ln_second_moment + ln(second_share) - 2.0 * ln(h.abs())
}

/// Each holds if 1 + jh is positive, for its order j.
pub(super) fn shape_of_power(h: f64) -> Shape {
    if h > MAX_POWER {
        Shape { skewness: f64::INFINITY, excess_kurtosis: f64::INFINITY }
    } else if is_integrated(h) {
        from_integrals(h)
    } else {
        from_gamma_functions(h)
    }
}

fn is_integrated(h: f64) -> bool {
    (MIN_INTEGRATED_POWER..=MAX_INTEGRATED_POWER).contains(&h)
}

fn from_gamma_functions(h: f64) -> Shape {
    // The logarithms of the moments of X over its mean.
    let [second, third, fourth] =
        [2.0, 3.0, 4.0].map(|order| ln_gamma(1.0 + order * h) - order * ln_gamma(1.0 + h));

    // Each central moment is taken as a share of the raw one, so that nothing overflows early.
    let second_share = -exp_m1(-second);
    let third_share = 1.0 - 3.0 * exp(second - third) + 2.0 * exp(-third);
    let fourth_share =
        1.0 - 4.0 * exp(third - fourth) + 6.0 * exp(second - fourth) - 3.0 * exp(-fourth);
    Shape {
        skewness: h.signum() * exp(third - 1.5 * second) * third_share
            / powi(second_share.sqrt(), 3),
        excess_kurtosis: exp(fourth - 2.0 * second) * fourth_share / powi(second_share, 2) - 3.0,
    }
}

fn from_integrals(h: f64) -> Shape {
    let moment = |centre, order| integrated_moment(h, centre, order);
    let mean = moment(0.0, 1);
    let variance = moment(mean, 2);
    Shape {
        skewness: moment(mean, 3) / powi(variance.sqrt(), 3),
        excess_kurtosis: moment(mean, 4) / powi(variance, 2) - 3.0,
    }
}

fn integrated_moment(h: f64, centre: f64, order: i32) -> f64 {
    let term = |ln_e: f64| {
        let value = if h.abs() < MIN_DISTINCT_POWER { ln_e } else { exp_m1(h * ln_e) / h };
        powi(value - centre, order) * exp(ln_e - exp(ln_e))
    };
    STEP * POINTS.map(|index| term(STEP * f64::from(index))).sum::<f64>()
}
