//! The model as samplers and optimisers see it.

use super::Bayesian;
use super::density::{Gradient, Parts};
use super::layout::Role;
use super::values::{Observations, Source};
use crate::{DefaultRng, LnDensities, PriorAndLikelihood, Result, Target};
use buffon_core::internal::check;
use std::cell::Cell;

impl Bayesian<'_> {
    fn differentiate(
        &self,
        state: &[f64],
        weights: Parts<f64>,
        values: &mut [f64],
    ) -> Result<Parts<f64>> {
        check::size("the length of the gradient", values.len(), self.layout.free_len)?;
        self.evaluate(state, Some(Gradient { weights, values }))
    }

    fn write_variables(&self, state: &[f64], values: &mut [f64]) -> Result<()> {
        check::size("the length of the state", state.len(), self.layout.free_len)?;
        check::size("the number of values", values.len(), self.layout.recorded_len)?;
        self.write_row(Source::State(Cell::new(state)), true, Observations::Nothing, values)
    }
}

impl Target for Bayesian<'_> {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        Ok(self.evaluate(state, None)?.total())
    }

    fn ln_density_and_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        Ok(self.differentiate(state, Parts::WHOLE, gradient)?.total())
    }

    fn without_jacobian(&self, state: &[f64], gradient: &mut [f64]) -> Option<Result<f64>> {
        let parts = self.differentiate(state, Parts { jacobian: 0.0, ..Parts::WHOLE }, gradient);
        Some(parts.map(|parts| {
            // A Jacobian that is not finite still marks a value that has overflowed.
            let jacobian = if parts.jacobian.is_finite() { 0.0 } else { parts.jacobian };
            Parts { jacobian, ..parts }.total()
        }))
    }

    fn ln_jacobian(&self, state: &Vec<f64>) -> f64 {
        self.evaluate(state, None).map_or(f64::NAN, |parts| parts.jacobian)
    }

    fn start(&self, _: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.choose_start(0, rng)
    }

    fn start_again(&self, failures: u32, _: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.choose_start(failures, rng)
    }

    fn against_bound(&self, values: &[f64]) -> Option<usize> {
        self.layout.against_bound(values)
    }

    fn names(&self) -> Vec<String> {
        self.layout.names(Role::is_recorded)
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        if self.write_variables(state, values).is_err() {
            values.fill(f64::NAN);
        }
    }
}

impl PriorAndLikelihood for Bayesian<'_> {
    fn draw_prior(&self, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.draw_state(rng)
    }

    fn ln_densities(&self, state: &[f64], power: f64, gradient: &mut [f64]) -> Result<LnDensities> {
        let parts =
            self.differentiate(state, Parts { likelihood: power, ..Parts::WHOLE }, gradient)?;
        Ok(LnDensities {
            prior: Parts { likelihood: 0.0, ..parts }.total(),
            likelihood: parts.likelihood,
        })
    }
}
