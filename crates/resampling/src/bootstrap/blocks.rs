use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Result, describe, math, vector};
use buffon_variates::{DefaultRng, DiscreteUniform, Distribution, Geometric};

/// How a stationary time series is resampled in blocks, which keep its short-range dependence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockScheme {
    /// Blocks of one length that lie within the series (Künsch, 1989). Its ends get too little weight.
    Moving,
    /// Blocks of one length that may wrap round (Politis and Romano, 1992).
    Circular,
    /// Wrapping blocks of geometric length (Politis and Romano, 1994). It is the least sensitive to
    /// the choice of length.
    Stationary,
}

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
    pub fn optimal_length<'d>(self, series: impl AsArray<'d, f64>) -> Result<f64> {
        let series = series.into();
        check::at_least("values of the series", series.len() as u64, 8)?;
        let (moments, n) = (describe::moments(series)?, series.len() as f64);
        let (mean, sd) = (moments.mean()?, moments.std_dev()?.max(f64::MIN_POSITIVE));
        let scores: Vec<f64> = series.iter().map(|value| (value - mean) / sd).collect();
        let correlation =
            |lag: usize| vector::dot(&scores, &scores[lag.min(scores.len())..]) / (n - 1.0);

        // The window is twice the last lag before five in a row that are not significant.
        let (most_lags, threshold) =
            (n.sqrt().ceil() as usize + 5, 2.0 * (math::log10(n) / n).sqrt());
        let mut last = 0;
        for lag in 1..=most_lags {
            if lag > last + 5 {
                break;
            } else if correlation(lag).abs() >= threshold {
                last = lag;
            }
        }
        let window = (2 * last.max(1)).min(most_lags);
        let (mut spectrum, mut slope) = (1.0, 0.0);
        for lag in 1..=window {
            let term = 2.0 * (2.0 - 2.0 * lag as f64 / window as f64).min(1.0) * correlation(lag);
            (spectrum, slope) = (spectrum + term, slope + lag as f64 * term);
        }
        let factor = if self == Self::Stationary { 1.0 } else { 1.5 };
        let length = math::cbrt(factor * n * math::powi(slope / spectrum, 2))
            .min((3.0 * n.sqrt()).min(n / 3.0))
            .max(1.0);
        Ok(if self == Self::Stationary { length } else { length.round() })
    }

    pub(super) fn pick(
        self,
        rng: &mut DefaultRng,
        rows: usize,
        length: f64,
        picks: &mut Vec<u32>,
    ) -> Result<()> {
        let starts = DiscreteUniform::below(if self == Self::Moving {
            rows + 1 - length as usize
        } else {
            rows
        } as u32)?;
        let lengths = Geometric::trials(1.0 / length)?;
        picks.clear();
        while picks.len() < rows {
            let start = starts.sample(rng);
            let length = if self == Self::Stationary { lengths.sample(rng) } else { length as u64 };
            picks.extend(
                (start..rows as u32)
                    .chain(0..start)
                    .take(length.min((rows - picks.len()) as u64) as usize),
            );
        }
        Ok(())
    }
}
