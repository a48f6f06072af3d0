//! The Cholesky factorisation, with diagonal pivoting for a matrix that is singular or nearly so.
//!
//! The plain factorisation is tried first. Where it breaks down or leaves a tiny pivot, pivoting on
//! the scale of correlations finds the rank.

use super::triangular::{inverse_of_product, solve_lower, solve_lower_transposed};
use super::{Rows, blocked_cholesky, symmetrised, to_array, to_rows};
use crate::internal::check;
use crate::vector::dot;
use crate::{Error, Result, math};
use ndarray::{Array1, Array2, ArrayView2, AsArray, Ix2};

/// Where a variable keeps less of its variance than this, given the earlier ones, pivoting has to
/// settle the rank. It is a choice, far above rounding: a larger one only pivots more often.
const MIN_CLEAR_PIVOT: f64 = 1e-6;
/// How far, on the scale of correlations, a matrix may miss being semidefinite through rounding.
/// It is a choice: a larger one accepts more matrices that are truly indefinite.
const SEMIDEFINITE_SLACK: f64 = 1e-9;
/// A pivot below this, times the number of rows, is taken for zero. Each row adds about ε of
/// rounding to a correlation, and the factor is a chosen margin.
const PIVOT_NOISE_PER_ROW: f64 = 32.0 * f64::EPSILON;

/// A factor L with LLᵀ = A, for a symmetric positive semidefinite A such as a covariance.
///
/// L is lower triangular if A is definite. Otherwise it comes from pivoting, and its columns from
/// [`rank`](Self::rank) on are zero. The variables' units do not matter: every test is made on the
/// scale of correlations.
#[derive(Clone, Debug, PartialEq)]
pub struct Cholesky {
    /// In the standard layout.
    factor: Array2<f64>,
    /// The variables that are linear combinations of the others.
    dependent: Vec<usize>,
}

impl Cholesky {
    /// Factorises `matrix`, which may be asymmetric or indefinite by rounding.
    ///
    /// # Errors
    /// If it is not square, finite and symmetric, or is indefinite.
    pub fn new<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let matrix = symmetrised(matrix.into())?;
        Self::from_attempt(&matrix, blocked_cholesky::factorise(&matrix))
    }

    /// Keeps a triangular factor, unless pivoting shows the matrix to be singular.
    pub(super) fn from_attempt(
        matrix: &Array2<f64>,
        triangle: Option<Array2<f64>>,
    ) -> Result<Self> {
        let is_clear = |factor: &Array2<f64>| {
            (0..matrix.nrows()).all(|i| factor[[i, i]] > (MIN_CLEAR_PIVOT * matrix[[i, i]]).sqrt())
        };
        match triangle {
            Some(factor) if is_clear(&factor) => Ok(Self { factor, dependent: Vec::new() }),
            doubtful => Self::by_pivoting(matrix, doubtful),
        }
    }

    fn by_pivoting(matrix: &Array2<f64>, triangle: Option<Array2<f64>>) -> Result<Self> {
        let mut pivoted = Pivoted::new(&to_rows(matrix.view()))?;
        if pivoted.dependent.is_empty() {
            match triangle {
                Some(factor) => return Ok(Self { factor, dependent: Vec::new() }),
                // The plain factor broke down, so the last pivot is no more than rounding.
                None => pivoted.drop_last_pivot(),
            }
        }
        Ok(Self { factor: to_array(&pivoted.rows), dependent: pivoted.dependent })
    }

    /// The square matrix L.
    pub fn factor(&self) -> ArrayView2<'_, f64> {
        self.factor.view()
    }

    /// The rank of A.
    pub fn rank(&self) -> usize {
        self.factor.nrows() - self.dependent.len()
    }

    /// ln det A, which is −∞ if A is singular.
    pub fn ln_det(&self) -> f64 {
        if !self.dependent.is_empty() {
            return f64::NEG_INFINITY;
        }
        self.factor.diag().into_iter().map(|&entry| 2.0 * math::ln(entry)).sum()
    }

    /// L⁻¹b, whose squared length is bᵀA⁻¹b.
    ///
    /// # Errors
    /// If A is singular, or b is not finite or has the wrong length.
    pub fn whiten<'a>(&self, b: impl AsArray<'a, f64>) -> Result<Array1<f64>> {
        checked_solution(self.substitute_forward(b.into().to_vec())?)
    }

    /// The x for which Ax = b.
    ///
    /// # Errors
    /// As for [`whiten`](Self::whiten).
    pub fn solve<'a>(&self, b: impl AsArray<'a, f64>) -> Result<Array1<f64>> {
        let mut x = self.substitute_forward(b.into().to_vec())?;
        solve_lower_transposed(&self.factor, &mut x);
        checked_solution(x)
    }

    /// A⁻¹.
    ///
    /// # Errors
    /// If A is singular.
    pub fn inverse(&self) -> Result<Array2<f64>> {
        let inverse = inverse_of_product(self.triangle()?);
        for &entry in &inverse {
            check::representable("the inverse", entry)?;
        }
        Ok(inverse)
    }

    fn substitute_forward(&self, mut x: Vec<f64>) -> Result<Vec<f64>> {
        check::size("the length of b", x.len(), self.factor.nrows())?;
        check::all_finite("b", &x)?;
        solve_lower(self.triangle()?, &mut x);
        Ok(x)
    }

    fn triangle(&self) -> Result<&Array2<f64>> {
        match self.dependent.first() {
            Some(&column) => Err(Error::Singular { column: column as u64 }),
            None => Ok(&self.factor),
        }
    }
}

fn checked_solution(x: Vec<f64>) -> Result<Array1<f64>> {
    for &entry in &x {
        check::representable("the solution", entry)?;
    }
    Ok(x.into())
}

/// A factor with a column for each pivot, and the variables that were never a pivot.
struct Pivoted {
    rows: Rows,
    dependent: Vec<usize>,
}

impl Pivoted {
    /// Takes the variable with the most unexplained variance next, until only rounding is left.
    fn new(matrix: &Rows) -> Result<Self> {
        let size = matrix.len();
        let max_variance = (0..size).map(|i| matrix[i][i]).fold(f64::MIN_POSITIVE, f64::max);
        // A variance that is not positive can only be judged against the others.
        let scale = |i: usize| if matrix[i][i] > 0.0 { matrix[i][i] } else { max_variance }.sqrt();
        let unexplained = |rows: &Rows, rank: usize, i: usize, j: usize| {
            matrix[i][j] / scale(i) / scale(j) - dot(&rows[i][..rank], &rows[j][..rank])
        };

        let mut rows = vec![vec![0.0; size]; size];
        let mut remaining: Vec<usize> = (0..size).collect();
        for rank in 0..size {
            // Going backwards gives a tie to the first variable.
            let variances = remaining.iter().rev().map(|&i| (i, unexplained(&rows, rank, i, i)));
            let largest = variances.max_by(|(_, a), (_, b)| a.total_cmp(b));
            let Some((pivot, variance)) = largest else { break };
            if variance.is_nan() || variance <= PIVOT_NOISE_PER_ROW * size as f64 {
                break;
            }

            for &i in &remaining {
                rows[i][rank] = unexplained(&rows, rank, i, pivot) / variance.sqrt();
            }
            remaining.retain(|&i| i != pivot);
        }

        for &i in &remaining {
            let is_explained =
                |&j: &usize| unexplained(&rows, size, i, j).abs() <= SEMIDEFINITE_SLACK;
            if !remaining.iter().all(is_explained) {
                return Err(Error::Indefinite { index: i as u64 });
            }
        }

        for (i, row) in rows.iter_mut().enumerate() {
            for entry in row {
                *entry *= scale(i);
            }
        }
        Ok(Self { rows, dependent: remaining })
    }

    /// Zeroes the last column, whose pivot becomes a dependent variable.
    fn drop_last_pivot(&mut self) {
        let last = self.rows.len() - 1;
        for (index, row) in self.rows.iter_mut().enumerate() {
            if row[last] != 0.0 {
                self.dependent.push(index);
            }
            row[last] = 0.0;
        }
    }
}
