//! The distribution of a set of replicates: sampled, or enumerated with weights.

use buffon_core::describe::{Ecdf, Weights};
use buffon_core::internal::{check, sorted_quantile};
use buffon_core::{Moments, Result, vector};
use std::sync::OnceLock;

/// A quantile's slope is measured over this many standard errors of its level, on each side. It is
/// a choice: a wider span is steadier, and a narrower one less biased by curvature.
const SLOPE_HALF_WIDTH: f64 = 2.5;

#[derive(Clone)]
pub(super) struct Distribution {
    /// Finite, and at least two.
    pub(super) values: Vec<f64>,
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) kind: Kind,
    range: [f64; 2],
}

#[derive(Clone)]
pub(super) enum Kind {
    Sampled { moments: Moments, sorted: OnceLock<Vec<f64>> },
    Exact { probabilities: Vec<f64>, ecdf: Ecdf },
}

impl Distribution {
    pub(super) fn new(values: Vec<f64>, weights: Option<&[f64]>) -> Result<Self> {
        let moments = Moments::of(&values)?;
        let range = [moments.min()?, moments.max()?];
        let Some(weights) = weights else {
            let kind = Kind::Sampled { moments, sorted: OnceLock::new() };
            return Ok(Self { values, mean: moments.mean()?, sd: moments.std_dev()?, kind, range });
        };

        let weighted = Weights::new(weights)?;
        let mean = weighted.mean(&values)?;
        let total = vector::sum(weights);
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();

        // Deviations are scaled before they are squared, so that they cannot overflow.
        let unit = moments.std_dev()?.max(f64::MIN_POSITIVE);
        let squares: Vec<f64> =
            values.iter().map(|value| (value - mean) / unit).map(|score| score * score).collect();
        let sd = unit * vector::dot(&probabilities, &squares).sqrt();
        check::representable("the standard error", sd)?;

        let kind = Kind::Exact { probabilities, ecdf: weighted.ecdf(&values)? };
        Ok(Self { values, mean, sd, kind, range })
    }

    /// The least and the greatest value.
    pub(super) fn range(&self) -> [f64; 2] {
        self.range
    }

    /// That of sampled values. An exact bootstrap has too few rows for it to matter, and gives 0.
    pub(super) fn skewness(&self) -> f64 {
        let Kind::Sampled { moments, .. } = &self.kind else { return 0.0 };
        moments.skewness().unwrap_or(0.0)
    }

    fn sorted<'a>(&'a self, cell: &'a OnceLock<Vec<f64>>) -> &'a [f64] {
        cell.get_or_init(|| buffon_core::internal::sorted(&self.values))
    }

    pub(super) fn quantile(&self, p: f64) -> Result<f64> {
        match &self.kind {
            Kind::Sampled { sorted, .. } => Ok(sorted_quantile(self.sorted(sorted), p)),
            Kind::Exact { ecdf, .. } => ecdf.quantile(p),
        }
    }

    /// The share below x, where values that equal it within `rounding` count half.
    pub(super) fn share_below(&self, x: f64, rounding: f64) -> Result<f64> {
        let at_most = |x: f64| match &self.kind {
            Kind::Sampled { sorted, .. } => {
                let count = self.sorted(sorted).partition_point(|&value| value <= x);
                Ok(count as f64 / self.values.len() as f64)
            }
            Kind::Exact { ecdf, .. } => ecdf.cdf(x),
        };
        let without_ties = at_most((x - rounding).next_down())?;
        let with_ties = at_most(x + rounding)?;
        Ok(without_ties.midpoint(with_ties))
    }

    /// What turns a variance per replicate into one for the run: 1/B, or 0 if the run is exact.
    pub(super) fn variance_factor(&self) -> f64 {
        if matches!(self.kind, Kind::Exact { .. }) { 0.0 } else { 1.0 / self.values.len() as f64 }
    }

    /// The standard error of the quantile at p, where that level varies by `variance` per
    /// replicate.
    pub(super) fn quantile_error(&self, p: f64, variance: f64) -> Result<f64> {
        let factor = self.variance_factor();
        let level_error = (variance.max(factor) * factor).sqrt();
        if level_error == 0.0 {
            return Ok(0.0);
        }

        let low = (p - SLOPE_HALF_WIDTH * level_error).max(0.0);
        let high = (p + SLOPE_HALF_WIDTH * level_error).min(1.0);
        Ok((self.quantile(high)? - self.quantile(low)?) * (level_error / (high - low)))
    }

    /// The standard error of z·sd − mean, by the delta method.
    pub(super) fn normal_end_error(&self, z: f64) -> f64 {
        let Kind::Sampled { moments, .. } = &self.kind else { return 0.0 };
        let skewness = moments.skewness().unwrap_or(0.0);
        let excess_kurtosis = moments.excess_kurtosis().unwrap_or(0.0);
        let relative_variance = 1.0 - z * skewness + 0.25 * z * z * (excess_kurtosis + 2.0);
        self.sd * (relative_variance.max(0.0) * self.variance_factor()).sqrt()
    }

    /// Whether the quantile at p lies beyond the second most extreme replicate.
    pub(super) fn is_extreme(&self, p: f64) -> bool {
        let is_sampled = matches!(self.kind, Kind::Sampled { .. });
        is_sampled && p.min(1.0 - p) * ((self.values.len() - 1) as f64) < 1.0
    }
}
