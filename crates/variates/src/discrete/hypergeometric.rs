//! The hypergeometric distribution, drawn by Stadlober's ratio of uniforms.
//!
//! For uniforms u and v, the count k = ⌊mean + ½ + width·(v − ½)/u⌋ is accepted if u² is at most
//! P(k) / P(mode). The width grows with the standard deviation, so the time of a draw does not.

use super::factorials::{self, choose};
use super::shared_formulas::{
    floor, ln_binomial_probability, probability_over_mode, unless_constant,
};
use crate::algorithms::alias_fill::fill_from_table;
use crate::algorithms::sequential_search::search_from_zero;
use crate::algorithms::{MAX_TRIES, quantile_search, unit_interval};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln};
use crate::numerical::entropy::smooth_count_entropy;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;
use std::f64::consts::E;

/// Below this mean, searching up from zero is faster than the ratio of uniforms.
const MIN_RATIO_MEAN: f64 = 10.0;
/// Far above the rounding of a log ratio, times the 10⁷ steps that it can be multiplied by.
const ROUNDING_ERROR: f64 = 1e-7;
/// A tail's sum stops at a term this much smaller than it, well below its rounding.
const NEGLIGIBLE_TERM: f64 = 1e-20;

/// The hypergeometric distribution: the marked items in a sample drawn without replacement.
///
/// Draws are by inversion for a small mean, and otherwise by Stadlober's ratio of uniforms. A long
/// `fill` builds an alias table. A tail is a sum, whose time grows with the standard deviation.
///
/// ```
/// use buffon_variates::{Hypergeometric, Law};
///
/// // Aces in a hand of five cards.
/// assert!((Hypergeometric::new(52, 4, 5)?.density(0) - 0.658842).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rhyper", "dhyper", "phyper", "qhyper", "hypergeom"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hypergeometric {
    population: u64,
    marked: u64,
    draws: u64,
    method: Method,
}

/// How the [`smaller`](Hypergeometric::smaller) form is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Search {
        probability_of_zero: f64,
    },
    /// The box of the ratio of uniforms, which covers the whole histogram.
    Ratio {
        centre: f64,
        width: f64,
        mode: u64,
    },
}

impl Hypergeometric {
    /// The distribution for `draws` items from a population of which `marked` are marked.
    ///
    /// # Errors
    /// If either exceeds the population, or that exceeds 10¹².
    #[inline]
    pub fn new(population: u64, marked: u64, draws: u64) -> Result<Self> {
        check::that("population", population, population <= 1_000_000_000_000, "at most 10^12")?;
        check::that("marked", marked, marked <= population, "at most the population")?;
        check::that("draws", draws, draws <= population, "at most the population")?;

        let method = Method::Search { probability_of_zero: 1.0 };
        let distribution = Self { population, marked, draws, method };
        Ok(Self { method: distribution.smaller().choose_method(), ..distribution })
    }

    /// The size of the population.
    pub fn population(&self) -> u64 {
        self.population
    }

    /// The marked items in it.
    pub fn marked(&self) -> u64 {
        self.marked
    }

    /// The items drawn.
    pub fn draws(&self) -> u64 {
        self.draws
    }

    /// By symmetry, the unmarked can be counted in place of the marked, and those left behind in place
    /// of those drawn. This form has the smaller of each.
    #[inline]
    fn smaller(&self) -> Self {
        let fewer = |count: u64| count.min(self.population - count);
        Self { marked: fewer(self.marked), draws: fewer(self.draws), ..*self }
    }

    /// P(k + 1) / P(k).
    #[inline]
    fn next_ratio(&self, k: f64) -> f64 {
        let marked = real(self.marked);
        let draws = real(self.draws);
        (marked - k) * (draws - k)
            / ((k + 1.0) * (real(self.population) - marked - draws + k + 1.0))
    }

    /// The greater mode, if two tie.
    #[inline]
    fn upper_mode(&self) -> u64 {
        // A division of 128 bits is a slow call.
        match u64::try_from(self.mode_numerator()) {
            Ok(numerator) => numerator / (self.population + 2),
            Err(_) => (self.mode_numerator() / u128::from(self.population + 2)) as u64,
        }
    }

    /// The probabilities rise as long as k·(population + 2) is below this.
    #[inline]
    fn mode_numerator(&self) -> u128 {
        u128::from(self.marked + 1) * u128::from(self.draws + 1)
    }

    #[inline]
    fn choose_method(&self) -> Method {
        let (mean, variance) = self.mean_and_variance();
        if mean < MIN_RATIO_MEAN {
            return Method::Search { probability_of_zero: exp(self.ln_density_inside(0)) };
        }
        // The constants are Stadlober's.
        let width = 2.0 * (2.0 / E).sqrt() * (variance + 0.5).sqrt() + 3.0 - 2.0 * (3.0 / E).sqrt();
        Method::Ratio { centre: mean + 0.5, width, mode: self.upper_mode() }
    }

    /// For at most half the population marked, and at most half drawn.
    #[inline]
    fn sample_small<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        match self.method {
            Method::Search { probability_of_zero } => {
                let marked = real(self.marked);
                let draws = real(self.draws);
                let untouched = real(self.population) - marked - draws;
                let growth = |k| (marked - k) * (draws - k) / (untouched + k + 1.0);
                search_from_zero::<4, R>(rng, probability_of_zero, growth)
            }
            Method::Ratio { centre, width, mode } => {
                for _ in 0..MAX_TRIES {
                    let u = unit_interval::open(rng.next_u64());
                    let v = unit_interval::open(rng.next_u64());
                    if let Ok(k) = u64::try_from(floor(centre + width * (v - 0.5) / u))
                        && k <= self.marked.min(self.draws)
                        && self.is_below_histogram(k, mode, u * u)
                    {
                        return k;
                    }
                }
                mode
            }
        }
    }

    /// Whether `height` is at most P(k) / P(mode).
    ///
    /// That is a product of ratios, each of four factors. Taking them all at the middle of their range
    /// moves the logarithm by at most d³/12c², for d ratios whose least factor is c.
    #[inline]
    fn is_below_histogram(&self, k: u64, mode: u64, height: f64) -> bool {
        let first = real(k.min(mode));
        let last = real(k.max(mode)) - 1.0;
        let steps = real(k) - real(mode);
        let estimate = steps * ln(self.next_ratio(0.5 * (first + last)));

        let least_factor = (first + 1.0).min(real(self.marked.min(self.draws)) - last);
        let error =
            (steps * steps * steps).abs() / (12.0 * least_factor * least_factor) + ROUNDING_ERROR;
        let margin = estimate - ln(height);
        if margin.abs() > error {
            return margin > 0.0;
        }
        height <= probability_over_mode(self, k, mode, |k| self.next_ratio(k))
    }

    /// The log probability of `first` and of every count beyond it on `side`, which is away from
    /// the mode.
    fn ln_sum_outwards(&self, first: u64, side: Side) -> f64 {
        let (low, high) = self.ends();
        let further_counts = if side == Side::Lower { first - low } else { high - first };

        // Terms are relative to the first, so that they cannot underflow.
        let mut term = 1.0;
        let mut sum = 1.0;
        for step in 0..further_counts {
            term *= match side {
                Side::Lower => 1.0 / self.next_ratio((first - step - 1) as f64),
                Side::Upper => self.next_ratio((first + step) as f64),
            };
            sum += term;
            if term < NEGLIGIBLE_TERM * sum {
                break;
            }
        }
        self.ln_density_inside(first) + ln(sum)
    }

    #[inline]
    fn mean_and_variance(&self) -> (f64, f64) {
        let population = self.population.max(1) as f64;
        let mean = real(self.draws) * real(self.marked) / population;

        let unmarked = (self.population - self.marked) as f64;
        let undrawn = (self.population - self.draws) as f64;
        let variance = mean * unmarked / population * undrawn / (population - 1.0).max(1.0);
        (mean, variance)
    }
}

impl Distribution<u64> for Hypergeometric {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let small = self.smaller();
        let count = small.sample_small(rng);
        let count = if small.marked == self.marked { count } else { small.draws - count };
        if small.draws == self.draws { count } else { self.marked - count }
    }
}

impl Fill<u64> for Hypergeometric {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        fill_from_table(self, rng, out, |k| self.next_ratio(k));
    }
}

impl Formulas for Hypergeometric {
    type Value = u64;

    #[inline]
    fn ends(&self) -> (u64, u64) {
        let low = (self.marked + self.draws).saturating_sub(self.population);
        let high = self.marked.min(self.draws);
        (low, high)
    }

    /// A small population has its factorials in a table. Otherwise, if each item were drawn independently with probability p, this would be the probability of k
    /// given the size of the sample. Any p will do, and the sampling fraction keeps the terms
    /// small.
    fn ln_density_inside(&self, k: u64) -> f64 {
        let Self { population, marked, draws, .. } = *self;
        if population <= factorials::MAX_COUNT {
            return ln(choose(marked, k) * choose(population - marked, draws - k)
                / choose(population, draws));
        }

        let drawn = real(self.draws);
        let undrawn = (self.population - self.draws) as f64;
        let population = (drawn + undrawn).max(1.0);
        let ln_binomial = |taken, left| {
            ln_binomial_probability(taken, left, drawn / population, undrawn / population)
        };

        let marked_drawn = k as f64;
        let marked_undrawn = (self.marked - k) as f64;
        let ln_marked = ln_binomial(marked_drawn, marked_undrawn);
        let ln_unmarked = ln_binomial(drawn - marked_drawn, undrawn - marked_undrawn);
        ln_marked + ln_unmarked - ln_binomial(drawn, undrawn)
    }

    fn tail(&self, k: u64, side: Side) -> f64 {
        let outer_side = if k < self.upper_mode() { Side::Lower } else { Side::Upper };
        let outer = exp(self.ln_far_tail(k, outer_side));
        if side == outer_side { outer } else { 1.0 - outer }
    }

    fn point(&self, side: Side, probability: f64) -> u64 {
        quantile_search::count_quantile(self, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok(self.mean_and_variance())
    }

    fn ln_far_tail(&self, k: u64, side: Side) -> f64 {
        self.ln_sum_outwards(side.pick(k, k + 1), side)
    }

    fn compute_mode(&self) -> u64 {
        ((self.mode_numerator() - 1) / u128::from(self.population + 2)) as u64
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(smooth_count_entropy(self))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        let n = real(self.population);
        let imbalance = (n - 2.0 * real(self.marked)) * (n - 2.0 * real(self.draws));
        // A population of 2 has no imbalance, unless the count is constant.
        Ok(unless_constant(variance, imbalance / (n * (n - 2.0).max(1.0)) / variance.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        if self.population <= 3 {
            // The count has at most two values, as a Bernoulli trial does.
            return Ok(unless_constant(variance, 1.0 / variance - 6.0));
        }

        let n = real(self.population);
        let pairs = |count: u64| count as f64 * (self.population - count) as f64;
        let balance = n * (n + 1.0) - 6.0 * (pairs(self.marked) + pairs(self.draws));
        let numerator = balance / variance + 6.0 * (5.0 * n - 6.0);
        Ok(unless_constant(variance, numerator / ((n - 2.0) * (n - 3.0))))
    }
}

/// A count as an `f64`. A signed conversion is one instruction.
#[inline]
fn real(count: u64) -> f64 {
    count as i64 as f64
}
