use super::rows::{Rows, impl_vector_distribution};
use crate::{Fill, Normal, Result, Rng, vector};
use buffon_core::internal::{LN_SQRT_TAU, RightFactor, check};
use buffon_core::linalg::{Cholesky, SymmetricEigen};
use buffon_core::ndarray::{Array1, Array2, ArrayView1, ArrayView2, AsArray, Ix2};

/// Up to this dimension, a matrix product would leave half of each vector idle.
const MAX_SMALL_DIMENSION: usize = 4;
/// The rows that are multiplied together. It is a choice, which does not affect the draws.
const BLOCK_ROWS: usize = 48;

/// The multivariate normal distribution. A draw is μ + Az, for standard normals z and a factor with
/// AAᵀ = Σ.
///
/// The covariance may be singular, and asymmetric or indefinite by rounding. Every constructor
/// gives the same distribution; they differ in the factor, and so in the draws.
///
/// # Errors
/// Every constructor fails if an input is not finite, the sizes differ, or the matrix is not
/// symmetric and positive semidefinite.
#[doc(alias(
    "MVN",
    "mvrnorm",
    "rmvnorm",
    "dmvnorm",
    "multivariate_normal",
    "MultivariateGaussian"
))]
#[derive(Clone, Debug, PartialEq)]
pub struct MultivariateNormal {
    mean: Array1<f64>,
    covariance: Array2<f64>,
    pub(super) cholesky: Cholesky,
    factor: Factor,
    pub(super) ln_det: f64,
}

/// The matrix A, in the form that multiplies fastest at its size.
#[derive(Clone, Debug, PartialEq)]
enum Factor {
    /// Its rows, without their trailing zeros.
    Small(Vec<Vec<f64>>),
    /// Its transpose, which multiplies rows of normals.
    Large(RightFactor),
}

impl Factor {
    fn new(matrix: ArrayView2<'_, f64>) -> Self {
        if matrix.nrows() <= MAX_SMALL_DIMENSION {
            Self::Small(without_trailing_zeros(matrix))
        } else {
            Self::Large(RightFactor::skipping_zeros(matrix.t()))
        }
    }
}

impl MultivariateNormal {
    /// Uses the Cholesky factor, which is the fastest.
    pub fn new<'a>(
        mean: impl AsArray<'a, f64>,
        covariance: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Self> {
        let mean = mean.into();
        let covariance = covariance.into();
        check::size("the number of rows of the matrix", covariance.nrows(), mean.len())?;
        check::all_finite("mean", mean)?;

        let cholesky = Cholesky::new(covariance)?;
        Ok(Self {
            mean: mean.to_vec().into(),
            covariance: covariance.to_owned(),
            factor: Factor::new(cholesky.factor()),
            ln_det: cholesky.ln_det(),
            cholesky,
        })
    }

    /// Uses the symmetric root PΛ^½Pᵀ, which treats all coordinates alike.
    pub fn spectral<'a>(
        mean: impl AsArray<'a, f64>,
        covariance: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Self> {
        let normal = Self::new(mean, covariance)?;
        let eigen = SymmetricEigen::new(&normal.covariance)?;
        let descending = buffon_core::ndarray::s![.., ..;-1];
        let values: Vec<f64> = eigen.values().iter().rev().copied().collect();
        Ok(normal.with_symmetric_root(&values, eigen.vectors().slice(descending)))
    }

    /// Uses the symmetric root from LAPACK's singular value decomposition. Its draws are outside
    /// the same-bits promise.
    #[cfg(feature = "lapack")]
    pub fn by_svd<'a>(
        mean: impl AsArray<'a, f64>,
        covariance: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Self> {
        let normal = Self::new(mean, covariance)?;
        let svd = buffon_core::linalg::Svd::lapack(&normal.covariance)?;
        Ok(normal.with_symmetric_root(&svd.values().to_vec(), svd.left_vectors()))
    }

    /// The distribution whose covariance is the inverse of `precision`, which must be definite.
    pub fn with_precision<'a>(
        mean: impl AsArray<'a, f64>,
        precision: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Self> {
        let covariance = Cholesky::new(precision)?.inverse()?;
        Self::new(mean.into().view(), &covariance)
    }

    /// Takes eigenvalues in descending order. Those past the rank are rounding, and are dropped.
    fn with_symmetric_root(self, values: &[f64], vectors: ArrayView2<'_, f64>) -> Self {
        // The root is HHᵀ for H = PΛ^¼, which makes it exactly symmetric.
        let row_of_h = |row: ArrayView1<'_, f64>| -> Vec<f64> {
            let kept = row.into_iter().zip(values).take(self.rank());
            kept.map(|(entry, value)| entry * value.max(0.0).sqrt().sqrt()).collect()
        };
        let h: Vec<Vec<f64>> = vectors.rows().into_iter().map(row_of_h).collect();

        let root = Array2::from_shape_fn((h.len(), h.len()), |(i, j)| vector::dot(&h[i], &h[j]));
        Self { factor: Factor::new(root.view()), ..self }
    }

    /// μ.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        self.mean.view()
    }

    /// Σ.
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }

    /// The dimension of the plane that the draws lie in.
    pub fn rank(&self) -> usize {
        self.cholesky.rank()
    }

    /// The log density at x.
    ///
    /// # Errors
    /// If the covariance is singular, or x is not finite or has the wrong length.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64>) -> Result<f64> {
        let ln_normaliser = 0.5 * self.ln_det + self.mean.len() as f64 * LN_SQRT_TAU;
        Ok(-0.5 * self.squared_distance(x.into())? - ln_normaliser)
    }

    /// Mahalanobis's distance from the mean, squared.
    pub(super) fn squared_distance(&self, x: ArrayView1<'_, f64>) -> Result<f64> {
        check::size("the length of x", x.len(), self.mean.len())?;
        check::all_finite("x", x)?;
        let whitened = self.cholesky.whiten(&(&x - &self.mean))?;
        Ok(whitened.iter().map(|z| z * z).sum())
    }

    /// Writes Az for each row, and lets `finish` make a draw of it.
    pub(super) fn write_deviations<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        out: &mut [f64],
        mut finish: impl FnMut(&mut R, &mut [f64]),
    ) {
        Normal::standard().fill(rng, out);

        let dimension = self.mean.len();
        match &self.factor {
            Factor::Small(weights) => {
                for row in out.chunks_exact_mut(dimension) {
                    let normals: [f64; MAX_SMALL_DIMENSION] =
                        std::array::from_fn(|index| row.get(index).copied().unwrap_or(0.0));
                    for (entry, weights) in row.iter_mut().zip(weights) {
                        *entry = vector::dot(weights, &normals);
                    }
                    finish(rng, row);
                }
            }
            Factor::Large(transposed) => {
                let mut normals = Vec::new();
                for block in out.chunks_mut(BLOCK_ROWS * dimension) {
                    block.clone_into(&mut normals);
                    transposed.multiply(&normals, dimension, block);
                    for row in block.chunks_exact_mut(dimension) {
                        finish(rng, row);
                    }
                }
            }
        }
    }
}

fn without_trailing_zeros(factor: ArrayView2<'_, f64>) -> Vec<Vec<f64>> {
    let trim = |row: ArrayView1<'_, f64>| {
        let length = row.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1);
        row.iter().take(length).copied().collect()
    };
    factor.rows().into_iter().map(trim).collect()
}

impl Rows<f64> for MultivariateNormal {
    fn row_length(&self) -> usize {
        self.mean.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let means = self.mean.as_slice().expect("the mean was copied into a new array");
        self.write_deviations(rng, out, |_, row| {
            for (x, mean) in row.iter_mut().zip(means) {
                *x += mean;
            }
        });
    }
}

impl_vector_distribution!(MultivariateNormal, f64);
