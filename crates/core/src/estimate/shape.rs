//! How far a mean is from normal, by the third and fourth moments of its draws.
//!
//! A skewed sample that has missed its tail has both a low mean and a low variance, so Student's
//! interval falls short on the side of the tail. The Cornish–Fisher expansion of the t statistic
//! says by how much. The sample's skewness is also too low just then, the more so the longer the
//! tail, and a second, measured term makes up for that.

use crate::{Moments, math, special};

/// The largest relative variance of the sample variance that passes without a warning: the
/// "variance of the variance" rule of particle-transport codes.
const MAX_VARIANCE_OF_VARIANCE: f64 = 0.1;
/// A few dozen normal draws often break that rule, but seldom with more skewness than this.
const MAX_NORMAL_SKEWNESS: f64 = 1.0;

// The rest were chosen by simulating 30 to 10,000 draws of exponential, lognormal, Pareto and rarely
// non-zero values.
/// A tail is long if the excess kurtosis is above this, and above this multiple of the squared
/// skewness. For draws with only two values, which have no tail to miss, the multiple is below 1.
const LONG_TAIL_KURTOSIS: f64 = 40.0;
const LONG_TAIL_MULTIPLE: f64 = 1.2;
/// With a long tail, the largest variance of the variance that passes without a warning.
const MAX_WITH_LONG_TAIL: f64 = 0.04;
/// The same two limits for stopping a run, which gets many tries at passing by luck.
const LONG_TAIL_KURTOSIS_TO_STOP: f64 = 20.0;
const MAX_TO_STOP_WITH_LONG_TAIL: f64 = 0.01;
/// Each unit of the tail's length adds this share to the Cornish–Fisher term, up to this length.
const STRETCH_PER_LENGTH: f64 = 0.3;
const MAX_TAIL_LENGTH: f64 = 20.0;

/// The shape of an estimate's distribution. The default is that of a normal one with a known
/// variance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Shape {
    /// That of the estimate, which for a mean is that of a draw over √n.
    skewness: f64,
    /// That of the estimate, which for a mean is that of a draw over n.
    excess_kurtosis: f64,
    /// The relative variance of the sample variance, had the draws been normal: 2/(n − 1).
    normal_variance_of_variance: f64,
}

impl Shape {
    /// That of a sum of independent means, given the draws of each and its part of the standard
    /// error. `None` if there is no error.
    pub(super) fn of_sum(terms: &[Moments], std_errors: &[f64]) -> Option<Self> {
        let whole = std_errors.iter().copied().fold(0.0, math::hypot);
        let mut shape = None;
        for (draws, std_error) in terms.iter().zip(std_errors).filter(|_| whole > 0.0) {
            let (Ok(skewness), Ok(kurtosis)) = (draws.skewness(), draws.excess_kurtosis()) else {
                continue;
            };
            let n = draws.count() as f64;
            let part = std_error / whole;
            let sum: &mut Self = shape.get_or_insert_default();
            sum.skewness += math::powi(part, 3) * skewness / n.sqrt();
            sum.excess_kurtosis += math::powi(part, 4) * kurtosis / n;
            sum.normal_variance_of_variance += math::powi(part, 4) * 2.0 / (n - 1.0);
        }
        shape
    }

    /// That of a mean of dependent draws, which are worth `effective` independent ones.
    pub(super) fn of_dependent(draws: &Moments, effective: f64) -> Option<Self> {
        let n = effective.min(draws.count() as f64).max(2.0);
        Some(Self {
            skewness: draws.skewness().ok()? / n.sqrt(),
            excess_kurtosis: draws.excess_kurtosis().ok()? / n,
            normal_variance_of_variance: 2.0 / (n - 1.0),
        })
    }

    /// That of the estimate with its sign changed.
    pub(super) fn mirrored(self) -> Self {
        Self { skewness: -self.skewness, ..self }
    }

    /// The relative variance of the sample variance.
    pub(super) fn variance_of_variance(self) -> f64 {
        self.excess_kurtosis + self.normal_variance_of_variance
    }

    /// Whether the variance is known too poorly for an error bar.
    pub(super) fn is_unstable(self) -> bool {
        if self.has_long_tail(LONG_TAIL_KURTOSIS) {
            return self.variance_of_variance() > MAX_WITH_LONG_TAIL;
        }
        let has_cause = self.normal_variance_of_variance > MAX_VARIANCE_OF_VARIANCE
            || self.excess_kurtosis > MAX_VARIANCE_OF_VARIANCE
            || self.skewness_of_draw() > MAX_NORMAL_SKEWNESS;
        has_cause && self.variance_of_variance() > MAX_VARIANCE_OF_VARIANCE
    }

    /// Whether enough of the tail has been seen for a run to stop.
    pub(super) fn is_settled(self) -> bool {
        !self.has_long_tail(LONG_TAIL_KURTOSIS_TO_STOP)
            || self.variance_of_variance() <= MAX_TO_STOP_WITH_LONG_TAIL
    }

    /// How many standard errors to add to an end of the interval that leaves out `tail`: to the
    /// upper end if it is positive, and to the lower if it is negative.
    pub(super) fn stretch(self, tail: f64) -> f64 {
        if self.skewness == 0.0 {
            return 0.0;
        }
        let z = special::normal_quantile(tail);
        let cornish_fisher = self.skewness * (2.0 * z * z + 1.0) / 6.0;
        cornish_fisher * (1.0 + STRETCH_PER_LENGTH * self.tail_length())
    }

    /// A draw's skewness, less what two values alone would explain: Pearson's inequality, kurtosis ≥
    /// skewness² + 1, is an equality for them.
    fn tail_length(self) -> f64 {
        let skewness = self.skewness_of_draw();
        let beyond_two_values = self.excess_kurtosis_of_draw() + 2.0 - skewness * skewness;
        (beyond_two_values / skewness).min(skewness).clamp(0.0, MAX_TAIL_LENGTH)
    }

    fn has_long_tail(self, min_kurtosis: f64) -> bool {
        let of_skewness = LONG_TAIL_MULTIPLE * math::powi(self.skewness_of_draw(), 2);
        self.excess_kurtosis_of_draw() > min_kurtosis.max(of_skewness)
    }

    /// Its magnitude.
    fn skewness_of_draw(self) -> f64 {
        self.skewness.abs() * self.effective_draws().sqrt()
    }

    fn excess_kurtosis_of_draw(self) -> f64 {
        self.excess_kurtosis * self.effective_draws()
    }

    /// For one mean, its draws.
    fn effective_draws(self) -> f64 {
        1.0 + 2.0 / self.normal_variance_of_variance.max(f64::EPSILON)
    }
}
