//! The matrix product, a tile of the result at a time.
//!
//! Each entry is summed from zero in the order of the inner index, by fused multiply-adds. Vectors run
//! across the columns of the result and never along a sum, so the bits do not depend on the tile's
//! size, which can then suit the CPU's registers.

use crate::Result;
use crate::internal::check;
use crate::vector::kernel::*;
use ndarray::{Array2, ArrayView2, AsArray, Ix2};
use std::ops::Range;

/// The columns in a strip, which is one vector wide.
const STRIP_WIDTH: usize = 8;
/// The rows that meet every strip before the next rows are read. It is a multiple of both heights of
/// tile, and a choice that keeps rows of 1,000 values in the second-level cache.
const BLOCK_ROWS: usize = 48;
/// The most entries of a product or a factor: 8 GB.
const MAX_ENTRIES: u64 = 1_000_000_000;

/// The matrix product A·B, with the same bits on every CPU, which ndarray's `dot` does not have.
///
/// As in any arithmetic, entries that are not finite spread through the result.
///
/// ```
/// use buffon_core::{linalg, ndarray::array};
///
/// let a = array![[1.0, 2.0], [3.0, 4.0]];
/// assert_eq!(linalg::product(a.t(), &a)?, array![[10.0, 14.0], [14.0, 20.0]]);
/// # Ok::<(), buffon_core::Error>(())
/// ```
///
/// # Errors
/// Unless B has a row for each column of A, or if any of the three matrices has more than a billion
/// entries.
#[doc(alias("matmul", "dot", "gemm"))]
pub fn product<'a, 'b>(
    a: impl AsArray<'a, f64, Ix2>,
    b: impl AsArray<'b, f64, Ix2>,
) -> Result<Array2<f64>> {
    product_of_views(a.into(), b.into())
}

fn product_of_views(a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
    check::size("the number of rows of the second matrix", b.nrows(), a.ncols())?;
    let entries = (a.nrows() as u64).saturating_mul(b.ncols() as u64);
    check::at_most("entries", entries.max(a.len().max(b.len()) as u64), MAX_ENTRIES)?;

    let mut result = Array2::zeros((a.nrows(), b.ncols()));
    if !a.is_empty() && !b.is_empty() {
        let left = a.as_standard_layout();
        let left = left.as_slice().expect("the standard layout is contiguous");
        let out = result.as_slice_mut().expect("a new array is contiguous");
        RightFactor::new(b).multiply(left, a.ncols(), out);
    }
    Ok(result)
}

/// The second factor of a product, laid out once for any number of first factors.
#[derive(Clone, Debug, PartialEq)]
pub struct RightFactor {
    rows: usize,
    columns: usize,
    /// Each strip in turn, from its top row down. The last is filled out with zeros.
    strips: Vec<[f64; STRIP_WIDTH]>,
    is_upper_triangular: bool,
}

/// The rows of a first factor and of the product, each at an even stride.
struct Operands<'a> {
    left: &'a [f64],
    left_stride: usize,
    out: &'a mut [f64],
}

impl RightFactor {
    /// For a matrix that is not empty.
    pub fn new(matrix: ArrayView2<'_, f64>) -> Self {
        let (rows, columns) = matrix.dim();
        let mut strips = vec![[0.0; STRIP_WIDTH]; rows * columns.div_ceil(STRIP_WIDTH)];

        // The matrix is read in the order of its memory.
        if let Some(entries) = matrix.as_slice() {
            for (index, row) in entries.chunks_exact(columns).enumerate() {
                let (whole, rest) = row.as_chunks();
                for (strip, entries) in whole.iter().enumerate() {
                    strips[strip * rows + index] = *entries;
                }
                for (lane, &entry) in rest.iter().enumerate() {
                    strips[whole.len() * rows + index][lane] = entry;
                }
            }
        } else {
            for (index, column) in matrix.columns().into_iter().enumerate() {
                let strip = &mut strips[index / STRIP_WIDTH * rows..][..rows];
                for (row, line) in strip.iter_mut().enumerate() {
                    line[index % STRIP_WIDTH] = column[row];
                }
            }
        }
        Self { rows, columns, strips, is_upper_triangular: false }
    }

    /// As [`new`](Self::new), for finite first factors. If the matrix is upper triangular, its zeros
    /// are skipped.
    pub fn skipping_zeros(matrix: ArrayView2<'_, f64>) -> Self {
        let is_upper_triangular =
            matrix.indexed_iter().all(|((row, column), &entry)| row <= column || entry == 0.0);
        Self { is_upper_triangular, ..Self::new(matrix) }
    }

    /// Overwrites the rows of `out` with the product of as many rows of `left`, which begin
    /// `left_stride` apart.
    pub fn multiply(&self, left: &[f64], left_stride: usize, out: &mut [f64]) {
        for (index, out) in out.chunks_mut(BLOCK_ROWS * self.columns).enumerate() {
            let left = &left[index * BLOCK_ROWS * left_stride..];
            let mut operands = Operands { left, left_stride, out };
            dispatch!(simd => self.multiply_block(simd, &mut operands));
        }
    }

    #[inline(always)]
    fn multiply_block<S: Simd>(&self, simd: S, operands: &mut Operands<'_>) {
        let rows = operands.out.len() / self.columns;
        // The sums take 24 of the 32 registers of AVX-512, or 12 of the 16 of AVX2.
        let tiled_rows = if S::f64s::LEN >= STRIP_WIDTH {
            self.multiply_rows::<S, 8, 3>(simd, operands, 0..rows)
        } else {
            self.multiply_rows::<S, 6, 1>(simd, operands, 0..rows)
        };
        self.multiply_rows::<S, 1, 3>(simd, operands, tiled_rows..rows);
    }

    /// Works out as many of the rows as make whole tiles, and returns the first that is left.
    #[inline(always)]
    fn multiply_rows<S: Simd, const HEIGHT: usize, const MAX_STRIPS: usize>(
        &self,
        simd: S,
        operands: &mut Operands<'_>,
        rows: Range<usize>,
    ) -> usize {
        let end = rows.end - rows.len() % HEIGHT;
        let strips = self.columns.div_ceil(STRIP_WIDTH);
        for strip in (0..strips).step_by(MAX_STRIPS) {
            for row in (rows.start..end).step_by(HEIGHT) {
                match MAX_STRIPS.min(strips - strip) {
                    3 => self.tile::<S, HEIGHT, 3>(simd, operands, row, strip),
                    2 => self.tile::<S, HEIGHT, 2>(simd, operands, row, strip),
                    _ => self.tile::<S, HEIGHT, 1>(simd, operands, row, strip),
                }
            }
        }
        end
    }

    #[inline(always)]
    fn tile<S: Simd, const HEIGHT: usize, const STRIPS: usize>(
        &self,
        simd: S,
        operands: &mut Operands<'_>,
        first_row: usize,
        first_strip: usize,
    ) {
        let end_column = (first_strip + STRIPS) * STRIP_WIDTH;
        let depth = if self.is_upper_triangular { self.rows.min(end_column) } else { self.rows };
        let mut rows = [&operands.left[..0]; HEIGHT];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = &operands.left[(first_row + index) * operands.left_stride..][..depth];
        }
        let mut strips = [&self.strips[..0]; STRIPS];
        for (index, strip) in strips.iter_mut().enumerate() {
            *strip = &self.strips[(first_strip + index) * self.rows..][..depth];
        }

        let mut sums = [[f64x8::splat(simd, 0.0); STRIPS]; HEIGHT];
        for inner in 0..depth {
            for row in 0..HEIGHT {
                let weight = f64x8::splat(simd, rows[row][inner]);
                for strip in 0..STRIPS {
                    let line = f64x8::from_slice(simd, &strips[strip][inner]);
                    sums[row][strip] = line.mul_add_precise(weight, sums[row][strip]);
                }
            }
        }

        // Adding +0 removes the one trace that skipped zeros could leave: the sign of a zero.
        let mut results = [[[0.0; STRIP_WIDTH]; STRIPS]; HEIGHT];
        for row in 0..HEIGHT {
            for strip in 0..STRIPS {
                results[row][strip] = (sums[row][strip] + 0.0).to_array();
            }
        }
        for (index, lines) in results.iter().enumerate() {
            let out_row = &mut operands.out[(first_row + index) * self.columns..][..self.columns];
            let out = &mut out_row[first_strip * STRIP_WIDTH..];
            match out.get_mut(..STRIPS * STRIP_WIDTH) {
                Some(whole) => whole.copy_from_slice(lines.as_flattened()),
                None => out.copy_from_slice(&lines.as_flattened()[..out.len()]),
            }
        }
    }
}
