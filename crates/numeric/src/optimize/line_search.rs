//! Finds a step that meets the strong Wolfe conditions.

use super::objective::{Objective, noise};
use buffon_core::Result;
use buffon_core::vector::dot;

/// The share of the promised decrease that a step must deliver.
const DECREASE: f64 = 1e-4;
/// The share of the slope that may be left after it.
const CURVATURE: f64 = 0.9;
const MOST_NARROWINGS: u32 = 60;

#[derive(Clone)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
}

impl Point {
    pub(super) fn at(objective: &mut Objective<'_>, x: Vec<f64>) -> Result<Self> {
        let mut gradient = vec![0.0; x.len()];
        Ok(Self { value: objective.with_gradient(&x, &mut gradient)?, x, gradient })
    }

    pub(super) fn moved(
        &self,
        objective: &mut Objective<'_>,
        direction: &[f64],
        length: f64,
    ) -> Result<Self> {
        Self::at(objective, self.x.iter().zip(direction).map(|(x, d)| x + length * d).collect())
    }
}

#[derive(Clone, Copy)]
struct Trial {
    length: f64,
    value: f64,
    slope: f64,
}

/// A point along `direction` that meets the conditions or is at least clearly lower, if any.
pub(super) fn search(
    objective: &mut Objective<'_>,
    from: &Point,
    direction: &[f64],
) -> Result<Option<Point>> {
    let start = Trial { length: 0.0, value: from.value, slope: dot(&from.gradient, direction) };
    if start.slope.is_nan() || start.slope >= 0.0 {
        return Ok(None);
    }
    let (mut low, mut high, mut lowest) = (start, None::<Trial>, None);
    let (mut length, mut narrowings) = (1.0, 0);
    // Until there is a bracket the steps grow, which ends as unbounded at the latest.
    while narrowings < MOST_NARROWINGS {
        let point = from.moved(objective, direction, length)?;
        let trial = Trial { length, value: point.value, slope: dot(&point.gradient, direction) };
        // Near the optimum only slopes can be told apart, so a rise within rounding is forgiven.
        let bar =
            (start.value + DECREASE * length * start.slope).min(low.value) + noise(start.value);
        if trial.value > bar {
            high = Some(trial);
        } else if trial.slope.abs() <= -CURVATURE * start.slope {
            return Ok(Some(point));
        } else {
            if trial.slope * (trial.length - low.length) > 0.0 {
                high = Some(low);
            }
            low = trial;
            lowest = (point.value < start.value - noise(start.value)).then_some(point);
        }
        narrowings += u32::from(high.is_some());
        length = high.map_or(4.0 * length, |high| between(low, high));
    }
    Ok(lowest)
}

/// The minimum of the parabola that fits `low`'s value and slope and `high`'s value, kept away
/// from both ends.
fn between(low: Trial, high: Trial) -> f64 {
    let width = high.length - low.length;
    let share = -0.5 * low.slope * width / (high.value - low.value - low.slope * width);
    low.length
        + width * if high.value.is_finite() && share > 0.0 { share.clamp(0.1, 0.9) } else { 0.5 }
}
