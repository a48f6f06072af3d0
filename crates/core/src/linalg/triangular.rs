//! Forward and back substitution with a lower triangular matrix L.

use super::{add_scaled, product};
use crate::vector::dot;
use crate::vector::kernel::*;
use ndarray::Array2;

/// Up to this many rows, a matrix is worked on entry by entry, and not by [`product`]. The last bits
/// of a factorisation depend on it.
pub(super) const MAX_UNBLOCKED_SIZE: usize = 32;

/// The right-hand sides that are solved for together, one in each lane.
pub(super) const LANES: usize = 8;

/// The rows of a square matrix in the standard layout, that is not empty.
pub(super) fn rows(matrix: &Array2<f64>) -> std::slice::ChunksExact<'_, f64> {
    matrix.as_slice().expect("the layout is standard").chunks_exact(matrix.ncols())
}

/// Solves Lx = b in place.
pub(super) fn solve_lower(lower: &Array2<f64>, x: &mut [f64]) {
    for (index, row) in rows(lower).enumerate() {
        x[index] = (x[index] - dot(&row[..index], &x[..index])) / row[index];
    }
}

/// Solves Lᵀx = b in place.
pub(super) fn solve_lower_transposed(lower: &Array2<f64>, x: &mut [f64]) {
    for (index, row) in rows(lower).enumerate().rev() {
        let (earlier, rest) = x.split_at_mut(index);
        rest[0] /= row[index];
        add_scaled(earlier, -rest[0], row);
    }
}

/// Solves Lx = b in place in every lane. The rows of L begin `stride` apart.
pub(super) fn solve_lanes(lower: &[f64], stride: usize, x: &mut [[f64; LANES]]) {
    dispatch!(simd => for index in 0..x.len() {
        let row = &lower[index * stride..][..=index];
        let mut sum = f64x8::splat(simd, 0.0);
        for (&weight, earlier) in row[..index].iter().zip(&*x) {
            sum += f64x8::from_slice(simd, earlier) * weight;
        }
        x[index] = ((f64x8::from_slice(simd, &x[index]) - sum) / row[index]).to_array();
    });
}

/// (LLᵀ)⁻¹, exactly symmetric.
pub(super) fn inverse_of_product(lower: &Array2<f64>) -> Array2<f64> {
    let size = lower.nrows();
    let columns = columns_of_inverse(lower);
    if size > MAX_UNBLOCKED_SIZE {
        return product(&columns, columns.t()).expect("the sizes agree, and are within the limit");
    }

    let mut inverse = Array2::zeros((size, size));
    for (i, first) in rows(&columns).enumerate() {
        for (j, second) in rows(&columns).enumerate().take(i + 1) {
            // Both columns of L⁻¹ must have begun.
            inverse[[i, j]] = dot(&first[i..], &second[i..]);
            inverse[[j, i]] = inverse[[i, j]];
        }
    }
    inverse
}

/// The columns of L⁻¹, as rows.
fn columns_of_inverse(lower: &Array2<f64>) -> Array2<f64> {
    let size = lower.nrows();
    let entries = lower.as_slice().expect("the layout is standard");
    let mut columns = Array2::zeros((size, size));
    let mut buffer = vec![[0.0; LANES]; size];

    // Columns are zero above the diagonal, so each group needs only the rest of L from there.
    for first in (0..size).step_by(LANES) {
        let x = &mut buffer[first..];
        x.fill([0.0; LANES]);
        for (lane, line) in x.iter_mut().take(LANES).enumerate() {
            line[lane] = 1.0;
        }
        solve_lanes(&entries[first * size + first..], size, x);

        for lane in 0..LANES.min(size - first) {
            for (offset, line) in x.iter().enumerate() {
                columns[[first + lane, first + offset]] = line[lane];
            }
        }
    }
    columns
}
