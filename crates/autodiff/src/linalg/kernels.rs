//! The two ways in which a vector multiplies a matrix that lies row by row.
//!
//! A matrix that lies column by column is the transpose of one, so the two serve both passes in
//! both orders. Several rows are taken at once. A row's last vector reads on into the next row,
//! and its spare lanes are dropped, so that even rows shorter than a vector are vectorised.

use crate::internal::lanes::{LANES, keep_first};
use buffon_core::internal::kernel::*;

/// The rows in a block, where fewer than [`LANES`] are left.
const SMALL_BLOCK: usize = 4;

/// The entries that [`LANES`] narrow rows lie within, reading on included.
const WINDOW: usize = LANES * LANES;

/// Adds to each total the dot product of its row with `vector`.
pub(super) fn add_row_dots(matrix: &[f64], vector: &[f64], totals: &mut [f64]) {
    match vector.len() {
        0 => {}
        1..LANES => dispatch!(simd => narrow_row_dots(simd, matrix, vector, totals)),
        _ => dispatch!(simd => wide_row_dots(simd, matrix, vector, totals)),
    }
}

/// Adds to `totals` each row times its weight.
pub(super) fn add_weighted_rows(matrix: &[f64], weights: &[f64], totals: &mut [f64]) {
    match totals.len() {
        0 => {}
        1..LANES => dispatch!(simd => narrow_weighted_rows(simd, matrix, weights, totals)),
        _ => dispatch!(simd => wide_weighted_rows(simd, matrix, weights, totals)),
    }
}

/// The first eight rows, each read on into the next, with zeros past the end of the matrix.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "iterator adapters may not be inlined")]
fn narrow_rows<S: Simd>(simd: S, matrix: &[f64], width: usize) -> [f64x8<S>; LANES] {
    let mut spare;
    let window = match matrix.first_chunk::<WINDOW>() {
        Some(window) => window,
        None => {
            spare = [0.0; WINDOW];
            spare[..matrix.len()].copy_from_slice(matrix);
            &spare
        }
    };

    // The remainder changes nothing, but shows the compiler that no row needs a bounds check.
    let mut rows = [f64x8::splat(simd, 0.0); LANES];
    for row in 0..LANES {
        rows[row] = f64x8::from_slice(simd, &window[row * (width % LANES)..][..LANES]);
    }
    rows
}

#[inline(always)]
fn narrow_row_dots<S: Simd>(simd: S, mut matrix: &[f64], vector: &[f64], totals: &mut [f64]) {
    let (width, factor) = (vector.len(), padded(simd, vector, 0.0));
    let (blocks, rest) = totals.as_chunks_mut::<LANES>();
    for block in blocks {
        (f64x8::from_slice(simd, block) + narrow_dots(matrix, width, factor)).store_slice(block);
        matrix = &matrix[LANES * width..];
    }
    if !rest.is_empty() {
        add_lanes(rest, narrow_dots(matrix, width, factor));
    }
}

/// The dot products of the first eight rows with `factor`.
#[inline(always)]
fn narrow_dots<S: Simd>(matrix: &[f64], width: usize, factor: f64x8<S>) -> f64x8<S> {
    let mut rows = narrow_rows(factor.simd, matrix, width);
    for row in &mut rows {
        *row = keep_first(*row * factor, width);
    }
    sum_each(rows)
}

#[inline(always)]
fn narrow_weighted_rows<S: Simd>(simd: S, mut matrix: &[f64], weights: &[f64], totals: &mut [f64]) {
    let width = totals.len();
    let (blocks, rest) = weights.as_chunks::<LANES>();
    let mut sum = f64x8::splat(simd, 0.0);
    for block in blocks {
        let rows = narrow_rows(simd, matrix, width);
        let mut of_block = rows[0] * block[0];
        for row in 1..LANES {
            of_block += rows[row] * block[row];
        }
        sum += of_block;
        matrix = &matrix[LANES * width..];
    }
    if !rest.is_empty() {
        for (row, &weight) in narrow_rows(simd, matrix, width).iter().zip(rest) {
            sum += *row * weight;
        }
    }
    add_lanes(totals, sum);
}

/// Adds the first lanes to fewer than eight totals.
#[inline(always)]
fn add_lanes<S: Simd>(totals: &mut [f64], sums: f64x8<S>) {
    for (total, sum) in totals.iter_mut().zip(sums.to_array()) {
        *total += sum;
    }
}

#[inline(always)]
fn wide_row_dots<S: Simd>(simd: S, mut matrix: &[f64], vector: &[f64], totals: &mut [f64]) {
    let width = vector.len();
    let last = load(simd, vector, width - width % LANES);
    let (blocks, rest) = totals.as_chunks_mut::<LANES>();
    for block in blocks {
        let sums = sum_each(row_products::<_, LANES>(simd, matrix, vector, last));
        (f64x8::from_slice(simd, block) + sums).store_slice(block);
        matrix = &matrix[LANES * width..];
    }

    let (blocks, rest) = rest.as_chunks_mut::<SMALL_BLOCK>();
    for block in blocks {
        let products = row_products::<_, SMALL_BLOCK>(simd, matrix, vector, last);
        for row in 0..SMALL_BLOCK {
            block[row] += sum_lanes(products[row]);
        }
        matrix = &matrix[SMALL_BLOCK * width..];
    }
    for total in rest {
        let [products] = row_products(simd, matrix, vector, last);
        *total += sum_lanes(products);
        matrix = &matrix[width..];
    }
}

/// It goes from the last row to the first, and [`wide_row_dots`] the other way. So each pass over a
/// large matrix begins with the rows that the one before left in the cache.
#[inline(always)]
fn wide_weighted_rows<S: Simd>(simd: S, matrix: &[f64], weights: &[f64], totals: &mut [f64]) {
    let width = totals.len();
    let (vectors, rest) = totals.as_chunks_mut::<LANES>();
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
    add_lanes(rest, last);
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
    let rows = whole_vectors::<ROWS>(matrix, width);
    for index in 0..whole.len() {
        let factor = f64x8::from_slice(simd, &whole[index]);
        for row in 0..ROWS {
            sums[row] += f64x8::from_slice(simd, &rows[row][index]) * factor;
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
    let rows = whole_vectors::<ROWS>(matrix, width);
    for index in 0..width / LANES {
        let mut sum = f64x8::from_slice(simd, &rows[0][index]) * weights[0];
        for row in 1..ROWS {
            sum += f64x8::from_slice(simd, &rows[row][index]) * weights[row];
        }
        (f64x8::from_slice(simd, &totals[index]) + sum).store_slice(&mut totals[index]);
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
