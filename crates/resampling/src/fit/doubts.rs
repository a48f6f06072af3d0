//! Says when an interval is likely to cover less often than its level.
//!
//! The Edgeworth expansion of a studentised mean says that the interval "mean ± 1.96 plug-in errors"
//! falls short of 95% by about (0.39 + 0.25 γ²) / n, where γ is the data's skewness. Any smooth
//! statistic is nearly a mean of influence values, so the same formula judges it. The yardstick is
//! the 95% interval, whichever level was asked for.

use super::calibration::{Calibration, Reference, Skewness};
use super::{BootstrapFit, Interval};
use buffon_core::special::{normal_cdf, normal_quantile};
use buffon_core::{Result, Warning, math};

/// The shortfall in coverage that earns a warning. It is a choice: normal samples of 50 seldom
/// reach it, and those of 32 or fewer always do.
pub(crate) const MAX_SHORTFALL: f64 = 0.012;
/// The largest shortfall that stretching makes up for. It is a choice: beyond it the expansion fails.
const MAX_STRETCHED_SHORTFALL: f64 = 0.065;
/// The coverage that a relative stretch adds: 2 φ(z) z at z = 1.96.
const COVERAGE_PER_STRETCH: f64 = 0.229;
/// The shortfall times n for normal data: φ(z) z (z² + 3) / 2 at z = 1.96.
const SMALL_SAMPLE_LOSS: f64 = 0.392;
/// The shortfall per squared skewness of the statistic: φ(z) z (z⁴ + 2z² − 3) / 9.
pub(crate) const SKEWNESS_LOSS: f64 = 0.247;
/// The same for the basic interval, which leans the wrong way, and for the studentised one, which
/// removes the leading term. Both are from simulations of exponential and lognormal means.
const BASIC_SKEWNESS_LOSS: f64 = 0.35;
const STUDENTIZED_SKEWNESS_LOSS: f64 = 0.13;
/// Data more skewed than this have a tail that studentising does not tame. It is from simulations of
/// Pareto means; exponential data have 2.
const HEAVY_TAIL_SKEWNESS: f64 = 3.0;
/// A single bound also loses in proportion to the skewness itself: φ(z) (z² + 2) / 6 at z = 1.645.
const ONE_SIDED_LOSS: f64 = 0.08;
/// The shortfall of a percentile interval per squared bias z₀, which it doubles: 4 φ(z) z.
const BIAS_LOSS: f64 = 0.46;
/// With fewer units, an interval that allows for their number still leans on their being normal,
/// which they are too few to check. It is a choice.
pub(crate) const MIN_UNITS: f64 = 7.5;
/// What is measured on the replicates is first reduced by this many of its Monte Carlo errors, so
/// that noise seldom warns. It is a choice.
const NOISE_ALLOWANCE: f64 = 1.5;
/// A smooth statistic's linear part has the replicates' spread, to within this on the log scale. It
/// is a choice, five times the noise of influence values that come from 200 groups.
const MAX_LN_SPREAD_RATIO: f64 = 0.25;
/// An m-out-of-n bootstrap has failed to repair an extreme once this share of its replicates are at
/// it. It is a choice, which m of about 0.3 n reaches.
const MAX_SHARE_AT_EXTREME: f64 = 0.25;

impl Calibration {
    fn size_loss(&self, kind: Interval) -> f64 {
        let allows_for_size = kind == Interval::Studentized || self.reference == Reference::Student;
        if allows_for_size { 0.0 } else { SMALL_SAMPLE_LOSS / self.units }
    }

    fn has_few_units(&self, kind: Interval) -> bool {
        self.units < MIN_UNITS || self.size_loss(kind) > MAX_SHORTFALL
    }

    /// The probability p of a bound, moved out by half a count if the statistic follows one. Its
    /// replicates are then lumped on a few values, and an interval between two of those falls short.
    pub(super) fn for_continuity(&self, kind: Interval, p: f64) -> f64 {
        let is_read_off = matches!(kind, Interval::Percentile | Interval::Bca);
        match self.count_sd {
            Some(count_sd) if is_read_off && p != 0.5 && !self.has_few_units(kind) => {
                let z = normal_quantile(p);
                normal_cdf(z + (0.5 / count_sd).copysign(z)).min(1_f64.next_down())
            }
            _ => p,
        }
    }
}

impl BootstrapFit<'_> {
    /// The doubts about an interval whose bounds are at these probabilities.
    pub(super) fn doubts(
        &self,
        calibration: &Calibration,
        kind: Interval,
        bounds: &[f64],
    ) -> Result<Vec<Warning>> {
        // Such a fit has its own warning, and nothing here is defined.
        if self.replicates.sd == 0.0 {
            return Ok(Vec::new());
        }

        if calibration.is_parametric && kind == Interval::Studentized {
            return Ok(Vec::new());
        }

        let mut doubts = Vec::new();
        let size_loss = calibration.size_loss(kind);
        let has_few_units = calibration.has_few_units(kind);
        if has_few_units {
            doubts.push(Warning::few_units(calibration.units, calibration.cure));
        }

        let is_repair = calibration.suits_extremes && is_reflected(kind) && self.is_at_an_extreme();
        let skewness_loss = self.skewness_loss(calibration, kind, bounds.len() == 1);
        let is_stretched = self.skewness_stretch(calibration, kind, bounds.len() == 1).is_some();
        let room = MAX_SHORTFALL - size_loss;
        if self.is_beyond_data(kind, bounds, is_repair)? {
            doubts.push(Warning::BeyondData);
        } else if has_few_units {
            // So few units cannot show their shape.
        } else if self.is_too_rough(calibration, kind) {
            doubts.push(Warning::RoughStatistic);
        } else if skewness_loss > room && !is_repair && !is_stretched {
            doubts.push(Warning::SkewedStatistic);
        } else if kind == Interval::Percentile && self.bias_loss(calibration)? > room {
            doubts.push(Warning::BiasedReplicates);
        }
        Ok(doubts)
    }

    /// What makes up for a skewness that would otherwise warn, if it is mild and well measured.
    pub(super) fn skewness_stretch(
        &self,
        calibration: &Calibration,
        kind: Interval,
        is_one_sided: bool,
    ) -> Option<f64> {
        let is_excluded = is_one_sided || kind == Interval::Studentized;
        if is_excluded || !calibration.has_two_tails || calibration.has_few_units(kind) {
            return None;
        }
        let loss = self.skewness_loss(calibration, kind, false) + calibration.size_loss(kind);
        let is_mild = MAX_SHORTFALL < loss && loss <= MAX_STRETCHED_SHORTFALL;
        (is_mild && calibration.count_sd.is_none()).then_some(1.0 + loss / COVERAGE_PER_STRETCH)
    }

    /// The size of a figure from the replicates, less what noise of this variance per replicate
    /// could explain.
    fn beyond_noise(&self, figure: f64, variance: f64) -> f64 {
        let noise = (variance * self.replicates.variance_factor()).sqrt();
        (figure.abs() - NOISE_ALLOWANCE * noise).max(0.0)
    }

    fn skewness_loss(&self, calibration: &Calibration, kind: Interval, is_one_sided: bool) -> f64 {
        // The skewness of B normal values has variance 6 / B.
        let of_replicates = self.beyond_noise(self.replicates.skewness(), 6.0);
        let linear = match calibration.skewness {
            Skewness::Known(skewness) => skewness.abs(),
            Skewness::OfReplicates(multiple) => multiple * of_replicates,
        };

        // These two also suffer from a curved scale, which the others follow.
        let minds_curvature = matches!(kind, Interval::Normal | Interval::Basic);
        let skewness = if minds_curvature { linear.max(of_replicates) } else { linear };
        let has_heavy_tail = linear * calibration.units.sqrt() > HEAVY_TAIL_SKEWNESS;
        let loss = match kind {
            Interval::Basic => BASIC_SKEWNESS_LOSS,
            Interval::Studentized if !has_heavy_tail => STUDENTIZED_SKEWNESS_LOSS,
            _ => SKEWNESS_LOSS,
        };
        let is_first_order = !matches!(kind, Interval::Studentized | Interval::Bca);
        let one_sided = if is_one_sided && is_first_order { ONE_SIDED_LOSS } else { 0.0 };
        (loss * skewness + one_sided) * skewness
    }

    fn bias_loss(&self, calibration: &Calibration) -> Result<f64> {
        let share_below = self.replicates.share_below(self.estimate, self.tie_width())?;
        // The normal score of a share near ½ has variance π / 2B.
        let bias = self.beyond_noise(normal_quantile(share_below), std::f64::consts::FRAC_PI_2);
        let bias = (bias - calibration.harmless_bias).max(0.0);
        Ok(BIAS_LOSS * bias * bias)
    }

    /// The percentile and BCa intervals suit a quantile. The others need a smooth statistic.
    fn is_too_rough(&self, calibration: &Calibration, kind: Interval) -> bool {
        let Some(linear_sd) = calibration.linear_sd else { return false };
        // The logarithm of a standard deviation has variance 1 / 2B.
        let mismatch = self.beyond_noise(math::ln(linear_sd / self.replicates.sd), 0.5);
        mismatch > MAX_LN_SPREAD_RATIO && !matches!(kind, Interval::Percentile | Interval::Bca)
    }

    /// Whether no replicate passes the estimate on one side.
    fn is_at_an_extreme(&self) -> bool {
        let [least, greatest] = self.replicates.range();
        self.estimate <= least || self.estimate >= greatest
    }

    /// Whether a bound is read where the replicates pile up on their most extreme value.
    fn is_beyond_data(&self, kind: Interval, bounds: &[f64], is_repair: bool) -> Result<bool> {
        let [least, greatest] = self.replicates.range();
        for &bound in bounds {
            let mut p = if is_reflected(kind) { 1.0 - bound } else { bound };
            if is_repair {
                p = p.clamp(MAX_SHARE_AT_EXTREME, 1.0 - MAX_SHARE_AT_EXTREME);
            }
            let extreme = if p < 0.5 { least } else { greatest };
            if !self.replicates.is_extreme(p) && self.replicates.quantile(p)? == extreme {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether the upper bound comes from the replicates' lower tail.
fn is_reflected(kind: Interval) -> bool {
    matches!(kind, Interval::Basic | Interval::Studentized)
}
