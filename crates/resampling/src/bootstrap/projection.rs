//! Least squares on a fixed design, as every replicate of a regression needs it.

use buffon_core::ndarray::{Array2, ArrayView2};
use buffon_core::vector::dot;

pub(super) struct Projection {
    columns: Vec<Vec<f64>>,
    /// For each coefficient, the weight of each response.
    pub(super) weights: Vec<Vec<f64>>,
}

impl Projection {
    pub(super) fn new(design: ArrayView2<'_, f64>, inverse: &Array2<f64>) -> Self {
        Self {
            columns: design.columns().into_iter().map(|column| column.to_vec()).collect(),
            weights: inverse.rows().into_iter().map(|row| row.to_vec()).collect(),
        }
    }

    /// Writes the coefficients of `noise`, and leaves its residuals in it.
    pub(super) fn project_out(&self, noise: &mut [f64], coefficients: &mut [f64]) {
        for (coefficient, weights) in coefficients.iter_mut().zip(&self.weights) {
            *coefficient = dot(weights, noise);
        }
        for (column, coefficient) in self.columns.iter().zip(&*coefficients) {
            for (noise, x) in noise.iter_mut().zip(column) {
                *noise -= coefficient * x;
            }
        }
    }
}
