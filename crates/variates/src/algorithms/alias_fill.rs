//! Long fills of a count distribution, from an alias table that is built for the fill.
//!
//! The probabilities are tabulated outwards from the mean, each from its neighbour, until they are
//! negligible. Throughout, `next_ratio(k)` is P(k + 1) / P(k).

use super::alias_method::AliasTable;
use crate::Rng;
use crate::fill::fill_mapped;
use crate::formulas::Formulas;

/// Counts this much rarer than the one at the mean are beyond what a 64-bit word can pick.
const NEGLIGIBLE_WEIGHT: f64 = 1e-24;
/// A larger table would fall out of the second-level cache.
const MAX_ENTRIES: usize = 1 << 16;
/// An entry costs about as much as the table saves on one draw, so this many repay it well.
const DRAWS_PER_ENTRY: usize = 2;
/// The expected size of a table, by the standard deviation. A normal density becomes negligible
/// about 10 standard deviations out on either side.
const ENTRIES_PER_SD: f64 = 20.0;
/// A chosen allowance on top of that, for narrow distributions, whose tails are longer than normal.
const EXTRA_ENTRIES: f64 = 16.0;

/// An alias table of the counts from `first` on.
struct CountTable {
    first: u64,
    alias: AliasTable,
}

/// Fills from a table if that is worth building, and draw by draw if not.
pub(crate) fn fill_from_table<R: Rng + ?Sized>(
    distribution: &impl Formulas<Value = u64>,
    rng: &mut R,
    out: &mut [u64],
    next_ratio: impl Fn(f64) -> f64,
) {
    let max_entries = (out.len() / DRAWS_PER_ENTRY).min(MAX_ENTRIES);
    let is_short = (max_entries as f64) < EXTRA_ENTRIES;
    let table = if is_short { None } else { tabulate(distribution, max_entries, next_ratio) };
    match table {
        Some(table) => fill_mapped(rng, out, |words| table.alias.pick_in_place(words, table.first)),
        None => out.fill_with(|| distribution.sample(rng)),
    }
}

/// The table of all counts that matter, unless there are more than `max_entries`.
fn tabulate(
    distribution: &impl Formulas<Value = u64>,
    max_entries: usize,
    next_ratio: impl Fn(f64) -> f64,
) -> Option<CountTable> {
    let (mean, variance) = distribution.moments().ok()?;
    if ENTRIES_PER_SD * variance.sqrt() + EXTRA_ENTRIES > max_entries as f64 {
        return None;
    }

    let (low, high) = distribution.ends();
    let start = (mean as u64).clamp(low, high);
    let mut weights = vec![1.0];
    let should_extend = |weights: &[f64]| {
        weights[weights.len() - 1] > NEGLIGIBLE_WEIGHT && weights.len() <= max_entries
    };

    let mut first = start;
    while first > low && should_extend(&weights) {
        first -= 1;
        weights.push(weights[weights.len() - 1] / next_ratio(first as f64));
    }
    weights.reverse();

    let mut last = start;
    while last < high && should_extend(&weights) {
        weights.push(weights[weights.len() - 1] * next_ratio(last as f64));
        last += 1;
    }

    if weights.len() > max_entries || !weights.iter().sum::<f64>().is_finite() {
        return None;
    }
    Some(CountTable { first, alias: AliasTable::new(&weights) })
}
