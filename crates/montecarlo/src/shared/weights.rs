//! Log weights, turned into weights that average 1.

use buffon_core::{Error, Estimate, Moments, Result, Warning, math, vector};
use buffon_model::internal::{exp_over_mean, has_collapsed};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NormalisedWeights {
    pub(crate) weights: Vec<f64>,
    /// The logarithm of the mean weight before.
    pub(crate) ln_mean: f64,
}

impl NormalisedWeights {
    /// The log weights must be finite or −∞.
    pub(crate) fn new(ln_weights: Vec<f64>) -> Result<Self> {
        if ln_weights.iter().all(|&ln_weight| ln_weight == f64::NEG_INFINITY) {
            return Err(Error::ZeroWeights { step: None });
        }
        let mut weights = ln_weights;
        let ln_mean = exp_over_mean(&mut weights);
        Ok(Self { weights, ln_mean })
    }

    /// From weights that have been divided by exp(`ln_scale`).
    pub(crate) fn of_scaled(mut weights: Vec<f64>, ln_scale: f64) -> Self {
        let mean = vector::sum(&weights) / weights.len() as f64;
        for weight in &mut weights {
            *weight /= mean;
        }
        Self { weights, ln_mean: ln_scale + math::ln(mean) }
    }

    /// The effective sample size, as a share of the number of weights.
    pub(crate) fn effective_share(&self) -> f64 {
        (self.weights.len() as f64 / vector::dot(&self.weights, &self.weights)).min(1.0)
    }

    pub(crate) fn effective_size(&self) -> f64 {
        self.effective_share() * self.weights.len() as f64
    }

    /// Adds a warning if so few weights count that the error bar is not to be trusted.
    pub(crate) fn with_warnings(&self, estimate: Estimate) -> Estimate {
        let size = self.effective_size();
        if has_collapsed(size, self.effective_share()) {
            return estimate.with_warning(Warning::collapsed_weights(size));
        }
        estimate
    }

    /// [`ln_mean`](Self::ln_mean), with its error if the weights are independent.
    pub(crate) fn ln_mean_estimate(&self) -> Result<Estimate> {
        // The mean is 1, so its error is also the error of its logarithm.
        let mean = Estimate::of_mean(&Moments::of(&self.weights)?)?;
        Ok(self.with_warnings(mean.restated(self.ln_mean, 1.0)?))
    }

    /// The weighted mean of finite values, with its error if they are independent.
    pub(crate) fn mean(&self, values: &[f64]) -> Result<Estimate> {
        let terms = |centre: f64| {
            Moments::of(&Vec::from_iter(
                self.weights.iter().zip(values).map(|(weight, value)| weight * (value - centre)),
            ))
        };

        // Measuring from one of the values keeps a constant exact.
        let origin = values[self.weights.iter().position(|&weight| weight > 0.0).unwrap_or(0)];
        let mean = origin + terms(origin)?.mean()?;
        let estimate = Estimate::of_mean(&terms(mean)?)?.restated(mean, 1.0)?;
        Ok(self.with_warnings(estimate))
    }
}
