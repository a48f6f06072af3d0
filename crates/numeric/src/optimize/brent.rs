//! Minimisation in one dimension.

use super::Optimum;
use super::objective::{Objective, noise, settle};
use crate::Stop;
use buffon_core::Result;

/// (3 − √5) / 2.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
/// An optimum near zero is placed to the tolerance times this share of the first interval.
const NEAR_ZERO: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
struct Point {
    x: f64,
    value: f64,
}

fn at(objective: &mut Objective<'_>, x: f64) -> Result<Point> {
    Ok(Point { x, value: objective.value(&[x])? })
}

pub(super) fn between(objective: &mut Objective<'_>, low: f64, high: f64) -> Result<Optimum<f64>> {
    // Finer and finer grids look for a feasible start, if the first point is not one.
    let mut first = at(objective, low + GOLDEN * (high - low))?;
    for index in 2..64_u32 {
        if first.value.is_infinite() {
            first = at(objective, low + (f64::from(index) * GOLDEN).fract() * (high - low))?;
        }
    }
    objective.feasible(&[first.x], first.value)?;
    narrow(objective, [low, high], first, NEAR_ZERO * (high - low).min(1.0))
}

pub(super) fn from(objective: &mut Objective<'_>, start: f64) -> Result<Optimum<f64>> {
    let mut behind = at(objective, start)?;
    objective.feasible(&[start], behind.value)?;
    let scale = objective.scales(&[start], behind.value)?[0];
    let mut best = at(objective, start + 0.1 * scale)?;
    if best.value > behind.value {
        std::mem::swap(&mut best, &mut behind);
    }
    // The steps double, so this ends by overflow at the latest, which is reported as unbounded.
    loop {
        let ahead = at(objective, best.x + 2.0 * (best.x - behind.x))?;
        if ahead.value > best.value {
            let ends = [behind.x.min(ahead.x), behind.x.max(ahead.x)];
            return narrow(objective, ends, best, NEAR_ZERO * scale);
        }
        (behind, best) = (best, ahead);
    }
}

fn narrow(
    objective: &mut Objective<'_>,
    ends: [f64; 2],
    first: Point,
    floor: f64,
) -> Result<Optimum<f64>> {
    let [mut low, mut high] = ends;
    let (mut best, mut second, mut third) = (first, first, first);
    let (mut last_step, mut step_before) = (0_f64, 0_f64);
    let mut visited = vec![first];
    loop {
        let least_step = (0.5 * objective.tolerance() * best.x.abs().max(floor)).max(5e-324);
        let size = (best.x - low).max(high - best.x);
        objective.error = size;
        if size <= 2.5 * least_step {
            let (error, stop) = settle(size, flat_size(best, &visited));
            let stop = if low == ends[0] || high == ends[1] { Stop::AtBound } else { stop };
            return Ok(objective.finish(best.x, best.value, error, stop));
        }
        let larger_side = if high - best.x > best.x - low { high } else { low } - best.x;
        let step = parabola_step(best, second, third);
        let target = best.x + step;
        if step_before.abs() > least_step
            && step.abs() < 0.5 * step_before.abs()
            && low < target
            && target < high
        {
            let is_cramped = (target - low).min(high - target) < 2.0 * least_step;
            (step_before, last_step) =
                (last_step, if is_cramped { least_step.copysign(larger_side) } else { step });
        } else {
            (step_before, last_step) = (larger_side, GOLDEN * larger_side);
        }
        let new = at(objective, best.x + last_step.abs().max(least_step).copysign(last_step))?;
        visited.push(new);
        if new.value <= best.value {
            *(if new.x > best.x { &mut low } else { &mut high }) = best.x;
            (best, second, third) = (new, best, second);
        } else {
            *(if new.x < best.x { &mut low } else { &mut high }) = new.x;
            if new.value <= second.value || second == best {
                (second, third) = (new, second);
            } else if new.value <= third.value || third == best || third == second {
                third = new;
            }
        }
    }
}

/// The step from `a` to the vertex of the parabola through three points, or NaN.
fn parabola_step(a: Point, b: Point, c: Point) -> f64 {
    let (to_b, to_c) = (b.x - a.x, c.x - a.x);
    let (slope_b, slope_c) = ((b.value - a.value) / to_b, (c.value - a.value) / to_c);
    0.5 * (slope_b * to_c - slope_c * to_b) / (slope_b - slope_c)
}

/// How far from the best point the values are equal to rounding: as seen, or by the parabola
/// through the nearest point that is clearly higher.
fn flat_size(best: Point, visited: &[Point]) -> f64 {
    let (noise, distance) = (noise(best.value), |point: &Point| (point.x - best.x).abs());
    let (level, higher): (Vec<Point>, Vec<Point>) =
        visited.iter().partition(|point| point.value - best.value <= noise);
    let nearest = higher.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let implied =
        nearest.map_or(0.0, |point| distance(point) * (noise / (point.value - best.value)).sqrt());
    level.iter().map(distance).fold(implied, f64::max)
}
