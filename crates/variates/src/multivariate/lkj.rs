//! The LKJ distribution, drawn a row of its Cholesky factor at a time.
//!
//! The rows of the factor are independent unit vectors. Row i, counted from 0, is i standard normals
//! and the root of a chi-square with 2η + d − 1 − i degrees of freedom, over their length. That is the
//! onion method, with each beta radius and uniform direction drawn together.
//!
//! Source: D. Lewandowski, D. Kurowicka and H. Joe (2009), "Generating random correlation matrices
//! based on vines and extended onion method", Journal of Multivariate Analysis 100, 1989–2001.

use super::matrices::definite_factor;
use crate::algorithms::marsaglia_tsang::StandardGamma;
use crate::algorithms::ziggurat;
use crate::fill::update;
use crate::math::{exp, hypot, ln, ln_1p};
use crate::{Distribution, Result, Rng, vector};
use buffon_core::internal::{check, ln_gamma_step};
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2, AsArray, Ix2};
use std::f64::consts::{LN_2, PI};

/// The most rows that a Cholesky factorisation takes.
const MAX_DIMENSION: u64 = 10_000;
/// The same as the limit on a Wishart's degrees of freedom.
const MAX_CONCENTRATION: f64 = 1e100;
/// How far from 1 the diagonal of a correlation matrix may be. It is a choice, which allows for
/// rounding.
const DIAGONAL_TOLERANCE: f64 = 1e-9;

/// The distribution of correlation matrices of Lewandowski, Kurowicka and Joe, with density
/// proportional to det(R)^(η − 1).
///
/// The concentration η = 1 is uniform over all correlation matrices, and a larger one favours the
/// identity. Each correlation is a beta on (−1, 1), with both shapes η − 1 + d/2 in d dimensions.
///
/// `sample` gives a matrix, which is exactly symmetric and has ones on its diagonal. With η well below
/// 1 it is often singular to rounding, while [`sample_cholesky`](Self::sample_cholesky) keeps its
/// digits.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Lkj};
///
/// let uniform = Lkj::new(3, 1.0)?;
/// let correlation = uniform.sample(&mut DefaultRng::new(1));
/// // The 3 × 3 correlation matrices have the volume π²/2.
/// assert!((uniform.ln_density(&correlation)? + 1.596313).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("lkj_corr", "lkj_corr_cholesky", "LKJCholesky", "rlkjcorr", "onion"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lkj {
    dimension: usize,
    concentration: f64,
}

impl Lkj {
    /// The distribution of matrices with `dimension` rows, for the concentration η.
    ///
    /// # Errors
    /// Unless the dimension is from 1 to 10,000, and η is positive and at most 1e100.
    pub fn new(dimension: usize, concentration: f64) -> Result<Self> {
        check::at_least("dimensions", dimension as u64, 1)?;
        check::at_most("dimensions", dimension as u64, MAX_DIMENSION)?;
        let is_valid = concentration > 0.0 && concentration <= MAX_CONCENTRATION;
        check::that("concentration", concentration, is_valid, "positive, and at most 1e100")?;
        Ok(Self { dimension, concentration })
    }

    /// The number of rows of a draw.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The concentration η.
    pub fn concentration(&self) -> f64 {
        self.concentration
    }

    /// The Cholesky factor L of a draw LLᵀ. It is lower triangular, with a positive diagonal and rows
    /// of length 1.
    pub fn sample_cholesky<R: Rng + ?Sized>(&self, rng: &mut R) -> Array2<f64> {
        let mut factor = Array2::zeros((self.dimension, self.dimension));
        for (i, mut row) in factor.rows_mut().into_iter().enumerate() {
            row.iter_mut().zip(self.sample_row(rng, i)).for_each(|(entry, draw)| *entry = draw);
        }
        factor
    }

    /// The log density of the correlations below the diagonal of x. It is −∞ unless x is positive
    /// definite, with a diagonal within 1e-9 of 1.
    ///
    /// # Errors
    /// If x is not symmetric, finite and of the right size.
    #[doc(alias("logpdf", "log_density"))]
    pub fn ln_density<'a>(&self, x: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
        let x = x.into();
        Ok(match definite_factor(x, self.dimension)? {
            Some(cholesky) if x.diag().iter().copied().all(is_one) => {
                self.ln_density_of_powers(cholesky.factor(), |_| 2.0 * (self.concentration - 1.0))
            }
            _ => f64::NEG_INFINITY,
        })
    }

    /// The log density of the entries below the diagonal of a Cholesky factor, which includes the
    /// Jacobian of LLᵀ. It is −∞ unless the factor is lower triangular, with a positive diagonal and
    /// rows whose squares sum to 1 within 1e-9.
    ///
    /// # Errors
    /// If the factor is not finite and of the right size.
    pub fn ln_density_of_cholesky<'a>(&self, factor: impl AsArray<'a, f64, Ix2>) -> Result<f64> {
        let factor = factor.into();
        check::size("the number of rows of the factor", factor.nrows(), self.dimension)?;
        check::size("the number of columns of the factor", factor.ncols(), self.dimension)?;
        check::finite_matrix("factor", factor)?;

        let is_valid_row = |(i, row): (usize, ArrayView1<'_, f64>)| {
            let is_triangular = row.iter().skip(i + 1).all(|&entry| entry == 0.0);
            is_triangular && row[i] > 0.0 && is_one(sum_of_squares(row, i + 1))
        };
        if !factor.rows().into_iter().enumerate().all(is_valid_row) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(self.ln_density_of_powers(factor, |i| 2.0 * (self.row_shape(i) - 1.0)))
    }

    /// Half the degrees of freedom of the chi-square in row i.
    fn row_shape(&self, i: usize) -> f64 {
        self.concentration + 0.5 * (self.dimension - 1 - i) as f64
    }

    /// Row i of the factor, up to its diagonal.
    fn sample_row<R: Rng + ?Sized>(&self, rng: &mut R, i: usize) -> Vec<f64> {
        if i == 0 {
            return vec![1.0];
        }
        let mut row: Vec<f64> = (0..i).map(|_| ziggurat::normal(rng)).collect();
        // The root of a chi-square can be in range where the chi-square underflows.
        let ln_root = StandardGamma::new_unchecked(self.row_shape(i)).sample_ln(rng, 0.5);
        let root = exp(ln_root + 0.5 * LN_2).max(f64::MIN_POSITIVE);

        let length = hypot(vector::dot(&row, &row).sqrt(), root);
        row.push(root);
        update(&mut row, |entry| entry / length);
        row
    }

    /// The logarithm of ∏ Lᵢᵢ^power(i) over the normalising constant, which both densities share.
    fn ln_density_of_powers(
        &self,
        factor: ArrayView2<'_, f64>,
        power: impl Fn(usize) -> f64,
    ) -> f64 {
        let row_term = |i: usize| {
            // A diagonal entry near 1 has lost the digits that the rest of its row keeps.
            let ln_diagonal = match sum_of_squares(factor.row(i), i) {
                explained @ ..0.5 => 0.5 * ln_1p(-explained),
                _ => ln(factor[[i, i]]),
            };
            // (1 − |r|²)^(β − 1) has the integral π^(i/2)·Γ(β)/Γ(β + i/2) over the unit ball.
            let half_i = 0.5 * i as f64;
            power(i) * ln_diagonal + ln_gamma_step(self.row_shape(i), half_i) - half_i * ln(PI)
        };
        (1..self.dimension).map(row_term).sum()
    }
}

impl Distribution<Array2<f64>> for Lkj {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Array2<f64> {
        let rows: Vec<Vec<f64>> = (0..self.dimension).map(|i| self.sample_row(rng, i)).collect();
        let mut correlation = Array2::eye(self.dimension);
        for (i, row) in rows.iter().enumerate() {
            for (j, shorter) in rows[..i].iter().enumerate() {
                let entry = vector::dot(&row[..=j], shorter).clamp(-1.0, 1.0);
                correlation[[i, j]] = entry;
                correlation[[j, i]] = entry;
            }
        }
        correlation
    }
}

fn is_one(value: f64) -> bool {
    (value - 1.0).abs() <= DIAGONAL_TOLERANCE
}

/// The sum of the squares of the first `count` entries.
fn sum_of_squares(row: ArrayView1<'_, f64>, count: usize) -> f64 {
    row.iter().take(count).map(|entry| entry * entry).sum()
}
