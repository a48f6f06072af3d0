//! Dense linear algebra with a fixed order of operations, and so the same bits on any CPU.
//!
//! It has the matrix [`product`], and three factorisations. It suits matrices of up to about a thousand rows, and refuses more than 10,000 columns. A matrix
//! is a two-dimensional ndarray in any memory order.
//!
//! The `lapack` feature adds a `lapack` constructor to each factorisation, and `Svd`. These are
//! faster for large matrices, but their last bits depend on the CPU and the LAPACK library. The
//! feature links the system's OpenBLAS (on Debian, `libopenblas-dev`), and changes nothing else.
//!
//! ```
//! use buffon_core::linalg::Cholesky;
//! use buffon_core::ndarray::array;
//!
//! let factor = Cholesky::new(&array![[4.0, 2.0], [2.0, 10.0]])?;
//! assert_eq!(factor.factor(), array![[2.0, 0.0], [1.0, 3.0]]);
//! assert_eq!(factor.solve(&[6.0, 12.0])?, array![1.0, 1.0]);
//! # Ok::<(), buffon_core::Error>(())
//! ```

mod blocked_cholesky;
mod cholesky;
mod eigen;
#[cfg(feature = "lapack")]
mod lapack;
mod least_squares;
pub(crate) mod product;
mod reflector;
#[doc(hidden)]
pub mod row_matrix;
mod triangular;

pub use cholesky::Cholesky;
pub use eigen::SymmetricEigen;
#[cfg(feature = "lapack")]
pub use lapack::Svd;
pub use least_squares::{LeastSquares, LinearFit};
pub use product::product;

use crate::internal::check;
use crate::vector::kernel::dispatch;
use crate::{Error, Result};
use ndarray::{Array2, ArrayView2};

/// A choice: a square matrix of this side takes 800 MB.
const MAX_COLUMNS: u64 = 10_000;
/// The largest relative difference between mirrored entries that is put down to rounding. It is
/// about √ε, so the two must share half of their digits.
const MAX_ASYMMETRY: f64 = 1e-8;
/// The share of the largest entry that a few dozen roundings can leave in any other. A choice.
const ROUNDING_NOISE: f64 = 64.0 * f64::EPSILON;
/// For a shorter loop, a dispatch costs more than it saves. It does not affect any result.
const MIN_VECTOR_LEN: usize = 24;

/// A matrix as its rows, which the factorisations work on as plain slices.
type Rows = Vec<Vec<f64>>;

fn check_matrix(matrix: ArrayView2<'_, f64>) -> Result<()> {
    check::at_least("rows", matrix.nrows() as u64, 1)?;
    check::at_least("columns", matrix.ncols() as u64, 1)?;
    check::at_most("columns", matrix.ncols() as u64, MAX_COLUMNS)?;
    let is_finite = matrix.fold(true, |is_finite, entry| is_finite & entry.is_finite());
    if is_finite { Ok(()) } else { check::finite_matrix("matrix", matrix) }
}

/// The mean of a matrix and its transpose, which must differ by no more than rounding.
fn symmetrised(matrix: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
    check::size("the number of columns of a square matrix", matrix.ncols(), matrix.nrows())?;
    check_matrix(matrix)?;

    let size = matrix.nrows();
    let mut mean = matrix.as_standard_layout().into_owned();
    let entries = mean.as_slice_mut().expect("the standard layout is contiguous");
    let mut noise = None;
    for row in 0..size {
        for column in row + 1..size {
            if entries[row * size + column] != entries[column * size + row] {
                let noise = *noise.get_or_insert_with(|| ROUNDING_NOISE * max_abs(matrix));
                entries[row * size + column] = mean_with_mirror(matrix, row, column, noise)?;
                entries[column * size + row] = entries[row * size + column];
            }
        }
    }
    Ok(mean)
}

#[inline]
fn mean_with_mirror(
    matrix: ArrayView2<'_, f64>,
    row: usize,
    column: usize,
    noise: f64,
) -> Result<f64> {
    let value = matrix[[row, column]];
    let mirror = matrix[[column, row]];
    let row_variance = matrix[[row, row]];
    let column_variance = matrix[[column, column]];

    // Without two positive variances, only the whole matrix gives a scale.
    let has_scale = row_variance > 0.0 && column_variance > 0.0;
    let absolute_tolerance = if has_scale { 0.0 } else { noise };
    let scale = row_variance.abs().sqrt() * column_variance.abs().sqrt();
    let tolerance = absolute_tolerance + MAX_ASYMMETRY * scale.max(value.abs());
    if (value - mirror).abs() <= tolerance {
        return Ok(value.midpoint(mirror));
    }

    let rule = "equal to its mirror image across the diagonal";
    Err(Error::InvalidEntry { name: "matrix", row: row as u64, column: column as u64, value, rule })
}

fn max_abs<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |max, value| value.abs().max(max))
}

fn to_array(rows: &Rows) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(row, column)| rows[row][column])
}

fn to_rows(matrix: ArrayView2<'_, f64>) -> Rows {
    matrix.rows().into_iter().map(|row| row.to_vec()).collect()
}

/// target += scale·source.
#[inline]
fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    vectorised(
        target.len(),
        #[inline(always)]
        move || {
            for (target, source) in target.iter_mut().zip(source) {
                *target += scale * source;
            }
        },
    );
}

/// Runs a loop over `len` entries with the widest instructions, if it is long enough to gain by them.
#[inline(always)]
fn vectorised(len: usize, mut work: impl FnMut()) {
    if len < MIN_VECTOR_LEN { work() } else { dispatch!(_ => work()) }
}
