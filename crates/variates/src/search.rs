//! Quantiles of laws that have no formula for them.

use crate::law::{Formulas, Side};
use crate::value::{Ordinal, Value};
use buffon_core::internal::{Tails, invert_tail};
use buffon_core::{math, special};

/// The least value from `low` to `high` that passes a test which, once passed, stays passed; or
/// `high`. It takes about 1.5·log₂ of the number of values between `guess` and the answer.
pub(crate) fn least<V: Value>(
    (low, high): (V, V),
    guess: V,
    mut passes: impl FnMut(V) -> bool,
) -> V {
    let (mut failing, mut passing) = (low.rank() - 1, high.rank());
    let (mut probe, mut stride) = (guess.rank().min(passing - 1).max(failing + 1), 1_i128);
    while passing - failing > 1 {
        let passed = passes(V::from_rank(probe));
        *(if passed { &mut passing } else { &mut failing }) = probe;
        // Strides grow away from the guess until they overshoot, and then the gap is halved.
        let step = stride.min((passing - failing) / 2);
        probe = if passed { passing - step } else { failing + step };
        stride = stride.saturating_mul(4);
    }
    V::from_rank(passing)
}

/// The least value whose CDF is at least `chance`, or whose upper tail is at most that.
pub(crate) fn point_near<L: Formulas + ?Sized>(
    law: &L,
    side: Side,
    chance: f64,
    guess: L::Value,
) -> L::Value {
    least(law.ends(), guess, |x| match side {
        Side::Lower => law.tail_anywhere(x, side) >= chance,
        Side::Upper => law.tail_anywhere(x, side) <= chance,
    })
}

/// [`point_near`] the normal approximation, for a law on integers.
pub(crate) fn count_point<L: Formulas + ?Sized>(law: &L, side: Side, chance: f64) -> L::Value {
    let (mean, variance) = law.moments().unwrap_or_default();
    let z = special::normal_quantile(chance) * side.pick(1.0, -1.0);
    let (low, high) = law.ends();
    let guess = ((mean + z * variance.sqrt()) as i128).clamp(low.rank(), high.rank());
    point_near(law, side, chance, Ordinal::from_rank(guess))
}

/// The quantile of a continuous law on the positive numbers, by Newton's method.
pub(crate) fn positive_point(
    law: &impl Formulas<Value = f64>,
    side: Side,
    chance: f64,
    guess: f64,
) -> f64 {
    let (side, chance) = side.smaller(chance);
    invert_tail(side, chance, guess, f64::MAX, |x| {
        (Tails::new(side, 0.0, law.tail_anywhere(x, side)), law.ln_density_inside(x) + math::ln(x))
    })
}
