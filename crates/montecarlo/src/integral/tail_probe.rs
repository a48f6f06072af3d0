//! Judges a proposal by the tails of its weights and of the weighted integrand.
//!
//! The tallies keep only moments, and of pairs or whole scrambles at that. So the tails are fitted
//! to a small sample of their own, whose verdict is also independent of the estimate's luck.

use super::evaluator::{Evaluator, Problem};
use super::strata::StratumInterval;
use super::tally::Units;
use crate::importance::judge_tails;
use crate::{MonteCarlo, Reduced};
use buffon_core::{Result, Warning};

/// The probe makes one evaluation for this many of the estimate's, within these bounds. They are
/// choices: the most draws give a Pareto shape to about ±0.1, and the fewest to ±0.2.
const DRAWS_PER_PROBE: u64 = 4;
const MIN_PROBES: u64 = 256;
const MAX_PROBES: u64 = 8192;
/// The rounds of a run take their streams from zero up, and never reach this one.
const STREAM: u64 = u64::MAX;

/// A warning, if the tails are too heavy for the error bar of `reduced`.
pub(super) fn judge(
    run: &MonteCarlo,
    problem: Problem<'_>,
    reduced: &Reduced,
) -> Result<Option<Warning>> {
    let draws = reduced.estimate().draws();
    let count = (draws / DRAWS_PER_PROBE).clamp(MIN_PROBES, MAX_PROBES).min(draws);
    let units = Units { stratum: 0, indices: draws..draws + count, points_each: 1 };
    let mut evaluator = Evaluator::new(problem, StratumInterval { start: 0.0, mass: 1.0 }, &units);

    let mut rng = run.seed.stream(STREAM).rng();
    let mut point = vec![0.0; problem.axes.len()];
    let mut weights = Vec::new();
    let mut values = Vec::new();
    for _ in 0..count {
        if run.executor.is_cancelled() {
            return Ok(Some(Warning::Cancelled));
        }
        let probe = evaluator.probe(&mut point, &mut rng)?;
        // A weight does no harm where the integrand is zero.
        weights.push(if probe.value == 0.0 { 0.0 } else { probe.importance_ratio });
        values.push(probe.value);
    }
    Ok(judge_tails(&weights, &values, draws))
}
