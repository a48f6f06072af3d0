//! The loop that all root searches share: keep a bracket, and know when to stop.

use super::RootFinder;
use crate::{Solution, Stop};
use buffon_core::internal::check;
use buffon_core::{Cause, Result};

/// Values that grow this many times in a row as the bracket closes mark a pole.
const POLE_STEPS: u32 = 4;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) value: f64,
    pub(super) slope: f64,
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

    /// The step from the best end to the middle.
    pub(super) fn half(&self) -> f64 {
        0.5 * self.other.x - 0.5 * self.best.x
    }
}

pub(super) trait Steps {
    /// The next point, strictly inside the bracket.
    fn next(&mut self, bracket: &Bracket, least_step: f64) -> f64;
}

pub(super) struct Search {
    pub(super) settings: RootFinder,
    pub(super) method: &'static str,
}

impl Search {
    pub(super) fn run(
        &self,
        f: &mut dyn FnMut(f64) -> (f64, f64),
        [low, high]: [f64; 2],
        steps: &mut dyn Steps,
    ) -> Result<Solution> {
        let mut evaluate = |x: f64, best: &[f64], evaluations: u64| match f(x) {
            (value, _) if value.is_nan() => Err(
                Cause::NonFinite { at: vec![x], value }.into_error(self.method, best, evaluations)
            ),
            (value, slope) => Ok(Point { x, value, slope }),
        };
        let (low, high) = (check::finite("low", low)?, check::finite("high", high)?);
        let (low, high) = (evaluate(low, &[], 1)?, evaluate(high, &[low], 2)?);
        let mut bracket = Bracket::new(high, low, low);
        if (low.value < 0.0) == (high.value < 0.0) && bracket.best.value != 0.0 {
            let cause = Cause::NoBracket { at_low: low.value, at_high: high.value };
            return Err(cause.into_error(self.method, &[bracket.best.x], 2));
        }
        let (first_size, mut growths, mut evaluations) = (bracket.best.value.abs(), 0, 2);
        loop {
            let Bracket { best, other, .. } = bracket;
            let fail = |cause: Cause| cause.into_error(self.method, &[best.x], evaluations);
            // A computed zero is itself only good to rounding.
            let error =
                if best.value == 0.0 { 4.0 * f64::EPSILON * best.x } else { other.x - best.x }
                    .abs();
            let tolerance =
                (self.settings.tolerance + 4.0 * f64::EPSILON * best.x.abs()).max(1e-323);
            if best.value.abs() <= self.settings.residual {
                return Ok(Solution {
                    value: best.x,
                    error,
                    evaluations,
                    stop: Stop::SmallResidual,
                });
            } else if error <= tolerance {
                if growths >= POLE_STEPS && best.value.abs() > 2.0 * first_size {
                    return Err(fail(Cause::Pole));
                }
                return Ok(Solution { value: best.x, error, evaluations, stop: Stop::Converged });
            } else if evaluations >= self.settings.max_evaluations {
                return Err(fail(Cause::NoConvergence { error }));
            }
            evaluations += 1;
            let new = evaluate(steps.next(&bracket, 0.5 * tolerance), &[best.x], evaluations)?;
            let (replaced, kept) =
                if (new.value < 0.0) == (best.value < 0.0) { (best, other) } else { (other, best) };
            if new.value.is_finite() {
                growths = if new.value.abs() > replaced.value.abs() { growths + 1 } else { 0 };
            }
            bracket = Bracket::new(new, kept, best);
        }
    }
}
