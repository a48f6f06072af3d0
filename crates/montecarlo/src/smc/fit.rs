//! Estimates from the independent runs.

use super::forgetting::Forgetting;
use super::particle_system::Run;
use crate::shared::NormalisedWeights;
use buffon_core::internal::RunStatus;
use buffon_core::internal::stopping::noting;
use buffon_core::{Error, Estimate, Result};

/// Old steps are dropped from the runs' weights while fewer than this share of the runs count. It
/// is a choice between the bias of forgetting and the noise of uneven weights.
const MIN_EFFECTIVE_RUNS: f64 = 0.5;

/// Which steps' evidence weights each run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RunWeighting {
    AllSteps,
    /// For a model whose states forget their past.
    RecentSteps,
}

/// The result of sequential Monte Carlo. An estimate's draws are the independent runs.
///
/// Runs are weighted by their evidence, which removes the bias that a finite number of particles
/// gives each. For a filter, whose states forget, steps so old that they would bring the runs'
/// effective number below half are left out of those weights. The bias that they still
/// give a mean is measured: its interval allows for that, and it warns if that exceeds its error.
#[derive(Clone, Debug, PartialEq)]
pub struct SmcFit<T> {
    ln_evidence: Estimate,
    means: Vec<Vec<Estimate>>,
    effective_sizes: Vec<f64>,
    particles: Vec<T>,
    weights: Vec<f64>,
}

impl<T> SmcFit<T> {
    /// From runs of `steps` steps, with `width` summaries at each.
    pub(super) fn of(
        runs: Vec<Run<T>>,
        steps: usize,
        width: usize,
        weighting: RunWeighting,
        status: RunStatus,
    ) -> Result<Self> {
        let run_weights = |first_step: usize, step: usize| {
            NormalisedWeights::new(
                runs.iter().map(|run| run.ln_evidence_over(first_step, step)).collect(),
            )
            .map_err(|_| Error::ZeroWeights { step: Some(step as u64) })
        };
        let noted = |estimate| noting(status, estimate);

        let forgets = weighting == RunWeighting::RecentSteps;
        let mut first_step = 0;
        let mut forgetting = Vec::from_iter((0..width).map(|at| Forgetting::new(at, width)));
        let mut means = Vec::new();
        let mut effective_sizes = Vec::new();
        for step in 0..steps {
            let mut weights = run_weights(first_step, step)?;
            while forgets && first_step < step && weights.effective_share() < MIN_EFFECTIVE_RUNS {
                first_step += 1;
                weights = run_weights(first_step, step)?;
            }

            // A run that ended early has no mean here, and no weight either.
            let mean = |at: usize| {
                let values =
                    runs.iter().map(|run| *run.means.get(step * width + at).unwrap_or(&0.0));
                let mut mean = weights.mean(&Vec::from_iter(values))?;
                if forgets {
                    forgetting[at].advance(&runs, first_step);
                    mean = forgetting[at].allow_for_bias(mean);
                }
                Ok(noted(mean))
            };
            means.push((0..width).map(mean).collect::<Result<_>>()?);

            let total_size: f64 = runs.iter().filter_map(|run| run.effective_sizes.get(step)).sum();
            effective_sizes.push(total_size / runs.len() as f64);
        }

        let last_step = steps - 1;
        let ln_evidence = noted(run_weights(0, last_step)?.ln_mean_estimate()?);
        let ln_weights = runs.iter().flat_map(|run| {
            let ln_run_weight = run.ln_evidence_over(first_step, last_step);
            run.ln_weights.iter().map(move |ln_weight| ln_weight + ln_run_weight)
        });
        let weights = NormalisedWeights::new(ln_weights.collect())?.weights;
        let particles = runs.into_iter().flat_map(|run| run.particles).collect();
        Ok(Self { ln_evidence, means, effective_sizes, particles, weights })
    }

    /// The log of the last target's normalising constant: for a filter, of the likelihood of all
    /// the observations. Its exponential is unbiased.
    #[doc(alias = "marginal likelihood")]
    pub fn ln_evidence(&self) -> &Estimate {
        &self.ln_evidence
    }

    /// For each step, the mean of each summary.
    pub fn means(&self) -> &[Vec<Estimate>] {
        &self.means
    }

    /// For each step, the mean effective sample size of a run, before any resampling.
    pub fn effective_sizes(&self) -> &[f64] {
        &self.effective_sizes
    }

    /// The last particles of all the runs. They are not independent.
    pub fn particles(&self) -> &[T] {
        &self.particles
    }

    /// The weights of the [`particles`](Self::particles), scaled to average 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(super) fn map<U>(self, convert: impl Fn(T) -> U) -> SmcFit<U> {
        let Self { ln_evidence, means, effective_sizes, particles, weights } = self;
        SmcFit {
            ln_evidence,
            means,
            effective_sizes,
            particles: particles.into_iter().map(convert).collect(),
            weights,
        }
    }
}
