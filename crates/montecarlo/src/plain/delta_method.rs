//! The delta method, without derivatives.
//!
//! Along the principal axes of their correlations, the estimates' errors are uncorrelated. A step
//! of one standard error each way along an axis shows the function's slope there, which adds to the
//! variance, and its curvature, which adds to the bias.

use super::vector_mean::VectorEstimate;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::{Error, Estimate, Result, Warning, math};
use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

/// The result warns from this bias, in standard errors. It is a choice: a bias of that size takes a
/// quarter of a point off the coverage of a 95% interval.
const MAX_RELATIVE_BIAS: f64 = 0.15;
/// A step along an axis with no larger an eigenvalue is too short to show a slope. A choice.
const MIN_EIGENVALUE: f64 = 1e-12;

impl VectorEstimate {
    /// The delta method: the error and bias of a smooth function of the estimates, from its
    /// values one standard error away along each principal axis. It warns if the bias is 15% of the
    /// error or more.
    ///
    /// # Errors
    /// If `function` is not finite at one of those points.
    #[doc(alias = "delta method")]
    pub fn delta(&self, function: impl Fn(&[f64]) -> f64) -> Result<Delta> {
        let axes = SymmetricEigen::new(self.correlations())?;
        let value_along = |axis: usize, sign: f64| {
            let step = sign * axes.values()[axis].max(0.0).sqrt();
            let point: Vec<f64> = (self.estimates().iter().zip(axes.vectors().column(axis)))
                .map(|(mean, loading)| mean.value() + step * loading * mean.std_error())
                .collect();
            check_near_estimate(function(&point))
        };

        let value = value_along(0, 0.0)?;
        let mut std_error = 0.0;
        let mut bias = 0.0;
        // The change in the function for one standard error of each estimate.
        let mut slopes = vec![0.0; self.estimates().len()];
        for axis in 0..self.estimates().len() {
            let up = value_along(axis, 1.0)? - value;
            let down = value_along(axis, -1.0)? - value;
            // Unlike a central difference, this stays above zero at a turning point.
            let axis_error = math::hypot(up, down) * FRAC_1_SQRT_2;
            std_error = math::hypot(std_error, axis_error);
            bias += 0.5 * (up + down);

            let eigenvalue = axes.values()[axis];
            if eigenvalue > MIN_EIGENVALUE {
                for (slope, loading) in slopes.iter_mut().zip(axes.vectors().column(axis)) {
                    *slope += 0.5 * (up - down) * loading / eigenvalue.sqrt();
                }
            }
        }

        let first = &self.estimates()[0];
        let mut estimate = Estimate::new(value, std_error, first.draws())?
            .with_degrees_of_freedom(first.degrees_of_freedom());
        // Joint third moments are not kept, so the estimate that matters most lends its skewness.
        let by_slope = self.estimates().iter().zip(slopes);
        if let Some((leading, slope)) = by_slope.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            estimate = estimate.with_skewness_like(leading, slope);
        }
        Ok(Delta { estimate: self.with_warnings(estimate, bias), bias })
    }

    /// Passes on the components' warnings, and adds one if the function is far from linear.
    fn with_warnings(&self, mut estimate: Estimate, bias: f64) -> Estimate {
        let has_error = self.estimates().iter().any(|mean| mean.std_error() > 0.0);
        for warning in self.estimates().iter().flat_map(Estimate::warnings) {
            // A constant component is no cause for doubt while another varies.
            if !(has_error && *warning == Warning::ConstantDraws) {
                estimate = estimate.with_warning(warning.clone());
            }
        }
        if has_error && bias.abs() >= MAX_RELATIVE_BIAS * estimate.std_error() {
            estimate = estimate.with_warning(Warning::NotLinear);
        }
        estimate
    }
}

fn check_near_estimate(value: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    let place = "within a standard error of the estimate";
    Err(Error::NonFiniteOutput { function: "function", place, position: None, value })
}

/// A function of estimates, from [`VectorEstimate::delta`].
#[derive(Clone, Debug, PartialEq)]
pub struct Delta {
    estimate: Estimate,
    bias: f64,
}

impl Delta {
    /// The function's value and standard error.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The bias that the function's curvature gives the value. It has not been subtracted.
    pub fn bias(&self) -> f64 {
        self.bias
    }
}

impl fmt::Display for Delta {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.estimate.fmt(f)
    }
}
