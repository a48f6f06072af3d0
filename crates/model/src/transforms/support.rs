//! The supports, what each admits, and which transform serves it.

use super::bounds::{Bounds, MappedScalar};
use super::matrices::MatrixKind;
use super::vectors;
use buffon_core::internal::check;
use buffon_core::{Error, Result};

/// The values that a parameter may take. All bounds are strict, and may be infinite.
///
/// [`transforms`](crate::transforms) has the map to each from unconstrained values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("constraint", "bounds", "transform"))]
pub enum Support {
    /// Any.
    Real,
    /// Above zero.
    Positive,
    /// Above this bound.
    Above(f64),
    /// Below this bound.
    Below(f64),
    /// Between a lower and an upper bound.
    Between(f64, f64),
    /// A vector that increases.
    Ordered,
    /// A positive vector that sums to 1, as log ratios to its last part. That part mixes slowly if
    /// there are many, so prefer [`SymmetricSimplex`](Self::SymmetricSimplex).
    Simplex,
    /// A positive vector that sums to 1, with all its parts treated alike.
    SymmetricSimplex,
    /// A positive vector that increases.
    PositiveOrdered,
    /// A vector that sums to 0.
    SumToZero,
    /// A symmetric, positive definite matrix with ones on its diagonal.
    #[doc(alias = "corr_matrix")]
    Correlation,
    /// The lower triangular Cholesky factor of a correlation matrix.
    #[doc(alias = "cholesky_factor_corr")]
    CorrelationCholesky,
    /// A symmetric, positive definite matrix.
    #[doc(alias = "cov_matrix")]
    Covariance,
    /// A lower triangular matrix with a positive diagonal.
    #[doc(alias = "cholesky_factor_cov")]
    CovarianceCholesky,
}

/// Given values may miss an equality, such as a sum of 1, by this share. A choice, of about √ε.
pub(super) const EQUALITY_TOLERANCE: f64 = 1e-8;

/// A value is against its bound if it is within this share of its size, a few hundred roundings, or
/// within this distance, which is close to underflow. Both are choices.
const BOUND_RELATIVE_TOLERANCE: f64 = 1e-13;
const BOUND_ABSOLUTE_TOLERANCE: f64 = 1e-290;

/// A given value that its support does not admit.
pub(crate) struct Breach {
    pub(super) index: usize,
    pub(super) rule: &'static str,
}

impl Breach {
    /// For `values` that begin at `offset` in the input called `name`.
    pub(crate) fn into_error(self, name: &'static str, values: &[f64], offset: usize) -> Error {
        let position = (offset + self.index) as u64;
        Error::InvalidData { name, position, value: values[self.index], rule: self.rule }
    }
}

impl Support {
    /// The same support with no infinite bound, if it can hold `len` values. The other methods
    /// expect one that has passed through here.
    #[inline]
    pub(crate) fn checked(self, len: usize) -> Result<Self> {
        if self == Self::Simplex {
            check::at_least("elements of a parameter", len as u64, 2)?;
        }
        if self.is_matrix() {
            check::that("the number of entries", len, len.isqrt().pow(2) == len, "a square")?;
        }
        if !self.is_elementwise() {
            return Ok(self);
        }

        let Bounds { low, high } = self.bounds();
        check::that("a bound", low, low < f64::INFINITY, "a number, or −∞ for no lower bound")?;
        check::that(
            "a bound",
            high,
            high > f64::NEG_INFINITY,
            "a number, or ∞ for no upper bound",
        )?;
        Ok(match (low.is_finite(), high.is_finite()) {
            (false, false) => Self::Real,
            (true, false) => Self::Above(low),
            (false, true) => Self::Below(high),
            (true, true) => {
                check::positive("the upper bound less the lower", high - low)?;
                self
            }
        })
    }

    /// Whether each element is constrained alone.
    #[inline]
    pub(crate) fn is_elementwise(self) -> bool {
        matches!(
            self,
            Self::Real | Self::Positive | Self::Above(_) | Self::Below(_) | Self::Between(..)
        )
    }

    /// Whether it constrains a square matrix as a whole.
    #[inline]
    pub(crate) fn is_matrix(self) -> bool {
        self.matrix_kind().is_some()
    }

    #[inline]
    pub(crate) fn has_fixed_sum(self) -> bool {
        matches!(self, Self::Simplex | Self::SymmetricSimplex | Self::SumToZero)
    }

    #[inline]
    fn matrix_kind(self) -> Option<MatrixKind> {
        match self {
            Self::Correlation => Some(MatrixKind { has_scales: false, is_factor: false }),
            Self::CorrelationCholesky => Some(MatrixKind { has_scales: false, is_factor: true }),
            Self::Covariance => Some(MatrixKind { has_scales: true, is_factor: false }),
            Self::CovarianceCholesky => Some(MatrixKind { has_scales: true, is_factor: true }),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn unconstrained_len(self, len: usize) -> usize {
        match self.matrix_kind() {
            Some(kind) => kind.free_before(len.isqrt()),
            None => len.saturating_sub(usize::from(self.has_fixed_sum())),
        }
    }

    /// The position, among `len` values, of the one that a free value chiefly moves.
    pub(crate) fn element_moved_by(self, free_index: usize, len: usize) -> usize {
        self.matrix_kind().map_or(free_index, |kind| kind.entry_of(free_index, len.isqrt()))
    }

    /// The bounds that all elements share.
    #[inline(always)]
    fn bounds(self) -> Bounds {
        let (low, high) = match self {
            Self::Positive | Self::PositiveOrdered | Self::Simplex | Self::SymmetricSimplex => {
                (0.0, f64::INFINITY)
            }
            Self::Above(low) => (low, f64::INFINITY),
            Self::Below(high) => (f64::NEG_INFINITY, high),
            Self::Between(low, high) => (low, high),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        Bounds { low, high }
    }

    /// How far an element can move either way and stay inside: not positive if it is outside. For
    /// a matrix, this sees only the entry's own bounds.
    pub(crate) fn distance_to_bound(self, values: &[f64], index: usize) -> f64 {
        let mut bounds = self.bounds();
        if matches!(self, Self::Ordered | Self::PositiveOrdered) {
            bounds.low = index.checked_sub(1).map_or(bounds.low, |before| values[before]);
            bounds.high = values.get(index + 1).copied().unwrap_or(bounds.high);
        } else if let Some(kind) = self.matrix_kind() {
            bounds = kind.bounds_of(index, values.len().isqrt());
        }
        bounds.distance(values[index])
    }

    /// The first value that is within rounding of a bound.
    pub(crate) fn against_bound(self, values: &[f64]) -> Option<usize> {
        values.iter().enumerate().position(|(index, value)| {
            let tolerance = (BOUND_RELATIVE_TOLERANCE * value.abs()).max(BOUND_ABSOLUTE_TOLERANCE);
            self.distance_to_bound(values, index) < tolerance
        })
    }

    #[inline]
    fn first_outside(self, values: &[f64]) -> Option<usize> {
        if self.is_elementwise() {
            let bounds = self.bounds();
            return values.iter().position(|&x| bounds.distance(x) <= 0.0);
        }
        (0..values.len()).find(|&index| self.distance_to_bound(values, index) <= 0.0)
    }

    /// See [`constrain`](super::constrain).
    #[inline]
    pub(crate) fn constrain(self, free: &[f64], values: &mut [f64]) -> f64 {
        let ln_jacobian = match self {
            _ if values.is_empty() => 0.0,
            _ if self.is_elementwise() => self.bounds().constrain(free, values),
            Self::Ordered => vectors::constrain_ordered(free, values, false),
            Self::PositiveOrdered => vectors::constrain_ordered(free, values, true),
            Self::Simplex => vectors::constrain_simplex(free, values),
            Self::SymmetricSimplex => vectors::constrain_symmetric_simplex(free, values),
            _ => match self.matrix_kind() {
                Some(kind) => kind.constrain(free, values),
                None => vectors::constrain_sum_to_zero(free, values),
            },
        };
        let is_inside = ln_jacobian.is_finite() && self.first_outside(values).is_none();
        if is_inside { ln_jacobian } else { f64::NEG_INFINITY }
    }

    /// One value of a support that constrains each element alone.
    #[inline(always)]
    pub(crate) fn constrain_scalar(self, free: f64) -> MappedScalar {
        self.bounds().constrain_scalar(free)
    }

    /// See [`pull_back`](super::pull_back).
    #[inline]
    pub(crate) fn pull_back(
        self,
        free: &[f64],
        values: &[f64],
        gradient: &mut [f64],
        weight: f64,
        free_gradient: &mut [f64],
    ) {
        match self {
            _ if free.is_empty() => {}
            _ if self.is_elementwise() => {
                self.bounds().pull_back(values, gradient, weight, free_gradient);
            }
            Self::Ordered | Self::PositiveOrdered => {
                let is_positive = self == Self::PositiveOrdered;
                vectors::pull_back_ordered(values, gradient, weight, free_gradient, is_positive);
            }
            Self::Simplex => {
                vectors::pull_back_softmax(values, gradient, weight);
                free_gradient.copy_from_slice(&gradient[..free.len()]);
            }
            Self::SymmetricSimplex => {
                vectors::pull_back_softmax(values, gradient, weight);
                vectors::project(gradient.iter().copied(), free_gradient);
            }
            _ => match self.matrix_kind() {
                Some(kind) => kind.pull_back(free, gradient, weight, free_gradient),
                None => vectors::project(gradient.iter().copied(), free_gradient),
            },
        }
    }

    /// See [`unconstrain`](super::unconstrain).
    pub(crate) fn unconstrain(self, values: &[f64], free: &mut [f64]) -> Result<(), Breach> {
        if let Some(index) = self.first_outside(values) {
            let rule = match self {
                Self::Ordered => "finite and in strictly increasing order",
                Self::PositiveOrdered => "positive, finite and in strictly increasing order",
                _ => "finite and strictly inside its declared support",
            };
            return Err(Breach { index, rule });
        }

        match self {
            _ if values.is_empty() => {}
            _ if self.is_elementwise() => self.bounds().unconstrain(values, free),
            Self::Ordered => vectors::unconstrain_ordered(values, free, false),
            Self::PositiveOrdered => vectors::unconstrain_ordered(values, free, true),
            Self::Simplex => vectors::unconstrain_simplex(values, free)?,
            Self::SymmetricSimplex => vectors::unconstrain_symmetric_simplex(values, free)?,
            _ => match self.matrix_kind() {
                Some(kind) => kind.unconstrain(values, free)?,
                None => vectors::unconstrain_sum_to_zero(values, free)?,
            },
        }

        match free.iter().position(|u| !u.is_finite()) {
            Some(at) => {
                let index = self.element_moved_by(at, values.len());
                Err(Breach { index, rule: "nearer to its bounds and neighbours than 1e308" })
            }
            None => Ok(()),
        }
    }
}
