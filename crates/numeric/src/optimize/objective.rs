//! The caller's function as something to minimise: counted, checked, and with its best point kept.

use super::{Optimizer, Optimum};
use crate::Stop;
use buffon_core::{Cause, Error, Result};

/// A search whose points or values pass this size is running away.
const RUNAWAY: f64 = 1e300;

/// Returns the value, and writes the gradient if the method uses one.
pub(super) type Function<'a> = dyn FnMut(&[f64], &mut [f64]) -> f64 + 'a;

pub(super) struct Objective<'a> {
    settings: Optimizer,
    method: &'static str,
    f: &'a mut Function<'a>,
    evaluations: u64,
    best: (Vec<f64>, f64),
    /// The method's current error estimate, for the message if evaluations run out.
    pub(super) error: f64,
}

impl<'a> Objective<'a> {
    pub(super) fn new(settings: Optimizer, method: &'static str, f: &'a mut Function<'a>) -> Self {
        let best = (Vec::new(), f64::INFINITY);
        Self { settings, method, f, evaluations: 0, best, error: f64::INFINITY }
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.settings.tolerance
    }

    pub(super) fn value(&mut self, x: &[f64]) -> Result<f64> {
        self.with_gradient(x, &mut [])
    }

    /// The value, which is finite or +∞. The gradient is finite wherever the value is.
    pub(super) fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if self.evaluations >= self.settings.max_evaluations {
            return Err(self.fail(Cause::NoConvergence { error: self.error }));
        } else if x.iter().any(|coordinate| !coordinate.is_finite()) {
            return Err(self.fail(Cause::Unbounded));
        }
        self.evaluations += 1;
        gradient.fill(0.0);
        let value = self.settings.sign * (self.f)(x, gradient);
        gradient.iter_mut().for_each(|slope| *slope *= self.settings.sign);
        if value < self.best.1 {
            x.clone_into(&mut self.best.0);
            self.best.1 = value;
        }
        let bad_slope = gradient.iter().find(|slope| !slope.is_finite() && value.is_finite());
        if value < -RUNAWAY {
            Err(self.fail(Cause::Unbounded))
        } else if let Some(&bad) = bad_slope.or(value.is_nan().then_some(&value)) {
            Err(self.non_finite(x, bad))
        } else {
            Ok(value)
        }
    }

    /// Passes on the value at a point that has to be feasible.
    pub(super) fn feasible(&self, x: &[f64], value: f64) -> Result<f64> {
        if value.is_finite() { Ok(value) } else { Err(self.non_finite(x, value)) }
    }

    /// The typical size of each coordinate: that of the start, or up to 1 if the function barely
    /// notices so small a step, as when the start is a rounded zero.
    pub(super) fn scales(&mut self, start: &[f64], value: f64) -> Result<Vec<f64>> {
        let scale = |index: usize| {
            let (mut scale, mut x) = (super::scale_of(start[index]), start.to_vec());
            while scale < 1.0 {
                x[index] = start[index] + 0.1 * scale;
                if (self.with_gradient(&x, &mut start.to_vec())? - value).abs() > 1e-7 * value.abs()
                {
                    break;
                }
                scale = (1000.0 * scale).min(1.0);
            }
            Ok(scale)
        };
        (0..start.len()).map(scale).collect()
    }

    fn non_finite(&self, x: &[f64], value: f64) -> Error {
        self.fail(Cause::NonFinite { at: x.to_vec(), value: self.settings.sign * value })
    }

    pub(super) fn fail(&self, cause: Cause) -> Error {
        cause.into_error(self.method, &self.best.0, self.evaluations)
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

/// How much a value of this size can be off through rounding alone.
pub(super) fn noise(value: f64) -> f64 {
    4.0 * f64::EPSILON * value.abs()
}

/// Whether a bracket or simplex of this size met its tolerance, or was hidden by rounding first.
pub(super) fn settle(size: f64, flat_size: f64) -> (f64, Stop) {
    (
        size.max(flat_size),
        if flat_size > 16.0 * size { Stop::RoundingLimit } else { Stop::Converged },
    )
}
