//! Long fills of a count law, from an alias table that is built for the fill.

use crate::Rng;
use crate::alias::Alias;
use crate::fill::fill_mapped;
use crate::law::Formulas;

/// Counts this much rarer than the mode are beyond what a 64-bit word can pick.
const NEGLIGIBLE: f64 = 1e-24;
/// A larger table would fall out of the second-level cache.
const MOST_ENTRIES: usize = 1 << 16;
/// An entry costs about as much as the table saves on one draw, so this many repay it well.
const DRAWS_PER_ENTRY: usize = 2;

/// Fills from a table if that is worth building, and draw by draw if not. `ratio(k)` is the chance
/// of k + 1 over that of k.
pub(super) fn fill_from_table<R: Rng + ?Sized>(
    law: &impl Formulas<Value = u64>,
    rng: &mut R,
    out: &mut [u64],
    ratio: impl Fn(f64) -> f64,
) {
    match tabulate(law, (out.len() / DRAWS_PER_ENTRY).min(MOST_ENTRIES), ratio) {
        Some((first, table)) => fill_mapped(rng, out, |words| table.map(words, first)),
        None => out.fill_with(|| law.sample(rng)),
    }
}

/// The least count that matters, and the table from there on.
fn tabulate(
    law: &impl Formulas<Value = u64>,
    budget: usize,
    ratio: impl Fn(f64) -> f64,
) -> Option<(u64, Alias)> {
    let ((mean, variance), (low, high)) = (law.moments().ok()?, law.ends());
    if 20.0 * variance.sqrt() + 16.0 > budget as f64 {
        return None;
    }
    let start = (mean as u64).clamp(low, high);
    let (mut first, mut weights) = (start, vec![1.0]);
    let is_open =
        |weights: &Vec<f64>| weights[weights.len() - 1] > NEGLIGIBLE && weights.len() <= budget;
    while first > low && is_open(&weights) {
        first -= 1;
        weights.push(weights[weights.len() - 1] / ratio(first as f64));
    }
    weights.reverse();
    let mut last = start;
    while last < high && is_open(&weights) {
        weights.push(weights[weights.len() - 1] * ratio(last as f64));
        last += 1;
    }
    (weights.len() <= budget && weights.iter().sum::<f64>().is_finite())
        .then(|| (first, Alias::new(&weights)))
}
