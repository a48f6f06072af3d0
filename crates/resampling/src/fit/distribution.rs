//! The law of a set of replicates: sampled, or enumerated with weights.

use buffon_core::describe::{Ecdf, Weights};
use buffon_core::internal::{check, sorted_quantile};
use buffon_core::{Moments, Result, vector};
use std::sync::OnceLock;

#[derive(Clone)]
pub(super) struct Distribution {
    /// Finite, and at least two.
    pub(super) values: Vec<f64>,
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) kind: Kind,
}

#[derive(Clone)]
pub(super) enum Kind {
    Sampled { moments: Moments, sorted: OnceLock<Vec<f64>> },
    Exact { chances: Vec<f64>, ecdf: Ecdf },
}

impl Distribution {
    pub(super) fn new(values: Vec<f64>, weights: Option<&[f64]>) -> Result<Self> {
        let moments = Moments::of(&values)?;
        let Some(weights) = weights else {
            let kind = Kind::Sampled { moments, sorted: OnceLock::new() };
            return Ok(Self { values, mean: moments.mean()?, sd: moments.std_dev()?, kind });
        };
        let (total, weighted) = (vector::sum(weights), Weights::new(weights)?);
        let (mean, chances) = (
            weighted.mean(&values)?,
            weights.iter().map(|weight| weight / total).collect::<Vec<_>>(),
        );
        let unit = moments.std_dev()?.max(f64::MIN_POSITIVE);
        let squares: Vec<f64> =
            values.iter().map(|value| (value - mean) / unit).map(|score| score * score).collect();
        let sd = check::representable(
            "the standard error",
            unit * vector::dot(&chances, &squares).sqrt(),
        )?;
        Ok(Self { mean, sd, kind: Kind::Exact { chances, ecdf: weighted.ecdf(&values)? }, values })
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
                Ok(self.sorted(sorted).partition_point(|&value| value <= x) as f64
                    / self.values.len() as f64)
            }
            Kind::Exact { ecdf, .. } => ecdf.cdf(x),
        };
        Ok(at_most((x - rounding).next_down())?.midpoint(at_most(x + rounding)?))
    }

    /// 1/B, or 0 if nothing was left to chance.
    pub(super) fn noise(&self) -> f64 {
        if matches!(self.kind, Kind::Exact { .. }) { 0.0 } else { 1.0 / self.values.len() as f64 }
    }

    /// The standard error of the quantile at p, where that level varies by `variance` per replicate.
    pub(super) fn quantile_error(&self, p: f64, variance: f64) -> Result<f64> {
        let spread = (variance.max(self.noise()) * self.noise()).sqrt();
        let (low, high) = ((p - 2.5 * spread).max(0.0), (p + 2.5 * spread).min(1.0));
        Ok(if spread == 0.0 {
            0.0
        } else {
            (self.quantile(high)? - self.quantile(low)?) * (spread / (high - low))
        })
    }

    /// The standard error of z·sd − mean.
    pub(super) fn normal_end_error(&self, z: f64) -> f64 {
        let Kind::Sampled { moments, .. } = &self.kind else { return 0.0 };
        let (skewness, excess) =
            (moments.skewness().unwrap_or(0.0), moments.excess_kurtosis().unwrap_or(0.0));
        self.sd
            * ((1.0 - z * skewness + 0.25 * z * z * (excess + 2.0)).max(0.0) * self.noise()).sqrt()
    }

    /// Whether the quantile at p lies beyond the second most extreme replicate.
    pub(super) fn is_extreme(&self, p: f64) -> bool {
        self.noise() > 0.0 && p.min(1.0 - p) * ((self.values.len() - 1) as f64) < 1.0
    }
}
