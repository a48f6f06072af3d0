//! The maps from unconstrained, or free, values u to values x in a [`Support`].
//!
//! [`Posterior`](crate::Posterior) applies them for you. They are here for a
//! [`Target`](crate::Target) of your own, and none of them allocates. Matrices are stored by rows.
//!
//! | Support | Free values | Transform |
//! |---|---|---|
//! | One bound | n | x = bound ± exp(u) |
//! | Two bounds | n | x = low + (high − low)·logistic(u) |
//! | Ordered | n | x₁ = u₁, or exp(u₁) if positive, and xᵢ = xᵢ₋₁ + exp(uᵢ) |
//! | Sum to zero | n − 1 | x = Hu, where H is Helmert's orthonormal basis |
//! | Simplex | n − 1 | x = softmax(u₁, …, uₙ₋₁, 0) |
//! | Symmetric simplex | n − 1 | x = softmax(Hu) |
//! | Correlation, or its factor | k(k − 1)/2 | Partial correlations, each a tanh |
//! | Covariance, or its factor | k(k + 1)/2 | The same, and log standard deviations |
//!
//! The Jacobians suit densities of the usual coordinates: all parts of a simplex but the last, the
//! entries below the diagonal of a correlation matrix or its factor, and those on and below it of a
//! covariance matrix or its factor. For a sum to zero, the density is by area within the plane.
//!
//! ```
//! use buffon_model::{Support, transforms};
//!
//! let support = Support::SymmetricSimplex;
//! let (free, mut shares) = ([0.0; 3], [0.0; 4]);
//! transforms::constrain(support, &free, &mut shares)?;
//! assert_eq!(shares, [0.25; 4]);
//! # Ok::<(), buffon_model::Error>(())
//! ```

mod bounds;
mod matrices;
mod support;
mod vectors;

pub use support::Support;

use buffon_core::Result;
use buffon_core::internal::check;

/// How many free values stand for `len` constrained ones. A matrix of k rows has k² of those.
///
/// # Errors
/// If a bound is NaN or the bounds leave no room, or the support cannot have that many values.
pub fn free_len(support: Support, len: usize) -> Result<usize> {
    Ok(support.checked(len)?.unconstrained_len(len))
}

/// Writes the constrained `values`, and returns the log of the Jacobian's determinant. That is −∞
/// if they have overflowed or rounded onto the edge of the support, and they must then not be used.
///
/// # Errors
/// As for [`free_len`], or if `free` has another length than it gives.
#[inline]
pub fn constrain(support: Support, free: &[f64], values: &mut [f64]) -> Result<f64> {
    Ok(checked(support, free, values)?.constrain(free, values))
}

/// The chain rule. From the `gradient` of some f in the `values` that [`constrain`] wrote, it
/// writes the gradient of f + `jacobian_weight` × the log Jacobian in the free values.
///
/// The weight is 1 for sampling and 0 for a mode. `gradient` is used up as working space. The two
/// copies of an entry of a symmetric matrix both count, so f may read either or both.
///
/// # Errors
/// As for [`constrain`], or if a gradient's length is not that of its values.
#[inline]
pub fn pull_back(
    support: Support,
    free: &[f64],
    values: &[f64],
    gradient: &mut [f64],
    jacobian_weight: f64,
    free_gradient: &mut [f64],
) -> Result<()> {
    let support = checked(support, free, values)?;
    check::size("the length of the gradient", gradient.len(), values.len())?;
    check::size("the length of the free gradient", free_gradient.len(), free.len())?;
    support.pull_back(free, values, gradient, jacobian_weight, free_gradient);
    Ok(())
}

/// What [`pull_back`] leaves out for bounds that are themselves parameters: the derivatives in the
/// lower and the upper bound, with the free values held. Call it first, while `gradient` is intact.
///
/// # Errors
/// If a bound is NaN, the bounds leave no room, or the lengths differ.
pub fn pull_back_to_bounds(
    low: f64,
    high: f64,
    values: &[f64],
    gradient: &[f64],
    jacobian_weight: f64,
) -> Result<[f64; 2]> {
    Support::Between(low, high).checked(values.len())?;
    check::size("the length of the gradient", gradient.len(), values.len())?;
    Ok(bounds::Bounds { low, high }.pull_back_to_ends(values, gradient, jacobian_weight))
}

/// Writes the free values that [`constrain`] maps to `values`.
///
/// # Errors
/// As for [`constrain`]. A value outside the support is an
/// [`InvalidData`](crate::Error::InvalidData) with its position and the rule that it breaks.
pub fn unconstrain(support: Support, values: &[f64], free: &mut [f64]) -> Result<()> {
    let support = checked(support, free, values)?;
    support.unconstrain(values, free).map_err(|breach| breach.into_error("values", values, 0))
}

#[inline]
fn checked(support: Support, free: &[f64], values: &[f64]) -> Result<Support> {
    let support = support.checked(values.len())?;
    check::size("the number of free values", free.len(), support.unconstrained_len(values.len()))?;
    Ok(support)
}
