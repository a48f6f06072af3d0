use super::{Rows, inverse_of_product, solve_lower, solve_lower_transposed, symmetrised, to_array};
use crate::internal::check;
use crate::vector::dot;
use crate::{Error, Result, math};
use ndarray::{Array1, Array2, ArrayView2, AsArray, Ix2};

/// Where a variable keeps less of its variance than this, given the earlier ones, pivoting has to
/// settle the rank.
const DOUBTFUL: f64 = 1e-6;
/// How far, on the scale of correlations, a matrix may miss being semidefinite through rounding.
const SEMIDEFINITE_SLACK: f64 = 1e-9;

/// A factor L with LLᵀ = A, for a symmetric positive semidefinite A such as a covariance.
///
/// L is lower triangular if A is definite. Otherwise it comes from pivoting, and its columns from
/// [`rank`](Self::rank) on are zero. The variables' units do not matter: every test is made on the
/// scale of correlations.
#[derive(Clone, Debug, PartialEq)]
pub struct Cholesky {
    rows: Rows,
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
        Self::from_attempt(&matrix, unpivoted(&matrix))
    }

    /// Keeps a triangular factor, unless pivoting shows the matrix to be singular.
    pub(super) fn from_attempt(matrix: &Rows, triangle: Option<Rows>) -> Result<Self> {
        let is_clear =
            |rows: &Rows| (0..rows.len()).all(|i| rows[i][i] > (DOUBTFUL * matrix[i][i]).sqrt());
        let (rows, dependent) = match triangle {
            Some(rows) if is_clear(&rows) => (rows, Vec::new()),
            triangle => match (pivoted(matrix)?, triangle) {
                ((_, dependent), Some(rows)) if dependent.is_empty() => (rows, dependent),
                // The plain factor broke down, so the last pivot is no more than rounding.
                ((rows, dependent), None) if dependent.is_empty() => without_last_pivot(rows),
                (singular, _) => singular,
            },
        };
        Ok(Self { factor: to_array(&rows), rows, dependent })
    }

    /// The square matrix L.
    pub fn factor(&self) -> ArrayView2<'_, f64> {
        self.factor.view()
    }

    /// The rank of A.
    pub fn rank(&self) -> usize {
        self.rows.len() - self.dependent.len()
    }

    /// ln det A, which is −∞ if A is singular.
    pub fn ln_det(&self) -> f64 {
        let diagonal = self.factor.diag().into_iter().map(|&entry| 2.0 * math::ln(entry));
        if self.dependent.is_empty() { diagonal.sum() } else { f64::NEG_INFINITY }
    }

    /// L⁻¹b, whose squared length is bᵀA⁻¹b.
    ///
    /// # Errors
    /// If A is singular, or b is not finite or has the wrong length.
    pub fn whiten<'a>(&self, b: impl AsArray<'a, f64>) -> Result<Array1<f64>> {
        self.substitute(b.into().to_vec(), false)
    }

    /// The x for which Ax = b.
    ///
    /// # Errors
    /// As for [`whiten`](Self::whiten).
    pub fn solve<'a>(&self, b: impl AsArray<'a, f64>) -> Result<Array1<f64>> {
        self.substitute(b.into().to_vec(), true)
    }

    /// A⁻¹.
    ///
    /// # Errors
    /// If A is singular.
    pub fn inverse(&self) -> Result<Array2<f64>> {
        let inverse = to_array(&inverse_of_product(self.triangle()?));
        inverse
            .iter()
            .try_for_each(|&entry| check::representable("the inverse", entry).map(drop))?;
        Ok(inverse)
    }

    fn substitute(&self, mut x: Vec<f64>, and_back: bool) -> Result<Array1<f64>> {
        check::size("the length of b", x.len(), self.rows.len())?;
        check::all_finite("b", &x)?;
        solve_lower(self.triangle()?, &mut x);
        if and_back {
            solve_lower_transposed(&self.rows, &mut x);
        }
        x.into_iter().map(|entry| check::representable("the solution", entry)).collect()
    }

    fn triangle(&self) -> Result<&Rows> {
        match self.dependent.first() {
            Some(&column) => Err(Error::Singular { column: column as u64 }),
            None => Ok(&self.rows),
        }
    }
}

fn unpivoted(matrix: &Rows) -> Option<Rows> {
    let mut rows = Rows::with_capacity(matrix.len());
    for (index, entries) in matrix.iter().enumerate() {
        let mut row = entries.clone();
        solve_lower(&rows, &mut row);
        let variance = entries[index] - dot(&row[..index], &row[..index]);
        row[index] = (variance > 0.0).then(|| variance.sqrt())?;
        row[index + 1..].fill(0.0);
        rows.push(row);
    }
    Some(rows)
}

/// Takes the variable with the most unexplained variance next, and returns those left over.
fn pivoted(matrix: &Rows) -> Result<(Rows, Vec<usize>)> {
    let size = matrix.len();
    let greatest = (0..size).map(|i| matrix[i][i]).fold(f64::MIN_POSITIVE, f64::max);
    // A variance that is not positive can only be judged against the others.
    let scale = |i: usize| if matrix[i][i] > 0.0 { matrix[i][i] } else { greatest }.sqrt();
    let mut rows = vec![vec![0.0; size]; size];
    let unexplained = |rows: &Rows, rank: usize, i: usize, j: usize| {
        matrix[i][j] / scale(i) / scale(j) - dot(&rows[i][..rank], &rows[j][..rank])
    };
    let mut left: Vec<usize> = (0..size).collect();
    for rank in 0..size {
        let variances = left.iter().rev().map(|&i| (i, unexplained(&rows, rank, i, i)));
        let Some((pivot, variance)) = variances.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        if variance.is_nan() || variance <= 32.0 * size as f64 * f64::EPSILON {
            break;
        }
        for &i in &left {
            rows[i][rank] = unexplained(&rows, rank, i, pivot) / variance.sqrt();
        }
        left.retain(|&i| i != pivot);
    }
    for &i in &left {
        if !left.iter().all(|&j| unexplained(&rows, size, i, j).abs() <= SEMIDEFINITE_SLACK) {
            return Err(Error::Indefinite { index: i as u64 });
        }
    }
    for (i, row) in rows.iter_mut().enumerate() {
        row.iter_mut().for_each(|entry| *entry *= scale(i));
    }
    Ok((rows, left))
}

fn without_last_pivot(mut rows: Rows) -> (Rows, Vec<usize>) {
    let last = rows.len() - 1;
    let dependent = (0..=last).filter(|&i| std::mem::take(&mut rows[i][last]) != 0.0).collect();
    (rows, dependent)
}
