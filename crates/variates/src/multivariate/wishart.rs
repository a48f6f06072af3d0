//! The Wishart distribution, drawn by Bartlett's decomposition.
//!
//! A draw is (LB)(LB)ᵀ, where L is the Cholesky factor of the scale matrix. B is lower triangular,
//! with standard normals below its diagonal, and in row k of it, counted from 0, the root of a
//! chi-square with df − k degrees of freedom.

use super::matrices::{bartlett_row, check_df, definite_factor, power_of_two_scale};
use crate::fill::saturate;
use crate::{Distribution, Result, Rng, math, special, vector};
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, ArrayView2, AsArray, Ix2};
use std::f64::consts::{LN_2, PI};

/// The Wishart distribution of matrices: for whole `df`, the sum of xxᵀ over that many centred
/// normal vectors whose covariance is the scale matrix. Its mean is df times that matrix.
///
/// Draws use Bartlett's decomposition, and are exactly symmetric.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Wishart, ndarray::array};
///
/// let wishart = Wishart::new(5.0, &array![[1.0, 0.5], [0.5, 2.0]])?;
/// let scatter = wishart.sample(&mut DefaultRng::new(1));
/// assert_eq!(scatter, scatter.t());
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rWishart", "Bartlett"))]
#[derive(Clone, Debug, PartialEq)]
pub struct Wishart {
    df: f64,
    scale: Array2<f64>,
    cholesky: Cholesky,
}

impl Wishart {
    /// The distribution with these degrees of freedom and this scale matrix.
    ///
    /// # Errors
    /// Unless the matrix is symmetric and positive semidefinite, and `df` exceeds its size less 1
    /// and is at most 1e100.
    pub fn new<'a>(df: f64, scale: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let scale = scale.into();
        let cholesky = Cholesky::new(scale)?;
        check_df(df, scale.nrows())?;
        Ok(Self { df, scale: scale.to_owned(), cholesky })
    }

    /// The degrees of freedom.
    pub fn df(&self) -> f64 {
        self.df
    }

    /// The scale matrix.
    pub fn scale(&self) -> ArrayView2<'_, f64> {
        self.scale.view()
    }

    /// The log density at a symmetric matrix, which is −∞ unless that is positive definite.
    ///
    /// # Errors
    /// If the scale matrix is singular, or x is not symmetric, finite and of the right size.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
        let x = x.into();
        let size = self.scale.nrows();
        let factor_of_x = definite_factor(x, size)?;
        let precision = self.cholesky.inverse()?;
        let Some(factor_of_x) = factor_of_x else { return Ok(f64::NEG_INFINITY) };

        let ln_det_x = factor_of_x.ln_det();
        // The trace of a product of symmetric matrices is the sum of their entries' products.
        let trace: f64 = precision.iter().zip(x).map(|(a, b)| a * b).sum();

        let df = self.df;
        let p = size as f64;
        let ln_gammas: f64 = (0..size).map(|k| special::ln_gamma(0.5 * (df - k as f64))).sum();
        let ln_multivariate_gamma = ln_gammas + 0.25 * p * (p - 1.0) * math::ln(PI);
        let ln_det_twice_scale = p * LN_2 + self.cholesky.ln_det();
        Ok(0.5 * ((df - p - 1.0) * ln_det_x - trace - df * ln_det_twice_scale)
            - ln_multivariate_gamma)
    }
}

impl Distribution<Array2<f64>> for Wishart {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Array2<f64> {
        let factor = self.cholesky.factor();
        let size = factor.nrows();

        // The rows of L·B, each over a power of two, which keeps their products from overflowing.
        let row_scales: Vec<f64> = factor.rows().into_iter().map(power_of_two_scale).collect();
        let mut product = vec![vec![0.0; size]; size];
        for k in 0..size {
            let bartlett_row = bartlett_row(rng, self.df, k);
            for (i, row) in product.iter_mut().enumerate() {
                let weight = factor[[i, k]] / row_scales[i];
                for (entry, b) in row.iter_mut().zip(&bartlett_row) {
                    *entry += weight * b;
                }
            }
        }

        Array2::from_shape_fn((size, size), |(i, j)| {
            saturate(vector::dot(&product[i], &product[j]) * (row_scales[i] * row_scales[j]))
        })
    }
}
