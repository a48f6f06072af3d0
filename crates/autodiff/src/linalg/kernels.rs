//! The two ways in which a vector multiplies a matrix that lies row by row.
//!
//! A matrix that lies column by column is the transpose of one, so the two serve both passes in
//! both orders. Several rows are taken at once. A row's last vector reads on into the next row,
//! and its spare lanes are dropped, so that even rows shorter than a vector are vectorised.

use crate::internal::lanes::{LANES, keep_first};
use buffon_core::internal::kernel::*;

/// The rows in a block, where fewer than [`LANES`] are left.
const SMALL_BLOCK: usize = 4;

/// Adds to each total the dot product of its row with `vector`.
pub(super) fn add_row_dots(matrix: &[f64], vector: &[f64], totals: &mut [f64]) {
    let width = vector.len();
    dispatch!(simd => {
        let last = load(simd, vector, width - width % LANES);
        let (blocks, rest) = totals.as_chunks_mut::<LANES>();
        let mut rows = matrix;
        for block in blocks {
            let sums = sum_each(row_products::<_, LANES>(simd, rows, vector, last));
            (f64x8::from_slice(simd, block) + sums).store_slice(block);
            rows = &rows[LANES * width..];
        }

        let (blocks, rest) = rest.as_chunks_mut::<SMALL_BLOCK>();
        for block in blocks {
            let products = row_products::<_, SMALL_BLOCK>(simd, rows, vector, last);
            for row in 0..SMALL_BLOCK {
                block[row] += sum_lanes(products[row]);
            }
            rows = &rows[SMALL_BLOCK * width..];
        }
        for total in rest {
            let [products] = row_products(simd, rows, vector, last);
            *total += sum_lanes(products);
            rows = &rows[width..];
        }
    });
}

/// Adds to `totals` each row times its weight.
///
/// It goes from the last row to the first, and [`add_row_dots`] the other way. So each pass over a
/// large matrix begins with the rows that the one before left in the cache.
pub(super) fn add_weighted_rows(matrix: &[f64], weights: &[f64], totals: &mut [f64]) {
    let width = totals.len();
    let (vectors, rest) = totals.as_chunks_mut::<LANES>();
    dispatch!(simd => {
        let mut last = f64x8::splat(simd, 0.0);
        let mut row = weights.len();
        let (first_weights, blocks) = weights.as_rchunks::<SMALL_BLOCK>();
        for block in blocks.iter().rev() {
            row -= SMALL_BLOCK;
            last += add_block(simd, &matrix[row * width..], width, block, vectors);
        }
        for &weight in first_weights.iter().rev() {
            row -= 1;
            last += add_block(simd, &matrix[row * width..], width, &[weight], vectors);
        }
        for (total, sum) in rest.iter_mut().zip(last.to_array()) {
            *total += sum;
        }
    });
}

/// The eight values from `start`, with zeros past the end.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64], start: usize) -> f64x8<S> {
    match values[start..].first_chunk::<LANES>() {
        Some(vector) => f64x8::from_slice(simd, vector),
        None => padded(simd, &values[start..], 0.0),
    }
}

/// For each of the first `ROWS` rows, lanes whose sum is its dot product with `vector`.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "iterator adapters may not be inlined")]
fn row_products<S: Simd, const ROWS: usize>(
    simd: S,
    matrix: &[f64],
    vector: &[f64],
    last: f64x8<S>,
) -> [f64x8<S>; ROWS] {
    let width = vector.len();
    let (whole, rest) = vector.as_chunks::<LANES>();
    let mut sums = [f64x8::splat(simd, 0.0); ROWS];
    if !whole.is_empty() {
        let rows = whole_vectors::<ROWS>(matrix, width);
        for index in 0..whole.len() {
            let factor = f64x8::from_slice(simd, &whole[index]);
            for row in 0..ROWS {
                sums[row] += f64x8::from_slice(simd, &rows[row][index]) * factor;
            }
        }
    }
    if !rest.is_empty() {
        for row in 0..ROWS {
            let entries = load(simd, matrix, (row + 1) * width - rest.len());
            sums[row] += keep_first(entries * last, rest.len());
        }
    }
    sums
}

/// Adds the weighted rows to the whole vectors of the totals, and returns what remains.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "iterator adapters may not be inlined")]
fn add_block<S: Simd, const ROWS: usize>(
    simd: S,
    matrix: &[f64],
    width: usize,
    weights: &[f64; ROWS],
    totals: &mut [[f64; LANES]],
) -> f64x8<S> {
    if !totals.is_empty() {
        let rows = whole_vectors::<ROWS>(matrix, width);
        for index in 0..width / LANES {
            let mut sum = f64x8::from_slice(simd, &rows[0][index]) * weights[0];
            for row in 1..ROWS {
                sum += f64x8::from_slice(simd, &rows[row][index]) * weights[row];
            }
            (f64x8::from_slice(simd, &totals[index]) + sum).store_slice(&mut totals[index]);
        }
    }

    let rest = width % LANES;
    let mut last = f64x8::splat(simd, 0.0);
    if rest > 0 {
        for row in 0..ROWS {
            last += load(simd, matrix, (row + 1) * width - rest) * weights[row];
        }
    }
    last
}

/// The whole vectors of each of the first `ROWS` rows.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "iterator adapters may not be inlined")]
fn whole_vectors<const ROWS: usize>(matrix: &[f64], width: usize) -> [&[[f64; LANES]]; ROWS] {
    let mut rows: [&[[f64; LANES]]; ROWS] = [&[]; ROWS];
    for row in 0..ROWS {
        (rows[row], _) = matrix[row * width..][..width].as_chunks();
    }
    rows
}

/// The vector whose lanes are the sums of these eight vectors' lanes.
#[inline(always)]
fn sum_each<S: Simd>([a, b, c, d, e, f, g, h]: [f64x8<S>; LANES]) -> f64x8<S> {
    let first = add_neighbours(add_neighbours(a, b), add_neighbours(c, d));
    let second = add_neighbours(add_neighbours(e, f), add_neighbours(g, h));
    add_neighbours(first, second)
}

/// The sums of the pairs of neighbouring lanes in `left`, and then of those in `right`.
#[inline(always)]
fn add_neighbours<S: Simd>(left: f64x8<S>, right: f64x8<S>) -> f64x8<S> {
    left.unzip_low(right) + left.unzip_high(right)
}
