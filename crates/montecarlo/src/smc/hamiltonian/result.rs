//! The evidence, and the last particles by name.

use super::Model;
use super::pilot::Plan;
use crate::Resampling;
use crate::shared::{NormalisedWeights, check_output, check_storable};
use crate::smc::SmcFit;
use crate::smc::tempering::Particle;
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, ArrayD, Axis};
use buffon_core::{Estimate, Result, vector};
use buffon_model::DrawTable;
use buffon_model::internal::{gather, position_of};
use buffon_variates::Seed;

/// The result of [`Smc::temper_hamiltonian`](crate::smc::Smc::temper_hamiltonian): the evidence, and
/// weighted draws from the posterior. Errors come from the spread of the independent runs.
#[derive(Clone, Debug, PartialEq)]
pub struct TemperedDraws {
    ln_evidence: Estimate,
    names: Vec<String>,
    /// A row for each particle, run after run.
    values: Array2<f64>,
    weights: Vec<f64>,
    run_len: usize,
    powers: Vec<f64>,
}

impl TemperedDraws {
    pub(super) fn new(
        model: &Model<'_>,
        fit: &SmcFit<Particle>,
        run_len: usize,
        plan: &Plan,
    ) -> Self {
        let names = model.names();
        let mut values = Array2::zeros((fit.particles().len(), names.len()));
        let particles = fit.particles().iter().zip(fit.weights());
        for (mut row, (particle, &weight)) in values.rows_mut().into_iter().zip(particles) {
            if weight > 0.0 {
                model.record(&particle.position, row.as_slice_mut().expect("it is stored by rows"));
            }
        }

        let warnings = plan.warnings.iter().cloned();
        Self {
            ln_evidence: warnings.fold(fit.ln_evidence().clone(), Estimate::with_warning),
            names,
            values,
            weights: fit.weights().to_vec(),
            run_len,
            powers: plan.powers.clone(),
        }
    }

    /// The log of the mean likelihood under the prior. Its exponential is unbiased.
    #[doc(alias = "marginal likelihood")]
    pub fn ln_evidence(&self) -> &Estimate {
        &self.ln_evidence
    }

    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The posterior mean of one number, such as `mu` or `theta[2]`, with the evidence's warnings.
    ///
    /// # Errors
    /// If none has this name, or a draw of it is not finite.
    pub fn mean(&self, name: &str) -> Result<Estimate> {
        let column = position_of(name, self.names.iter().map(String::as_str))?;
        let values = self.values.column(column).to_vec();
        for (draw, &value) in (0..).zip(&values) {
            check_output("recorded variable", "at draw", draw, value)?;
        }

        let mut run_weights = Vec::new();
        let mut run_means = Vec::new();
        for (weights, values) in self.weights.chunks(self.run_len).zip(values.chunks(self.run_len))
        {
            let total = vector::sum(weights);
            run_weights.push(total);
            run_means.push(if total > 0.0 { vector::dot(weights, values) / total } else { 0.0 });
        }
        let mean = NormalisedWeights::of_scaled(run_weights, 0.0).mean(&run_means)?;
        Ok(self.ln_evidence.warnings().iter().cloned().fold(mean, Estimate::with_warning))
    }

    /// The draws of a whole scalar, vector or matrix, by draw and then its own axes. They stand for
    /// the posterior only with their [`weights`](Self::weights), and one of weight zero is all zeros.
    ///
    /// # Errors
    /// If none has this name, or some of its elements are missing.
    pub fn array(&self, name: &str) -> Result<ArrayD<f64>> {
        gather(name, &self.names, self.values.view().into_dyn())
    }

    /// The weight of each draw, scaled to average 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// `count` equally weighted draws, as one chain. Copies and close relatives stay side by side,
    /// so that whatever allows for autocorrelation allows for them too.
    ///
    /// # Errors
    /// If there would be no draw, or more numbers than [`MAX_STORED`](crate::MAX_STORED).
    pub fn resample(&self, count: usize, seed: impl Into<Seed>) -> Result<DrawTable> {
        check::at_least("draws", count as u64, 1)?;
        check_storable("numbers to store", count as u64, self.names.len().max(1))?;
        let ancestors =
            Resampling::Systematic.ancestors(&self.weights, count, &mut seed.into().rng());
        let values = self.values.select(Axis(0), &ancestors).insert_axis(Axis(0));
        DrawTable::new(self.names.clone(), values)
    }

    /// The power of the likelihood at each stage. The last is 1.
    pub fn powers(&self) -> &[f64] {
        &self.powers
    }
}
