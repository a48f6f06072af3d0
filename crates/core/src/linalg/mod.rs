//! Dense linear algebra with a fixed order of operations, and so the same bits on any CPU.
//!
//! It suits matrices of up to about a thousand rows, and refuses more than 10,000 columns. A matrix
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

mod cholesky;
mod eigen;
#[cfg(feature = "lapack")]
mod lapack;
mod least_squares;
mod reflector;

pub use cholesky::Cholesky;
pub use eigen::SymmetricEigen;
#[cfg(feature = "lapack")]
pub use lapack::Svd;
pub use least_squares::{LeastSquares, LinearFit};

use crate::internal::check;
use crate::{Error, Result};
use ndarray::{Array2, ArrayView2};

const MOST_COLUMNS: u64 = 10_000;
/// The largest relative difference between mirrored entries that is put down to rounding.
const ASYMMETRY: f64 = 1e-8;

/// A matrix as its rows, which the factorisations work on as plain slices.
type Rows = Vec<Vec<f64>>;

fn check_matrix(matrix: ArrayView2<'_, f64>) -> Result<()> {
    check::at_least("rows", matrix.nrows() as u64, 1)?;
    check::at_least("columns", matrix.ncols() as u64, 1)?;
    check::at_most("columns", matrix.ncols() as u64, MOST_COLUMNS)?;
    check::finite_matrix("matrix", matrix)
}

/// The mean of a matrix and its transpose, which must differ by no more than rounding.
fn symmetrised(matrix: ArrayView2<'_, f64>) -> Result<Rows> {
    check::size("the number of columns of a square matrix", matrix.ncols(), matrix.nrows())?;
    check_matrix(matrix)?;
    let noise = 64.0 * f64::EPSILON * largest(matrix);
    let entry = |row: usize, column: usize| {
        let (value, mirror) = (matrix[[row, column]], matrix[[column, row]]);
        let diagonal = matrix[[row, row]].abs().sqrt() * matrix[[column, column]].abs().sqrt();
        // Without two positive variances, only the whole matrix gives a scale.
        let has_scale = matrix[[row, row]] > 0.0 && matrix[[column, column]] > 0.0;
        let allowed = if has_scale { 0.0 } else { noise } + ASYMMETRY * diagonal.max(value.abs());
        if (value - mirror).abs() <= allowed {
            return Ok(value.midpoint(mirror));
        }
        let (row, column, rule) =
            (row as u64, column as u64, "equal to its mirror image across the diagonal");
        Err(Error::InvalidEntry { name: "matrix", row, column, value, rule })
    };
    let size = matrix.nrows();
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |size, value| value.abs().max(size))
}

fn to_array(rows: &Rows) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(row, column)| rows[row][column])
}

/// target += scale·source.
fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += scale * source);
}

/// Solves Lx = b in place, where row i of `lower` holds at least i + 1 entries.
fn solve_lower(lower: &Rows, x: &mut [f64]) {
    for (index, row) in lower.iter().enumerate() {
        x[index] = (x[index] - crate::vector::dot(&row[..index], &x[..index])) / row[index];
    }
}

/// Solves Lᵀx = b in place.
fn solve_lower_transposed(lower: &Rows, x: &mut [f64]) {
    for (index, row) in lower.iter().enumerate().rev() {
        let (earlier, rest) = x.split_at_mut(index);
        rest[0] /= row[index];
        add_scaled(earlier, -rest[0], row);
    }
}

/// (LLᵀ)⁻¹, exactly symmetric.
fn inverse_of_product(lower: &Rows) -> Rows {
    let column_of_inverse = |index: usize| {
        let mut column = vec![0.0; lower.len()];
        column[index] = 1.0;
        solve_lower(lower, &mut column);
        column
    };
    let columns: Rows = (0..lower.len()).map(column_of_inverse).collect();
    columns.iter().map(|a| columns.iter().map(|b| crate::vector::dot(a, b)).collect()).collect()
}
