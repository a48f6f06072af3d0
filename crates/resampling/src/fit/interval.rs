//! The normal, basic, percentile, studentised and BCa intervals, with the Monte Carlo error of each
//! end.

use super::BootstrapFit;
use super::bca::{self, AdjustedLevel};
use super::distribution::Distribution;
use buffon_core::internal::check;
use buffon_core::special::normal_quantile;
use buffon_core::{ConfidenceInterval, Error, Result, Warning};

/// A level within rounding of 0 or 1 would have an infinite normal score. This is about as far from
/// 0 as the last `f64` below 1 is from 1.
const MIN_LEVEL: f64 = 1e-16;
/// Values this near, relative to their size, may be one sum in two orders. The multiple is a
/// choice.
const TIE_TOLERANCE: f64 = 8.0 * f64::EPSILON;
/// Ties span at most this many standard errors, so that a large estimate does not tie with
/// everything. It is a choice, too small to move an interval.
const MAX_TIE_WIDTH: f64 = 1e-6;
/// A jackknife whose values span less than this many standard errors is flat but for rounding. It is
/// a choice: a mean of 2³² values spans 3e-5 or more.
const FLAT_RANGE: f64 = 1e-9;

/// A kind of bootstrap confidence interval.
///
/// Quantiles are interpolated between replicates (R's type 7), and ties with the estimate count
/// half in BCa's bias correction, both as in SciPy. R's `boot.ci` interpolates at rank (B + 1)p,
/// which moves an end by at most one replicate.
///
/// For strata, several samples, clusters, blocks and regression, all but the studentised interval
/// are then stretched about the estimate, for the variance that the scheme loses and from z to
/// Student's t. An end may therefore pass a bound of the statistic.
///
/// From 33 independent rows on, two corrections stand in for warnings. The percentile and BCa ends of
/// a quantile or a proportion move out by half a rank. And a mildly skewed statistic whose influence
/// values have a tail on each side, such as a correlation, has its interval stretched by up to 28%.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interval {
    /// The estimate less its bias, ± z standard errors.
    Normal,
    /// The replicates' quantiles, reflected in the estimate.
    Basic,
    /// The replicates' quantiles. It undercovers when they are biased or skewed.
    Percentile,
    /// The bootstrap-t, from the quantiles of (replicate − estimate) / its standard error. It is
    /// often the best for a mean, and needs a run that gives those errors, such as
    /// [`run_studentized`](crate::Bootstrap::run_studentized).
    Studentized,
    /// Bias-corrected and accelerated (Efron, 1987): the usual choice for a smooth statistic. It
    /// needs observations, strata or clusters that are resampled as they are.
    ///
    /// The first use runs a jackknife, which calls a closure once for each observation or cluster. If
    /// those are more than 1,000, and more than ¾ of the replicates, it leaves out 100 to 1,000 random
    /// groups of them instead, and so takes less time than the replicates did. A built-in statistic
    /// has a formula.
    Bca,
}

/// One end of an interval.
struct End {
    value: f64,
    monte_carlo_error: f64,
}

impl End {
    fn stretched(self, centre: f64, stretch: f64) -> Self {
        if stretch == 1.0 {
            return self;
        }
        let value = centre + stretch * (self.value - centre);
        Self { value, monte_carlo_error: stretch * self.monte_carlo_error }
    }
}

impl BootstrapFit<'_> {
    /// A two-sided interval with equal tails. Each end has its Monte Carlo error, and the interval
    /// warns if one lies beyond the second most extreme replicate. It also warns if the data are too
    /// few or too skewed for this kind, which the first use may take 200 calls of a closure to learn.
    ///
    /// # Errors
    /// If `level` is outside (0, 1), or the run does not support this kind. For BCa, also if the
    /// statistic fails with an observation left out, or the jackknife is cancelled.
    #[doc(alias("boot.ci", "confidence_interval"))]
    pub fn interval(&self, kind: Interval, level: f64) -> Result<ConfidenceInterval> {
        let tail = 0.5 * (1.0 - check::level(level)?);
        self.between(kind, level, Some(tail), Some(1.0 - tail))
    }

    /// The one-sided interval from a lower bound up, with the errors of
    /// [`interval`](Self::interval).
    pub fn lower_bound(&self, kind: Interval, level: f64) -> Result<ConfidenceInterval> {
        self.between(kind, level, Some(1.0 - check::level(level)?), None)
    }

    /// The one-sided interval up to an upper bound, with the errors of
    /// [`interval`](Self::interval).
    pub fn upper_bound(&self, kind: Interval, level: f64) -> Result<ConfidenceInterval> {
        self.between(kind, level, None, Some(check::level(level)?))
    }

    /// The interval between the bounds at two probabilities. `None` leaves that side open.
    fn between(
        &self,
        kind: Interval,
        level: f64,
        low_p: Option<f64>,
        high_p: Option<f64>,
    ) -> Result<ConfidenceInterval> {
        let mut warnings = self.warnings.clone();
        if kind == Interval::Bca {
            let accelerations = self.accelerations.get()?;
            for warning in &accelerations.warnings {
                warn_once(&mut warnings, warning.clone());
            }
            if accelerations.ranges[self.component] < FLAT_RANGE * self.replicates.sd {
                warnings.push(Warning::FlatJackknife);
            }
        }

        let calibration = &self.calibrations.get()?[self.component];
        let [low_p, high_p] = [low_p, high_p].map(|p| Some(p?.clamp(MIN_LEVEL, 1_f64.next_down())));
        let [low_p, high_p] = [low_p, high_p].map(|p| Some(calibration.for_continuity(kind, p?)));
        let for_skewness =
            self.skewness_stretch(calibration, kind, low_p.is_none() || high_p.is_none());
        let mut end = |p: Option<f64>, open: f64| -> Result<End> {
            let Some(p) = p else { return Ok(End { value: open, monte_carlo_error: 0.0 }) };
            // A pivot's own distribution already allows for the scheme.
            let stretch = if kind == Interval::Studentized { 1.0 } else { calibration.stretch(p) };
            let stretch = stretch * for_skewness.unwrap_or(1.0);
            Ok(self.end(kind, p, &mut warnings)?.stretched(self.estimate, stretch))
        };
        let low = end(low_p, f64::NEG_INFINITY)?;
        let high = end(high_p, f64::INFINITY)?;

        let bounds = Vec::from_iter(low_p.into_iter().chain(high_p));
        warnings.extend(self.doubts(calibration, kind, &bounds)?);
        Ok(ConfidenceInterval::new(low.value, high.value, level, warnings)
            .with_monte_carlo_errors([low.monte_carlo_error, high.monte_carlo_error]))
    }

    /// The bound that the truth lies below with confidence p.
    fn end(&self, kind: Interval, p: f64, warnings: &mut Vec<Warning>) -> Result<End> {
        let replicates = &self.replicates;
        let binomial_variance = p * (1.0 - p);
        match kind {
            Interval::Normal => {
                let z = normal_quantile(p);
                let value = self.estimate - self.bias() + z * replicates.sd;
                Ok(End { value, monte_carlo_error: replicates.normal_end_error(z) })
            }
            Interval::Basic => {
                let opposite = quantile_end(replicates, 1.0 - p, binomial_variance, warnings)?;
                Ok(End { value: self.estimate + (self.estimate - opposite.value), ..opposite })
            }
            Interval::Percentile => quantile_end(replicates, p, binomial_variance, warnings),
            Interval::Studentized => {
                let pivots = self.pivots.as_ref().map_err(Error::clone)?;
                let t = quantile_end(&pivots.distribution, 1.0 - p, binomial_variance, warnings)?;
                if let Some(failures) = &pivots.failures {
                    warn_once(warnings, failures.clone());
                }
                Ok(End {
                    value: self.estimate - t.value * pivots.std_error,
                    monte_carlo_error: t.monte_carlo_error * pivots.std_error,
                })
            }
            Interval::Bca => {
                let acceleration = self.accelerations.get()?.values[self.component];
                let share_below = replicates.share_below(self.estimate, self.tie_width())?;
                if share_below == 0.0 || share_below == 1.0 {
                    // The bias correction is infinite, so the percentile end stands in.
                    let end = quantile_end(replicates, p, binomial_variance, warnings);
                    warn_once(warnings, Warning::OneSidedReplicates);
                    return end;
                }
                let AdjustedLevel { level, variance } =
                    bca::adjusted_level(p, share_below, acceleration);
                quantile_end(replicates, level, variance, warnings)
            }
        }
    }

    /// How far a replicate can be from the estimate and still be a tie, summed in another order.
    pub(super) fn tie_width(&self) -> f64 {
        let sd = self.replicates.sd;
        (TIE_TOLERANCE * self.estimate.abs().max(sd)).min(MAX_TIE_WIDTH * sd)
    }
}

/// The quantile at p, where that level varies by `variance` per replicate.
fn quantile_end(
    distribution: &Distribution,
    p: f64,
    variance: f64,
    warnings: &mut Vec<Warning>,
) -> Result<End> {
    if distribution.is_extreme(p) {
        warn_once(warnings, Warning::ExtremeReplicates);
    }
    Ok(End {
        value: distribution.quantile(p)?,
        monte_carlo_error: distribution.quantile_error(p, variance)?,
    })
}

fn warn_once(warnings: &mut Vec<Warning>, warning: Warning) {
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
