//! The Zipf distribution, drawn by rejection-inversion.
//!
//! A real x is drawn by inversion from the hat function x⁻ˢ, and rounded to a rank k. The hat is
//! convex, so its area from k − ½ to k + ½ is at least k⁻ˢ. The rank is accepted if x lies in the
//! upper part of that interval whose area is exactly k⁻ˢ, so one uniform serves for both steps.
//!
//! Source: W. Hörmann and G. Derflinger (1996), "Rejection-inversion to generate variates from
//! monotone discrete distributions", ACM Transactions on Modeling and Computer Simulation 6(3).

use super::shared_formulas::unless_constant;
use crate::algorithms::{MAX_TRIES, quantile_search, unit_interval};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, exp_m1, ln, ln_1p, powf, powi};
use crate::numerical::sums::smooth_sum;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;

/// A larger exponent changes no probability, because rank 2's weight, 2⁻¹¹⁰⁰, already rounds to zero.
const MAX_EXPONENT: f64 = 1100.0;
/// Where the hat starts: the lower edge of rank 2. Rank 1 gets its exact weight, with no hat.
const HAT_START: f64 = 1.5;
/// Higher ranks are always accepted. The hat exceeds their weight by about s(s + 1)/24k² of it,
/// which is far less than the test's own rounding.
const MAX_TESTED_RANK: u64 = 1 << 40;

/// B₂ⱼ / (2j)!, for the Bernoulli numbers B.
const EULER_MACLAURIN_COEFFICIENTS: [f64; 5] =
    [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0, -1.0 / 1_209_600.0, 1.0 / 47_900_160.0];
/// That formula starts at rank 30 + 4s. Each correction is about ((s + 2j)/2πk)² of the one before,
/// so from there five are enough. The two numbers are a choice, which the mpmath tables check.
const MIN_SMOOTH_RANK: u64 = 30;
const SMOOTH_RANKS_PER_EXPONENT: u64 = 4;

/// The Zipf distribution on the ranks 1, …, n: rank k has a probability in proportion to k⁻ˢ.
///
/// With n = 2⁵³ and s above 1 it is the zeta distribution, less a tail of about n¹⁻ˢ. Draws are by
/// the rejection-inversion of Hörmann and Derflinger (1996); above about 10¹⁴ they skip some ranks,
/// while every range of ranks keeps its probability.
///
/// ```
/// use buffon_variates::{Law, Zipf};
///
/// assert!((Zipf::new(3, 1.0)?.density(1) - 6.0 / 11.0).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("zipfian", "zeta"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zipf {
    ranks: u64,
    exponent: f64,
    /// The exponent, or `MAX_EXPONENT` if that is less.
    capped_exponent: f64,
    /// The area under x⁻ˢ from 1.5 to n + 0.5, which covers the probabilities of the ranks from 2
    /// on.
    hat_area: f64,
    /// 1 over the area's derivative in ln x, at the hat's start.
    inverse_start_slope: f64,
}

impl Zipf {
    /// The distribution with this many ranks and exponent s.
    ///
    /// # Errors
    /// Unless the ranks are from 1 to 2⁵³, and the exponent is finite and not negative.
    #[inline(always)]
    pub fn new(ranks: u64, exponent: f64) -> Result<Self> {
        check::that("ranks", ranks, (1..=1 << 53).contains(&ranks), "from 1 to 2^53")?;
        let capped_exponent = check::non_negative("exponent", exponent)?.min(MAX_EXPONENT);

        let start_slope = exp((1.0 - capped_exponent) * ln(HAT_START));
        let hat_area =
            start_slope * scaled_power_integral(capped_exponent, HAT_START, ranks as f64 - 1.0);
        Ok(Self {
            ranks,
            exponent,
            capped_exponent,
            hat_area,
            inverse_start_slope: 1.0 / start_slope,
        })
    }

    /// The number of ranks.
    pub fn ranks(&self) -> u64 {
        self.ranks
    }

    /// The exponent s.
    pub fn exponent(&self) -> f64 {
        self.exponent
    }

    /// The x up to which the hat has this area.
    #[inline]
    fn invert_hat(&self, area: f64) -> f64 {
        let power = 1.0 - self.capped_exponent;
        let scaled_area = area * self.inverse_start_slope;
        let ln_growth = if power == 0.0 { scaled_area } else { ln_1p(power * scaled_area) / power };
        HAT_START * exp(ln_growth)
    }

    /// The mean of f(rank − 1).
    fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        let s = self.capped_exponent;
        let term = |excess: u64| f(excess as f64) * powf(excess as f64 + 1.0, -s);
        smooth_sum(self.ranks - 1, term) / power_sum(s, 1, self.ranks)
    }

    /// The mean of ((X − mean) / sd)ᵒʳᵈᵉʳ.
    fn standard_moment(&self, order: i32) -> f64 {
        let mean_excess = self.expectation(|excess| excess);
        let central_moment = |order| self.expectation(|excess| powi(excess - mean_excess, order));
        let variance = central_moment(2);
        let scaled = central_moment(order) / variance / powi(variance.sqrt(), order - 2);
        unless_constant(variance, scaled)
    }
}

impl Distribution<u64> for Zipf {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let s = self.capped_exponent;
        for _ in 0..MAX_TRIES {
            // Rank 1's weight of 1 is placed after the hat's area.
            let area = unit_interval::open(rng.next_u64()) * (1.0 + self.hat_area);
            if area >= self.hat_area {
                return 1;
            }

            let x = self.invert_hat(area);
            let k = ((x + 0.5) as i64 as u64).min(self.ranks).max(2);
            let rank = k as i64 as f64;

            // The hat's area up to x is bounded below by its tangent, and the part of the interval
            // that is rejected is bounded above by its second derivative, both at the lower edge.
            let edge = rank - 0.5;
            let depth = x - edge;
            let scaled_area = depth * edge * (edge - 0.5 * s * depth);
            let passes_squeeze = scaled_area >= s * (s + 1.0) / 24.0;
            if passes_squeeze
                || power_integral(s, x, rank + 0.5 - x) <= powf(rank, -s)
                || k > MAX_TESTED_RANK
            {
                return k;
            }
        }
        1
    }
}

impl Fill<u64> for Zipf {}

impl Formulas for Zipf {
    type Value = u64;

    fn ends(&self) -> (u64, u64) {
        (1, self.ranks)
    }

    fn ln_density_inside(&self, k: u64) -> f64 {
        -self.exponent * ln(k as f64) - ln_1p(power_sum(self.capped_exponent, 2, self.ranks))
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        let (first, last) = side.pick((1, k), (k + 1, self.ranks));
        power_sum(self.capped_exponent, first, last)
            / power_sum(self.capped_exponent, 1, self.ranks)
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        quantile_search::quantile_near(self, side, probability, 1)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // Moments of k − 1, which do not cancel when nearly every draw is 1.
        let weighted_sum = |power: f64| power_sum(self.capped_exponent - power, 2, self.ranks);
        let zeroth = weighted_sum(0.0);
        let first = weighted_sum(1.0);
        let second = weighted_sum(2.0);

        let total_weight = 1.0 + zeroth;
        let mean_excess = (first - zeroth) / total_weight;
        let mean_square_excess = (second - 2.0 * first + zeroth) / total_weight;
        Ok((1.0 + mean_excess, mean_square_excess - mean_excess * mean_excess))
    }

    fn ln_far_tail(&self, k: u64, _: Side) -> f64 {
        // Only the upper tail can be far. Its terms are taken relative to the first.
        let first = k as f64 + 1.0;
        let term = |offset: u64| exp(-self.exponent * ln_1p(offset as f64 / first));
        self.ln_density_inside(k + 1) + ln(smooth_sum(self.ranks - k - 1, term))
    }

    fn compute_mode(&self) -> u64 {
        1
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(self.capped_exponent * self.expectation(ln_1p) - self.ln_density_inside(1))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(self.standard_moment(3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(self.standard_moment(4) - 3.0)
    }
}

/// The area under x⁻ˢ over `width` from `start`, accurate for s near 1.
fn power_integral(s: f64, start: f64, width: f64) -> f64 {
    powf(start, 1.0 - s) * scaled_power_integral(s, start, width)
}

/// That area, over start¹⁻ˢ.
#[inline]
fn scaled_power_integral(s: f64, start: f64, width: f64) -> f64 {
    let power = 1.0 - s;
    let ln_growth = ln_1p(width / start);
    if power == 0.0 { ln_growth } else { exp_m1(power * ln_growth) / power }
}

/// Σk⁻ˢ from `first` to `last`: the early terms one by one, and the rest by Euler and Maclaurin.
fn power_sum(s: f64, first: u64, last: u64) -> f64 {
    let first_smooth = first.max(MIN_SMOOTH_RANK + SMOOTH_RANKS_PER_EXPONENT * s.max(0.0) as u64);
    let early_ranks = first..first_smooth.min(last + 1);
    let early: f64 = early_ranks.rev().map(|k| powf(k as f64, -s)).sum();
    if first_smooth > last {
        return early;
    }

    let integral = power_integral(s, first_smooth as f64, (last - first_smooth) as f64);
    early
        + integral
        + end_correction(s, first_smooth as f64, 1.0)
        + end_correction(s, last as f64, -1.0)
}

/// The Euler–Maclaurin terms at an end x of the sum. `sign` is 1 at the first, and −1 at the last.
fn end_correction(s: f64, x: f64, sign: f64) -> f64 {
    // The size of each odd derivative of x⁻ˢ in turn, over x⁻ˢ.
    let mut derivative = s / x;
    let mut order = 1.0;
    let mut total = 0.5;
    for coefficient in EULER_MACLAURIN_COEFFICIENTS {
        total += sign * coefficient * derivative;
        derivative *= (s + order) * (s + order + 1.0) / (x * x);
        order += 2.0;
    }
    total * powf(x, -s)
}
