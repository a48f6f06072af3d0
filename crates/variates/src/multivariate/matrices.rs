//! What the distributions of positive definite matrices share.

use crate::algorithms::marsaglia_tsang::{MIN_SHAPE, StandardGamma};
use crate::algorithms::ziggurat;
use crate::{Error, Result, Rng};
use buffon_core::internal::{binade, check};
use buffon_core::linalg::Cholesky;
use buffon_core::ndarray::ArrayView2;

/// Checks the degrees of freedom of a Wishart matrix with `size` rows, or of its inverse.
pub(super) fn check_df(df: f64, size: usize) -> Result<()> {
    let is_valid = df > (size - 1) as f64 && df <= 1e100;
    check::that("df", df, is_valid, "above the matrix's size less 1, and at most 1e100")?;
    Ok(())
}

/// The factorisation of a density's argument, or `None` if that is not positive definite.
pub(super) fn definite_factor(x: ArrayView2<'_, f64>, size: usize) -> Result<Option<Cholesky>> {
    check::size("the number of rows of x", x.nrows(), size)?;
    match Cholesky::new(x) {
        Ok(factor) if factor.rank() == size => Ok(Some(factor)),
        Ok(_) | Err(Error::Indefinite { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Row k, up to its diagonal, of Bartlett's factor B of a Wishart matrix with the identity as its
/// scale: k standard normals, and the root of a chi-square with df − k degrees of freedom.
pub(super) fn bartlett_row<R: Rng + ?Sized>(rng: &mut R, df: f64, k: usize) -> Vec<f64> {
    let mut row: Vec<f64> = (0..k).map(|_| ziggurat::normal(rng)).collect();
    let shape = (0.5 * (df - k as f64)).max(MIN_SHAPE);
    let chi_square = 2.0 * StandardGamma::new_unchecked(shape).sample(rng);
    row.push(chi_square.sqrt());
    row
}

/// The power of two at or below the row's largest entry in size.
pub(super) fn power_of_two_scale<'a>(row: impl IntoIterator<Item = &'a f64>) -> f64 {
    binade(row.into_iter().fold(0.0, |largest, entry| entry.abs().max(largest)))
}
