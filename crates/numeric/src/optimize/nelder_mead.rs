//! The Nelder–Mead search: runs of the simplex, each checked by a survey.
//!
//! A simplex can flatten and stall short of the optimum. Where the function is smooth, a survey
//! along its principal axes settles whether it has. At a kink or a wall the way down may lie
//! between any axes, so there the answer must also withstand fresh simplexes.

use super::noise;
use super::objective::Objective;
use super::optimum::Optimum;
use super::precision::{FIRST_STEP, Precision};
use super::shape::Shape;
use super::simplex::{self, FinalSimplex};
use super::survey::settle_on_bounds;
use super::vectors::{coordinate_step, difference};
use buffon_core::Result;

/// Where the function is not parabolic, this many fresh simplexes in a row must gain nothing. It is
/// a choice.
const CONFIRMING_RUNS: usize = 3;
/// A simplex whose values differ by up to this many times the noise can do no better.
const MAX_NOISY_RISE: f64 = 16.0;

pub(crate) fn minimize(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    let mut point = objective.start(start)?;
    let precision = Precision::measure(objective, &point)?;
    let mut edges = coordinate_edges(objective, &precision.scales);
    let mut runs = 0;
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
        let survey = shape.survey(objective, &precision, &best, noise)?;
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
        if (shape.is_parabolic && has_converged) || idle_runs >= CONFIRMING_RUNS {
            let errors = survey.errors;
            let best = settle_on_bounds(objective, best, &errors, noise)?;
            return Ok(precision.conclude(objective, best, &errors));
        }

        // One check is as large as the first simplex, and may step over a small obstacle.
        edges = match idle_runs {
            1 => coordinate_edges(objective, &precision.scales),
            _ => shape.edges(runs),
        };
        point = best;
    }
}

fn coordinate_edges(objective: &Objective<'_>, scales: &[f64]) -> Vec<Vec<f64>> {
    let edge = |index: usize| coordinate_step(scales.len(), index, FIRST_STEP * scales[index]);
    objective.bounds.variables().into_iter().map(edge).collect()
}
