//! The bias-corrected and accelerated (BCa) interval.
//!
//! It is the percentile interval at adjusted levels. The bias correction z₀ is the normal score of
//! the share of replicates below the estimate. The acceleration is a skewness, from a jackknife
//! that runs only when it is first needed.
//!
//! See Efron and Tibshirani, An Introduction to the Bootstrap.

use super::Lazy;
use buffon_core::special::{normal_cdf, normal_quantile};
use buffon_core::{Error, Moments, Result, Warning};

/// The step of a central difference, as a share of the distance to 0 or 1. It is a choice: both its
/// truncation and its rounding are far below what an error estimate needs.
const RELATIVE_STEP: f64 = 1e-4;

/// The acceleration of each component, and the warnings of the jackknife that gave them.
pub(crate) struct Accelerations {
    pub(crate) values: Vec<f64>,
    /// The range of each component's leave-one-out values.
    pub(crate) ranges: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
}

pub(crate) type LazyAccelerations<'a> = Lazy<'a, Accelerations>;

impl LazyAccelerations<'_> {
    pub(crate) fn undefined() -> Self {
        let reason =
            "this scheme has no jackknife for the acceleration; use another kind of interval";
        Self::new(move || Err(Error::Undefined { quantity: "the BCa interval", reason }))
    }
}

/// Efron's Σd³ / 6(Σd²)^1.5, where d is (n − 1)/n times the mean of a stratum's n leave-one-out
/// shifts less each of them. It is zero if they are all equal.
pub(crate) fn acceleration(shifts: &[f64], strata: Option<&[Vec<u32>]>) -> Result<f64> {
    let mut influence = Vec::with_capacity(shifts.len());
    let mut add_stratum = |shifts: &[f64]| -> Result<()> {
        let mean = Moments::of(shifts)?.mean()?;
        let n = shifts.len() as f64;
        // A common factor of ½ leaves the skewness as it is.
        influence.extend(shifts.iter().map(|shift| 0.5 * (n - 1.0) / n * (mean - shift)));
        Ok(())
    };
    match strata {
        None => add_stratum(shifts)?,
        Some(strata) => {
            for rows in strata {
                add_stratum(&Vec::from_iter(rows.iter().map(|&row| shifts[row as usize])))?;
            }
        }
    }

    let skewness = Moments::of(&influence)?.skewness().unwrap_or(0.0);
    Ok(skewness / (6.0 * (shifts.len() as f64).sqrt()))
}

/// The level at which BCa reads an end.
pub(super) struct AdjustedLevel {
    pub(super) level: f64,
    /// The variance per replicate of that reading, which includes the noise of the bias correction.
    pub(super) variance: f64,
}

/// Φ(z₀ + w / (1 − aw)), where w = z₀ + Φ⁻¹(p) and z₀ = Φ⁻¹(`share_below`).
pub(super) fn adjusted_level(p: f64, share_below: f64, acceleration: f64) -> AdjustedLevel {
    let level_at = |share: f64| {
        let bias = normal_quantile(share);
        let w = bias + normal_quantile(p);
        // Past the formula's pole, an end stays at the extreme that it was heading for.
        normal_cdf(bias + w / (1.0 - acceleration * w).max(0.0))
    };
    let level = level_at(share_below);

    // The delta method, on the shares of replicates below the end and below the estimate.
    let step = RELATIVE_STEP * share_below.min(1.0 - share_below);
    let derivative = (level_at(share_below + step) - level_at(share_below - step)) / (2.0 * step);
    let covariance = level.min(share_below) - level * share_below;
    let variance = level * (1.0 - level)
        + derivative * derivative * share_below * (1.0 - share_below)
        - 2.0 * derivative * covariance;
    AdjustedLevel { level, variance }
}

#[cfg(test)]
mod tests {
    use crate::{Jackknife, Result, stat};

    #[test]
    fn ends_do_not_wrap_round_past_the_pole() {
        let [low, high] = [1e-12, 1.0 - 1e-12].map(|p| super::adjusted_level(p, 0.5, 0.16).level);
        assert!(low < 0.001 && high == 1.0);
    }

    #[test]
    fn accelerations_match_the_textbook() -> Result<()> {
        let mean = Jackknife::new(&[1.0, 2.0, 1.0, 4.0]).run(stat::Mean)?;
        let changes = [-1200.0, 2601.0, -2705.0, 1982.0, -1290.0, 351.0, -638.0, -2719.0];
        let effects = [8406.0, 2342.0, 8187.0, 8459.0, 4795.0, 3516.0, 4796.0, 10238.0];
        let patch = Jackknife::pairs(&changes, &effects).run(stat::Ratio)?;
        // Σd³ / 6(Σd²)^1.5, which for the mean is 6 / (6 · 6^1.5).
        for (fit, expected) in [(mean, 0.068041), (patch, 0.024050)] {
            assert!((super::acceleration(fit.values(), None)? - expected).abs() < 5e-7);
        }
        Ok(())
    }
}
