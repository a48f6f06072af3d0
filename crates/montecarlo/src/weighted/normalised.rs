//! Log weights, turned into weights that average 1.

use buffon_core::{Error, Estimate, Moments, Result, Warning, math, vector};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Normalised {
    pub(crate) weights: Vec<f64>,
    /// The logarithm of the mean weight before.
    pub(crate) ln_mean: f64,
}

impl Normalised {
    /// The log weights must be finite or −∞.
    pub(crate) fn new(mut weights: Vec<f64>) -> Result<Self> {
        let largest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if largest == f64::NEG_INFINITY {
            return Err(Error::ZeroWeights { step: None });
        }
        weights.iter_mut().for_each(|weight| *weight -= largest);
        vector::exp(&mut weights);
        Ok(Self::of_scaled(weights, largest))
    }

    pub(super) fn of_scaled(mut weights: Vec<f64>, ln_scale: f64) -> Self {
        let mean = vector::sum(&weights) / weights.len() as f64;
        weights.iter_mut().for_each(|weight| *weight /= mean);
        Self { weights, ln_mean: ln_scale + math::ln(mean) }
    }

    pub(crate) fn effective_share(&self) -> f64 {
        (self.weights.len() as f64 / vector::dot(&self.weights, &self.weights)).min(1.0)
    }

    pub(crate) fn effective_size(&self) -> f64 {
        self.effective_share() * self.weights.len() as f64
    }

    /// Adds a warning if so few weights count that the error bar is not to be trusted.
    pub(crate) fn with_doubts(&self, estimate: Estimate) -> Estimate {
        match self.effective_size() {
            size if size < 25.0 && self.effective_share() < 0.5 => {
                estimate.with_warning(Warning::collapsed_weights(size))
            }
            _ => estimate,
        }
    }

    /// [`ln_mean`](Self::ln_mean), with its error if the weights are independent.
    pub(crate) fn ln_mean_estimate(&self) -> Result<Estimate> {
        Ok(self.with_doubts(
            Estimate::of_mean(&Moments::of(&self.weights)?)?.restated(self.ln_mean, 1.0)?,
        ))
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
        Ok(self.with_doubts(Estimate::of_mean(&terms(mean)?)?.restated(mean, 1.0)?))
    }
}
