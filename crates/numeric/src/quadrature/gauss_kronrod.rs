//! The 21-point Gauss–Kronrod rule on one segment, with an estimate of its error.
//!
//! Kronrod's rule adds 11 points to those of the 10-point Gauss rule, so the same values give a
//! better integral and a measure of how far the function is from a polynomial. The error estimate
//! has the form of QUADPACK's, with that measure taken from `null_rules.rs`. The rule must also
//! account for every value that was seen earlier, so that a peak or a jump, once seen, is not lost.

use super::NODES;
use super::domain::{Map, Span};
use super::integrand::{Integrand, Sample};
use super::null_rules::{self, Spectrum};
use buffon_core::internal::KRONROD;
use buffon_core::{Cause, math};
use std::sync::LazyLock;

/// QUADPACK has 200 here, on the Gauss–Kronrod difference. The null rules measure that difference
/// on a scale that is smaller by a factor between 1 and 2.
const ERROR_SCALE: f64 = 300.0;
/// The margin on the second estimate, which carries the coefficients' decay on for
/// `DECAY_STEPS` pairs of degrees. Both are choices, which trade evaluations for coverage: the rule
/// is exact to degree 31, six pairs further on.
const DECAY_MARGIN: f64 = 4.0;
const DECAY_STEPS: i32 = 4;
/// The rounding error of the rule, in units of ε times the integral of |f|, as in QUADPACK.
const VALUE_ROUNDINGS: f64 = 50.0;
/// The spacing of the subnormal numbers, which is the least rounding error of any value.
const SUBNORMAL_SPACING: f64 = 5e-324;
/// An earlier value is unexplained if it is this many times further from the rule's polynomial than
/// the top coefficient and rounding suggest. It is a choice, far above what smooth functions give.
const MISFIT_MARGIN: f64 = 100.0;
/// The first difference of the values at an end is this many times the next for x^−0.7. The error
/// estimate holds for milder singularities.
const STEEP_END_RATIO: f64 = 5.0;
/// What the error is multiplied by at a steeper end. The rule sees a thousandth of x^−0.9999.
const STEEP_END_MARGIN: f64 = 1000.0;
/// On a logarithmic scale the error is at least this many top coefficients. It is a choice.
const BEND_MARGIN: f64 = 2.0;

/// The weights of the barycentric formula for the polynomial through the nodes.
static BARYCENTRIC_WEIGHTS: LazyLock<[f64; NODES]> = LazyLock::new(|| {
    KRONROD.map(|node| {
        let gaps = KRONROD.iter().map(|other| node.at - other.at).filter(|&gap| gap != 0.0);
        1.0 / gaps.product::<f64>()
    })
});

/// What is known of the integral over a span.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
    /// The part of the error that is rounding, which bisection cannot reduce.
    pub(super) rounding: f64,
    /// The integral of |f|.
    pub(super) magnitude: f64,
}

/// Applies the rule to `span`. `samples` holds the earlier values in it, and gains the new ones.
pub(super) fn apply(
    integrand: &mut Integrand<'_>,
    span: Span,
    samples: &mut Vec<Sample>,
) -> Result<Estimate, Cause> {
    let earlier = samples.len();
    let values = at_nodes(integrand, span, samples)?;
    let (earlier, nodes) = samples.split_at(earlier);

    let value = kronrod_sum(&values, |value| value);
    let magnitude = kronrod_sum(&values, f64::abs);
    let rounding =
        f64::EPSILON * VALUE_ROUNDINGS * magnitude + rounding_of_nodes(span, &values, nodes);

    let spectrum = null_rules::spectrum(&values);
    let mut error = truncation_error(&values, value, spectrum);
    let is_logarithmic = matches!(span.map, Map::Exponential { .. });
    if is_logarithmic && spectrum.top_coefficient > rounding {
        // An exponential's quickly falling coefficients can mask the slow ones of a bend.
        error = error.max(BEND_MARGIN * spectrum.top_coefficient);
    }
    if error > rounding && has_steep_end(span, &values) {
        error *= STEEP_END_MARGIN;
    }

    let truncation = if is_logarithmic { 0.0 } else { spectrum.top_coefficient };
    let explained = MISFIT_MARGIN * (truncation + rounding);
    let unexplained = earlier.iter().map(|&sample| hidden_area(span, &values, sample, explained));
    let error = unexplained.fold(error.max(rounding), f64::max);
    Ok(Estimate { value, error, rounding, magnitude })
}

/// The function at the rule's nodes, scaled so that its integral over (−1, 1) is the span's.
fn at_nodes(
    integrand: &mut Integrand<'_>,
    span: Span,
    samples: &mut Vec<Sample>,
) -> Result<[f64; NODES], Cause> {
    let mut values = [0.0; NODES];
    for (scaled, node) in values.iter_mut().zip(KRONROD) {
        let t = span.centre() + span.half_width() * node.at;
        let sample = integrand.sample(span.map.x(t))?;
        if !sample.value.is_finite() {
            return Err(sample.non_finite());
        }

        *scaled = span.map.integrand(t, sample.x, sample.value) * span.half_width();
        if !scaled.is_finite() {
            return Err(Cause::Stalled { reason: "the integral overflows an f64" });
        }
        samples.push(sample);
    }
    Ok(values)
}

/// The nodes are rounded in t and again in x, which counts where the function is steep.
fn rounding_of_nodes(span: Span, values: &[f64; NODES], nodes: &[Sample]) -> f64 {
    let total_variation: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    let in_t = f64::EPSILON * total_variation * (span.centre() / span.half_width()).abs();
    let from_underflow = (nodes[NODES - 1].x / 2.0 - nodes[0].x / 2.0).abs() * SUBNORMAL_SPACING;
    if matches!(span.map, Map::Linear) {
        return in_t + from_underflow;
    }

    // Only the change that the map's power law does not foresee is an error.
    let origin = span.map.origin();
    let unforeseen = |from: Sample, to: Sample| {
        (span.map.carry(from.value, from.x - origin, to.x - origin) - to.value).abs()
    };
    let change = |pair: &[Sample]| unforeseen(pair[0], pair[1]).min(unforeseen(pair[1], pair[0]));
    let in_x = f64::EPSILON * origin.abs() * nodes.windows(2).map(change).sum::<f64>();
    in_t + in_x + from_underflow
}

/// Whether the values at an open end rise like a singularity with most of its area out of sight.
fn has_steep_end(span: Span, values: &[f64; NODES]) -> bool {
    let is_steep = |outer: f64, middle: f64, inner: f64| {
        (outer - middle).abs() > STEEP_END_RATIO * (middle - inner).abs()
    };
    let [first, second, third, .., third_last, second_last, last] = *values;
    (span.is_low_open && is_steep(first, second, third))
        || (span.is_high_open && is_steep(last, second_last, third_last))
}

/// The area that may lie between the nodes around an earlier sample, if the sample is further than
/// `explained` from the polynomial through them.
fn hidden_area(span: Span, values: &[f64; NODES], sample: Sample, explained: f64) -> f64 {
    let t = span.map.t(sample.x);
    let at = ((t - span.centre()) / span.half_width()).clamp(-1.0, 1.0);
    let seen = span.map.integrand(t, sample.x, sample.value) * span.half_width();

    let terms: [f64; NODES] =
        std::array::from_fn(|i| BARYCENTRIC_WEIGHTS[i] / (at - KRONROD[i].at));
    let total: f64 = terms.iter().sum();
    let fitted: f64 = terms.iter().zip(values).map(|(term, value)| term / total * value).sum();

    // A sample that lies on a node gives NaN, and hides nothing.
    let misfit = (seen - fitted).abs();
    if misfit.is_nan() || misfit <= explained {
        return 0.0;
    }
    let nodes = || KRONROD.iter().map(|node| node.at);
    let below = nodes().filter(|&node| node < at).fold(-1.0, f64::max);
    let above = nodes().filter(|&node| node > at).fold(1.0, f64::min);
    misfit * (above - below)
}

/// The Kronrod rule, applied to a transformation of the values.
fn kronrod_sum(values: &[f64; NODES], transform: impl Fn(f64) -> f64) -> f64 {
    values.iter().zip(KRONROD).map(|(&value, node)| node.weight * transform(value)).sum()
}

fn truncation_error(values: &[f64; NODES], integral: f64, spectrum: Spectrum) -> f64 {
    let Spectrum { top_coefficient, decay } = spectrum;

    // QUADPACK's estimate takes the Kronrod rule to converge like the Gauss rule to the power 1.5.
    let mean = 0.5 * integral;
    let absolute_deviation = kronrod_sum(values, |value| (value - mean).abs());
    let relative_error = (ERROR_SCALE * top_coefficient / absolute_deviation).min(1.0);
    let by_power = absolute_deviation * relative_error * relative_error.sqrt();

    // That is too hopeful where the coefficients fall slowly.
    let by_decay = DECAY_MARGIN * top_coefficient * math::powi(decay, DECAY_STEPS);
    by_power.max(by_decay)
}
