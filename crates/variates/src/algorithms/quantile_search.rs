//! Quantiles of distributions that have no formula for them.

use crate::formulas::{Formulas, Side};
use crate::value::{Ordinal, Value};
use buffon_core::internal::{TailPoint, Tails, invert_tail};
use buffon_core::{math, special};

/// How fast the steps away from a guess grow. It is a choice: a larger factor brackets a distant
/// answer sooner, and leaves a wider bracket to bisect.
const STRIDE_GROWTH: i128 = 4;

/// The rounding of a tail, in ulps, is taken to be at most this, plus `TIE_ULPS_PER_LN` for each unit
/// of its logarithm. Both are about four times what the tests of exact ties need.
const TIE_ULPS: f64 = 128.0;
const TIE_ULPS_PER_LN: f64 = 16.0;
/// A tail ties only if it is this much nearer to the probability than the next value's tail is. It is
/// a choice, which keeps quantiles exact where the steps of a CDF are as small as its rounding.
const MAX_TIE_SHARE_OF_STEP: f64 = 1e-3;
/// A probability that differs from every tail by this share of itself, or by this much, is far beyond
/// a tie and all rounding, and needs no search.
pub(crate) const STEP_MARGIN: f64 = 1e-9;

/// The least value from `low` to `high` that passes a test which, once passed, stays passed; or
/// `high`. It takes about 1.5·log₂ of the number of values between `guess` and the answer.
pub(crate) fn least_passing<V: Value>(
    (low, high): (V, V),
    guess: V,
    mut passes: impl FnMut(V) -> bool,
) -> V {
    // The answer's rank is above `failing`, and at most `passing`.
    let mut failing = low.rank() - 1;
    let mut passing = high.rank();
    let mut probe = guess.rank().min(passing - 1).max(failing + 1);
    let mut stride = 1_i128;

    while passing - failing > 1 {
        let passed = passes(V::from_rank(probe));
        if passed {
            passing = probe;
        } else {
            failing = probe;
        }

        // Strides grow away from the guess until they overshoot, and then the gap is halved.
        let step = stride.min((passing - failing) / 2);
        probe = if passed { passing - step } else { failing + step };
        stride = stride.saturating_mul(STRIDE_GROWTH);
    }
    V::from_rank(passing)
}

/// The least value whose CDF is at least `probability`, or whose upper tail is at most that.
pub(crate) fn quantile_near<L: Formulas + ?Sized>(
    distribution: &L,
    side: Side,
    probability: f64,
    guess: L::Value,
) -> L::Value {
    let found = search(distribution, side, probability, guess);
    if L::Value::IS_DISCRETE && found.ties_before(probability) {
        // Values of probability zero can share the tail that tied, so the least is sought again.
        return search(distribution, side, found.tail_before, found.value).value;
    }
    found.value
}

/// Where a computed tail first reaches a probability.
struct Crossing<V> {
    value: V,
    tail: f64,
    /// The tail of the value before, or NaN if there is none.
    tail_before: f64,
}

impl<V> Crossing<V> {
    /// Whether only rounding can have kept the value before from reaching the probability.
    fn ties_before(&self, probability: f64) -> bool {
        let shortfall = (self.tail_before - probability).abs();
        if shortfall.is_nan() || shortfall > MAX_TIE_SHARE_OF_STEP * (self.tail - probability).abs()
        {
            return false;
        }

        // A tail near 1 has the error of the other tail, and one rounding of its own.
        let smaller = probability.min(1.0 - probability);
        let ulps = TIE_ULPS - TIE_ULPS_PER_LN * math::ln(smaller);
        shortfall <= f64::EPSILON * (ulps * smaller + probability)
    }
}

fn search<L: Formulas + ?Sized>(
    distribution: &L,
    side: Side,
    probability: f64,
    guess: L::Value,
) -> Crossing<L::Value> {
    // The search ends with its last passing and failing values side by side.
    let mut last_passing = side.pick(1.0, 0.0);
    let mut last_failing = f64::NAN;
    let value = least_passing(distribution.ends(), guess, |x| {
        let tail = distribution.tail_anywhere(x, side);
        let passes = side.pick(tail >= probability, tail <= probability);
        if passes {
            last_passing = tail;
        } else {
            last_failing = tail;
        }
        passes
    });
    Crossing { value, tail: last_passing, tail_before: last_failing }
}

/// [`quantile_near`] the normal approximation, for a distribution on integers.
pub(crate) fn count_quantile<L: Formulas + ?Sized>(
    distribution: &L,
    side: Side,
    probability: f64,
) -> L::Value {
    let (mean, variance) = distribution.moments().unwrap_or_default();
    let z = special::normal_quantile(probability) * side.pick(1.0, -1.0);
    let (low, high) = distribution.ends();
    let guess = ((mean + z * variance.sqrt()) as i128).clamp(low.rank(), high.rank());
    quantile_near(distribution, side, probability, Ordinal::from_rank(guess))
}

/// The quantile of a continuous distribution on the positive numbers, by Newton's method.
pub(crate) fn positive_quantile(
    distribution: &impl Formulas<Value = f64>,
    side: Side,
    probability: f64,
    guess: f64,
) -> f64 {
    let (side, probability) = side.smaller(probability);
    invert_tail(side, probability, guess, f64::MAX, |x| {
        let tails = Tails::new(side, 0.0, distribution.tail_anywhere(x, side));
        let ln_density_of_ln = distribution.ln_density_inside(x) + math::ln(x);
        TailPoint { tails, ln_density_of_ln, slope: None }
    })
}
