//! A few more evaluations, to see what the tallies cannot.
//!
//! The tallies keep only moments, and of pairs or whole scrambles at that. Those show neither the
//! tail of a proposal's weights, nor a jump that every scramble has missed.

use super::evaluator::{Evaluator, Problem};
use super::neighbours::{Stratum, hidden_jumps};
use super::strata::StratumInterval;
use super::tally::Units;
use crate::MonteCarlo;
use crate::importance::judge_tails;
use crate::shared::open_unit;
use buffon_core::{Result, Warning};
use buffon_variates::Rng;

/// A probe of the tails makes one evaluation for this many of the estimate's, within these bounds. They are
/// choices: the most draws give a Pareto shape to about ±0.1, and the fewest to ±0.15.
const DRAWS_PER_PROBE: u64 = 4;
const MIN_PROBES: u64 = 1024;
const MAX_PROBES: u64 = 8192;
/// The rounds of a run take their streams from zero up, and never reach this one.
const STREAM: u64 = u64::MAX;
/// A probe for jumps evaluates this many points. A choice.
const GRID_POINTS: u64 = 256;
/// An interval allows this many root mean square errors for a hidden jump. That is three times the
/// jump over the draws, which by the rule of three is the most that they are likely to miss.
const JUMP_ERRORS: f64 = 2.1;

/// One for `count` evaluations anywhere in the domain, which follow the estimate's `draws`.
fn evaluator(problem: Problem<'_>, draws: u64, count: u64) -> Evaluator<'_> {
    let units = Units { stratum: 0, indices: draws..draws + count, points_each: 1 };
    Evaluator::new(problem, StratumInterval { start: 0.0, mass: 1.0 }, &units)
}

/// How far `draws` evenly spread points in one dimension may be off for the integrand's jumps.
pub(super) fn jump_allowance(run: &MonteCarlo, problem: Problem<'_>, draws: u64) -> Result<f64> {
    let count = GRID_POINTS.min(draws);
    let mut evaluator = evaluator(problem, draws, count);
    let mut rng = run.seed.stream(STREAM).stream(0).rng();
    // A random shift keeps the grid off any round number at which the integrand is singular.
    let shift = open_unit(rng.next_u64());

    let mass = 1.0 / count as f64;
    let mut cells = Vec::new();
    for index in (0..count as usize).take_while(|_| !run.executor.is_cancelled()) {
        let mean = evaluator.probe(&[(index as f64 + shift) * mass])?.value;
        cells.push(Stratum { index, mass, units: draws as f64 * mass, mean, std_dev: 0.0 });
    }
    Ok(JUMP_ERRORS * hidden_jumps(&cells))
}

/// A warning, if a proposal's tails are too light for the error bar of `draws` evaluations.
pub(super) fn judge_proposal(
    run: &MonteCarlo,
    problem: Problem<'_>,
    draws: u64,
) -> Result<Option<Warning>> {
    let count = (draws / DRAWS_PER_PROBE).clamp(MIN_PROBES, MAX_PROBES).min(draws);
    let mut evaluator = evaluator(problem, draws, count);

    let mut rng = run.seed.stream(STREAM).rng();
    let mut point = vec![0.0; problem.axes.len()];
    let mut weights = Vec::new();
    let mut values = Vec::new();
    for _ in 0..count {
        if run.executor.is_cancelled() {
            return Ok(Some(Warning::Cancelled));
        }
        point.fill_with(|| open_unit(rng.next_u64()));
        let probe = evaluator.probe(&point)?;
        // A weight does no harm where the integrand is zero.
        weights.push(if probe.value == 0.0 { 0.0 } else { probe.importance_ratio });
        values.push(probe.value);
    }
    Ok(judge_tails(&weights, &values, draws))
}
