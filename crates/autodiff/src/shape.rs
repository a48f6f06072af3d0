//! The shapes that a value can have.

use std::fmt;

/// Whether a value is a scalar, a vector or a matrix, and its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// One number.
    Scalar,
    /// A vector of this length, which may be zero.
    Vector(usize),
    /// A matrix with these numbers of rows and columns. Its elements count row by row.
    Matrix(usize, usize),
}

impl Shape {
    /// The number of elements.
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Vector(len) => len,
            Self::Matrix(rows, columns) => rows.saturating_mul(columns),
        }
    }

    /// Whether there are no elements.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The number of rows. A scalar or a vector is one row.
    #[inline]
    pub fn rows(self) -> usize {
        match self {
            Self::Scalar | Self::Vector(_) => 1,
            Self::Matrix(rows, _) => rows,
        }
    }

    /// The shape that two broadcast to, if they can: that of the one with more axes.
    #[doc(hidden)]
    #[inline]
    pub fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Scalar, _) | (Self::Vector(_), Self::Matrix(..)) => other,
            _ => self,
        }
    }

    /// The length of a row.
    #[inline]
    pub fn columns(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Vector(columns) | Self::Matrix(_, columns) => columns,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar => write!(f, "a scalar"),
            Self::Vector(len) => write!(f, "a vector of length {len}"),
            Self::Matrix(rows, columns) => write!(f, "a {rows} × {columns} matrix"),
        }
    }
}
