//! Matrices: their parts, products and factors. Core's `linalg` allocates, so it is not used here.

mod cholesky;
mod data_matrix;
mod kernels;
mod parts;
mod product;

pub(crate) use data_matrix::{BorrowedMatrices, DataMatrix};
pub use data_matrix::{LeftFactor, matmul};
