//! The Cholesky factorisation without pivoting, a panel of columns at a time.
//!
//! One matrix product takes the earlier columns' part out of a panel. Its top square is then factorised
//! entry by entry, and gives the rows below by forward substitution.

use super::product::RightFactor;
use super::triangular::{LANES, MAX_UNBLOCKED_SIZE, solve_lanes};
use crate::vector::dot;
use ndarray::{Array2, ArrayView2, ShapeBuilder};
use std::ops::Range;

/// The width of the product's widest tile. The last bits of a factor depend on it.
const PANEL_WIDTH: usize = 24;

/// The triangular factor of a symmetric matrix in the standard layout, or `None` at the first pivot that
/// is not positive.
pub(super) fn factorise(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    let size = matrix.nrows();
    let mut factor = matrix.clone();
    let entries = factor.as_slice_mut().expect("the layout is standard");

    let width = if size <= MAX_UNBLOCKED_SIZE { size } else { PANEL_WIDTH };
    for start in (0..size).step_by(width) {
        let panel = start..size.min(start + width);
        if start > 0 {
            subtract_earlier_columns(&mut entries[start * size..], size, &panel);
        }
        let (top, below) = entries[start * size..].split_at_mut(panel.len() * size);
        factorise_top(top, size, &panel)?;
        solve_below(top, below, size, &panel);
    }
    Some(factor)
}

/// `rows` are those from the panel's diagonal down.
fn subtract_earlier_columns(rows: &mut [f64], size: usize, panel: &Range<usize>) {
    let shape = (panel.start, panel.len()).strides((1, size));
    let top_transposed = ArrayView2::from_shape(shape, rows).expect("it lies within the rows");
    let mut explained = vec![0.0; rows.len() / size * panel.len()];
    RightFactor::new(top_transposed).multiply(rows, size, &mut explained);

    for (row, explained) in rows.chunks_exact_mut(size).zip(explained.chunks_exact(panel.len())) {
        for (entry, part) in row[panel.clone()].iter_mut().zip(explained) {
            *entry -= part;
        }
    }
}

/// It goes column by column, so that no entry waits for the one before.
fn factorise_top(top: &mut [f64], size: usize, panel: &Range<usize>) -> Option<()> {
    for (index, column) in panel.clone().enumerate() {
        let (pivot_row, later_rows) = top[index * size..].split_at_mut(size);
        let known = panel.start..column;
        let variance =
            pivot_row[column] - dot(&pivot_row[known.clone()], &pivot_row[known.clone()]);
        if variance.is_nan() || variance <= 0.0 {
            return None;
        }

        let pivot = variance.sqrt();
        pivot_row[column] = pivot;
        pivot_row[column + 1..].fill(0.0);
        for row in later_rows.chunks_exact_mut(size) {
            row[column] =
                (row[column] - dot(&pivot_row[known.clone()], &row[known.clone()])) / pivot;
        }
    }
    Some(())
}

fn solve_below(top: &[f64], below: &mut [f64], size: usize, panel: &Range<usize>) {
    for group in below.chunks_mut(LANES * size) {
        let mut x = [[0.0; LANES]; PANEL_WIDTH];
        for (lane, row) in group.chunks_exact(size).enumerate() {
            for (line, &entry) in x.iter_mut().zip(&row[panel.clone()]) {
                line[lane] = entry;
            }
        }
        solve_lanes(&top[panel.start..], size, &mut x);
        for (lane, row) in group.chunks_exact_mut(size).enumerate() {
            for (line, entry) in x.iter().zip(&mut row[panel.clone()]) {
                *entry = line[lane];
            }
        }
    }
}
