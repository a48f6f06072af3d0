//! Entropy as the mean of −ln density, by a sum or an integral.

use super::sums::{LikelyRanks, expectation_by_sum, smooth_sum};
use crate::formulas::{Formulas, Side};
use crate::value::{Ordinal, from_real};
use crate::{Error, Result, math};
use buffon_numeric::Quadrature;
use std::f64::consts::LN_2;

/// The integral leaves out tails of e⁻⁴⁵ = 3e-20, where −ln density grows only as their logarithm.
const MAX_MINUS_LN_TAIL: f64 = 45.0;
/// The tolerance of the integral, in nats: a choice, some hundreds of ulps of 1.
const TOLERANCE: f64 = 1e-12;
/// The tolerance that is tried next. Beside an infinite density at an end other than 0, the rounding
/// of the quantiles allows no better.
const ROUGH_TOLERANCE: f64 = 1e-7;
/// The entropy errs by about as much as the quantiles are rounded, and is refused beyond this.
const MAX_ROUNDING: f64 = 1e-6;

/// The mean of −`ln_density` under `distribution`. It is the entropy if that is its own density.
pub(crate) fn cross_entropy<L: Formulas + ?Sized>(
    distribution: &L,
    ln_density: impl Fn(L::Value) -> f64,
) -> Result<f64> {
    if L::Value::IS_DISCRETE {
        return expectation_by_sum(distribution, |rank| -ln_density(Ordinal::from_rank(rank)));
    }

    let (low, high) = distribution.ends();
    let half = |side: Side, tolerance: f64| {
        // The variable is minus the logarithm of the tail, which leaves a smooth integrand.
        let integrand = |minus_ln_tail: f64| {
            let tail = math::exp(-minus_ln_tail);
            let quantile = distribution.point_anywhere(side, tail).to_f64();
            // A quantile that rounds to an end could have an infinite density.
            let x = quantile.max(low.to_f64().next_up()).min(high.to_f64().next_down());
            match ln_density(from_real(x)) {
                // So far out, a density that overflows or underflows makes no difference.
                ln_density if ln_density.is_infinite() && tail < TOLERANCE => 0.0,
                ln_density => -ln_density * tail,
            }
        };
        let quadrature =
            Quadrature::new().relative_tolerance(tolerance).absolute_tolerance(tolerance);
        quadrature.integrate(integrand, LN_2, MAX_MINUS_LN_TAIL)
    };

    let mut total = 0.0;
    for side in [Side::Lower, Side::Upper] {
        let tolerance = quantile_rounding(distribution, side)?.max(TOLERANCE);
        total += half(side, tolerance).or_else(|_| half(side, ROUGH_TOLERANCE))?.value();
    }
    Ok(total)
}

/// The rounding of the quantiles as a share of their spread, unless it is too coarse for an entropy.
fn quantile_rounding<L: Formulas + ?Sized>(distribution: &L, side: Side) -> Result<f64> {
    let quantile = |probability| distribution.point_anywhere(side, probability).to_f64();
    let is_apart_from_end = quantile(ROUGH_TOLERANCE) != quantile(0.0);
    let spread = (quantile(0.25) - quantile(0.5)).abs();
    let rounding = f64::EPSILON * quantile(0.5).abs() / spread;
    if is_apart_from_end && rounding < MAX_ROUNDING {
        return Ok(rounding);
    }
    Err(Error::Undefined {
        quantity: "the entropy",
        reason: "much of the probability lies within a range too narrow for an f64 to resolve",
    })
}

/// The entropy of a distribution of counts with one peak and smoothly varying probabilities, in a
/// bounded time.
pub(crate) fn smooth_count_entropy(distribution: &impl Formulas<Value = u64>) -> f64 {
    let likely = LikelyRanks::of(distribution);
    let (low, high) = distribution.ends();
    // The next value matters if nearly all of the probability is on one.
    let first = (likely.first as u64).saturating_sub(1).max(low);
    let last = (likely.last as u64).saturating_add(1).min(high);
    smooth_sum(last - first, |offset| entropy_term(distribution.ln_density_inside(first + offset)))
}

/// −p·ln p, which is 0 at p = 0.
pub(crate) fn entropy_term(ln_probability: f64) -> f64 {
    let probability = math::exp(ln_probability);
    if probability == 0.0 { 0.0 } else { -probability * ln_probability }
}
