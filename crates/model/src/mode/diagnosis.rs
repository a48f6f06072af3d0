//! Why a climb found no peak.
//!
//! On the unconstrained scale a bound is infinitely far away, and the log Jacobian falls steadily
//! towards it. So a little of the log Jacobian acts as a barrier. Added to the density, it hardly
//! moves a true peak, but draws a climb far back from the level ground before a bound. It cannot
//! hold one back from a funnel, where the density rises without limit.

use super::objective::Objective;
use super::search::is_below;
use buffon_core::{Cause, Error, Result};

/// A peak is an artefact of rounding if the density falls within this share of the coordinates.
const NUDGE: f64 = 4.0 * f64::EPSILON;
/// The barrier's weight. A choice: it gives up about this much log density, which is far more than
/// an optimiser leaves, and far less than a peak's height.
const BARRIER_WEIGHT: f64 = 1e-3;
/// A climb was near a bound if the barrier raises its log Jacobian by this much, and moves some
/// coordinate by the second amount. Both are choices.
const MIN_RETREAT: f64 = 2.0;
const MIN_MOVE: f64 = 1.0;
/// An unconstrained value is far out beyond this: within e⁻⁸ of a bound. A choice.
const FAR_OUT: f64 = 8.0;
/// A unit step away from a bound raises the log Jacobian by about 1, and by at least this.
const MIN_JACOBIAN_RISE: f64 = 0.25;
/// A step towards a bound, doubled this often, passes the range of the exponential.
const MAX_DOUBLINGS: u32 = 12;

/// Whether what the optimiser took for a peak is only where rounding stopped it, on the way to a
/// bound or down a funnel.
pub(super) fn is_false_peak(
    objective: &Objective<'_>,
    start: &[f64],
    state: &[f64],
) -> Result<bool> {
    let values = objective.record(state, objective.target.names().len());
    if objective.target.against_bound(&values).is_some() {
        return Ok(true);
    }

    // The shares differ, so that coordinates which have become equal are parted.
    let nudge = |(index, x): (usize, &f64)| x * (1.0 + NUDGE * (index % 7) as f64);
    let nudged = Vec::from_iter(state.iter().enumerate().map(nudge));
    if is_below(objective.value(&nudged)?, objective.value(state)?) {
        return Ok(true);
    }
    Ok(retreat(objective, start, state)?.is_some())
}

/// The error for a climb that went from `start` to `state`. A false peak has no `cause`.
pub(super) fn no_mode(
    objective: &Objective<'_>,
    start: &[f64],
    state: &[f64],
    cause: Option<&Cause>,
) -> Error {
    let inner = match retreat(objective, start, state) {
        Ok(inner) => inner,
        Err(error) => return error,
    };
    let reason = if let Some(inner) = inner {
        format!(
            "the density is highest where {} is on its bound; give it a prior that vanishes \
             there, fix it there, or sample the posterior",
            nearing_bound(objective, state, &inner)
        )
    } else if let Some(inner) = step_from_bound(objective, state) {
        format!(
            "the density is still rising as {} nears its bound, as in a funnel, where a scale \
             shrinks with what it governs; use the non-centred form, or sample the posterior",
            nearing_bound(objective, state, &inner)
        )
    } else {
        away_from_bounds(cause)
    };
    Error::NoMode { reason }
}

fn away_from_bounds(cause: Option<&Cause>) -> String {
    match cause {
        Some(Cause::Unbounded | Cause::NonFinite { value: f64::INFINITY, .. }) => {
            "the density rises without limit; the posterior may be improper, or have a funnel"
                .into()
        }
        None => {
            "the density narrows to within rounding, as down a funnel; use the non-centred form, \
             or subtract any large offset from the parameters"
                .into()
        }
        Some(Cause::Flat) => "the density is level in some direction, so a parameter is \
             not identified or is best at infinity; give every parameter a proper prior"
            .into(),
        Some(cause) => format!(
            "the search ended with \"{cause}\"; check the gradient, declare any bounds, and look \
             for a kink or a funnel"
        ),
    }
}

/// Where the barrier takes a climb, if that is well away from a bound that it had neared.
fn retreat(objective: &Objective<'_>, start: &[f64], state: &[f64]) -> Result<Option<Vec<f64>>> {
    let ln_jacobian = objective.target.ln_jacobian(&state.to_vec());
    if objective.jacobian_weight > 0.0 || ln_jacobian == 0.0 {
        return Ok(None);
    }
    let with_barrier = Objective { jacobian_weight: BARRIER_WEIGHT, ..*objective };
    // So near a bound, rounding turns the density into steps, so the climb begins again.
    let Ok(optimum) = with_barrier.maximize(start)? else { return Ok(None) };
    let inner = optimum.point().to_vec();
    let rise = objective.target.ln_jacobian(&inner) - ln_jacobian;
    let loss = objective.value(state)? - objective.value(&inner)?;
    // Each bound that it holds off costs about its weight. A greater loss is that of another peak.
    let is_same_peak = loss.abs() < 2.0 * BARRIER_WEIGHT * (state.len() + 1) as f64;
    let has_moved = inner.iter().zip(state).any(|(a, b)| (a - b).abs() >= MIN_MOVE);
    Ok((rise >= MIN_RETREAT && has_moved && is_same_peak).then_some(inner))
}

/// A unit step back in the furthest of the far-out coordinates that lead to a bound.
fn step_from_bound(objective: &Objective<'_>, state: &[f64]) -> Option<Vec<f64>> {
    let mut far_out = Vec::from_iter((0..state.len()).filter(|&at| state[at].abs() > FAR_OUT));
    far_out.sort_by(|&a, &b| state[b].abs().total_cmp(&state[a].abs()));

    let ln_jacobian = objective.target.ln_jacobian(&state.to_vec());
    far_out.into_iter().find_map(|index| {
        let mut inner = state.to_vec();
        inner[index] -= state[index].signum();
        let rise = objective.target.ln_jacobian(&inner) - ln_jacobian;
        (rise >= MIN_JACOBIAN_RISE).then_some(inner)
    })
}

/// The name of the first variable to meet its bound on the line from `inner` through `state`.
fn nearing_bound(objective: &Objective<'_>, state: &[f64], inner: &[f64]) -> String {
    let names = objective.target.names();
    let against_bound = (0..MAX_DOUBLINGS).find_map(|doublings| {
        let stretch = f64::from(1 << doublings);
        let beyond =
            state.iter().zip(inner).map(|(outer, inner)| inner + stretch * (outer - inner));
        objective.target.against_bound(&objective.record(&Vec::from_iter(beyond), names.len()))
    });
    against_bound.and_then(|index| names.get(index)).map_or("a parameter".into(), String::clone)
}
