//! The Nelder–Mead search: runs of the simplex, each checked by a survey.
//!
//! A simplex can flatten and stall short of the optimum. Where the function is smooth, a survey
//! along its principal axes settles whether it has. At a kink or a wall the way down may lie
//! between any axes. There the answer must also withstand fresh simplexes, and its error takes in
//! the scatter of searches that begin a little way off.

use super::noise;
use super::objective::{Objective, Point};
use super::optimum::Optimum;
use super::precision::{FIRST_STEP, Precision};
use super::rounding_error;
use super::shape::Shape;
use super::simplex::{self, FinalSimplex};
use super::survey::settle_on_bounds;
use super::vectors::{coordinate_step, difference, irregular, scaled};
use crate::Stop;
use buffon_core::Result;
use buffon_core::internal::sorted;

/// Where the function is not parabolic, this many fresh simplexes in a row must gain nothing. It is
/// a choice.
const CONFIRMING_RUNS: usize = 3;
/// This many searches then begin a little way off. Each may stall, and the error is the margin times
/// the median distance at which they end. Both are choices: the best of four is seldom that far out.
const RIVALS: usize = 3;
const RIVAL_MARGIN: f64 = 8.0;
/// A rival that ends lower takes over, up to this many times.
const MAX_TAKEOVERS: usize = 8;
/// A rival begins this share of each coordinate's extent away. While that is infeasible or far up,
/// the share is halved, up to this many times.
const RIVAL_DISTANCE: f64 = 0.01;
const MAX_RIVAL_HALVINGS: usize = 60;
/// A simplex whose values differ by up to this many times the noise can do no better.
const MAX_NOISY_RISE: f64 = 16.0;
/// A wall within this many tolerances of the answer is taken to have stopped the search. It is a choice.
const WALL_TOLERANCES: f64 = 100.0;
/// An answer on a bound is checked at these shares of its coordinate's scale inwards. They are a choice.
const INWARD_SHARES: [f64; 3] = [1e-2, 1e-4, 1e-6];

pub(crate) fn minimize(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    let mut point = objective.start(start)?;
    let precision = Precision::measure(objective, &point)?;
    let mut edges = coordinate_edges(objective, &scaled(&precision.scales, FIRST_STEP));
    let start_value = point.value;
    let mut runs = 0;
    let mut takeovers = 0;
    let mut idle_runs = 0;

    // Every run evaluates the function, so the limit on evaluations bounds this loop.
    loop {
        runs += 1;
        let FinalSimplex { best, sizes, rise } =
            simplex::run(objective, &precision, &point, &edges)?;
        let tolerances = precision.tolerances(&best.x);
        let lengths: Vec<f64> = sizes.iter().zip(&tolerances).map(|(a, b)| a.min(*b)).collect();
        let noise = noise::measure(objective, &precision, &best, &lengths)?;

        let shape = Shape::measure(objective, &best, &sizes, noise.max(rise))?;
        let mut survey = shape.survey(objective, &precision, &best, noise)?;
        if let Some(lower) = survey.lower_ground(objective)? {
            edges = shape.edges(runs);
            point = lower;
            idle_runs = 0;
            continue;
        }

        let gain = point.value - best.value;
        let moved = difference(&best.x, &point.x);
        let is_idle = gain <= noise.max(rise) || precision.is_met(&best, &moved, gain);
        idle_runs = if is_idle && runs > 1 { idle_runs + 1 } else { 0 };
        let has_converged = rise <= MAX_NOISY_RISE * noise || precision.is_met(&best, &sizes, rise);
        let is_settled = shape.is_parabolic && has_converged;
        if !is_settled && idle_runs < CONFIRMING_RUNS {
            edges = shape.edges(runs);
            point = best;
            continue;
        }

        let mut best = best.clone();
        if !is_settled {
            let scatter = rivals_scatter(objective, &precision, &best, start_value, runs)?;
            survey.cover(&scaled(&scatter, RIVAL_MARGIN));
            if survey.lower_ground(objective)?.is_some() {
                best = objective.best.clone();
                takeovers += 1;
                if takeovers <= MAX_TAKEOVERS {
                    edges = shape.edges(runs);
                    point = best;
                    idle_runs = 0;
                    continue;
                }
            }
        }
        let best = settle_on_bounds(objective, best, &survey.errors, noise)?;
        if let Some(lower) = lower_point_inwards(objective, &precision, &best, noise)? {
            edges = coordinate_edges(objective, &scaled(&precision.scales, FIRST_STEP));
            point = lower;
            idle_runs = 0;
            continue;
        }

        let is_at_wall = !is_settled && touches_wall(objective, &precision, &best)?;
        let mut optimum = precision.conclude(objective, best, &survey.errors);
        if is_at_wall {
            optimum.stop = Stop::AgainstInfeasible;
        }
        return Ok(optimum);
    }
}

/// A clearly lower point inwards from a bound that the point is on. A simplex can collapse against a
/// bound at 0, where doubles are so dense that the function's noise makes minima of its own.
fn lower_point_inwards(
    objective: &mut Objective<'_>,
    precision: &Precision,
    point: &Point,
    noise: f64,
) -> Result<Option<Point>> {
    let tolerances = precision.tolerances(&point.x);
    let clear_gain = MAX_NOISY_RISE * noise.max(rounding_error(point.value));
    for index in objective.bounds.variables() {
        let x = point.x[index];
        if objective.bounds.room(index, x) > tolerances[index] {
            continue;
        }
        let inwards = objective.bounds.inward(index, x) * precision.scales[index];
        let step = coordinate_step(point.x.len(), index, inwards);
        for share in INWARD_SHARES {
            let probe = objective.probe_along(point, &step, share)?;
            if probe.value < point.value - clear_gain {
                return Ok(Some(probe));
            }
        }
    }
    Ok(None)
}

/// Whether an infeasible region begins right beside the point, within the bounds. In one variable
/// there is no edge to stall along, so that does not count.
fn touches_wall(
    objective: &mut Objective<'_>,
    precision: &Precision,
    point: &Point,
) -> Result<bool> {
    let edges = coordinate_edges(objective, &precision.tolerances(&point.x));
    if edges.len() < 2 {
        return Ok(false);
    }
    for edge in &edges {
        for length in [-WALL_TOLERANCES, WALL_TOLERANCES] {
            if objective.probe_along(point, edge, length)?.value == f64::INFINITY {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// In each coordinate, the median distance between the lowest point so far and the other ends, of
/// the search that found `best` and of its rivals. A rival begins no higher than `start_value`.
fn rivals_scatter(
    objective: &mut Objective<'_>,
    precision: &Precision,
    best: &Point,
    start_value: f64,
    run: usize,
) -> Result<Vec<f64>> {
    let extents = precision.extents(&best.x);
    let mut ends = vec![best.clone()];
    for rival in 0..RIVALS {
        let mut share = RIVAL_DISTANCE;
        for attempt in 0..MAX_RIVAL_HALVINGS {
            let weights = irregular((run * RIVALS + rival) * MAX_RIVAL_HALVINGS + attempt);
            let offset: Vec<f64> = extents
                .iter()
                .zip(weights)
                .map(|(extent, weight)| share * extent * weight)
                .collect();
            let first = objective.probe_along(best, &offset, 1.0)?;
            if first.value <= start_value {
                let edges = coordinate_edges(objective, &offset);
                ends.push(simplex::run(objective, precision, &first, &edges)?.best);
                break;
            }
            share *= 0.5;
        }
    }

    ends.sort_by(|a, b| a.value.total_cmp(&b.value));
    let median_distance = |index: usize| {
        let distances = ends[1..].iter().map(|end| (end.x[index] - ends[0].x[index]).abs());
        let distances = sorted(&distances.collect::<Vec<f64>>());
        distances.get(distances.len() / 2).copied().unwrap_or(0.0)
    };
    Ok((0..extents.len()).map(median_distance).collect())
}

/// An edge of the given length along each coordinate that is not fixed.
fn coordinate_edges(objective: &Objective<'_>, lengths: &[f64]) -> Vec<Vec<f64>> {
    let edge = |index: usize| coordinate_step(lengths.len(), index, lengths[index]);
    objective.bounds.variables().into_iter().map(edge).collect()
}
