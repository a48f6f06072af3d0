//! Brent's minimisation in one dimension.
//!
//! It steps to the vertex of the parabola through the three best points, which converges fast on a
//! smooth function. When that step leaves the bracket or does not shrink, it takes a golden-section
//! step into the larger side instead, which always makes progress.
//!
//! Source: Brent (1973), Algorithms for Minimization without Derivatives, Prentice-Hall.

use super::noise;
use super::objective::Objective;
use super::optimum::Optimum;
use super::precision::{FIRST_STEP, Precision};
use super::samples::{GOLDEN, Sample, Samples, Surroundings};
use super::vectors::spacing;
use crate::Stop;
use buffon_core::Result;

/// An optimum near zero is first placed to the tolerance times this share of the interval. It is a
/// choice, since a purely relative tolerance could never be met at zero.
const NEAR_ZERO: f64 = 1e-3;
/// The search ends when neither side of the bracket is longer than this many least steps. Being
/// above 2, it leaves room for one more step until then.
const FINAL_SIZE_IN_STEPS: f64 = 2.5;
/// While the bracket is wide for the function, the least step shrinks by this factor. It is a choice.
const REFINEMENT: f64 = 0.01;
/// Rounding is blamed when the level stretch is this many times the last bracket. It is a choice
/// that leaves room for the roughness of both sizes.
const MAX_LEVEL_RATIO: f64 = 64.0;

pub(super) fn minimize_between(
    objective: &mut Objective<'_>,
    low: f64,
    high: f64,
) -> Result<Optimum<f64>> {
    let mut samples = Samples::new(low, high);
    let first = samples.first_feasible(objective)?;
    minimize(objective, samples, first, NEAR_ZERO * (high - low).min(1.0))
}

/// Walks downhill from `start` until the function rises on both sides, which gives an interval.
pub(super) fn minimize_from(objective: &mut Objective<'_>, start: f64) -> Result<Optimum<f64>> {
    let first = objective.start(&[start])?;
    let scale = Precision::measure(objective, &first)?.scales[0];
    let samples = Samples::enclosing_best(objective, FIRST_STEP * scale)?;
    let best = Sample { x: objective.best.x[0], value: objective.best.value };
    minimize(objective, samples, best, NEAR_ZERO * scale)
}

/// Narrows the interval, and begins again wherever its check finds lower ground.
fn minimize(
    objective: &mut Objective<'_>,
    mut samples: Samples,
    first: Sample,
    min_scale: f64,
) -> Result<Optimum<f64>> {
    let precision = Precision::new(objective, &[first.x], vec![min_scale]);
    objective.bounds = samples.interior();
    let neighbours = samples.neighbours(first.x);
    let mut bracket = Bracket::new(neighbours.start, neighbours.end, first);

    // Every round evaluates the function, so the limit on evaluations bounds this loop.
    loop {
        narrow(objective, &precision, &mut samples, &mut bracket)?;
        let size = bracket.size();
        let noise = match samples.may_hide_noise(bracket.best) {
            true => noise::measure(objective, &precision, &bracket.best.into(), &[size])?,
            false => 0.0,
        };
        match samples.surroundings(objective, bracket.best, size, noise)? {
            Surroundings::Lower(lower) => {
                let neighbours = samples.neighbours(lower.x);
                bracket = Bracket::new(neighbours.start, neighbours.end, lower);
            }
            Surroundings::Higher { radius } => {
                let error = radius.max(size);
                let mut best = bracket.best;
                let mut stop = if radius > MAX_LEVEL_RATIO * size {
                    Stop::RoundingLimit
                } else {
                    Stop::Converged
                };
                if samples.is_open_end(bracket.low) || samples.is_open_end(bracket.high) {
                    best = samples.approach_end(objective, best)?;
                    stop = Stop::AtBound;
                }
                return Ok(objective.finish(best.x, best.value, error, stop));
            }
        }
    }
}

/// Narrows the bracket to the tolerance, and on from there until it is narrow for the function.
fn narrow(
    objective: &mut Objective<'_>,
    precision: &Precision,
    samples: &mut Samples,
    bracket: &mut Bracket,
) -> Result<()> {
    let mut steps = RecentSteps { last: 0.0, before_last: 0.0 };
    let mut refinement = 1.0;
    loop {
        let best = bracket.best;
        let scale = best.x.abs().min(samples.high - samples.low).max(precision.scales[0]);
        let tolerance = refinement * objective.settings.tolerance * scale;
        let min_step = (0.5 * tolerance).max(spacing(best.x));
        let size = bracket.size();
        objective.error = size;

        if size > FINAL_SIZE_IN_STEPS * min_step {
            let step = steps.choose(bracket, min_step);
            bracket.update(samples.add(objective, best.x + step)?);
            continue;
        }

        let rise = samples.rise_beside(best);
        if min_step == spacing(best.x) || precision.is_narrow(&best.into(), &[size], rise) {
            return Ok(());
        }
        refinement *= REFINEMENT;
    }
}

/// An interval that holds a minimum, and the three points for the next parabola.
#[derive(Clone, Copy)]
struct Bracket {
    low: f64,
    high: f64,
    best: Sample,
    second: Sample,
    third: Sample,
}

impl Bracket {
    fn new(low: f64, high: f64, inside: Sample) -> Self {
        Self { low, high, best: inside, second: inside, third: inside }
    }

    /// The longer side.
    fn size(&self) -> f64 {
        (self.best.x - self.low).max(self.high - self.best.x)
    }

    /// The worse of the new point and the best becomes an end.
    fn update(&mut self, new: Sample) {
        if new.value <= self.best.value {
            if new.x > self.best.x {
                self.low = self.best.x;
            } else {
                self.high = self.best.x;
            }
            self.third = self.second;
            self.second = self.best;
            self.best = new;
            return;
        }

        if new.x < self.best.x {
            self.low = new.x;
        } else {
            self.high = new.x;
        }
        // A point that only repeats another gives way, whatever its value.
        let is_third_repeated = self.third == self.best || self.third == self.second;
        if new.value <= self.second.value || self.second == self.best {
            self.third = self.second;
            self.second = new;
        } else if new.value <= self.third.value || is_third_repeated {
            self.third = new;
        }
    }

    /// The step from the best point to the vertex of the parabola through all three, or NaN.
    fn parabolic_step(&self) -> f64 {
        let to_second = self.second.x - self.best.x;
        let to_third = self.third.x - self.best.x;
        let slope_to_second = (self.second.value - self.best.value) / to_second;
        let slope_to_third = (self.third.value - self.best.value) / to_third;
        0.5 * (slope_to_second * to_third - slope_to_third * to_second)
            / (slope_to_second - slope_to_third)
    }
}

struct RecentSteps {
    last: f64,
    before_last: f64,
}

impl RecentSteps {
    /// The next step from the best point, parabolic or golden, and no shorter than `min_step`.
    fn choose(&mut self, bracket: &Bracket, min_step: f64) -> f64 {
        let Bracket { low, high, best, .. } = *bracket;
        let far_end = if high - best.x > best.x - low { high } else { low };
        let to_far_end = far_end - best.x;

        let parabolic = bracket.parabolic_step();
        let vertex = best.x + parabolic;
        let is_shrinking =
            self.before_last.abs() > min_step && parabolic.abs() < 0.5 * self.before_last.abs();

        if is_shrinking && low < vertex && vertex < high {
            let is_near_an_end = (vertex - low).min(high - vertex) < 2.0 * min_step;
            self.before_last = self.last;
            self.last = if is_near_an_end { min_step.copysign(to_far_end) } else { parabolic };
        } else {
            self.before_last = to_far_end;
            self.last = GOLDEN * to_far_end;
        }
        self.last.abs().max(min_step).copysign(self.last)
    }
}
