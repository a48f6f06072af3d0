//! The steps that BFGS and limited-memory BFGS share.
//!
//! Each is a line search along −H·gradient, where H approximates the inverse Hessian. A coordinate
//! that the gradient presses against a bound is held out of H, and the others move as if it were
//! fixed.

use super::bounds::Bounds;
use super::line_search;
use super::noise::rounding_error;
use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{difference, max_abs, spacing};
use buffon_core::vector::dot;
use buffon_core::{Cause, Error, Result};

/// A rise of this many rounding errors is forgiven even before any noise has been measured. It is a
/// choice, about the noise in a sum of a few thousand terms.
const FORGIVEN_ROUNDINGS: f64 = 16.0;
/// The steps stop after this many that lower neither the value nor the decrease that they promise.
/// It is a choice, above the runs of such steps on a hard problem that is still converging.
const MAX_IDLE_STEPS: u32 = 40;
/// A gain counts only if it is this share of the promise, or a search could crawl along a kink for
/// ever. It is a choice.
const MIN_GAIN: f64 = 0.01;
/// A failed step is blamed on rounding if it promised no more than this many times the noise. It is
/// a choice: a smaller one would blame the gradient of a function that is merely a long sum.
const MAX_UNSEEN_DECREASE: f64 = 1e3;
/// Measured noise is forgotten once a step gains this many times as much.
const STALE_NOISE_RATIO: f64 = 1e3;
/// The error is at least this many times the last Newton step, which is only an estimate of it.
pub(super) const ERROR_MARGIN: f64 = 2.0;

/// H, an approximation to the inverse Hessian.
pub(super) trait InverseHessian {
    /// H · `gradient` among the free coordinates. The other entries of `gradient` are zero.
    fn times(&self, gradient: &[f64], is_free: &[bool]) -> Vec<f64>;

    /// The step per unit of gradient with which a coordinate near a bound makes for it alone.
    fn lone_step(&self, index: usize) -> f64;

    /// Learns from a step s that changed the gradient by y.
    fn update(&mut self, s: Vec<f64>, y: Vec<f64>, is_free: &[bool]);
}

/// Where a descent has got to.
pub(super) struct Descent {
    pub(super) point: Point,
    /// The noise in the values that has been measured nearby, or zero.
    pub(super) noise: f64,
    least_value: f64,
    least_promise: f64,
    idle_steps: u32,
}

/// A step that is proposed, and which coordinates take part in H for it.
pub(super) struct Proposal {
    pub(super) step: Vec<f64>,
    pub(super) is_free: Vec<bool>,
}

impl Descent {
    pub(super) fn new(point: Point) -> Self {
        let least_value = point.value;
        Self { point, noise: 0.0, least_value, least_promise: f64::INFINITY, idle_steps: 0 }
    }

    pub(super) fn propose(&self, bounds: &Bounds, inverse: &impl InverseHessian) -> Proposal {
        let Point { x, gradient, .. } = &self.point;
        let lone_step = |i: usize| -gradient[i] * inverse.lone_step(i);
        let is_free = |i: usize| {
            let is_pressed = gradient[i] != 0.0
                && bounds.room_towards(i, x[i], -gradient[i]) <= lone_step(i).abs();
            !(is_pressed || bounds.is_fixed(i))
        };
        let is_free: Vec<bool> = (0..x.len()).map(is_free).collect();

        let product = inverse.times(&masked(gradient, &is_free), &is_free);
        let entry = |i: usize| {
            let entry = if is_free[i] { -product[i] } else { lone_step(i) };
            let room = bounds.room_towards(i, x[i], entry);
            // A whole step must be sure to reach the bound, whatever the rounding.
            let to_bound = entry.abs().min(room + 2.0 * spacing(x[i].abs() + room));
            match room {
                0.0 => 0.0,
                _ if is_free[i] => entry,
                _ => to_bound.copysign(entry),
            }
        };
        Proposal { step: (0..x.len()).map(entry).collect(), is_free }
    }

    /// The decrease that the slope promises for a step.
    pub(super) fn promise(&self, step: &[f64]) -> f64 {
        -dot(step, &self.point.gradient)
    }

    /// Takes a step unless it is within tolerance, and returns whether it did.
    pub(super) fn advance(
        &mut self,
        objective: &mut Objective<'_>,
        precision: &Precision,
        inverse: &mut impl InverseHessian,
        proposal: &Proposal,
    ) -> Result<bool> {
        let Proposal { step, is_free } = proposal;
        let promise = self.promise(step);
        objective.error = max_abs(step);
        if precision.is_met(&self.point, step, promise) || self.idle_steps >= MAX_IDLE_STEPS {
            return Ok(false);
        }

        let noise = self.forgiven_rise();
        let Some(next) = line_search::search(objective, &self.point, step, noise)? else {
            return Ok(false);
        };
        let s = difference(&next.x, &self.point.x);
        inverse.update(s, difference(&next.gradient, &self.point.gradient), is_free);

        let gain = self.least_value - next.value;
        self.idle_steps += 1;
        if gain > noise.max(MIN_GAIN * promise) {
            self.least_value = next.value;
            self.least_promise = promise;
            self.idle_steps = 0;
        } else if promise < 0.5 * self.least_promise {
            self.least_promise = promise;
            self.idle_steps = 0;
        }
        if gain > STALE_NOISE_RATIO * self.noise {
            self.noise = 0.0;
        }
        self.point = next;
        Ok(true)
    }

    pub(super) fn forgiven_rise(&self) -> f64 {
        self.noise.max(FORGIVEN_ROUNDINGS * rounding_error(self.point.value))
    }

    /// Whether the fall from an `earlier` value counts, beside what `step` still promises.
    pub(super) fn has_gained(&self, earlier: f64, step: &[f64]) -> bool {
        earlier - self.point.value > self.noise.max(MIN_GAIN * self.promise(step))
    }

    /// Lets a measured Newton step be tried, however idle the steps before it were.
    pub(super) fn wake(&mut self) {
        self.idle_steps = self.idle_steps.min(MAX_IDLE_STEPS - 1);
    }

    /// Fails if the measured Newton step, which was not taken, promised a clear decrease.
    pub(super) fn check_stall(
        &self,
        objective: &Objective<'_>,
        precision: &Precision,
        step: &[f64],
    ) -> Result<()> {
        let promise = self.promise(step);
        let terms = self.point.x.iter().zip(&self.point.gradient).zip(step);
        let moving = terms.filter(|&(_, &entry)| entry != 0.0);
        let graininess: f64 = moving.map(|((&x, slope), _)| slope.abs() * spacing(x)).sum();

        let is_clear = promise > MAX_UNSEEN_DECREASE * (self.noise + graininess);
        if is_clear && promise.is_finite() && !precision.is_met(&self.point, step, promise) {
            return Err(stalled(objective));
        }
        Ok(())
    }

    /// Takes the last Newton step, which is within tolerance, for the digits that it adds.
    pub(super) fn polish(&mut self, objective: &mut Objective<'_>, step: &[f64]) -> Result<()> {
        let next = objective.probe_along(&self.point, step, 1.0)?;
        let is_flatter = dot(&next.gradient, step).abs() < self.promise(step);
        if is_flatter && next.value <= self.point.value + self.forgiven_rise() {
            self.point = next;
        }
        Ok(())
    }
}

pub(super) fn stalled(objective: &Objective<'_>) -> Error {
    let reason = "no step along the gradient helps; the gradient may be wrong, the function not \
                  smooth, or the optimum at the edge of an infeasible region";
    objective.fail(Cause::Stalled { reason })
}

/// The vector with zeros for the coordinates that are not free.
pub(super) fn masked(vector: &[f64], is_free: &[bool]) -> Vec<f64> {
    vector.iter().zip(is_free).map(|(&entry, &is_free)| if is_free { entry } else { 0.0 }).collect()
}
