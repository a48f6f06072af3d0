//! Nesterov's momentum with restarts, which speeds up EM where it crawls.
//!
//! Each EM update is carried further by a growing share of its difference from the last one. So k
//! steps go about as far along a ridge as k²/8 plain ones. A step that would not raise the likelihood
//! is dropped for the plain update, and the momentum starts again from nothing.
//!
//! Source: O'Donoghue and Candès (2015), "Adaptive restart for accelerated gradient schemes",
//! Foundations of Computational Mathematics 15, 715–732, with EM's update as the gradient step.

use super::ascent::Ascent;
use crate::{SQRT_EPSILON, Solution};
use buffon_core::Result;
use buffon_core::vector::dot;

/// After k steps the share is k/(k + 3), as in Nesterov's method.
const DAMPING: f64 = 3.0;
/// Momentum can carry a run to another local maximum than plain EM's. So the first steps, which mostly
/// settle that, are plain, and it restarts when EM's own step turns away from its course. With these
/// values, none of 45 overfitted mixtures ended lower than by plain EM; with neither, 3 did.
const PLAIN_STEPS: usize = 100;
const MIN_COSINE: f64 = 0.9;
/// Steps gain unevenly, so the rise still to come is judged by the gain over a window of the last
/// ones: this share of them all, and at least `MIN_WINDOW`. Both are choices.
const WINDOW_SHARE: f64 = 0.25;
const MIN_WINDOW: usize = 12;
/// The gains must be dying away: the window's later half may hold this share of them. It is a choice.
const MAX_LATER_SHARE: f64 = 0.25;
/// A run has stopped abruptly if its last gain was above this share of the tolerance. It is a choice.
const ABRUPT_SHARE: f64 = 1e-4;

/// The limit on evaluations bounds the loop.
pub(super) fn run<S>(mut ascent: Ascent<'_, Vec<f64>, S>) -> Result<Solution> {
    let mut values = vec![ascent.value];
    let mut last_update = ascent.parameters.clone();
    let mut steps_since_restart = 0.0;
    loop {
        let update = ascent.update()?;
        let course = difference(&update, &last_update);
        let is_steady = values.len() > PLAIN_STEPS
            && cosine(&difference(&update, ascent.parameters), &course) > MIN_COSINE;
        let share = steps_since_restart / (steps_since_restart + DAMPING);
        let carried = update.iter().zip(&course).map(|(new, change)| new + share * change);

        if is_steady && ascent.try_move_to(carried.collect()) {
            steps_since_restart += 1.0;
        } else if let Some(error) = ascent.step_to(update.clone())? {
            let is_stuck = update == *ascent.parameters;
            let short_by = error_when_stalled(&values, ascent.tolerance(), is_stuck);
            return Ok(ascent.solution(error.max(short_by)));
        } else {
            steps_since_restart = 1.0;
        }
        last_update = update;

        values.push(ascent.value);
        if let Some(gain) = dying_gain(&values).filter(|&gain| gain <= ascent.tolerance()) {
            return Ok(ascent.solution(gain));
        }
    }
}

/// The gain over the last `steps`, given the log-likelihood after each.
fn gain_over(values: &[f64], steps: usize) -> f64 {
    let last = values.len() - 1;
    values[last] - values[last - steps]
}

fn share_of_steps(values: &[f64]) -> usize {
    (WINDOW_SHARE * values.len() as f64) as usize
}

/// The gain over the window, if it is dying away.
fn dying_gain(values: &[f64]) -> Option<f64> {
    let window = share_of_steps(values).max(MIN_WINDOW);
    let gain = (window < values.len()).then(|| gain_over(values, window))?;
    (gain_over(values, window / 2) <= MAX_LATER_SHARE * gain).then_some(gain)
}

/// Rounding can end a slow run short of the maximum. That is by less than the tolerance if the gains
/// had died away, and by about the recent gain if the parameters stopped moving before that. A run
/// shorter than a window has simply arrived.
fn error_when_stalled(values: &[f64], tolerance: f64, is_stuck: bool) -> f64 {
    if values.len() <= MIN_WINDOW {
        return 0.0;
    }
    let gain = gain_over(values, share_of_steps(values));
    let is_abrupt = gain_over(values, 1) > ABRUPT_SHARE * tolerance.max(SQRT_EPSILON);
    if is_stuck && is_abrupt { gain } else { gain.min(tolerance) }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn cosine(a: &[f64], b: &[f64]) -> f64 {
    dot(a, b) / (dot(a, a).sqrt() * dot(b, b).sqrt())
}
