//! Tests that count repeats among points thrown into very many cells.

use super::{TestResult, join, p_value};

/// The sorted cells of the first tuples, at most `most`, with about 2^`cell_bits(log₂ points)`
/// cells; and the exact number of cells.
fn sorted_cells<const N: usize>(
    words: &[u32],
    most: usize,
    cell_bits: impl Fn(u32) -> u32,
) -> (Vec<u64>, f64) {
    let tuples = words.as_chunks::<N>().0;
    let tuples = &tuples[..tuples.len().min(most)];
    let bits = (cell_bits(tuples.len().ilog2()) / N as u32).min(32);
    let mut cells: Vec<u64> = tuples.iter().map(|tuple| join(tuple, bits)).collect();
    cells.sort_unstable();
    (cells, (1_u64 << (bits * N as u32)) as f64)
}

fn repeats(sorted: &[u64]) -> usize {
    sorted.windows(2).filter(|pair| pair[0] == pair[1]).count()
}

/// Marsaglia's test, on tuples as L'Ecuyer and Simard (2001) apply it: among n points in k cells,
/// the repeated spacings are Poisson with mean n³/4k. A lattice gives far more.
pub(super) fn birthday_spacings<const N: usize>(
    name: &'static str,
    words: &[u32],
    tie: f64,
) -> TestResult {
    let (days, year) = sorted_cells::<N>(words, 1 << 22, |points| 3 * points - 5);
    let mut spacings: Vec<u64> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    spacings.sort_unstable();
    let n = days.len() as f64;
    p_value::poisson(name, repeats(&spacings), n * n * n / (4.0 * year), tie)
}

/// Among n points in k cells, those that land in a taken cell are Poisson with mean near n²/2k. A
/// generator that outputs its whole state gives none.
pub(super) fn collisions<const N: usize>(
    name: &'static str,
    words: &[u32],
    tie: f64,
) -> TestResult {
    let (cells, count) = sorted_cells::<N>(words, 1 << 21, |points| 2 * points - 7);
    let n = cells.len() as f64;
    let mean = n * (n - 1.0) / (2.0 * count) * (1.0 - (n - 2.0) / (3.0 * count));
    p_value::poisson(name, repeats(&cells), mean, tie)
}
