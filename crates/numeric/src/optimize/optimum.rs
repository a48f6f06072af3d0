//! The result of an optimisation.

use crate::solution::WithError;
use crate::{Number, Stop};
use buffon_core::internal::Grouped;
use std::fmt;

/// The most coordinates that are printed: a choice, to keep a large problem's answer to a few lines.
const MAX_COORDINATES_SHOWN: usize = 20;

/// Where an [`Optimizer`](crate::Optimizer) ended: `X` is `f64` in one dimension, and `Vec<f64>`
/// in several.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum<X> {
    pub(super) point: X,
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) evaluations: u64,
    pub(super) stop: Stop,
}

impl<X> Optimum<X> {
    /// The function's value at the point.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// An estimate of the point's largest error in any coordinate: how far away the function is
    /// clearly worse on every side. It covers any stretch that is level, or that rounding makes so.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// How often the function was called.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why the search stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, point: &[f64]) -> fmt::Result {
        let shown = point.iter().take(MAX_COORDINATES_SHOWN);
        let mut coordinates: Vec<_> =
            shown.map(|&x| WithError { value: x, error: self.error }.to_string()).collect();
        if point.len() > MAX_COORDINATES_SHOWN {
            coordinates.push("…".into());
        }
        let value = Number::Real(self.value);
        let count = Grouped(self.evaluations);
        write!(f, "{value} at {} ({count} evaluations; {})", coordinates.join(", "), self.stop)
    }
}

impl Optimum<f64> {
    /// The best point.
    pub fn point(&self) -> f64 {
        self.point
    }
}

impl Optimum<Vec<f64>> {
    /// The best point.
    pub fn point(&self) -> &[f64] {
        &self.point
    }
}

impl fmt::Display for Optimum<f64> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &[self.point])
    }
}

impl fmt::Display for Optimum<Vec<f64>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &self.point)
    }
}
