//! The logarithm of a tail, from the density alone.
//!
//! The density is integrated or summed outwards from x, relative to its value there, so nothing
//! underflows. That serves any tail beyond the last peak of the density.

use super::sums::smooth_sum;
use crate::formulas::{Formulas, Side};
use crate::value::{Ordinal, from_real};
use crate::{Error, math};
use buffon_numeric::Quadrature;

/// The tolerance of the integral, where the log density is accurate enough to meet it.
const MIN_TOLERANCE: f64 = 1e-13;
/// The rounding allowed for in a log density, in ulps. It is a choice.
const LN_DENSITY_ULPS: f64 = 16.0;
/// Growing by this factor, a step crosses the range of `f64` in about a thousand evaluations.
const STEP_GROWTH: f64 = 4.0;
/// A longer range is integrated as an infinite one, whose rule puts its points near the start. It is a
/// choice: a finite rule's first point is 0.002 of the way along.
const MAX_FINITE_UNITS: f64 = 100.0;

/// The logarithm of the tail on `side` of x, which is strictly within the support. In a gap in the
/// support, the density says nothing of the tail beyond, and the result is −∞.
pub(crate) fn ln_tail_from_density<L: Formulas + ?Sized>(
    distribution: &L,
    x: L::Value,
    side: Side,
) -> f64 {
    let (low, high) = distribution.ends();
    let end = side.pick(low, high);
    if L::Value::IS_DISCRETE {
        let first = x.rank() + side.pick(0, 1);
        let ln_probability = |rank| distribution.ln_density_inside(Ordinal::from_rank(rank));
        ln_sum_outwards(ln_probability, first, end.rank())
    } else {
        let ln_density = |x| distribution.ln_density_inside(from_real(x));
        ln_integral_outwards(ln_density, x.to_f64(), end.to_f64())
    }
}

/// The logarithm of the sum of the probabilities of the ranks from `first` to `end`, either way.
fn ln_sum_outwards(ln_probability: impl Fn(i128) -> f64, first: i128, end: i128) -> f64 {
    /// The first values may be impossible ones, so the scale is the largest of this many.
    const SCALE_TERMS: u64 = 64;

    let direction = (end - first).signum();
    let last_offset = (end - first).unsigned_abs() as u64;
    let ln_term = |offset: u64| ln_probability(first + direction * i128::from(offset));

    let ln_scale =
        (0..=last_offset.min(SCALE_TERMS)).map(ln_term).fold(f64::NEG_INFINITY, f64::max);
    if ln_scale == f64::NEG_INFINITY {
        return ln_scale;
    }
    ln_scale + math::ln(smooth_sum(last_offset, |offset| math::exp(ln_term(offset) - ln_scale)))
}

/// The logarithm of the integral of a density between x and `end`, which may be on either side.
fn ln_integral_outwards(ln_density: impl Fn(f64) -> f64, x: f64, end: f64) -> f64 {
    let ln_start = ln_density(x);
    if !ln_start.is_finite() {
        return ln_start;
    }

    let distance = (end - x).abs();
    let direction = (end - x).signum();
    let ln_ratio = |step: f64| {
        let point = x + direction * step;
        let is_inside = point.is_finite() && direction * (end - point) > 0.0;
        if is_inside { ln_density(point) - ln_start } else { f64::NEG_INFINITY }
    };

    // The unit of length is about the distance over which the density falls by a factor of e.
    let noise = LN_DENSITY_ULPS * f64::EPSILON * ln_start.abs();
    let max_unit = distance.min(f64::MAX);
    let mut unit = (f64::EPSILON * x.abs()).max(f64::MIN_POSITIVE).min(max_unit);
    while unit < max_unit && ln_ratio(unit) > -1.0 - noise {
        unit = (unit * STEP_GROWTH).min(max_unit);
    }
    if noise > 1.0 {
        // The ratios have no digits, and the area is lost in the rounding of `ln_start`.
        return ln_start + math::ln(unit);
    }

    // Rounding a point moves it by this share of a unit.
    let resolution = f64::EPSILON * x.abs() / unit;
    let quadrature =
        Quadrature::new().relative_tolerance((noise + resolution).clamp(MIN_TOLERANCE, 0.1));
    let limit = if distance < MAX_FINITE_UNITS * unit { distance / unit } else { f64::INFINITY };
    let area = match quadrature.integrate(|t| math::exp(ln_ratio(t * unit)), 0.0, limit) {
        Ok(integral) => integral.value(),
        // Only the logarithm of the area matters, so a rough one still serves.
        Err(Error::Unsolved(failure)) => failure.best().first().copied().unwrap_or(1.0),
        Err(_) => 1.0,
    };
    ln_start + math::ln(unit) + math::ln(area)
}
