//! Quantiles of a distribution on the positive numbers, by a safeguarded Newton's method.
//!
//! Newton's method is applied to ln tail against ln x, which is a straight line wherever the tail
//! is a power. It keeps a bracket, and bisects that whenever a step leaves it or fails to shrink.
//! Where the density's slope is known, Halley's correction makes the convergence cubic.

use super::tails::{Side, Tails};
use crate::math;

/// A generous bound: bisection alone closes any bracket of `f64`s in 64 steps.
const MAX_ITERATIONS: u32 = 200;
// Convergence is quadratic, so once within the next two, one more step leaves only rounding.
/// The tolerance on ln tail.
const LN_TAIL_TOLERANCE: f64 = 1e-9;
/// The tolerance on a step in ln x.
const LN_STEP_TOLERANCE: f64 = 1e-7;
/// After Halley's correction, this tolerance on both leaves as little.
const CUBIC_TOLERANCE: f64 = 4e-6;
/// Halley's correction is trusted if it changes the step by less than this share. A choice.
const MAX_CORRECTION: f64 = 0.5;
/// A step in ln x that is shorter than this is applied through `exp_m1`, which rounds less. The
/// exact value is a choice.
const SHORT_LN_STEP: f64 = 0.5;

/// A distribution at a point x.
#[derive(Clone, Copy, Debug)]
pub struct TailPoint {
    /// Its tails there.
    pub tails: Tails,
    /// The log density of ln X: the logarithm of x times the density.
    pub ln_density_of_ln: f64,
    /// The derivative of that in ln x, where it is known.
    pub slope: Option<f64>,
}

/// A step in ln x towards the quantile.
struct Step {
    length: f64,
    /// Whether only rounding is left after it.
    is_last: bool,
}

impl TailPoint {
    /// `overshoot` is how far ln tail is beyond its target, in the `direction` in which it rises.
    fn step(&self, ln_tail: f64, overshoot: f64, direction: f64) -> Step {
        // The derivative of ln tail in ln x has the size x·density / tail.
        let inverse_derivative = math::exp(ln_tail - self.ln_density_of_ln);
        let newton = -overshoot * inverse_derivative;

        // Half of the step, times the second derivative over the first.
        let correction = self.slope.map(|slope| 0.5 * (newton * slope + direction * overshoot));
        match correction {
            Some(correction) if correction.abs() < MAX_CORRECTION => Step {
                length: newton / (1.0 + correction),
                is_last: overshoot.abs().max(newton.abs()) < CUBIC_TOLERANCE,
            },
            _ => Step {
                length: newton,
                is_last: overshoot.abs() < LN_TAIL_TOLERANCE && newton.abs() < LN_STEP_TOLERANCE,
            },
        }
    }
}

/// The x in [0, `limit`] whose tail on `side` is `probability`: 0 if that underflows, and `limit`
/// if it lies beyond.
pub fn invert_tail(
    side: Side,
    probability: f64,
    start: f64,
    limit: f64,
    at: impl Fn(f64) -> TailPoint,
) -> f64 {
    let ln_probability = math::ln(probability);
    let direction = side.pick(1.0, -1.0);

    let mut low = 0_f64;
    let mut high = limit;
    let mut x = if start > 0.0 { start.min(limit) } else { f64::MIN_POSITIVE };
    let mut last_step = f64::INFINITY;
    let mut step_before_last = f64::INFINITY;

    for _ in 0..MAX_ITERATIONS {
        let point = at(x);
        let ln_tail = point.tails.ln_on(side);
        let overshoot = direction * (ln_tail - ln_probability);
        if overshoot > 0.0 {
            high = x;
        } else {
            low = x;
        }

        let Step { length: step, is_last } = point.step(ln_tail, overshoot, direction);
        let mut next = if step.abs() < SHORT_LN_STEP {
            x + x * math::exp_m1(step)
        } else {
            x * math::exp(step)
        };
        if is_last {
            return next.clamp(low, high);
        }

        let is_bracket_closed = high.to_bits() - low.to_bits() <= 1;
        if is_bracket_closed {
            return if low == 0.0 { low } else { high };
        }

        let is_converging = low < next && next < high && step.abs() < 0.5 * step_before_last;
        step_before_last = last_step;
        last_step = step.abs();
        if !is_converging {
            // The midpoint of the bits is roughly the geometric mean.
            next = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
            last_step = (math::ln(next) - math::ln(x)).abs();
        }
        x = next;
    }
    x
}
