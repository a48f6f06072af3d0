//! The binomial distribution, drawn by Hörmann's transformed rejection (BTRS).
//!
//! A uniform u on (−½, ½) is mapped to (2a/(½ − |u|) + b)·u, which is close to the binomial's
//! quantile function about its mean. A second uniform v corrects the difference by rejection, and a
//! rectangle of (u, v) is accepted without any probability being computed.
//!
//! Source: W. Hörmann, "The Generation of Binomial Random Variates".

use super::shared_formulas::{
    count_deviance, floor, last_count_below, ln_binomial_probability, probability_over_mode,
    unless_constant,
};
use crate::algorithms::alias_fill::fill_from_table;
use crate::algorithms::sequential_search::search_from_zero;
use crate::algorithms::{MAX_TRIES, quantile_search, unit_interval};
use crate::formulas::{Formulas, Side};
use crate::math::ln_1p;
use crate::numerical::entropy::smooth_count_entropy;
use crate::slice_density::map_lanes;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::kernel::*;
use buffon_core::internal::{Tails, beta_tails, check, exp_of_moderate, factorial_remainder};

/// Up to this, an `f64` holds every count exactly.
const MAX_TRIALS: u64 = 1 << 53;
/// Below this mean, searching up from zero is faster than rejection.
const MIN_REJECTION_MEAN: f64 = 10.0;

/// The binomial distribution: the successes in n independent trials, each with probability p.
///
/// Draws are by inversion where fewer than 10 of the rarer outcome are expected, and otherwise by
/// Hörmann's transformed rejection. A long `fill` builds an alias table.
///
/// ```
/// use buffon_variates::{Binomial, Law};
///
/// assert!((Binomial::new(4, 0.5)?.density(2) - 0.375).abs() < 1e-14);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rbinom", "dbinom", "pbinom", "qbinom", "binom", "BTRS"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binomial {
    trials: u64,
    p: f64,
    /// That the rarer outcome never occurs, where it is drawn by sequential search.
    probability_of_none: f64,
}

impl Binomial {
    /// The distribution for this many trials.
    ///
    /// # Errors
    /// Unless p is from 0 to 1, and the trials are at most 2⁵³, up to which an `f64` is exact.
    #[inline(always)]
    pub fn new(trials: u64, p: f64) -> Result<Self> {
        check::that("trials", trials, trials <= MAX_TRIALS, "at most 2^53")?;
        Ok(Self::new_unchecked(trials, check::probability("p", p)?))
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The probability of success in each.
    pub fn p(&self) -> f64 {
        self.p
    }

    #[inline(always)]
    pub(crate) fn new_unchecked(trials: u64, p: f64) -> Self {
        let rarer = if p <= 0.5 { p } else { 1.0 - p };
        let is_searched = trials as f64 * rarer < MIN_REJECTION_MEAN;
        let probability_of_none =
            if is_searched { exp_of_moderate(trials as f64 * ln_1p(-rarer)) } else { 0.0 };
        Self { trials, p, probability_of_none }
    }

    /// P(k + 1) / P(k).
    #[inline]
    fn next_ratio(&self, k: f64) -> f64 {
        (self.trials as f64 - k) * (self.p / (1.0 - self.p)) / (k + 1.0)
    }

    /// For p of at most ½.
    #[inline]
    fn sample_rare<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let (mean, variance) = self.mean_and_variance();
        if mean < MIN_REJECTION_MEAN {
            let trials = self.trials as f64;
            let odds = self.p / (1.0 - self.p);
            return search_from_zero::<8, R>(rng, self.probability_of_none, |k| {
                (trials - k) * odds
            });
        }

        // The numbers here and in the loop are the fitted constants of BTRS, and change only
        // together.
        let sd = variance.sqrt();
        let b = 1.15 + 2.53 * sd;
        let a = -0.0873 + 0.0248 * b + 0.01 * self.p;
        let max_squeezed_v = 0.92 - 4.2 / b;
        let mode = (mean + self.p) as u64;

        for _ in 0..MAX_TRIES {
            let u = unit_interval::open(rng.next_u64()) - 0.5;
            let v = unit_interval::open(rng.next_u64());
            let edge_distance = 0.5 - u.abs();

            // An offset from the mode keeps its low digits even when the mean is huge.
            let offset = floor((2.0 * a / edge_distance + b) * u + (mean - mode as f64 + 0.5));
            let k = match mode.checked_add_signed(offset) {
                Some(k) if k <= self.trials => k,
                _ => continue,
            };

            let passes_squeeze = edge_distance >= 0.07 && v <= max_squeezed_v;
            if passes_squeeze {
                return k;
            }

            let map_derivative = a / (edge_distance * edge_distance) + b;
            let threshold = v * (2.83 + 5.1 / b) * sd / map_derivative;
            if threshold <= probability_over_mode(self, k, mode, |k| self.next_ratio(k)) {
                return k;
            }
        }
        mode
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        let mean = self.trials as f64 * self.p;
        (mean, mean * (1.0 - self.p))
    }

    fn tails(&self, k: u64) -> Tails {
        // At most k of n uniforms are below p when the (k + 1)th least, a beta, is above it.
        beta_tails(k as f64 + 1.0, (self.trials - k) as f64, [self.p, 1.0 - self.p]).mirrored()
    }
}

impl Distribution<u64> for Binomial {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.p <= 0.5 {
            self.sample_rare(rng)
        } else {
            let failures = Self { p: 1.0 - self.p, ..*self };
            self.trials - failures.sample_rare(rng)
        }
    }
}

impl Fill<u64> for Binomial {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.next_ratio(k));
    }
}

impl Formulas for Binomial {
    type Value = u64;

    #[inline]
    fn ends(&self) -> (u64, u64) {
        let low = if self.p == 1.0 { self.trials } else { 0 };
        let high = if self.p == 0.0 { 0 } else { self.trials };
        (low, high)
    }

    #[inline]
    fn ln_density_inside(&self, k: u64) -> f64 {
        ln_binomial_probability(k as f64, (self.trials - k) as f64, self.p, 1.0 - self.p)
    }

    fn write_ln_densities(&self, values: &[u64], out: &mut [f64]) {
        let Self { trials, p, .. } = *self;
        let n = trials as f64;
        let remainder_of_n = factorial_remainder(n);
        // The ends have exact formulas, which keep the digits of a probability near 1.
        let ln_none = self.ln_density_anywhere(0);
        let ln_all = self.ln_density_anywhere(trials);

        dispatch!(simd => map_lanes(simd, self, values, out, #[inline(always)] |successes| {
            let splat = |value| f64x8::splat(simd, value);
            let failures = splat(n) - successes;
            let excess = splat(n).mul_add_precise(p, -successes);
            let deviances = count_deviance(successes, splat(n * p), excess)
                + count_deviance(failures, splat(n * (1.0 - p)), -excess);
            let remainders =
                factorial_remainder_lanes(successes) + factorial_remainder_lanes(failures);

            // An `f64` cannot tell the largest n from the count after it.
            let last = if trials < MAX_TRIALS { ln_all } else { f64::NAN };
            let inside = -(deviances + remainders) + remainder_of_n;
            let result = successes.simd_eq(0.0).select(splat(ln_none), inside);
            let result = failures.simd_eq(0.0).select(splat(last), result);
            failures.simd_lt(0.0).select(splat(f64::NAN), result)
        }));
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        quantile_search::count_quantile(self, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }

    fn ln_far_tail(&self, k: u64, side: Side) -> f64 {
        self.tails(k).ln_on(side)
    }

    fn compute_mode(&self) -> u64 {
        let (low, _) = self.ends();
        last_count_below((self.trials as f64 + 1.0) * self.p).max(low)
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(smooth_count_entropy(self))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, (1.0 - 2.0 * self.p) / variance.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, (1.0 - 6.0 * self.p * (1.0 - self.p)) / variance))
    }
}
