//! The caller's function as something to minimise: counted, checked, and with its best point kept.

use super::Optimizer;
use super::bounds::Bounds;
use super::optimum::Optimum;
use crate::Stop;
use buffon_core::{Cause, Error, Result};

/// A value below minus this, close to overflow, is taken to fall without limit.
const MAX_MAGNITUDE: f64 = 1e300;

/// Returns the value, and writes the gradient if the method uses one.
pub(crate) type Function<'a> = dyn FnMut(&[f64], &mut [f64]) -> f64 + 'a;

/// A point that has been evaluated.
#[derive(Clone)]
pub(crate) struct Point {
    pub(crate) x: Vec<f64>,
    /// Finite or +∞.
    pub(crate) value: f64,
    /// Finite wherever the value is, and empty for a method that uses values alone.
    pub(super) gradient: Vec<f64>,
}

pub(crate) struct Objective<'a> {
    pub(super) settings: Optimizer,
    pub(crate) bounds: Bounds,
    method: &'static str,
    f: &'a mut Function<'a>,
    /// Whether the function is asked for its gradient.
    pub(crate) has_gradient: bool,
    /// The least size that the function's values are taken to have. It is 1 for a log-likelihood,
    /// whose differences have a meaning of their own, and 0 for a function in unknown units.
    pub(crate) unit: f64,
    pub(crate) evaluations: u64,
    pub(crate) best: Point,
    /// The method's current error estimate, for the message if evaluations run out.
    pub(super) error: f64,
}

impl<'a> Objective<'a> {
    pub(super) fn new(
        settings: Optimizer,
        method: &'static str,
        f: &'a mut Function<'a>,
        bounds: Bounds,
    ) -> Self {
        Self {
            settings,
            bounds,
            method,
            f,
            has_gradient: false,
            unit: 0.0,
            evaluations: 0,
            best: Point { x: Vec::new(), value: f64::INFINITY, gradient: Vec::new() },
            error: f64::INFINITY,
        }
    }

    pub(crate) fn lift_evaluation_limit(&mut self) {
        self.settings.max_evaluations = u64::MAX;
    }

    /// The first point of a search, which must be feasible.
    pub(crate) fn start(&mut self, x: &[f64]) -> Result<Point> {
        let point = self.call(self.bounds.project(x.iter().copied()))?;
        match unusable_number(&point) {
            Some(number) => Err(self.non_finite(&point.x, number)),
            None if point.value.is_finite() => Ok(point),
            None => Err(self.non_finite(&point.x, point.value)),
        }
    }

    /// A point of the search, within the bounds. A NaN is a failure, except on a bound. There, and
    /// where the gradient overflows, the point counts as infeasible.
    pub(super) fn at(&mut self, x: Vec<f64>) -> Result<Point> {
        if x.iter().any(|coordinate| !coordinate.is_finite()) {
            return Err(self.fail(Cause::Unbounded));
        }
        let point = self.call(x)?;
        match unusable_number(&point) {
            None => Ok(point),
            Some(number) if number.is_infinite() || self.bounds.touches(&point.x) => {
                Ok(self.infeasible(point.x))
            }
            Some(number) => Err(self.non_finite(&point.x, number)),
        }
    }

    /// A point that only serves to measure the function. It counts as infeasible if it gives NaN,
    /// or lies outside the bounds, where the function is not called.
    pub(crate) fn probe(&mut self, x: Vec<f64>) -> Result<Point> {
        if !self.bounds.contains(&x) {
            return Ok(self.infeasible(x));
        }
        let point = self.call(x)?;
        Ok(if unusable_number(&point).is_some() { self.infeasible(point.x) } else { point })
    }

    /// A probe at `from` + `length` · `direction`, or as near as the bounds allow.
    pub(crate) fn probe_along(
        &mut self,
        from: &Point,
        direction: &[f64],
        length: f64,
    ) -> Result<Point> {
        self.probe(self.bounds.along(&from.x, direction, length))
    }

    fn call(&mut self, x: Vec<f64>) -> Result<Point> {
        if self.evaluations >= self.settings.max_evaluations {
            return Err(self.fail(Cause::NoConvergence { error: self.error }));
        }
        self.evaluations += 1;

        let mut point = self.infeasible(x);
        point.value = self.settings.sign * (self.f)(&point.x, &mut point.gradient);
        for derivative in &mut point.gradient {
            *derivative *= self.settings.sign;
        }

        if point.value < self.best.value && unusable_number(&point).is_none() {
            self.best = point.clone();
        }
        if point.value < -MAX_MAGNITUDE {
            self.best = point;
            return Err(self.fail(Cause::Unbounded));
        }
        Ok(point)
    }

    fn infeasible(&self, x: Vec<f64>) -> Point {
        let gradient = vec![0.0; if self.has_gradient { x.len() } else { 0 }];
        Point { x, value: f64::INFINITY, gradient }
    }

    pub(super) fn non_finite(&self, x: &[f64], value: f64) -> Error {
        self.fail(Cause::NonFinite { at: x.to_vec(), value: self.settings.sign * value })
    }

    pub(super) fn fail(&self, cause: Cause) -> Error {
        cause.into_error(self.method, &self.best.x, self.evaluations)
    }

    pub(super) fn finish<X>(&self, point: X, value: f64, error: f64, stop: Stop) -> Optimum<X> {
        Optimum {
            point,
            value: self.settings.sign * value,
            error,
            evaluations: self.evaluations,
            stop,
        }
    }
}

/// A value of NaN, or a derivative that is not finite where the value is.
fn unusable_number(point: &Point) -> Option<f64> {
    if point.value.is_finite() {
        point.gradient.iter().copied().find(|derivative| !derivative.is_finite())
    } else {
        point.value.is_nan().then_some(point.value)
    }
}
