//! The data of a test: checked, sorted, and grouped into runs of equal values.

use crate::formulas::Side;
use crate::value::Ordinal;
use crate::{Error, Law, Result, Value};
use buffon_core::Warning;
use buffon_core::internal::check;
use buffon_core::ndarray::ArrayView1;

/// The most values in a sample: 8 GB of them. A broadcast view could claim far more.
const MAX_VALUES: u64 = 1_000_000_000;

/// A copy of data that are finite and not empty.
pub(super) fn checked<V: Value>(name: &'static str, data: ArrayView1<'_, V>) -> Result<Vec<V>> {
    check::at_least("data values", data.len() as u64, 1)?;
    check::at_most("data values", data.len() as u64, MAX_VALUES)?;
    match (0..).zip(data).find(|(_, x)| !x.to_f64().is_finite()) {
        Some((position, x)) => Err(Error::NonFiniteData { name, position, value: x.to_f64() }),
        None => Ok(data.iter().copied().collect()),
    }
}

/// The same, in ascending order.
pub(super) fn sorted<V: Value>(name: &'static str, data: ArrayView1<'_, V>) -> Result<Vec<V>> {
    let mut values = checked(name, data)?;
    sort(&mut values);
    Ok(values)
}

pub(super) fn sort<V: Value>(values: &mut [V]) {
    values.sort_unstable_by_key(|x| x.rank());
}

/// A step of the empirical CDF.
pub(super) struct Step<V> {
    pub(super) x: V,
    /// The fraction of the data below x.
    pub(super) before: f64,
    /// The fraction at or below x.
    pub(super) after: f64,
}

pub(super) fn steps<V: Value>(sorted: &[V]) -> impl Iterator<Item = Step<V>> {
    let n = sorted.len() as f64;
    let mut seen = 0;
    sorted.chunk_by(|a, b| a == b).map(move |run| {
        let before = seen as f64 / n;
        seen += run.len();
        Step { x: run[0], before, after: seen as f64 / n }
    })
}

/// The value before a discrete x, unless all of the probability is at or above x.
pub(super) fn predecessor<L: Law>(distribution: &L, x: L::Value) -> Option<L::Value> {
    let (low, _) = distribution.support();
    (x > low).then(|| Ordinal::from_rank(x.rank() - 1))
}

/// Whether x is exactly at an end of a continuous distribution, where a tail is empty.
pub(super) fn is_at_end<L: Law>(distribution: &L, x: L::Value) -> bool {
    let is_end = |side| x == distribution.point_anywhere(side, 0.0);
    !L::Value::IS_DISCRETE && (is_end(Side::Lower) || is_end(Side::Upper))
}

/// Whether the distribution cannot give x. A density that falls to zero at an end does not count,
/// since a draw can round to that end.
pub(super) fn is_impossible<L: Law>(distribution: &L, x: L::Value) -> bool {
    distribution.ln_density(x) == f64::NEG_INFINITY && !is_at_end(distribution, x)
}

pub(super) fn impossible_warning<V: Value>(
    data: &[V],
    is_impossible: impl Fn(V) -> bool,
) -> Option<Warning> {
    let count = data.iter().filter(|&&x| is_impossible(x)).count();
    (count > 0).then(|| Warning::impossible_values(count as u64))
}

/// The warning for equal values, which a continuous distribution does not give.
pub(super) fn ties_warning<V: Value>(sorted: &[V]) -> Option<Warning> {
    let count = sorted.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (count > 0 && !V::IS_DISCRETE).then(|| Warning::tied_values(count as u64))
}

/// Refuses a statistic that is NaN, as a user's own map can make it.
pub(super) fn require_number(statistic: f64) -> Result<f64> {
    let reason = "the distribution's CDF is NaN at one of the data";
    if statistic.is_nan() {
        return Err(Error::Undefined { quantity: "the statistic", reason });
    }
    Ok(statistic)
}
