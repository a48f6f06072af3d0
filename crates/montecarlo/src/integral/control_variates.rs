//! Control variates, by regression.
//!
//! A control is a function whose integral is known, so its sampling error can be seen. The
//! integrand is regressed on the controls within strata, and predicted at their known means. The
//! regression runs along the principal axes of the controls' correlations, so a redundant control
//! drops out.

use super::tally::{Pooled, Tally};
use buffon_core::internal::check;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::{Array2, s};
use buffon_core::{Moments, Result, vector};

/// An axis with no larger an eigenvalue is singular but for rounding. It is a choice, well above
/// the rounding of the correlations.
const MIN_EIGENVALUE: f64 = 1e-12;
/// Rounding hides any share of the variance below this. The multiple is a choice.
const MIN_UNEXPLAINED: f64 = 16.0 * f64::EPSILON;
/// Keeps degrees of freedom that are whole but for rounding from being truncated to one fewer.
const ROUNDING_SLACK: f64 = 1e-9;
/// A unit that alone decides a coefficient has a leverage of 1, and no held-out residual. A choice.
const MAX_LEVERAGE: f64 = 0.99;

/// An estimate of the integral, and the coefficient of each control in it.
pub(super) struct Fit {
    pub(super) value: f64,
    pub(super) std_error: f64,
    pub(super) degrees_of_freedom: f64,
    pub(super) coefficients: Vec<f64>,
    /// Combinations of the controls whose stratified means are uncorrelated, with errors of 1.
    pub(super) whitened_axes: Vec<Vec<f64>>,
}

impl Fit {
    /// Corrects a fit that has used no controls. `pooled` holds the integrand, and then the
    /// controls.
    pub(super) fn regress(
        &mut self,
        tallies: &[Tally],
        pooled: &[Pooled],
        known_means: &[f64],
    ) -> Result<()> {
        let controls = &pooled[1..];
        let correlations = error_correlations(tallies, pooled);
        let axes = SymmetricEigen::new(correlations.slice(s![1.., 1..]))?;
        let z_scores = Vec::from_iter(
            controls
                .iter()
                .zip(known_means)
                .map(|(control, known)| in_std_errors(control, control.mean - known)),
        );

        // 1 − R², and the squared Mahalanobis distance of the controls' means from the known ones.
        let mut unexplained = 1.0;
        let mut squared_distance = 0.0;
        let mut rank = 0.0;
        for (&eigenvalue, axis) in axes.values().iter().zip(axes.vectors().columns()) {
            let is_informative = eigenvalue > MIN_EIGENVALUE;
            if !is_informative {
                continue;
            }

            let covariance: f64 =
                (0..controls.len()).map(|i| axis[i] * correlations[(0, i + 1)]).sum();
            let deviation: f64 = (0..controls.len()).map(|i| axis[i] * z_scores[i]).sum();
            unexplained -= covariance * covariance / eigenvalue;
            squared_distance += deviation * deviation / eigenvalue;
            rank += 1.0;
            let whitened = |i: usize| in_std_errors(&controls[i], axis[i] / eigenvalue.sqrt());
            self.whitened_axes.push((0..controls.len()).map(whitened).collect());

            let slope = self.std_error * covariance / eigenvalue;
            self.value -= slope * deviation;
            for (i, coefficient) in self.coefficients.iter_mut().enumerate() {
                *coefficient += in_std_errors(&controls[i], slope * axis[i]);
            }
        }

        // The error of a regression's prediction, away from the mean of its predictors.
        let residual_freedom = self.degrees_of_freedom - rank;
        let whole_freedom = (residual_freedom + ROUNDING_SLACK) as u64;
        check::at_least("degrees of freedom after the controls", whole_freedom, 1)?;
        let variance_ratio = unexplained.max(MIN_UNEXPLAINED)
            * (self.degrees_of_freedom + squared_distance)
            / residual_freedom;
        self.std_error *= variance_ratio.sqrt();
        self.degrees_of_freedom = residual_freedom;
        Ok(())
    }

    /// The residuals that a stratum's units would have had, each from a fit to all the others. A
    /// unit far out in the controls pulls the fit to itself, and so hides its own residual. The tally
    /// must have all its rows.
    pub(super) fn held_out_residuals(&self, tally: &Tally, mass: f64) -> Result<Moments> {
        let means = tally.units.marginals.iter().map(Moments::mean).collect::<Result<Vec<_>>>()?;
        let centre = means[0] - vector::dot(&means[1..], &self.coefficients);
        let scale = mass / (tally.units.count() - 1) as f64;

        let mut deviations = vec![0.0; means.len()];
        let mut residuals = Vec::new();
        for row in tally.rows.chunks(means.len()) {
            for ((deviation, value), mean) in deviations.iter_mut().zip(row).zip(&means) {
                *deviation = value - mean;
            }
            let along = |axis: &Vec<f64>| scale * vector::dot(&deviations[1..], axis);
            let leverage: f64 = self.whitened_axes.iter().map(along).map(|z| z * z).sum();
            let residual = deviations[0] - vector::dot(&deviations[1..], &self.coefficients);
            residuals.push(centre + residual / (1.0 - leverage.min(MAX_LEVERAGE)));
        }
        Moments::of(&residuals)
    }
}

/// The correlations between the errors of the components' stratified means.
fn error_correlations(tallies: &[Tally], pooled: &[Pooled]) -> Array2<f64> {
    let mut correlations = Array2::<f64>::zeros([pooled.len(); 2]);
    for (stratum, tally) in tallies.iter().enumerate() {
        for ((i, j), within) in tally.units.correlations().indexed_iter() {
            correlations[(i, j)] += within * (pooled[i].parts[stratum] * pooled[j].parts[stratum]);
        }
    }
    correlations
}

/// `x` over the control's standard error, or 0 for a constant control.
fn in_std_errors(control: &Pooled, x: f64) -> f64 {
    if control.std_error > 0.0 { x / control.std_error } else { 0.0 }
}
