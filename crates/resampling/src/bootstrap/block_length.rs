//! Automatic choice of the block length.
//!
//! The best length is proportional to (n G² / g²)^⅓, where g is the sum of the autocorrelations and
//! G is that sum weighted by the lag. Both are estimated through a flat-top lag window, whose width
//! comes from where the correlogram dies out.
//!
//! Politis and White (2004), "Automatic block-length selection for the dependent bootstrap",
//! Econometric Reviews 23(1), corrected by Patton, Politis and White (2009), Econometric Reviews
//! 28(4).

use super::blocks::BlockScheme;
use buffon_core::internal::check;
use buffon_core::ndarray::{ArrayView1, AsArray};
use buffon_core::{Result, describe, math, vector};

/// The correlogram has died out after this many insignificant lags in a row. The rule's k_n is
/// max(5, log₁₀ n); this keeps to 5.
const INSIGNIFICANT_LAGS: usize = 5;
/// An autocorrelation is significant from this multiple of √(log₁₀ n / n), as in the rule.
const SIGNIFICANCE_MULTIPLE: f64 = 2.0;
/// The stationary bootstrap's variance constant, 2, over that of fixed lengths, 4/3.
const FIXED_LENGTH_FACTOR: f64 = 1.5;
/// A geometric tail of autocorrelations is dropped from here. It is a choice.
const NEGLIGIBLE_TERM: f64 = 1e-4;

impl BlockScheme {
    /// The block length, or mean length, that best estimates the variance of the series' mean: the
    /// rule of Politis and White (2004), as corrected by Patton, Politis and White (2009). It is at
    /// least 1, and at most 3√n and n/3.
    ///
    /// In a cyclic series the correlations cancel, and the length can be far too short for any
    /// statistic but the mean.
    ///
    /// # Errors
    /// If the series is not finite or has fewer than 8 values.
    #[doc(alias("b.star", "optimal_block_length"))]
    pub fn optimal_length<'d>(self, series: impl AsArray<'d, f64>) -> Result<f64> {
        let series = series.into();
        let n = series.len() as f64;
        let correlogram = Correlogram::new(series)?;
        let correlation_sum = correlogram.weighted_sum(|_| 1.0);
        let lag_weighted_sum = correlogram.weighted_sum(|lag| lag);

        let factor = if self == Self::Stationary { 1.0 } else { FIXED_LENGTH_FACTOR };
        let optimum = math::cbrt(factor * n * math::powi(lag_weighted_sum / correlation_sum, 2));
        // The cap is the default of `b.star` in R's np package, without its rounding up.
        let max_length = (3.0 * n.sqrt()).min(n / 3.0);
        let length = optimum.min(max_length).max(1.0);
        Ok(if self == Self::Stationary { length } else { length.round() })
    }
}

/// A series' autocorrelations, seen through the flat-top window. The default is that of white noise.
#[derive(Default)]
pub(super) struct Correlogram {
    /// From lag 1. Each counts on both sides of zero, and so is doubled.
    terms: Vec<f64>,
    /// That of the series' values.
    pub(super) skewness: f64,
}

impl Correlogram {
    pub(super) fn new(series: ArrayView1<'_, f64>) -> Result<Self> {
        check::at_least("values of the series", series.len() as u64, 8)?;

        let n = series.len() as f64;
        let moments = describe::moments(series)?;
        let mean = moments.mean()?;
        let sd = moments.std_dev()?.max(f64::MIN_POSITIVE);
        let scores: Vec<f64> = series.iter().map(|value| (value - mean) / sd).collect();
        let autocorrelation =
            |lag: usize| vector::dot(&scores, &scores[lag.min(scores.len())..]) / (n - 1.0);

        let window = window_width(n, autocorrelation);
        let term = |lag: usize| {
            let flat_top = (2.0 - 2.0 * lag as f64 / window as f64).min(1.0);
            2.0 * flat_top * autocorrelation(lag)
        };
        let skewness = moments.skewness().unwrap_or(0.0);
        Ok(Self { terms: (1..=window).map(term).collect(), skewness })
    }

    /// That of the AR(1) process with the same first autocorrelation, whose tail the window would
    /// cut off in a short series. `n` is the length of the series.
    pub(super) fn autoregressive(&self, n: usize) -> Self {
        let measured = 0.5 * self.terms.first().unwrap_or(&0.0);
        // A sample's first autocorrelation is too small by about (1 + 4ρ)/n.
        let correlation = (measured + (1.0 + 4.0 * measured) / n as f64).clamp(0.0, 1.0);
        let terms = std::iter::successors(Some(2.0 * correlation), |term| Some(term * correlation));
        let terms = terms.take(n).take_while(|&term| term > NEGLIGIBLE_TERM);
        Self { terms: terms.collect(), ..*self }
    }

    pub(super) fn window(&self) -> usize {
        self.terms.len()
    }

    /// The sum over all lags of the autocorrelation times a weight, which depends on the lag's size.
    pub(super) fn weighted_sum(&self, weight: impl Fn(f64) -> f64) -> f64 {
        let lags = self.terms.iter().zip(1_u32..);
        lags.fold(weight(0.0), |sum, (term, lag)| sum + weight(lag.into()) * term)
    }
}

/// Twice the last significant lag before the correlogram dies out.
fn window_width(n: f64, autocorrelation: impl Fn(usize) -> f64) -> usize {
    let max_lag = n.sqrt().ceil() as usize + INSIGNIFICANT_LAGS;
    let threshold = SIGNIFICANCE_MULTIPLE * (math::log10(n) / n).sqrt();

    let mut last_significant = 0;
    for lag in 1..=max_lag {
        if lag > last_significant + INSIGNIFICANT_LAGS {
            break;
        }
        if autocorrelation(lag).abs() >= threshold {
            last_significant = lag;
        }
    }
    (2 * last_significant.max(1)).min(max_lag)
}
