//! A target's log density, with or without its Jacobian, as an optimiser needs it.

use crate::Target;
use crate::internal::NO_GRADIENT;
use buffon_core::{Error, Result, Unsolved};
use buffon_numeric::{Optimizer, Optimum};

/// The relative step of a central difference: about ∛ε, which balances its two errors.
const DIFFERENCE_STEP: f64 = 6e-6;

/// Without a gradient, Nelder–Mead serves up to this dimension, and finite differences above it.
const MAX_SIMPLEX_DIMENSION: usize = 10;

pub(super) type RealTarget<'a> = dyn Target<State = Vec<f64>> + 'a;

pub(super) struct Objective<'a> {
    pub(super) target: &'a RealTarget<'a>,
    /// How much of the log Jacobian is included, from 0 to 1.
    pub(super) jacobian_weight: f64,
    pub(super) has_gradient: bool,
}

impl<'a> Objective<'a> {
    /// Tries the target's gradient at `state`, to see if it has one.
    pub(super) fn new(
        target: &'a RealTarget<'a>,
        jacobian_weight: f64,
        state: &[f64],
    ) -> Result<Self> {
        let has_gradient = match target.ln_density_and_gradient(state, &mut state.to_vec()) {
            Ok(_) => true,
            Err(error) if error == NO_GRADIENT => false,
            Err(error) => return Err(error),
        };
        Ok(Self { target, jacobian_weight, has_gradient })
    }

    /// NaN counts as −∞, as it does for a sampler.
    pub(super) fn value(&self, state: &[f64]) -> Result<f64> {
        let state = state.to_vec();
        let mut value = self.target.ln_density(&state)?;
        if self.jacobian_weight < 1.0 {
            value -= (1.0 - self.jacobian_weight) * self.target.ln_jacobian(&state);
        }
        Ok(if value.is_nan() { f64::NEG_INFINITY } else { value })
    }

    /// The value, which is −∞ wherever the gradient is not finite. It may differ from
    /// [`value`](Self::value) by a constant.
    pub(super) fn with_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let value = if !self.has_gradient {
            gradient.fill(0.0);
            add_differences(state, gradient, &|moved| self.value(moved))?;
            self.value(state)?
        } else if self.jacobian_weight == 1.0 {
            self.target.ln_density_and_gradient(state, gradient)?
        } else if let Some(value) = self.target.without_jacobian(state, gradient) {
            self.add_jacobian(state, value?, gradient)?
        } else {
            let value = self.target.ln_density_and_gradient(state, gradient)?;
            let surplus =
                |state: &Vec<f64>| (1.0 - self.jacobian_weight) * self.target.ln_jacobian(state);
            add_differences(state, gradient, &|moved| Ok(-surplus(moved)))?;
            value - surplus(&state.to_vec())
        };

        if value > f64::NEG_INFINITY && gradient.iter().all(|derivative| derivative.is_finite()) {
            return Ok(value);
        }
        gradient.fill(0.0);
        Ok(f64::NEG_INFINITY)
    }

    /// Moves a value and a gradient that have no Jacobian part of the way to those that have.
    fn add_jacobian(&self, state: &[f64], value: f64, gradient: &mut [f64]) -> Result<f64> {
        if self.jacobian_weight == 0.0 {
            return Ok(value);
        }
        let mut full_gradient = gradient.to_vec();
        let full_value = self.target.ln_density_and_gradient(state, &mut full_gradient)?;
        for (derivative, full) in gradient.iter_mut().zip(full_gradient) {
            *derivative += self.jacobian_weight * (full - *derivative);
        }
        Ok(value + self.jacobian_weight * (full_value - value))
    }

    /// The outer error is the target's, and the inner one the optimiser's.
    pub(super) fn maximize(
        &self,
        start: &[f64],
    ) -> Result<Result<Optimum<Vec<f64>>, Box<Unsolved>>> {
        // An optimiser takes no error from its function, but a NaN stops it.
        let mut target_error = None;
        let mut or_stop = |value: Result<f64>| {
            value.unwrap_or_else(|error| {
                target_error.get_or_insert(error);
                f64::NAN
            })
        };
        let optimizer = Optimizer::maximize();
        let outcome = if self.has_gradient || start.len() > MAX_SIMPLEX_DIMENSION {
            optimizer.lbfgs(|x, gradient| or_stop(self.with_gradient(x, gradient)), start)
        } else {
            optimizer.nelder_mead(|x| or_stop(self.value(x)), start)
        };

        match (target_error, outcome) {
            (None, Ok(optimum)) => Ok(Ok(optimum)),
            (None, Err(Error::Unsolved(unsolved))) => Ok(Err(unsolved)),
            (Some(error), _) | (None, Err(error)) => Err(error),
        }
    }

    /// The variables at a state.
    pub(super) fn record(&self, state: &[f64], count: usize) -> Vec<f64> {
        let mut values = vec![f64::NAN; count];
        self.target.record(&state.to_vec(), &mut values);
        values
    }
}

/// Adds the central differences of `function` to `gradient`.
fn add_differences(
    state: &[f64],
    gradient: &mut [f64],
    function: &dyn Fn(&Vec<f64>) -> Result<f64>,
) -> Result<()> {
    let mut moved = state.to_vec();
    for (index, &x) in state.iter().enumerate() {
        let step = DIFFERENCE_STEP * x.abs().max(1.0);
        moved[index] = x + step;
        let above = function(&moved)?;
        moved[index] = x - step;
        gradient[index] += (above - function(&moved)?) / (2.0 * step);
        moved[index] = x;
    }
    Ok(())
}
