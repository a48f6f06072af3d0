//! The bias that a filter's mean keeps from the steps that are left out of the runs' weights.
//!
//! Weighting the runs by a step's evidence would move their mean by about its covariance with the
//! log of that evidence. Leaving the step out leaves that much bias, in every run alike. It then
//! fades as the filter forgets: at each step, by the slope of the runs' means on their means before.

use super::particle_system::Run;
use buffon_core::{Estimate, Warning};

/// A mean warns if its bias is more than this many standard errors. A smaller one only widens its
/// interval. A choice.
const MAX_RELATIVE_BIAS: f64 = 1.0;
/// A bias that has faded to this share of its size is dropped, which bounds the work. A choice.
const FORGOTTEN: f64 = 1e-6;

/// What one step does to the bias.
struct Step {
    bias_added: f64,
    /// The share of an earlier bias that it keeps.
    persistence: f64,
}

/// Follows one summary through the steps.
pub(super) struct Forgetting {
    /// Its place among the `width` summaries.
    at: usize,
    width: usize,
    steps: Vec<Step>,
    steps_left_out: usize,
    bias: f64,
    /// The step that has the largest part in the bias, and that part.
    worst_step: usize,
    worst_bias: f64,
}

impl Forgetting {
    pub(super) fn new(at: usize, width: usize) -> Self {
        let steps = Vec::new();
        Self { at, width, steps, steps_left_out: 0, bias: 0.0, worst_step: 0, worst_bias: 0.0 }
    }

    /// Takes in the next step, at which the runs' weights begin with `first_step`.
    pub(super) fn advance<T>(&mut self, runs: &[Run<T>], first_step: usize) {
        let latest = self.measure(runs, self.steps.len());
        self.bias *= latest.persistence;
        self.worst_bias *= latest.persistence;
        self.steps.push(latest);

        for step in self.steps_left_out..first_step {
            let bias = self.steps[step].bias_added * self.persistence_since(step);
            self.bias += bias;
            if bias.abs() > self.worst_bias.abs() {
                self.worst_step = step;
                self.worst_bias = bias;
            }
        }
        self.steps_left_out = first_step;
    }

    /// The latest step's mean, with an interval that allows for the bias, and a warning if that is
    /// large.
    pub(super) fn allow_for_bias(&self, mean: Estimate) -> Estimate {
        let bias = self.bias.abs().min(f64::MAX);
        let is_large = bias > MAX_RELATIVE_BIAS * mean.std_error() && mean.std_error() > 0.0;
        let mean = mean.with_bias_allowance(bias);
        if is_large {
            mean.with_warning(Warning::shared_bias(self.worst_step as u64))
        } else {
            mean
        }
    }

    fn persistence_since(&self, step: usize) -> f64 {
        let mut share = 1.0;
        for later in &self.steps[step + 1..] {
            share *= later.persistence;
            if share.abs() < FORGOTTEN {
                return 0.0;
            }
        }
        share
    }

    fn measure<T>(&self, runs: &[Run<T>], step: usize) -> Step {
        let alive = || runs.iter().filter(|run| run.ln_evidence.len() > step);
        let means_at =
            |step: usize| Deviations::of(alive().map(|run| run.means[step * self.width + self.at]));
        let means = means_at(step);
        let ln_evidences = Deviations::of(alive().map(|run| run.ln_evidence_over(step, step)));

        // The covariance is the first term of a series. Where the evidence varies widely, the
        // particles have not reached the posterior, and the bias is larger than any run shows.
        let variance = ln_evidences.covariance_with(&ln_evidences);
        let bias_added = means.covariance_with(&ln_evidences) * (1.0 + variance);
        let persistence = if step == 0 { 0.0 } else { means.slope_on(&means_at(step - 1)) };
        Step { bias_added, persistence }
    }
}

/// A value for each run, less their mean, in a unit that keeps products in range.
struct Deviations {
    scaled: Vec<f64>,
    unit: f64,
}

impl Deviations {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut scaled = Vec::from_iter(values);
        let unit = scaled.iter().map(|value| value.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let mean = scaled.iter().map(|value| value / unit).sum::<f64>() / scaled.len() as f64;
        for value in &mut scaled {
            *value = *value / unit - mean;
        }
        Self { scaled, unit }
    }

    fn scaled_covariance(&self, other: &Self) -> f64 {
        buffon_core::vector::dot(&self.scaled, &other.scaled) / self.scaled.len() as f64
    }

    fn covariance_with(&self, other: &Self) -> f64 {
        self.scaled_covariance(other) * self.unit * other.unit
    }

    /// The least-squares slope, or zero if `other` is constant.
    fn slope_on(&self, other: &Self) -> f64 {
        let slope = self.scaled_covariance(other) / other.scaled_covariance(other)
            * (self.unit / other.unit);
        if slope.is_finite() { slope } else { 0.0 }
    }
}
