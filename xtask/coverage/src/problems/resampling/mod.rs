//! Problems for `buffon-resampling`.

pub(super) mod dependent;
pub(super) mod independent;
mod regression;

use super::data::{draws, normals};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::{Executor, Result};
use buffon_resampling::{Bootstrap, BootstrapFit, Interval};

/// A tenth of the default, for speed. It costs an interval about 0.2% of coverage.
pub(super) const REPLICATES: u64 = 999;

pub(super) fn problems() -> Vec<Problem> {
    [independent::problems(), dependent::problems(), regression::problems()]
        .into_iter()
        .flatten()
        .collect()
}

/// Standard normal effects of clusters of these sizes, plus standard normal noise, and each value's
/// cluster.
pub(super) fn clustered(sizes: &[usize], seed: u64) -> (Vec<f64>, Vec<usize>) {
    let labels =
        Vec::from_iter(sizes.iter().enumerate().flat_map(|(label, &size)| vec![label; size]));
    let normals = normals(sizes.len() + labels.len(), seed);
    let (effects, noise) = normals.split_at(sizes.len());
    (labels.iter().zip(noise).map(|(&label, noise)| effects[label] + noise).collect(), labels)
}

pub(super) fn bootstrap<'a>(data: &[f64], seed: u64) -> Bootstrap<'a, [f64]> {
    Bootstrap::new(data, seed).replicates(REPLICATES).executor(Executor::serial())
}

pub(super) fn outcome(fit: &BootstrapFit<'_>, kind: Interval, truth: f64) -> Result<Outcome> {
    Ok(Outcome::of_interval(&fit.interval(kind, LEVEL)?, truth))
}
