//! Descriptive statistics of data held in memory.
//!
//! Data is a borrowed slice, `Vec`, array or one-dimensional ndarray with any stride. NaN, an
//! infinity, too few values or unequal lengths are errors that name the position. For skewness,
//! kurtosis or streams of values, see [`Moments`].
//!
//! ```
//! use buffon_core::describe;
//!
//! let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
//! assert_eq!(describe::median(&hours)?, 88.0);
//! assert_eq!(describe::trimmed_mean(&hours, 0.1)?, 80.7);
//! # Ok::<(), buffon_core::Error>(())
//! ```

mod association;
mod ecdf;
mod quantile;
mod weighted;

pub use association::{correlation, covariance};
pub use ecdf::Ecdf;
pub use quantile::{QuantileRule, median, quantile, quantiles, trimmed_mean};
pub use weighted::Weights;

use crate::internal::check;
use crate::{Moments, Result};
use ndarray::AsArray;

/// The count, range, mean and central moments.
pub fn moments<'a>(data: impl AsArray<'a, f64>) -> Result<Moments> {
    Moments::of(&finite("data", data, 1)?)
}

/// The arithmetic mean.
pub fn mean<'a>(data: impl AsArray<'a, f64>) -> Result<f64> {
    moments(data)?.mean()
}

/// The variance, with divisor n − 1.
pub fn variance<'a>(data: impl AsArray<'a, f64>) -> Result<f64> {
    moments(data)?.variance()
}

/// The standard deviation, with divisor n − 1.
pub fn std_dev<'a>(data: impl AsArray<'a, f64>) -> Result<f64> {
    moments(data)?.std_dev()
}

/// A checked copy of the data.
fn finite<'a>(name: &'static str, data: impl AsArray<'a, f64>, fewest: u64) -> Result<Vec<f64>> {
    let data = data.into();
    check::at_least("values", data.len() as u64, fewest)?;
    check::all_finite(name, data)?;
    Ok(data.to_vec())
}
