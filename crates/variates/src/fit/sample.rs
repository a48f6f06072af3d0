//! The summaries of data from which first estimates are made. They hold at any scale of the data.

use crate::fill::saturate;
use crate::math::{self, binade};
use buffon_core::CompensatedSum;
use buffon_core::internal::{sorted, sorted_quantile};

/// At least one finite value.
#[derive(Debug)]
pub struct Sample {
    sorted: Vec<f64>,
    least_observed: f64,
}

impl Sample {
    pub(super) fn new(values: &[f64], least_observed: f64) -> Self {
        Self { sorted: sorted(values), least_observed }
    }

    /// The sample of f(x), kept finite.
    pub(super) fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        let values: Vec<f64> = self.sorted.iter().map(|&x| saturate(f(x))).collect();
        Self::new(&values, f64::NAN)
    }

    pub(super) fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    pub(super) fn least(&self) -> f64 {
        self.quantile(0.0)
    }

    /// The least value that is not censored.
    pub(super) fn least_observed(&self) -> f64 {
        self.least_observed
    }

    pub(super) fn greatest(&self) -> f64 {
        self.quantile(1.0)
    }

    /// The least distance between unequal values, or 0 if there are none.
    pub(super) fn least_gap(&self) -> f64 {
        let gaps = self.sorted.windows(2).map(|pair| pair[1] - pair[0]);
        gaps.filter(|&gap| gap > 0.0).reduce(f64::min).unwrap_or(0.0)
    }

    /// The greatest share of the values that are equal.
    pub(super) fn tied_share(&self) -> f64 {
        let longest = self.sorted.chunk_by(f64::eq).map(<[f64]>::len).max();
        longest.unwrap_or(0) as f64 / self.count()
    }

    fn quantile(&self, p: f64) -> f64 {
        sorted_quantile(&self.sorted, p)
    }

    pub(super) fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    pub(super) fn mean_of(&self, f: impl Fn(f64) -> f64) -> f64 {
        // Dividing by a power of two is exact, and keeps the sum from overflowing.
        let divisor = 2.0 * binade(self.count());
        let sum: CompensatedSum = self.sorted.iter().map(|&x| f(x) / divisor).collect();
        sum.value() / (self.count() / divisor)
    }

    pub(super) fn mean(&self) -> f64 {
        self.mean_of(|x| x).clamp(self.least(), self.greatest())
    }

    /// The root mean square distance from `centre`.
    pub(super) fn rms_about(&self, centre: f64) -> f64 {
        let farthest = (self.greatest() - centre).max(centre - self.least());
        if farthest == 0.0 {
            return 0.0;
        }
        let unit = binade(farthest);
        unit * self.mean_of(|x| math::powi((x - centre) / unit, 2)).sqrt()
    }

    /// The standard deviation, with the divisor n.
    pub(super) fn sd(&self) -> f64 {
        self.rms_about(self.mean())
    }

    pub(super) fn skewness(&self) -> f64 {
        let (mean, sd) = (self.mean(), self.sd());
        self.mean_of(|x| math::powi((x - mean) / sd, 3))
    }

    /// The median distance from the median, which outliers do not move; or if that is 0, the mean
    /// distance.
    pub(super) fn spread(&self) -> f64 {
        let median = self.median();
        let distances = self.map(|x| (x - median).abs());
        match distances.median() {
            0.0 => distances.mean(),
            spread => spread,
        }
    }
}
