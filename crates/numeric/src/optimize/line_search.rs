//! A line search for a step that meets the strong Wolfe conditions.
//!
//! The step must lower the value by a share of what the slope promised (sufficient decrease), and
//! leave a flatter slope (curvature). Trial steps grow until they bracket such a step, and the
//! bracket is then narrowed by interpolation. A coordinate that meets a bound stays on it while the
//! others go on, so one search can put many on their bounds.
//!
//! Source: Nocedal and Wright (2006), Numerical Optimization, second edition, algorithms 3.5 and 3.6.

use super::objective::{Objective, Point};
use super::vectors::difference;
use buffon_core::Result;
use buffon_core::vector::dot;

/// c₁, the share of the promised decrease that a step must deliver, as in SciPy's `line_search`.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// c₂, the share of the slope that may be left after the step, from the same place.
const CURVATURE: f64 = 0.9;
/// Steps grow by this factor until there is a bracket. It is a choice: a larger one takes fewer
/// steps, and leaves more to narrow.
const STEP_GROWTH: f64 = 4.0;
/// As many halvings would pass the 53 bits of an `f64`.
const MAX_NARROWINGS: u32 = 60;
/// A trial keeps a tenth of the bracket from each end, a choice that makes sure that it narrows.
const MIN_FRACTION: f64 = 0.1;
const MAX_FRACTION: f64 = 0.9;

/// A step along the search direction, with the value and the directional derivative there.
#[derive(Clone, Copy)]
struct Trial {
    length: f64,
    value: f64,
    slope: f64,
}

/// A point along `direction` that meets the conditions or is at least clearly lower, if any. Near
/// the optimum only slopes can be told apart, so a rise within `noise` is forgiven.
pub(super) fn search(
    objective: &mut Objective<'_>,
    from: &Point,
    direction: &[f64],
    noise: f64,
) -> Result<Option<Point>> {
    let start = Trial { length: 0.0, value: from.value, slope: dot(&from.gradient, direction) };
    if !(start.slope < 0.0 && start.slope.is_finite()) {
        return Ok(None);
    }

    // `low` is the best trial so far. Once there is a `high`, a good step lies between the two.
    let mut low = start;
    let mut high: Option<Trial> = None;
    let mut fallback = None;
    let mut last_x = from.x.clone();
    let mut length = 1.0;
    let mut narrowings = 0;

    // Until there is a bracket the steps grow, which ends as unbounded at the latest.
    while narrowings < MAX_NARROWINGS {
        let x = objective.bounds.along(&from.x, direction, length);
        let is_cut = (0..x.len()).any(|i| x[i] != from.x[i] + length * direction[i]);
        if x == from.x || (x == last_x && !is_cut && high.is_some()) {
            // Rounding leaves nothing more to try.
            break;
        }
        last_x.clone_from(&x);
        let point = objective.at(x)?;
        let promised = dot(&from.gradient, &difference(&point.x, &from.x)).min(0.0);
        let slope = if is_cut { f64::NAN } else { dot(&point.gradient, direction) };
        let trial = Trial { length, value: point.value, slope };

        let required = start.value + SUFFICIENT_DECREASE * promised;
        if trial.value > required.min(low.value) + noise {
            high = Some(trial);
        } else if is_cut || trial.slope.abs() <= -CURVATURE * start.slope {
            // The path has corners at the bounds, where the slope need never be flat.
            return Ok(Some(point));
        } else {
            let has_passed_minimum = trial.slope * (trial.length - low.length) > 0.0;
            if has_passed_minimum {
                high = Some(low);
            }
            low = trial;
            fallback = if point.value < start.value - noise { Some(point) } else { None };
        }

        match high {
            Some(high) => {
                length = interpolate(low, high, noise);
                narrowings += 1;
            }
            None => length *= STEP_GROWTH,
        }
    }
    Ok(fallback)
}

/// The minimum of a parabola through the two trials, kept away from both; or else their midpoint.
fn interpolate(low: Trial, high: Trial, noise: f64) -> f64 {
    let width = high.length - low.length;
    let rise = high.value - low.value;
    let vertex = if rise.abs() <= noise {
        low.slope / (low.slope - high.slope)
    } else {
        -0.5 * low.slope * width / (rise - low.slope * width)
    };

    let fraction = if vertex > 0.0 {
        vertex.clamp(MIN_FRACTION, MAX_FRACTION)
    } else if low.length == 0.0 {
        // A first step can be too long by many decades.
        MIN_FRACTION
    } else {
        0.5
    };
    low.length + width * fraction
}
