//! The same factorisations by LAPACK, and the singular value decomposition.

use super::least_squares::Factors;
use super::reflector::Reflector;
use super::*;
use ndarray::{Array1, ArrayView1, AsArray, Ix2};
use ndarray_linalg::{Cholesky as _, Eigh, JobSvd, Lapack, MatrixLayout, SVDDC, UPLO};

fn failed<E>(_: E) -> Error {
    Error::Undefined { quantity: "the factorisation", reason: "LAPACK reported a failure" }
}

impl Cholesky {
    /// As [`new`](Self::new), by LAPACK unless the matrix is close to singular.
    pub fn lapack<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let matrix = symmetrised(matrix.into())?;
        let triangle = matrix.cholesky(UPLO::Lower).ok();
        Self::from_attempt(
            &matrix,
            triangle.map(|triangle| triangle.as_standard_layout().into_owned()),
        )
    }
}

impl SymmetricEigen {
    /// As [`new`](Self::new), by LAPACK.
    pub fn lapack<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let matrix = symmetrised(matrix.into())?;
        let (values, vectors) = matrix.eigh(UPLO::Lower).map_err(failed)?;
        Self::from_pairs(values.into_iter().zip(to_rows(vectors.t())))
    }
}

impl LeastSquares {
    /// As [`new`](Self::new), by LAPACK.
    pub fn lapack<'a>(design: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        Self::with(design.into(), householder)
    }
}

/// Unpacks LAPACK's reflections I − τuuᵀ, whose u lie below R's diagonal after an implied 1.
fn householder(columns: Rows) -> Result<Factors> {
    let nrows = columns[0].len();
    let mut packed = columns.concat();
    let lda = i32::try_from(nrows).map_err(failed)?;
    let layout = MatrixLayout::F { col: columns.len() as i32, lda };
    let taus = f64::householder(layout, &mut packed).map_err(failed)?;

    let mut factors = Factors { reflectors: Vec::new(), triangle: Vec::new() };
    for (index, (column, tau)) in packed.chunks(nrows).zip(taus).enumerate() {
        let v = [1.0].iter().chain(&column[index + 1..]).map(|u| u * tau.sqrt());
        factors.reflectors.push(Reflector { v: v.collect() });
        factors.triangle.push(column[..=index].to_vec());
    }
    Ok(factors)
}

/// The thin singular value decomposition A = U·diag(values)·Vᵀ, by LAPACK.
///
/// ```
/// use buffon_core::{linalg::Svd, ndarray::array};
///
/// let svd = Svd::lapack(&array![[3.0, 0.0], [4.0, 0.0], [0.0, 2.0]])?;
/// assert!((svd.values()[0] - 5.0).abs() < 1e-14);
/// # Ok::<(), buffon_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Svd {
    left: Array2<f64>,
    values: Array1<f64>,
    right: Array2<f64>,
}

impl Svd {
    /// Decomposes a finite matrix of any shape.
    pub fn lapack<'a>(matrix: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let matrix = matrix.into();
        check_matrix(matrix)?;
        match to_array(&to_rows(matrix)).svddc(JobSvd::Some).map_err(failed)? {
            (Some(left), values, Some(right)) => {
                Ok(Self { left, values, right: right.reversed_axes() })
            }
            missing => Err(failed(missing)),
        }
    }

    /// The singular values, in descending order.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// U, with a column for each singular value.
    pub fn left_vectors(&self) -> ArrayView2<'_, f64> {
        self.left.view()
    }

    /// V, with a column for each singular value.
    pub fn right_vectors(&self) -> ArrayView2<'_, f64> {
        self.right.view()
    }
}
