//! The cells of a chi-square test: where they end, and what each holds and should hold.

use crate::formulas::Side;
use crate::value::Ordinal;
use crate::{Error, Law, Result, Value, math};

/// The usual least expected count at which the chi-square approximation is trusted. R warns below it.
const MIN_EXPECTED: f64 = 5.0;
/// A cell that is short of its probability by this fraction is short only by rounding.
const ROUNDING: f64 = 1e-6;

/// An observed count and its expectation.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) observed: f64,
    pub(super) expected: f64,
}

impl Cell {
    pub(super) fn is_sparse(&self) -> bool {
        self.expected < MIN_EXPECTED * (1.0 - ROUNDING)
    }
}

/// Refuses edges that are not strictly ascending.
pub(super) fn check_edges<V: Value>(edges: &[V]) -> Result<()> {
    for (index, &edge) in edges.iter().enumerate() {
        let value = edge.to_f64();
        if value.is_nan() || (index > 0 && edge <= edges[index - 1]) {
            let rule = "a number above the edge before it";
            return Err(Error::InvalidData { name: "edges", position: index as u64, value, rule });
        }
    }
    Ok(())
}

/// The edges for a sample of n, which depend on the distribution alone.
pub(super) fn automatic_edges<L: Law>(distribution: &L, n: usize) -> Vec<L::Value> {
    let n = n as f64;
    let least_probability = MIN_EXPECTED / n;
    // 2·n^0.4 is the usual rule for cells of equal probability.
    let cells = (2.0 * math::powf(n, 0.4)).ceil().min((n / MIN_EXPECTED).floor()).max(1.0);

    let mut probability = 1.0 / cells;
    if L::Value::IS_DISCRETE {
        // If few values are likely, each that is likely enough gets a cell of its own.
        let end = |side| distribution.point_anywhere(side, least_probability).rank();
        if ((end(Side::Upper) - end(Side::Lower)) as f64) < 2.0 * cells {
            probability = least_probability;
        }
    }

    let mut edges: Vec<L::Value> = Vec::new();
    let mut below = 0.0;
    // Each cell takes at least `probability`, and the last takes what is too little for another.
    for _ in 0..(1.0 / probability) as usize {
        let edge = distribution.point_anywhere(Side::Lower, below + probability);
        let is_new = edges.last().is_none_or(|&last| last < edge);
        let leaves_enough = distribution.survival(edge) >= probability * (1.0 - ROUNDING);
        if !(is_new && leaves_enough) {
            break;
        }
        edges.push(edge);
        below = distribution.cdf(edge);
    }
    edges
}

/// The cell up to each edge, that edge included, and the cell beyond the last.
pub(super) fn tabulate<L: Law>(
    sorted: &[L::Value],
    distribution: &L,
    edges: &[L::Value],
) -> Vec<Cell> {
    let n = sorted.len() as f64;
    let mut cells = Vec::new();
    let mut seen = 0;
    let mut previous_cdf = 0.0;
    let mut previous_survival = 1.0;
    for &edge in edges {
        let cdf = distribution.cdf(edge);
        let survival = distribution.survival(edge);
        let probability = if cdf < 0.5 { cdf - previous_cdf } else { previous_survival - survival };
        let count = sorted[seen..].partition_point(|&x| x <= edge);
        cells.push(Cell { observed: count as f64, expected: n * probability.clamp(0.0, 1.0) });

        seen += count;
        previous_cdf = cdf;
        previous_survival = survival;
    }
    cells.push(Cell { observed: (sorted.len() - seen) as f64, expected: n * previous_survival });
    cells
}
