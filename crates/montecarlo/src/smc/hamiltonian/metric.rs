//! The linear map F that makes a stage's target look like a standard normal.
//!
//! Let A be the particles' covariance, and B that of their gradients. FFᵀ is the geometric mean of A
//! and B⁻¹, which for a normal target is its covariance exactly, with no error of sampling. With
//! A = CCᵀ and CᵀBC = VΛVᵀ, F is CVΛ^(−1/4).

use crate::smc::tempering::covariance_of;
use buffon_core::Result;
use buffon_core::internal::{sorted, sorted_quantile};
use buffon_core::linalg::{Cholesky, SymmetricEigen};
use buffon_core::vector::dot;

/// Beyond this the metric is diagonal: the pilot has too few particles, and a step costs too much.
pub(super) const MAX_DENSE_PARAMETERS: usize = 128;
/// Λ is about 1 or more for a smooth density. This floor serves where walls confine a flat one.
const MIN_EIGENVALUE: f64 = 0.01;
/// Values are held within this many interquartile ranges of their median, which for a normal
/// distribution is 5.4 deviations, so that a heavy tail does not set the scale.
const MAX_SPREADS: f64 = 4.0;

pub(super) enum Metric {
    Diagonal(Vec<f64>),
    /// The rows of F.
    Dense(Vec<Vec<f64>>),
}

impl Metric {
    /// From each coordinate's values over the particles, and likewise their derivatives.
    pub(super) fn fit(mut positions: Vec<Vec<f64>>, mut gradients: Vec<Vec<f64>>) -> Result<Self> {
        for values in positions.iter_mut().chain(&mut gradients) {
            winsorise(values);
        }
        if positions.len() <= MAX_DENSE_PARAMETERS
            && let Some(rows) = dense_factor(&positions, &gradients)
        {
            return Ok(Self::Dense(rows));
        }

        let mut scales = Vec::new();
        for (position, gradient) in positions.into_iter().zip(gradients) {
            let variance = covariance_of(&[position])?[[0, 0]];
            let eigenvalue = variance * covariance_of(&[gradient])?[[0, 0]];
            // Particles that are all copies of one show no scale, and the step size must find it.
            scales.push(if variance > 0.0 { variance.sqrt() * shrinkage(eigenvalue) } else { 1.0 });
        }
        Ok(Self::Diagonal(scales))
    }

    /// Adds `step` × Fᵀ × `gradient` to the momentum.
    pub(super) fn kick(&self, momentum: &mut [f64], step: f64, gradient: &[f64]) {
        match self {
            Self::Diagonal(scales) => add_scaled(momentum, step, scales, gradient),
            Self::Dense(rows) => {
                for (row, derivative) in rows.iter().zip(gradient) {
                    let multiple = step * derivative;
                    for (component, entry) in momentum.iter_mut().zip(row) {
                        *component += multiple * entry;
                    }
                }
            }
        }
    }

    /// Adds `step` × F × `momentum` to the position.
    pub(super) fn drift(&self, position: &mut [f64], step: f64, momentum: &[f64]) {
        match self {
            Self::Diagonal(scales) => add_scaled(position, step, scales, momentum),
            Self::Dense(rows) => {
                for (x, row) in position.iter_mut().zip(rows) {
                    *x += step * dot(row, momentum);
                }
            }
        }
    }
}

fn add_scaled(sums: &mut [f64], step: f64, scales: &[f64], values: &[f64]) {
    for (sum, (scale, value)) in sums.iter_mut().zip(scales.iter().zip(values)) {
        *sum += step * scale * value;
    }
}

fn shrinkage(eigenvalue: f64) -> f64 {
    eigenvalue.max(MIN_EIGENVALUE).sqrt().sqrt().recip()
}

/// `None` if the particles do not span the space.
fn dense_factor(positions: &[Vec<f64>], gradients: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let cholesky = Cholesky::new(&covariance_of(positions).ok()?).ok()?;
    if cholesky.rank() < positions.len() {
        return None;
    }
    let factor = cholesky.factor();

    let mut whitened = vec![vec![0.0; gradients[0].len()]; gradients.len()];
    for ((row, column), entry) in factor.indexed_iter() {
        for (sum, derivative) in whitened[column].iter_mut().zip(&gradients[row]) {
            *sum += entry * derivative;
        }
    }
    let eigen = SymmetricEigen::new(&covariance_of(&whitened).ok()?).ok()?;

    let mut rows = vec![Vec::new(); positions.len()];
    for (vector, &value) in eigen.vectors().columns().into_iter().zip(eigen.values()) {
        let vector = vector.to_vec();
        for (row, of_factor) in rows.iter_mut().zip(factor.rows()) {
            row.push(dot(&of_factor.to_vec(), &vector) * shrinkage(value));
        }
    }
    Some(rows)
}

/// Of finite values.
pub(super) fn winsorise(values: &mut [f64]) {
    let sorted = sorted(values);
    let median = sorted_quantile(&sorted, 0.5);
    let reach = MAX_SPREADS * (sorted_quantile(&sorted, 0.75) - sorted_quantile(&sorted, 0.25));
    if reach > 0.0 {
        for value in values {
            *value = value.clamp(median - reach, median + reach);
        }
    }
}
