//! The result of a bootstrap: its replicates, their summaries and their intervals.

mod bca;
mod builder;
mod calibration;
mod distribution;
mod doubts;
mod interval;
mod lazy;

pub(crate) use bca::{Accelerations, LazyAccelerations, acceleration};
pub(crate) use builder::{FitBuilder, StdErrors};
pub(crate) use calibration::{Calibration, Reference, Skewness, SumShape, effective_count};
pub(crate) use doubts::{MAX_SHORTFALL, MIN_UNITS, SKEWNESS_LOSS};
pub use interval::Interval;
pub(crate) use lazy::Lazy;

use buffon_core::describe::Weights;
use buffon_core::internal::{Digits, Grouped, check, write_warnings};
use buffon_core::ndarray::Array2;
use buffon_core::{Result, Warning, describe};
use distribution::{Distribution, Kind};
use std::fmt;

/// The replicates of one number from a [`Bootstrap`](crate::Bootstrap), and what follows from them.
///
/// It keeps the statistic, for BCa's jackknife, and so lives no longer than what a closure borrows.
#[derive(Clone)]
pub struct BootstrapFit<'a> {
    estimate: f64,
    replicates: Distribution,
    pivots: Result<Pivots>,
    warnings: Vec<Warning>,
    accelerations: LazyAccelerations<'a>,
    calibrations: Lazy<'a, Vec<Calibration>>,
    /// The standard error over the replicates' standard deviation.
    inflation: f64,
    /// Which of the accelerations and calibrations is this fit's.
    component: usize,
}

/// What the studentised interval needs.
#[derive(Clone)]
struct Pivots {
    /// That of (replicate − estimate) / its standard error.
    distribution: Distribution,
    /// That of the data.
    std_error: f64,
    failures: Option<Warning>,
}

impl BootstrapFit<'_> {
    /// The statistic of the data.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The mean of the B replicates, less the estimate. Its own noise is the standard error over
    /// √B.
    pub fn bias(&self) -> f64 {
        self.replicates.mean - self.estimate
    }

    /// The standard deviation of the B replicates, with divisor B − 1, or of the exact
    /// distribution. For strata, several samples, clusters and blocks, it is raised to make up for
    /// the variance that those schemes lose.
    pub fn std_error(&self) -> f64 {
        self.inflation * self.replicates.sd
    }

    /// The replicates that did not fail, in the order drawn.
    pub fn replicates(&self) -> &[f64] {
        &self.replicates.values
    }

    /// The probability of each replicate, for an [exact](crate::Bootstrap::exact) bootstrap.
    #[doc(alias = "probabilities")]
    pub fn chances(&self) -> Option<&[f64]> {
        match &self.replicates.kind {
            Kind::Exact { probabilities, .. } => Some(probabilities),
            Kind::Sampled { .. } => None,
        }
    }

    /// Reasons to doubt the fit. An interval may have more, which depend on its kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn add_warnings(&mut self, warnings: &[Warning]) {
        self.warnings.extend_from_slice(warnings);
    }

    fn write_summary(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error());
        let [estimate, error, bias] =
            [self.estimate, self.std_error(), self.bias()].map(|x| digits.show(x));
        let count = Grouped(self.replicates().len() as u64);
        let all = if self.chances().is_some() { "all " } else { "" };
        write!(f, "{estimate} ± {error} (bias {bias}, {all}{count} replicates)")
    }
}

impl fmt::Display for BootstrapFit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_summary(f)?;
        write_warnings(f, &self.warnings)
    }
}

impl fmt::Debug for BootstrapFit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BootstrapFit")
            .field("estimate", &self.estimate)
            .field("bias", &self.bias())
            .field("std_error", &self.std_error())
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

/// The bootstrap of a vector statistic: a slice with a [`BootstrapFit`] for each component.
///
/// A replicate that fails in one component is left out of all, so their replicates stay paired.
#[derive(Clone, Debug)]
pub struct VectorFit<'a>(pub(crate) Vec<BootstrapFit<'a>>);

impl VectorFit<'_> {
    /// The covariance of the components' replicates, raised as their standard errors are.
    ///
    /// # Errors
    /// If it overflows, or there are more than 10,000 components.
    pub fn covariance(&self) -> Result<Array2<f64>> {
        check::at_most("components", self.len() as u64, 10_000)?;
        let mut covariance = Array2::zeros((self.len(), self.len()));
        for i in 0..self.len() {
            for j in 0..=i {
                covariance[[i, j]] =
                    self[i].inflation * self[j].inflation * covariance_of(&self[i], &self[j])?;
                covariance[[j, i]] = covariance[[i, j]];
            }
        }
        Ok(covariance)
    }
}

fn covariance_of(first: &BootstrapFit<'_>, second: &BootstrapFit<'_>) -> Result<f64> {
    let (x, y) = (first.replicates(), second.replicates());
    let Some(probabilities) = first.chances() else { return describe::covariance(x, y) };

    // An exact distribution needs no correction for sampling, so this undoes it.
    let weights = Weights::new(probabilities)?;
    Ok(weights.covariance(x, y)? * (1.0 - 1.0 / weights.effective_size()))
}

impl<'a> std::ops::Deref for VectorFit<'a> {
    type Target = [BootstrapFit<'a>];

    fn deref(&self) -> &[BootstrapFit<'a>] {
        &self.0
    }
}

impl fmt::Display for VectorFit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut warnings = Vec::new();
        for (index, fit) in self.iter().enumerate() {
            write!(f, "{}component {index}: ", if index == 0 { "" } else { "\n" })?;
            fit.write_summary(f)?;
            let fresh: Vec<Warning> = fit
                .warnings
                .iter()
                .filter(|warning| !warnings.contains(*warning))
                .cloned()
                .collect();
            warnings.extend(fresh);
        }
        write_warnings(f, &warnings)
    }
}
