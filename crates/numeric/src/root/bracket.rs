//! The loop that all root searches share: keep a bracket, and know when to stop.

use super::RootFinder;
use super::closing::{Closing, Crossing};
use super::zero_stretch::{self, Side};
use crate::{Solution, Stop};
use buffon_core::internal::check;
use buffon_core::{Cause, Result};
use std::ops::ControlFlow;

/// The tolerance if none is set. In a narrow bracket it is at most `DEFAULT_WIDTH_SHARE` of the
/// width, so that small units cost few digits. Both are choices.
const DEFAULT_TOLERANCE: f64 = 1e-12;
const DEFAULT_WIDTH_SHARE: f64 = 1e-9;
/// A stretch of zeros within this share of the root's size, or of the first bracket, is put down
/// to rounding. It is a choice.
const MAX_ROUNDING_STRETCH: f64 = 1e-12;
/// No root is placed better than this share of its size, which is a few units in the last place.
const RELATIVE_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Twice the least positive `f64`, so that half the tolerance is still a step.
const MIN_TOLERANCE: f64 = 1e-323;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) value: f64,
    pub(super) derivative: f64,
}

impl Point {
    pub(super) fn without_derivative(x: f64, value: f64) -> Self {
        Self { x, value, derivative: f64::NAN }
    }

    pub(super) fn has_sign_of(self, other: Self) -> bool {
        (self.value < 0.0) == (other.value < 0.0)
    }
}

/// The caller's function, with a count of its calls.
pub(super) struct Counted<'a> {
    f: &'a mut dyn FnMut(f64) -> Point,
    evaluations: u64,
    max_evaluations: u64,
}

impl Counted<'_> {
    /// `None` once the evaluations have run out.
    pub(super) fn try_at(&mut self, x: f64) -> Option<Point> {
        (self.evaluations < self.max_evaluations).then(|| {
            self.evaluations += 1;
            (self.f)(x)
        })
    }
}

pub(super) struct Bracket {
    /// The end with the smaller value in size.
    pub(super) best: Point,
    /// The end with the opposite sign.
    pub(super) other: Point,
    /// The best end before the last step, or else the other end.
    pub(super) previous: Point,
}

impl Bracket {
    fn new(newest: Point, other: Point, previous: Point) -> Self {
        if other.value.abs() < newest.value.abs() {
            Self { best: other, other: newest, previous: newest }
        } else {
            Self { best: newest, other, previous }
        }
    }

    pub(super) fn midpoint(&self) -> f64 {
        self.best.x.midpoint(self.other.x)
    }

    /// The step from the best end to the middle, in a form that cannot overflow.
    pub(super) fn step_to_middle(&self) -> f64 {
        0.5 * self.other.x - 0.5 * self.best.x
    }

    pub(super) fn width(&self) -> f64 {
        (self.other.x - self.best.x).abs()
    }

    /// The least tolerance that `f64` allows at the best end.
    fn rounding(&self) -> f64 {
        (RELATIVE_ROUNDING * self.best.x.abs()).max(MIN_TOLERANCE)
    }
}

/// What sets one root search apart from another.
pub(super) trait StepRule {
    /// The next point, strictly inside the bracket.
    fn next_point(&mut self, bracket: &Bracket, min_step: f64) -> f64;
}

pub(super) struct Search {
    pub(super) settings: RootFinder,
    pub(super) method: &'static str,
}

impl Search {
    pub(super) fn run(
        &self,
        f: &mut dyn FnMut(f64) -> Point,
        low: f64,
        high: f64,
        rule: &mut dyn StepRule,
    ) -> Result<Solution> {
        let mut bracket = self.first_bracket(f, low, high)?;
        let mut f = Counted { f, evaluations: 2, max_evaluations: self.settings.max_evaluations };
        let first_width = bracket.width();
        let default_tolerance = DEFAULT_TOLERANCE.min(DEFAULT_WIDTH_SHARE * first_width);
        let absolute_tolerance = self.settings.tolerance.unwrap_or(default_tolerance);
        let mut closing = Closing::new(&bracket);
        // The end that the last step replaced.
        let mut replaced = bracket.best;

        loop {
            let Bracket { best, other, .. } = bracket;
            let error = bracket.width();
            let evaluations = f.evaluations;
            let solution = |stop| Solution { value: best.x, error, evaluations, stop };
            let failure = |cause: Cause| cause.into_error(self.method, &[best.x], evaluations);
            let mut tolerance = absolute_tolerance + bracket.rounding();

            if best.value == 0.0 {
                match Self::examine_zero(&mut f, &bracket, replaced, tolerance, first_width) {
                    ControlFlow::Break(solution) => return Ok(solution),
                    ControlFlow::Continue(beyond) => bracket = beyond,
                }
                closing = Closing::new(&bracket);
                replaced = bracket.best;
                continue;
            }
            if best.value.abs() <= self.settings.residual {
                return Ok(solution(Stop::SmallResidual));
            }

            if error <= tolerance {
                // What looks like a jump or a pole may be a root that is narrower than the default
                // tolerance, so the search then goes on as far as `f64` allows.
                tolerance = bracket.rounding();
                let can_go_on = self.settings.tolerance.is_none()
                    && error > tolerance
                    && evaluations < self.settings.max_evaluations;
                match closing.crossing() {
                    Crossing::Root => return Ok(solution(Stop::Converged)),
                    _ if can_go_on => {}
                    Crossing::Jump => return Ok(solution(Stop::Jump)),
                    Crossing::Pole => return Err(failure(Cause::Pole)),
                }
            }

            let Some(new) = f.try_at(rule.next_point(&bracket, 0.5 * tolerance)) else {
                return Err(failure(Cause::NoConvergence { error }));
            };
            let new = self.refuse_nan(new, &[best.x], f.evaluations)?;

            let kept;
            (replaced, kept) = if new.has_sign_of(best) { (best, other) } else { (other, best) };
            bracket = Bracket::new(new, kept, best);
            closing.record(&bracket, new, replaced);
        }
    }

    /// Measures the zeros around the best end, which lies between `replaced` and the other end. The
    /// search goes on if there is a change of sign beyond them.
    fn examine_zero(
        f: &mut Counted<'_>,
        bracket: &Bracket,
        replaced: Point,
        tolerance: f64,
        first_width: f64,
    ) -> ControlFlow<Solution, Bracket> {
        let zero = bracket.best.x;
        let mut error = bracket.rounding();
        for end in [bracket.other, replaced] {
            match zero_stretch::explore(f, zero, end, bracket.rounding(), 0.5 * tolerance) {
                Side::ZeroWithin(distance) => error = error.max(distance),
                Side::Bracket(point) => {
                    return ControlFlow::Continue(Bracket::new(point, end, end));
                }
            }
        }

        let stop = if error <= tolerance + bracket.rounding() {
            Stop::SmallResidual
        } else if error <= MAX_ROUNDING_STRETCH * zero.abs().max(first_width.min(f64::MAX)) {
            Stop::RoundingLimit
        } else {
            Stop::FlatStretch
        };
        ControlFlow::Break(Solution { value: zero, error, evaluations: f.evaluations, stop })
    }

    /// Evaluates both ends, which must differ in sign unless one is a root.
    fn first_bracket(
        &self,
        f: &mut dyn FnMut(f64) -> Point,
        low: f64,
        high: f64,
    ) -> Result<Bracket> {
        check::finite("low", low)?;
        check::finite("high", high)?;
        let low = self.refuse_nan(f(low), &[], 1)?;
        let high = self.refuse_nan(f(high), &[low.x], 2)?;

        let bracket = Bracket::new(high, low, low);
        if low.has_sign_of(high) && bracket.best.value != 0.0 {
            let cause = Cause::NoBracket { at_low: low.value, at_high: high.value };
            return Err(cause.into_error(self.method, &[bracket.best.x], 2));
        }
        Ok(bracket)
    }

    fn refuse_nan(&self, point: Point, best: &[f64], evaluations: u64) -> Result<Point> {
        if point.value.is_nan() {
            let cause = Cause::NonFinite { at: vec![point.x], value: point.value };
            return Err(cause.into_error(self.method, best, evaluations));
        }
        Ok(point)
    }
}
