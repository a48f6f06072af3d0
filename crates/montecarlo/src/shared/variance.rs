//! Arithmetic on variances, done on their roots so that nothing overflows.

use buffon_core::{Moments, math};

/// The standard errors in half of a 95% interval.
pub(crate) const Z_95: f64 = 1.96;

/// A standard deviation from the root mean square and the mean, without overflow.
pub(crate) fn std_dev_from(root_mean_square: f64, mean: f64) -> f64 {
    (root_mean_square - mean.abs()).max(0.0).sqrt() * (root_mean_square + mean.abs()).sqrt()
}

/// One independent term of an estimate, such as a stratum or a level.
pub(crate) struct VariancePart<'a> {
    pub(crate) std_error: f64,
    pub(crate) draws: &'a Moments,
}

/// The relative error of the sum of the parts' variances. `None` if the whole standard error is
/// `negligible` or less.
pub(crate) fn error_of_variance(parts: &[VariancePart<'_>], negligible: f64) -> Option<f64> {
    let whole = parts.iter().map(|part| part.std_error).fold(0.0, math::hypot);
    let errors = parts.iter().map(|part| {
        let share_of_variance = math::powi(part.std_error / whole, 2);
        share_of_variance * part.draws.relative_error_of_variance().unwrap_or(0.0)
    });
    if whole > negligible { Some(errors.fold(0.0, math::hypot)) } else { None }
}
