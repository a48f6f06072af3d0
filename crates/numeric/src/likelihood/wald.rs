//! Whether Wald intervals can be trusted.
//!
//! The signed root of twice the fall in log-likelihood is much nearer to normal than an estimate is.
//! So the fall at an end of an interval says how much probability that end really leaves out.

use crate::optimize::{Objective, Point};
use buffon_core::ndarray::Array2;
use buffon_core::{Warning, special};

/// The yardstick is the 95% interval, whichever level is asked for.
const Z_95: f64 = 1.96;
/// The most that an end may leave out without a warning, where it should leave out 0.025. It is a
/// choice, which the standard deviation of about 100 normal values just meets.
const MAX_LEFT_OUT: f64 = 0.04;

/// The doubts about the intervals of a fit. One parameter's puts all in doubt, since its estimate
/// enters the others' errors.
pub(super) fn warnings(
    objective: &mut Objective<'_>,
    peak: &Point,
    covariance: &Array2<f64>,
    at_bounds: &[usize],
) -> Vec<Warning> {
    if !at_bounds.is_empty() {
        let reason = "it is at a bound; fix it there, or use a parametric bootstrap";
        return vec![Warning::doubtful_std_error("a parameter", reason)];
    }

    for index in objective.bounds.variables() {
        // The other parameters follow by their regression on this one.
        let std_error = covariance[[index, index]].sqrt();
        let direction = Vec::from_iter(covariance.row(index).iter().map(|entry| entry / std_error));
        let mut left_out = |length: f64| {
            let end = peak.x.iter().zip(&direction).map(|(x, step)| x + length * step).collect();
            // A likelihood that rises without limit out there leaves out everything on that side.
            let fall = objective.probe(end).map_or(0.0, |end| end.value - peak.value);
            special::normal_cdf(-(2.0 * fall.max(0.0)).sqrt())
        };
        if left_out(-Z_95).max(left_out(Z_95)) > MAX_LEFT_OUT {
            return vec![Warning::SkewedLikelihood];
        }
    }
    Vec::new()
}
