//! The inverse Wishart distribution, drawn by Bartlett's decomposition.
//!
//! A draw is L(BBᵀ)⁻¹Lᵀ, where L is the Cholesky factor of the scale matrix and BBᵀ a Wishart draw with
//! the identity as its scale. B is triangular, so the rows of LB⁻ᵀ come from substitution, and no
//! matrix is inverted.

use super::matrices::{bartlett_row, check_df, definite_factor, power_of_two_scale};
use crate::algorithms::marsaglia_tsang::MIN_SHAPE;
use crate::fill::{saturate, update};
use crate::math::{ln, powi};
use crate::{Distribution, Result, Rng, special, vector};
use buffon_core::internal::ln_gamma_kernel;
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2, AsArray, Ix2};
use std::f64::consts::{LN_2, PI};

/// An entry of LB⁻ᵀ stops at this size. Its square overflows long before, and its products with the
/// entries of B, which are below 1e51, do not.
const MAX_FACTOR_ENTRY: f64 = 1e200;

/// The inverse Wishart distribution of matrices: the inverse of a [`Wishart`](super::Wishart) matrix
/// whose scale matrix is the inverse of this one's. It is the conjugate prior for a covariance.
///
/// With p rows, its mean is the scale matrix over df − p − 1, if that is positive. Draws are exactly
/// symmetric.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::InverseWishart, ndarray::array};
///
/// let prior = InverseWishart::new(5.0, &array![[1.0, 0.5], [0.5, 2.0]])?;
/// let covariance = prior.sample(&mut DefaultRng::new(1));
/// assert!(prior.ln_density(&covariance)?.is_finite());
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("invwishart", "inv_wishart", "riwish", "diwish"))]
#[derive(Clone, Debug, PartialEq)]
pub struct InverseWishart {
    df: f64,
    scale: Array2<f64>,
    cholesky: Cholesky,
}

impl InverseWishart {
    /// The distribution with these degrees of freedom and this scale matrix.
    ///
    /// # Errors
    /// Unless the matrix is symmetric and positive definite, and `df` exceeds its size less 1 and is
    /// at most 1e100.
    pub fn new<'a>(df: f64, scale: impl AsArray<'a, f64, Ix2>) -> Result<Self> {
        let scale = scale.into();
        let cholesky = Cholesky::new(scale)?;
        // Solving anything refuses a singular matrix, and names the column at fault.
        cholesky.whiten(&vec![0.0; scale.nrows()])?;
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
    /// If x is not symmetric, finite and of the right size.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
        let size = self.scale.nrows();
        let Some(x) = definite_factor(x.into(), size)? else { return Ok(f64::NEG_INFINITY) };

        // With x = MMᵀ, the triangle M⁻¹L gives both the trace and the ratio of determinants. Each of
        // its diagonal entries joins one gamma function, so that nothing of the order of df cancels.
        let p = size as f64;
        let mut ln_density = -0.5 * (p + 1.0) * x.ln_det() - 0.25 * p * (p - 1.0) * ln(PI);
        for (k, column) in self.cholesky.factor().columns().into_iter().enumerate() {
            // It fails only by overflow, and then so does the trace.
            let Ok(whitened) = x.whiten(column) else { return Ok(f64::NEG_INFINITY) };
            let below_diagonal: f64 = whitened.iter().skip(k + 1).map(|entry| entry * entry).sum();
            ln_density +=
                self.diagonal_term(k, column[k], x.factor()[[k, k]]) - 0.5 * below_diagonal;
        }
        Ok(ln_density)
    }

    /// ln(y^(df/2)·e⁻ʸ / Γ((df − k)/2)), where y is half the square of the ratio.
    fn diagonal_term(&self, k: usize, numerator: f64, denominator: f64) -> f64 {
        let shape = (0.5 * (self.df - k as f64)).max(MIN_SHAPE);
        let y = 0.5 * powi(numerator / denominator, 2);
        if y.is_normal() {
            return ln_gamma_kernel(shape, y) + 0.5 * k as f64 * ln(y);
        }
        let ln_y = 2.0 * (ln(numerator) - ln(denominator)) - LN_2;
        0.5 * self.df * ln_y - y - special::ln_gamma(shape)
    }
}

impl Distribution<Array2<f64>> for InverseWishart {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Array2<f64> {
        let size = self.scale.nrows();
        let bartlett: Vec<Vec<f64>> = (0..size).map(|k| bartlett_row(rng, self.df, k)).collect();
        let mut rows: Vec<Vec<f64>> =
            self.cholesky.factor().rows().into_iter().map(|row| solve(&bartlett, row)).collect();

        // Each row is put over a power of two, which keeps their products from overflowing.
        let row_scales: Vec<f64> = rows.iter().map(power_of_two_scale).collect();
        for (row, scale) in rows.iter_mut().zip(&row_scales) {
            update(row, |entry| entry / scale);
        }
        Array2::from_shape_fn((size, size), |(i, j)| {
            let lesser = row_scales[i].min(row_scales[j]);
            let greater = row_scales[i].max(row_scales[j]);
            saturate(vector::dot(&rows[i], &rows[j]) * lesser * greater)
        })
    }
}

/// B⁻¹·target, by forward substitution. It stays finite even if a chi-square has underflowed.
fn solve(bartlett: &[Vec<f64>], target: ArrayView1<'_, f64>) -> Vec<f64> {
    let mut solution = Vec::with_capacity(bartlett.len());
    for (k, row) in bartlett.iter().enumerate() {
        let remainder = target[k] - vector::dot(&row[..k], &solution);
        let entry = remainder / row[k].max(f64::MIN_POSITIVE);
        solution.push(entry.clamp(-MAX_FACTOR_ENTRY, MAX_FACTOR_ENTRY));
    }
    solution
}
