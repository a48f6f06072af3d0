//! A few more evaluations, to see what the tallies cannot.
//!
//! The tallies keep only moments, and of pairs or whole scrambles at that. Those show neither the
//! tail of a proposal's weights, nor a jump that every scramble has missed.

use super::evaluator::{Evaluator, Problem};
use super::neighbours::{Stratum, hidden_jumps};
use super::strata::StratumInterval;
use super::tally::Units;
use crate::MonteCarlo;
use crate::importance::{is_bounded, judge_tails};
use crate::shared::{BELOW_ONE, open_unit};
use buffon_core::{Result, Warning, math};
use buffon_variates::Rng;

/// A probe makes one evaluation for this many of the estimate's, and for tails within these bounds.
/// They are choices: the most draws give a Pareto shape to about ±0.1, and the fewest to ±0.15.
const DRAWS_PER_PROBE: u64 = 4;
const MIN_PROBES: u64 = 1024;
const MAX_PROBES: u64 = 8192;
/// The most draws of the longer probe that confirms a warning. A choice.
const MAX_SECOND_PROBES: u64 = 1 << 17;
/// The rounds of a run take their streams from zero up, and never reach this one.
const STREAM: u64 = u64::MAX;
/// A probe for jumps shares up to this many points among lines along the first axes. All are choices.
const MAX_GRID_POINTS: u64 = 2048;
const MAX_LINES: usize = 32;
const MIN_LINE_POINTS: u64 = 32;
const MAX_LINE_POINTS: u64 = 256;
/// An interval allows this many root mean square errors for a hidden jump. That is three times the
/// jump over the draws, which by the rule of three is the most that they are likely to miss.
const JUMP_ERRORS: f64 = 2.1;

/// One for `count` evaluations anywhere in the domain, which follow the estimate's `draws`.
fn evaluator(problem: Problem<'_>, draws: u64, count: u64) -> Evaluator<'_> {
    let units = Units { stratum: 0, indices: draws..draws + count, points_each: 1 };
    Evaluator::new(problem, StratumInterval { start: 0.0, mass: 1.0 }, &units)
}

/// How far `draws` evenly spread points may be off for jumps that lie along the axes.
///
/// Each axis is searched on one line through a random point. A jump that is askew needs no
/// allowance, since every scramble meets it differently.
pub(super) fn jump_allowance(run: &MonteCarlo, problem: Problem<'_>, draws: u64) -> Result<f64> {
    let lines = problem.axes.len().min(MAX_LINES);
    let budget = (draws / DRAWS_PER_PROBE).clamp(MAX_LINE_POINTS, MAX_GRID_POINTS) / lines as u64;
    let count = budget.clamp(MIN_LINE_POINTS, MAX_LINE_POINTS).min(draws);
    let mut evaluator = evaluator(problem, draws, count * lines as u64);
    let mut rng = run.seed.stream(STREAM).stream(0).rng();

    let mass = 1.0 / count as f64;
    let mut point = vec![0.0; problem.axes.len()];
    let mut error = 0.0;
    for axis in 0..lines {
        point.fill_with(|| open_unit(rng.next_u64()));
        // A random shift keeps the grid off any round number at which the integrand is singular.
        let shift = point[axis];
        let mut cells = Vec::new();
        for index in (0..count as usize).take_while(|_| !run.executor.is_cancelled()) {
            point[axis] = ((index as f64 + shift) * mass).min(BELOW_ONE);
            let mean = evaluator.probe(&point)?.value;
            cells.push(Stratum { index, mass, units: draws as f64 * mass, mean, std_dev: 0.0 });
        }
        error = math::hypot(error, hidden_jumps(&cells));
    }
    Ok(JUMP_ERRORS * error)
}

/// A warning, if a proposal's tails are too light for the error bar of `draws` evaluations.
pub(super) fn judge_proposal(
    run: &MonteCarlo,
    problem: Problem<'_>,
    draws: u64,
) -> Result<Option<Warning>> {
    let count = (draws / DRAWS_PER_PROBE).clamp(MIN_PROBES, MAX_PROBES).min(draws);
    let Some(first) = Terms::draw(run, problem, draws, count)? else {
        return Ok(Some(Warning::Cancelled));
    };
    let warning = judge_tails(&first.weights, &first.values, draws);
    if warning.is_none() || count == draws {
        return Ok(warning);
    }

    // A very wide proposal seldom lands on the integrand, so a short probe misses its bound.
    Ok(match Terms::draw(run, problem, draws, draws.min(MAX_SECOND_PROBES))? {
        Some(second) => warning.filter(|_| !is_bounded(&second.values)),
        None => Some(Warning::Cancelled),
    })
}

/// Weighted values of the integrand, and their weights.
struct Terms {
    weights: Vec<f64>,
    values: Vec<f64>,
}

impl Terms {
    /// `None` if the run is cancelled.
    fn draw(
        run: &MonteCarlo,
        problem: Problem<'_>,
        draws: u64,
        count: u64,
    ) -> Result<Option<Self>> {
        let mut evaluator = evaluator(problem, draws, count);
        let mut rng = run.seed.stream(STREAM).rng();
        let mut point = vec![0.0; problem.axes.len()];
        let mut terms = Self { weights: Vec::new(), values: Vec::new() };
        for _ in 0..count {
            if run.executor.is_cancelled() {
                return Ok(None);
            }
            point.fill_with(|| open_unit(rng.next_u64()));
            let probe = evaluator.probe(&point)?;
            // A weight does no harm where the integrand is zero.
            terms.weights.push(if probe.value == 0.0 { 0.0 } else { probe.importance_ratio });
            terms.values.push(probe.value);
        }
        Ok(Some(terms))
    }
}
