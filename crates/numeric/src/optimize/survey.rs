//! The check that a point is a minimum, by walks away from it.
//!
//! A search also comes to rest on flat ground, at an inflection and at a saddle. So from its last
//! point, steps double along each of a set of directions, both ways, until the function clearly
//! rises. A walk that finds lower ground sends the search on, and one that never rises shows that
//! the function is flat. Otherwise the walks enclose the minimum, and their lengths are its error.

use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{
    add_scaled, coordinate_step, difference, max_abs, max_ratio, scaled, spacing,
};
use buffon_core::vector::dot;
use buffon_core::{Cause, Result, math};

/// A walk ends at this many times the larger of a coordinate's size and 1. It is a choice, far past
/// anything that the start can have been a guess at.
pub(super) const MAX_REACH: f64 = 1e20;
/// Enough doublings to cross the whole range of `f64`.
const MAX_DOUBLINGS: u32 = 2100;
/// A direction is known to about 1e-7, so along a level ridge the function can seem to rise by the
/// square of that, as a share of what the coordinates would cause one at a time.
const MAX_FALSE_RISE: f64 = 1e-14;
/// Lower ground within this many tolerances is left to the error. It is a choice, which covers the
/// three Newton steps to the bottom of a quartic.
const MAX_IGNORED_MOVE: f64 = 4.0;
/// A slope is compared with that this many times as far out. A smooth one grows about as much.
pub(super) const FAR_RATIO: f64 = 64.0;
/// This many times the growth that a parabola's slope would show marks a flatter minimum.
const MAX_PARABOLIC_GROWTH: f64 = 2.0;
/// At such a minimum the Hessian's axes need not follow the valley, so the errors from walks along
/// them are multiplied by this. It is a choice.
pub(super) const DEGENERATE_MARGIN: f64 = 64.0;

/// How a walk ended.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Rose,
    AtBound,
    NeverRose,
}

struct Walk {
    end: End,
    /// In multiples of the direction.
    length: f64,
    /// The step from the centre to the last point.
    step: Vec<f64>,
    /// The outward derivative there, or 0 without a gradient.
    slope: f64,
}

pub(super) struct Survey<'a> {
    centre: &'a Point,
    precision: &'a Precision,
    noise: f64,
    /// The second derivative along each coordinate, or 0 where it is not known.
    curvatures: Vec<f64>,
    /// How far the walks so far went in each coordinate, added in quadrature.
    pub(super) errors: Vec<f64>,
    /// Whether walks use the gradient, which still shows a rise where rounding hides it in the value.
    uses_slopes: bool,
    /// Whether the slope jumped across the centre on any walk.
    pub(super) has_kink: bool,
    /// Whether it grew much faster than a parabola's, so that the Hessian says little.
    pub(super) is_degenerate: bool,
    is_flat: bool,
}

impl<'a> Survey<'a> {
    pub(super) fn by_values(
        centre: &'a Point,
        precision: &'a Precision,
        noise: f64,
        curvatures: Vec<f64>,
    ) -> Self {
        Self {
            centre,
            precision,
            noise,
            curvatures,
            errors: vec![0.0; centre.x.len()],
            uses_slopes: false,
            has_kink: false,
            is_degenerate: false,
            is_flat: false,
        }
    }

    pub(super) fn with_slopes(self) -> Self {
        Self { uses_slopes: true, ..self }
    }

    /// Widens the errors, if need be, to take in this step.
    pub(super) fn cover(&mut self, step: &[f64]) {
        for (error, entry) in self.errors.iter_mut().zip(step) {
            *error = error.max(entry.abs());
        }
    }

    pub(super) fn walk_coordinate(
        &mut self,
        objective: &mut Objective<'_>,
        index: usize,
        first_step: f64,
    ) -> Result<()> {
        self.walk_both_ways(objective, &coordinate_step(self.centre.x.len(), index, first_step))
    }

    /// Walks along a line, beginning with `first_step` or with the tolerance if that is shorter.
    pub(super) fn walk_both_ways(
        &mut self,
        objective: &mut Objective<'_>,
        first_step: &[f64],
    ) -> Result<()> {
        let tolerances = max_ratio(first_step, &self.precision.tolerances(&self.centre.x));
        if !(tolerances > 0.0 && tolerances.is_finite()) || self.has_lower_ground(objective) {
            return Ok(());
        }
        let spacings: Vec<f64> = self.centre.x.iter().map(|&x| spacing(x)).collect();
        let shortest = 1.0 / max_ratio(first_step, &spacings);
        let direction = scaled(first_step, tolerances.recip().min(1.0).max(shortest));

        let ahead = self.walk(objective, &direction)?;
        let behind = self.walk(objective, &scaled(&direction, -1.0))?;
        let has_moved = ahead.length.max(behind.length) > MAX_IGNORED_MOVE;
        let spans_the_bounds = ahead.end == End::AtBound && behind.end == End::AtBound && has_moved;
        self.is_flat |= ahead.end == End::NeverRose || behind.end == End::NeverRose;
        self.is_flat |= spans_the_bounds;

        for (index, error) in self.errors.iter_mut().enumerate() {
            let distance = ahead.step[index].abs().max(behind.step[index].abs());
            *error = math::hypot(*error, distance);
        }

        if self.uses_slopes && ahead.end == End::Rose && behind.end == End::Rose {
            let jump = ahead.slope + behind.slope;
            let (steeper, sign) =
                if ahead.slope >= behind.slope { (ahead, 1.0) } else { (behind, -1.0) };
            let far_length = FAR_RATIO * steeper.length;
            let far_length = far_length.max(max_abs(first_step) / max_abs(&direction));
            self.compare_slopes(objective, &scaled(&direction, sign), &steeper, far_length, jump)?;
        }
        Ok(())
    }

    /// Compares the `jump` in slope across the centre with its growth from there to `far_length`.
    fn compare_slopes(
        &mut self,
        objective: &mut Objective<'_>,
        direction: &[f64],
        walk: &Walk,
        far_length: f64,
        jump: f64,
    ) -> Result<()> {
        let mut x = self.centre.x.clone();
        add_scaled(&mut x, far_length, direction);
        let far = objective.probe(x)?;
        if far.value.is_finite() {
            // On a parabola, the slope grows in proportion to the distance.
            let expected = jump * far_length / walk.length;
            let growth = dot(&far.gradient, direction) - walk.slope;
            self.has_kink |= growth.abs() < expected / FAR_RATIO;
            self.is_degenerate |= growth > MAX_PARABOLIC_GROWTH * expected;
        }
        Ok(())
    }

    fn walk(&self, objective: &mut Objective<'_>, direction: &[f64]) -> Result<Walk> {
        let centre = self.centre;
        let reach: Vec<f64> = centre.x.iter().map(|x| MAX_REACH * x.abs().max(1.0)).collect();
        let mut walk =
            Walk { end: End::NeverRose, length: 0.0, step: vec![0.0; reach.len()], slope: 0.0 };

        let mut length = 1.0;
        for _ in 0..MAX_DOUBLINGS {
            let x = objective.bounds.along(&centre.x, direction, length);
            let step = difference(&x, &centre.x);
            let is_blocked = direction.iter().enumerate().all(|(index, &entry)| {
                entry == 0.0 || objective.bounds.room_towards(index, x[index], entry) == 0.0
            });

            if step != walk.step {
                let point = objective.probe(x)?;
                let has_risen = self.has_risen(&point, &step, &scaled(direction, length));
                walk = Walk { length, step, slope: dot(&point.gradient, direction), ..walk };
                if has_risen {
                    return Ok(Walk { end: End::Rose, ..walk });
                }
            }
            if is_blocked {
                return Ok(Walk { end: End::AtBound, ..walk });
            }
            if max_ratio(&walk.step, &reach) > 1.0 {
                break;
            }
            length *= 2.0;
        }
        Ok(walk)
    }

    /// Whether the value, or else the slope, shows that `step` has passed the minimum. It is the
    /// `intended` step as rounding and the bounds left it.
    fn has_risen(&self, point: &Point, step: &[f64], intended: &[f64]) -> bool {
        let false_rise = self.false_rise(step) + self.rounding_rise(point, step, intended);
        let rise = point.value - self.centre.value;
        if rise > self.noise + false_rise || rise == f64::INFINITY {
            return true;
        }
        // The slope at the centre would be zero but for its error, so it measures that error.
        let terms = self.centre.gradient.iter().zip(step);
        let slope_error: f64 = terms.map(|(derivative, entry)| (derivative * entry).abs()).sum();
        self.uses_slopes
            && rise >= -self.noise
            && dot(&point.gradient, step) > 2.0 * (slope_error + false_rise)
    }

    /// The rise that rounding could cause, by moving a point off the floor of a valley.
    fn rounding_rise(&self, point: &Point, step: &[f64], intended: &[f64]) -> f64 {
        let effect = |(index, curvature): (usize, &f64)| {
            let slip = (step[index] - intended[index]).abs();
            if slip <= spacing(point.x[index]) { curvature * slip * slip } else { 0.0 }
        };
        2.0 * self.curvatures.iter().enumerate().map(effect).sum::<f64>()
    }

    /// The rise that an error in the direction could cause. It takes two coordinates to cancel, so
    /// this follows the second largest of their own effects.
    fn false_rise(&self, step: &[f64]) -> f64 {
        let mut largest = 0_f64;
        let mut second = 0_f64;
        for (curvature, entry) in self.curvatures.iter().zip(step) {
            let effect = curvature * entry * entry;
            second = second.max(effect.min(largest));
            largest = largest.max(effect);
        }
        MAX_FALSE_RISE * second
    }

    /// Whether any evaluation so far was lower than the centre by enough to go on from there.
    fn has_lower_ground(&self, objective: &Objective<'_>) -> bool {
        let gain = self.centre.value - objective.best.value;
        let step = scaled(&difference(&objective.best.x, &self.centre.x), 1.0 / MAX_IGNORED_MOVE);
        gain > self.noise && !self.precision.is_met(self.centre, &step, gain)
    }

    /// A lower point from which to search on, or `None` if the centre is a minimum.
    pub(super) fn lower_ground(&self, objective: &Objective<'_>) -> Result<Option<Point>> {
        if self.has_lower_ground(objective) {
            Ok(Some(objective.best.clone()))
        } else if self.is_flat {
            Err(objective.fail(Cause::Flat))
        } else {
            Ok(None)
        }
    }
}

/// Moves each coordinate that is within `distances` of a bound onto it, unless the value rises.
pub(super) fn settle_on_bounds(
    objective: &mut Objective<'_>,
    mut point: Point,
    distances: &[f64],
    noise: f64,
) -> Result<Point> {
    let highest = point.value + noise;
    for (index, &distance) in distances.iter().enumerate() {
        let bounds = &objective.bounds;
        let room = bounds.room(index, point.x[index]);
        if 0.0 < room && room <= distance {
            let mut x = point.x.clone();
            let is_nearer_low = bounds.inward(index, x[index]) > 0.0;
            x[index] = if is_nearer_low { bounds.low[index] } else { bounds.high[index] };
            let on_bound = objective.probe(x)?;
            if on_bound.value <= highest {
                point = on_bound;
            }
        }
    }
    Ok(point)
}
