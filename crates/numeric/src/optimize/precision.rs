//! How finely a search must place its optimum, and how finely the function's values allow.
//!
//! A coordinate's size says nothing of how fast the function changes with it: a time in seconds is
//! near 1.7e9, and may matter to the millisecond. So the tolerance is a share of the distance that
//! the search has covered, and it is met only once the function hardly changes across it.

use super::noise::rounding_error;
use super::objective::{Objective, Point};
use super::optimum::Optimum;
use super::vectors::{coordinate_step, max_abs, max_ratio, spacing};
use crate::Stop;
use buffon_core::Result;

/// A search's first step, as a share of a coordinate's scale. It is a choice: far enough to see the
/// function change, and near enough to stay feasible as a rule.
pub(super) const FIRST_STEP: f64 = 0.1;
/// A first step is too short if it changes the value by no more than this many rounding errors. It
/// is a choice, above the noise of a long sum.
const NOTICED_ROUNDINGS: f64 = 100.0;
/// A first step grows or shrinks by this factor, a choice that crosses 12 decades in six tries.
const RESCALING: f64 = 100.0;
/// So it can change by 40 decades.
const MAX_RESCALINGS: u32 = 20;
/// A rise of this share of the value is marked. It is a choice: a few hundredths of the width.
const MARKED_RISE: f64 = 1e-3;
/// A first step spans at least this many gaps between floats, so that it can be divided.
const MIN_FIRST_STEP_SPACINGS: f64 = 100.0;

/// The tolerance may be this many times coarser than the width asks for. It is a choice that spares
/// ordinary problems a few last steps.
const WIDTH_SLACK: f64 = 10.0;
/// A value that is within this many of its own changes may be on its way to zero. It is a choice.
const VANISHING_RATIO: f64 = 100.0;
/// Rounding is blamed for an error of this many tolerances. It is a choice that leaves room for the
/// margins in the error.
const MAX_CONVERGED_ERROR: f64 = 256.0;

/// The typical size of a coordinate that starts here.
pub(crate) fn typical_size(start: f64) -> f64 {
    if start.is_normal() { start.abs() } else { 1.0 }
}

/// What a search's tolerance is measured against.
pub(super) struct Precision {
    pub(super) start: Vec<f64>,
    /// For each coordinate, a distance over which the function changes markedly.
    pub(super) scales: Vec<f64>,
    relative_tolerance: f64,
    unit: f64,
}

impl Precision {
    pub(super) fn new(objective: &Objective<'_>, start: &[f64], scales: Vec<f64>) -> Self {
        let relative_tolerance = objective.settings.tolerance;
        Self { start: start.to_vec(), scales, relative_tolerance, unit: objective.unit }
    }

    /// Finds each coordinate's scale by trial steps from the start.
    pub(super) fn measure(objective: &mut Objective<'_>, start: &Point) -> Result<Self> {
        let mut scales = vec![1.0; start.x.len()];
        for index in objective.bounds.variables() {
            scales[index] = first_step(objective, start, index)? / FIRST_STEP;
        }
        Ok(Self::new(objective, &start.x, scales))
    }

    /// How far each coordinate has come, or its scale if that is more.
    pub(super) fn extents(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|index| self.extent(index, x[index])).collect()
    }

    fn extent(&self, index: usize, x: f64) -> f64 {
        (x - self.start[index]).abs().max(self.scales[index]).min(f64::MAX)
    }

    /// The longest step in each coordinate that may count as converged.
    pub(super) fn tolerances(&self, x: &[f64]) -> Vec<f64> {
        let tolerance = |(index, &x)| self.relative_tolerance * self.extent(index, x);
        x.iter().enumerate().map(|entry| tolerance(entry).max(spacing(*entry.1))).collect()
    }

    /// Whether a step from `point`, which changes the value by `change`, is too small to matter.
    pub(super) fn is_met(&self, point: &Point, step: &[f64], change: f64) -> bool {
        max_ratio(step, &self.tolerances(&point.x)) <= 1.0 && self.is_narrow(point, step, change)
    }

    /// Whether such a step is within tolerance of the function's width, which is the distance over
    /// which it changes by its own size.
    pub(super) fn is_narrow(&self, point: &Point, step: &[f64], change: f64) -> bool {
        let share = WIDTH_SLACK * self.relative_tolerance;
        let size = point.value.abs().max(self.unit);
        if change <= (share * share * size).max(rounding_error(size)) {
            return true;
        }

        // A function that is zero at its minimum has no width. Then each coordinate is wanted to a
        // share of its own size, or of 1 if that is less.
        let is_vanishing = self.unit == 0.0 && size <= VANISHING_RATIO * change;
        point.x.iter().zip(step).enumerate().all(|(index, (&x, entry))| {
            let near_zero = self.relative_tolerance * self.extent(index, x);
            let allowed = if is_vanishing { share * x.abs().max(near_zero).min(1.0) } else { 0.0 };
            entry.abs() <= allowed.max(spacing(x))
        })
    }

    /// The answer, from the error in each coordinate.
    pub(super) fn conclude(
        &self,
        objective: &Objective<'_>,
        point: Point,
        errors: &[f64],
    ) -> Optimum<Vec<f64>> {
        let stop = if objective.bounds.touches(&point.x) {
            Stop::AtBound
        } else if max_ratio(errors, &self.tolerances(&point.x)) > MAX_CONVERGED_ERROR {
            Stop::RoundingLimit
        } else {
            Stop::Converged
        };
        let variables = objective.bounds.variables().into_iter();
        let error = variables.map(|index| spacing(point.x[index])).fold(max_abs(errors), f64::max);
        objective.finish(point.x, point.value, error, stop)
    }
}

/// What the function does one step to either side of the start.
#[derive(Clone, Copy, PartialEq)]
enum Response {
    Unchanged,
    Falls,
    /// It rises by this much, and falls on neither side, so the step reaches past the minimum.
    Rises(f64),
}

/// A step along one coordinate that the function notices, and that does not leap far past its
/// minimum. The start's size is only the first guess.
fn first_step(objective: &mut Objective<'_>, start: &Point, index: usize) -> Result<f64> {
    let shortest = MIN_FIRST_STEP_SPACINGS * spacing(start.x[index]);
    let range = objective.bounds.high[index] - objective.bounds.low[index];
    let guess = (FIRST_STEP * typical_size(start.x[index]).min(range)).max(shortest);

    let mut step = guess;
    let mut response = respond(objective, start, index, step)?;
    if response == Response::Falls && guess < FIRST_STEP {
        return lengthen(objective, start, index, guess);
    }
    if response == Response::Unchanged {
        for _ in 0..MAX_RESCALINGS {
            step *= RESCALING;
            if step > range {
                break;
            }
            response = respond(objective, start, index, step)?;
            if response != Response::Unchanged {
                return Ok(step);
            }
        }
        return Ok(guess);
    }

    // If the start is the minimum along this coordinate, no step falls. Then the shortest one with
    // a marked rise is best, or the guess for a function that is zero there and so has no width.
    let marked_rise = MARKED_RISE * start.value.abs().max(objective.unit);
    let mut shortest_marked = guess;
    for _ in 0..MAX_RESCALINGS {
        match response {
            Response::Falls => return Ok(step),
            Response::Unchanged => break,
            Response::Rises(rise) if rise > marked_rise && marked_rise > 0.0 => {
                shortest_marked = step
            }
            Response::Rises(_) => {}
        }
        if step / RESCALING < shortest {
            break;
        }
        step /= RESCALING;
        response = respond(objective, start, index, step)?;
    }
    Ok(shortest_marked)
}

/// A small start may be a rounded zero. So its step grows, up to that of a start at zero, while the
/// function still falls.
fn lengthen(objective: &mut Objective<'_>, start: &Point, index: usize, guess: f64) -> Result<f64> {
    let mut step = guess;
    for _ in 0..MAX_RESCALINGS {
        let longer = step * RESCALING;
        if longer > FIRST_STEP || respond(objective, start, index, longer)? != Response::Falls {
            break;
        }
        step = longer;
    }
    Ok(step)
}

fn respond(
    objective: &mut Objective<'_>,
    start: &Point,
    index: usize,
    step: f64,
) -> Result<Response> {
    let noticed = NOTICED_ROUNDINGS * rounding_error(start.value.abs().max(objective.unit));
    let direction = coordinate_step(start.x.len(), index, step);
    let mut response = Response::Unchanged;
    for sign in [1.0, -1.0] {
        if objective.bounds.room_towards(index, start.x[index], sign) < step {
            continue;
        }
        let change = objective.probe_along(start, &direction, sign)?.value - start.value;
        if change < -noticed {
            return Ok(Response::Falls);
        }
        if change > noticed {
            response = Response::Rises(change);
        }
    }
    Ok(response)
}
