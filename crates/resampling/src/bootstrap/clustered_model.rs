//! A least-squares fit whose errors are correlated within clusters.

use super::projection::Projection;
use crate::fit::{Calibration, SumShape, effective_count};

pub(super) struct ClusteredModel<'c> {
    pub(super) projection: Projection,
    pub(super) clusters: &'c [Vec<u32>],
    pub(super) estimates: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    /// The root of CR1's factor on the variance.
    pub(super) small_sample_factor: f64,
}

impl ClusteredModel<'_> {
    /// The data values that a replicate touches.
    pub(super) fn cost(&self) -> u64 {
        self.residuals.len() as u64 * self.estimates.len() as u64
    }

    /// Writes the coefficients and the residuals of `residuals` times their clusters' multipliers.
    pub(super) fn refit(
        &self,
        residuals: &[f64],
        multipliers: &[f64],
        new_residuals: &mut [f64],
        coefficients: &mut [f64],
    ) {
        for (rows, multiplier) in self.clusters.iter().zip(multipliers) {
            for &row in rows {
                new_residuals[row as usize] = multiplier * residuals[row as usize];
            }
        }
        self.projection.project_out(new_residuals, coefficients);
    }

    /// What each cluster's residuals add to a coefficient.
    fn scores(&self, column: usize, residuals: &[f64]) -> Vec<f64> {
        let weights = &self.projection.weights[column];
        let term = |&row: &u32| weights[row as usize] * residuals[row as usize];
        self.clusters.iter().map(|rows| rows.iter().map(term).sum()).collect()
    }

    /// The cluster-robust standard error that these residuals give.
    pub(super) fn std_error(&self, column: usize, residuals: &[f64]) -> f64 {
        self.small_sample_factor * SumShape::of(&self.scores(column, residuals)).sd
    }

    /// The residuals of the fit in which a coefficient is held `excess` below its estimate. By the
    /// Frisch–Waugh theorem they gain that multiple of the part of its column that the others do not
    /// explain, which is w / ‖w‖² for its weights w.
    pub(super) fn restricted_residuals(&self, column: usize, excess: f64) -> Vec<f64> {
        let weights = &self.projection.weights[column];
        let norm = SumShape::of(weights).sd;
        let restricted =
            |(residual, weight): (&f64, &f64)| residual + excess / norm * (weight / norm);
        self.residuals.iter().zip(weights).map(restricted).collect()
    }

    /// How many equal clusters carry a coefficient, judged by their parts of its variance if errors
    /// within a cluster had a correlation of ½.
    pub(super) fn effective_clusters(&self, column: usize) -> f64 {
        let weights = &self.projection.weights[column];
        let norm = SumShape::of(weights).sd;
        let variance = |rows: &Vec<u32>| {
            let weights = rows.iter().map(|&row| weights[row as usize] / norm);
            let total: f64 = weights.clone().sum();
            total * total + weights.map(|weight| weight * weight).sum::<f64>()
        };
        effective_count(self.clusters.iter().map(variance))
    }

    /// The residuals of G clusters that carry a coefficient lose about 1/G of its variance.
    pub(super) fn calibration(&self, column: usize) -> Calibration {
        let effective = self.effective_clusters(column);
        let inflation = self.small_sample_factor * (effective / (effective - 1.0).max(1.0)).sqrt();
        let skewness = SumShape::of(&self.scores(column, &self.residuals)).skewness;
        let cure =
            "get more clusters in which this column varies; the wild cluster test suffers less";
        Calibration::widened(inflation, effective, skewness, cure)
    }
}
