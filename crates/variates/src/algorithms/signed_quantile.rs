//! Quantiles of a continuous distribution on the whole line, by Newton's method on one side of 0.

use crate::formulas::Side;
use crate::math::ln;
use buffon_core::internal::{TailPoint, Tails, invert_tail};

/// The point with `probability` on `side`, which is infinite if it overflows.
pub(crate) fn signed_quantile(
    side: Side,
    probability: f64,
    guess: f64,
    tails: impl Fn(f64) -> Tails,
    ln_density: impl Fn(f64) -> f64,
) -> f64 {
    let (side, probability) = side.smaller(probability);
    let tail_at_zero = tails(0.0).on(side);
    if probability == tail_at_zero {
        return 0.0;
    }

    // A negative point is the positive one of the mirrored distribution.
    let is_positive = side.pick(probability > tail_at_zero, probability < tail_at_zero);
    let sign = if is_positive { 1.0 } else { -1.0 };
    let side = if is_positive { side } else { side.other() };
    let start = if guess == 0.0 { 1.0 } else { guess.abs() };

    let magnitude = invert_tail(side, probability, start, f64::MAX, |magnitude| {
        let x = sign * magnitude;
        let tails = if is_positive { tails(x) } else { tails(x).mirrored() };
        TailPoint { tails, ln_density_of_ln: ln_density(x) + ln(magnitude), slope: None }
    });
    sign * if magnitude == f64::MAX { f64::INFINITY } else { magnitude }
}
