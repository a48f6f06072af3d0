//! The truncated normal distribution, drawn by Robert's rejection method.
//!
//! The proposal suits the range: a uniform where the density is nearly flat, the normal itself
//! where the range holds the mean, and otherwise an exponential from the near end, with the rate
//! that accepts most often.
//!
//! Source: C. P. Robert (1995), "Simulation of truncated normal variables", Statistics and
//! Computing 5, 121–125.

use super::location_scale::standardise;
use super::shared_formulas::mills_ratio;
use crate::algorithms::{MAX_TRIES, quantile_search, unit_interval, ziggurat};
use crate::fill::saturate;
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln, ln_1p, powi};
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::{check, kronrod};

/// The proposal is uniform if the log density drops by less than this over the range. It is a
/// choice, at which over half of the proposals are accepted: (1 − e⁻¹·⁵)/1.5 = 0.52.
const MAX_UNIFORM_DROP: f64 = 1.5;
/// Over a smaller drop, an area is integrated, since a difference of two tails would cancel.
const MAX_INTEGRATED_DROP: f64 = 1.0;
/// The moments leave out what is this far below the mode's log density: e⁻⁴⁵ is 3e-20.
const NEGLIGIBLE_DROP: f64 = 45.0;
/// The quadrature panels on each side of the mode. It is a choice, which the mpmath tables check.
const PANELS: u32 = 4;

/// A proposed offset from the mode, to be accepted with probability exp(−`penalty`).
struct Proposal {
    offset: f64,
    penalty: f64,
}

/// A normal distribution given that its value lies in a range, however far out in a tail that is.
///
/// Everything is measured from the point of the range nearest the mean, so nothing underflows.
/// Draws are by rejection from a normal, uniform or exponential, after Robert (1995).
///
/// ```
/// use buffon_variates::{Law, TruncatedNormal};
///
/// let far = TruncatedNormal::new(0.0, 1.0, 100.0, 101.0)?;
/// assert!((far.mean()? - 100.009998).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("truncnorm", "rtruncnorm", "rtnorm", "TruncatedGaussian"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TruncatedNormal {
    location: f64,
    low: f64,
    high: f64,
    /// The point of the range nearest the mean.
    mode: f64,
    sd: f64,
    /// How many standard deviations the mode is from the mean.
    mode_distance: f64,
}

impl TruncatedNormal {
    /// The normal distribution with this mean and standard deviation, cut to [low, high]. Either
    /// end may be infinite.
    ///
    /// # Errors
    /// Unless the mean is finite, `sd` is positive and finite, the range is more than 1e-150
    /// standard deviations wide, and it begins within 1e150 of them of the mean.
    #[inline]
    pub fn new(mean: f64, sd: f64, low: f64, high: f64) -> Result<Self> {
        check::finite("mean", mean)?;
        check::positive("sd", sd)?;
        check::that("low", low, low < f64::INFINITY, "a number or −∞")?;
        check::that("high", high, (high - low) / sd > 1e-150, "above low, by more than 1e-150 sd")?;

        let mode = mean.clamp(low, high);
        let mode_distance = (mode - mean).abs() / sd;
        check::that("mean", mean, mode_distance <= 1e150, "within 1e150 sd of the range")?;
        Ok(Self { location: mean, low, high, mode, sd, mode_distance })
    }

    /// The mean before truncation.
    pub fn location(&self) -> f64 {
        self.location
    }

    /// The standard deviation before truncation.
    pub fn scale(&self) -> f64 {
        self.sd
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.high
    }

    /// A value's signed distance from the mode, in standard deviations.
    #[inline]
    fn offset(&self, x: f64) -> f64 {
        standardise(x, self.mode, self.sd)
    }

    /// How far the log density at this distance from the mode is below the mode's.
    #[inline]
    fn ln_drop(&self, distance: f64) -> f64 {
        distance * (self.mode_distance + 0.5 * distance)
    }

    /// The area under exp(−ln_drop) between two values, in standard deviations.
    fn area(&self, from: f64, to: f64) -> f64 {
        if from < self.mode && self.mode < to {
            return self.area(from, self.mode) + self.area(self.mode, to);
        }

        // The interval is on one side of the mode, and is measured from its nearer end.
        let near = self.offset(from).abs().min(self.offset(to).abs());
        let near_density = exp(-self.ln_drop(near));
        if near_density == 0.0 || from == to {
            return 0.0;
        }

        let width = standardise(to, from, self.sd);
        let near_z = self.mode_distance + near;
        let further_drop = |t: f64| t * (near_z + 0.5 * t);
        if further_drop(width) < MAX_INTEGRATED_DROP {
            near_density * kronrod(0.0, width, |t| exp(-further_drop(t)))
        } else {
            let beyond_far_end = exp(-further_drop(width)) * mills_ratio(near_z + width);
            near_density * (mills_ratio(near_z) - beyond_far_end)
        }
    }

    /// A draw, as an offset from the mode.
    #[inline]
    fn sample_offset<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let low = self.offset(self.low);
        let high = self.offset(self.high);
        for _ in 0..MAX_TRIES {
            let Proposal { offset, penalty } = self.propose(rng, low, high);
            let is_in_range = (low..=high).contains(&offset);
            if is_in_range && (penalty == 0.0 || ziggurat::exponential(rng) > penalty) {
                return offset;
            }
        }
        0.0
    }

    /// For the range whose ends have the offsets `low` and `high`.
    #[inline]
    fn propose<R: Rng + ?Sized>(&self, rng: &mut R, low: f64, high: f64) -> Proposal {
        let farthest = high.max(-low);
        if self.ln_drop(farthest) < MAX_UNIFORM_DROP {
            let offset = low + (high - low) * unit_interval::open(rng.next_u64());
            return Proposal { offset, penalty: self.ln_drop(offset.abs()) };
        }

        if low < 0.0 && high > 0.0 {
            return Proposal { offset: ziggurat::normal(rng), penalty: 0.0 };
        }

        // For a range that starts at a, the best rate is (a + √(a² + 4))/2. It exceeds a by its own
        // reciprocal, and at that distance the envelope touches the density.
        let a = self.mode_distance;
        let scale = 1.0 / (0.5 * a + (0.25 * a * a + 1.0).sqrt());
        let distance = ziggurat::exponential(rng) * scale;
        let offset = if high > 0.0 { distance } else { -distance };
        Proposal { offset, penalty: 0.5 * powi(distance - scale, 2) }
    }

    /// The quantile by way of the untruncated normal's, which loses digits in a narrow range.
    fn approximate_quantile(&self, side: Side, probability: f64) -> f64 {
        // A range below the mean is mirrored, so that only the normal's upper tail is inverted.
        let outward = if self.mode == self.high { Side::Lower } else { Side::Upper };
        let direction = outward.pick(-1.0, 1.0);
        let ln_tail_at =
            |end: f64| special::normal_ln_cdf(-self.mode_distance - direction * self.offset(end));
        let ln_near_tail = ln_tail_at(outward.pick(self.high, self.low));
        let ln_far_tail = ln_tail_at(outward.pick(self.low, self.high));

        let weight = if side == outward { probability } else { 1.0 - probability };
        let ln_tail = special::ln_add_exp(ln(weight) + ln_near_tail, ln_1p(-weight) + ln_far_tail);
        let z = -special::normal_quantile_of_ln(ln_tail);
        self.mode + direction * self.sd * (z - self.mode_distance)
    }
}

impl Distribution<f64> for TruncatedNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let offset = self.sample_offset(rng);
        saturate(self.mode + self.sd * offset).clamp(self.low, self.high)
    }
}

impl Fill<f64> for TruncatedNormal {}

impl Formulas for TruncatedNormal {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let distance = self.offset(x).abs();
        -self.ln_drop(distance) - ln(self.area(self.low, self.high)) - ln(self.sd)
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let (from, to) = side.pick((self.low, x), (x, self.high));
        self.area(from, to) / self.area(self.low, self.high)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let (side, probability) = side.smaller(probability);
        let guess = self.approximate_quantile(side, probability);
        quantile_search::quantile_near(self, side, probability, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let offsets = Offsets::new(self);
        let mean_t = offsets.expectation(|t| t);
        let variance_t = offsets.central_moment(2);

        let mean = self.mode + self.sd * (offsets.width * mean_t);
        let sd = self.sd * offsets.width * variance_t.sqrt();
        Ok((mean, sd * sd))
    }

    fn compute_mode(&self) -> f64 {
        self.mode
    }

    fn compute_entropy(&self) -> Result<f64> {
        let offsets = Offsets::new(self);
        Ok(offsets.expectation(|t| offsets.ln_drop(t)) - self.ln_density_inside(self.mode))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let offsets = Offsets::new(self);
        Ok(offsets.central_moment(3) / powi(offsets.central_moment(2).sqrt(), 3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let offsets = Offsets::new(self);
        Ok(offsets.central_moment(4) / powi(offsets.central_moment(2), 2) - 3.0)
    }
}

/// The distribution of t, the offset from the mode in units of `width`. Its powers cannot underflow.
struct Offsets<'a> {
    distribution: &'a TruncatedNormal,
    /// The offsets of the ends, in standard deviations, less any part with a negligible density.
    ends: [f64; 2],
    width: f64,
}

impl<'a> Offsets<'a> {
    fn new(distribution: &'a TruncatedNormal) -> Self {
        // The distance at which `ln_drop` reaches the negligible drop.
        let a = distribution.mode_distance;
        let cutoff = 2.0 * NEGLIGIBLE_DROP / (a + (a * a + 2.0 * NEGLIGIBLE_DROP).sqrt());
        let low = distribution.offset(distribution.low).max(-cutoff);
        let high = distribution.offset(distribution.high).min(cutoff);
        Self { distribution, ends: [low, high], width: high - low }
    }

    fn ln_drop(&self, t: f64) -> f64 {
        self.distribution.ln_drop(self.width * t.abs())
    }

    fn integral(&self, f: impl Fn(f64) -> f64) -> f64 {
        let integrand = |t: f64| f(t) * exp(-self.ln_drop(t));
        let mut sum = 0.0;
        for end in self.ends {
            let panel = end / f64::from(PANELS) / self.width;
            for index in 0..PANELS {
                sum += kronrod(f64::from(index) * panel, panel, integrand) * end.signum();
            }
        }
        sum
    }

    fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.integral(f) / self.integral(|_| 1.0)
    }

    fn central_moment(&self, order: i32) -> f64 {
        let mean = self.expectation(|t| t);
        self.expectation(|t| powi(t - mean, order))
    }
}
