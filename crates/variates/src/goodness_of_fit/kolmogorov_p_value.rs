//! The upper tail of the Kolmogorov–Smirnov statistic of one sample.

use super::band_crossing::{Barrier, crossing_probability};
use crate::algorithms::quantile_search::least_passing;
use crate::{Law, Value, math};
use buffon_core::internal::ln_beta_kernel;
use buffon_core::{Alternative, CompensatedSum};
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// Up to this size the two-sided tail is summed exactly. Beyond it the expansion, whose error falls
/// as 1/n², is good to 1e-7 of the tail.
const MAX_SUMMED_SIZE: usize = 10_000;
/// Crossing both sides of the band makes up a fraction of about exp(−6·n·d²) of the tail. From this
/// n·d², that is 1e-12.
const MIN_SQUARE_FOR_ONE_SIDE: f64 = 4.6;
/// The same for sizes that would use the expansion. The fraction, 2e-8, is less than its error.
const MIN_SQUARE_FOR_LARGE_SIZES: f64 = 3.0;
/// For n·d² up to 3, later terms of the expansion's series are below 1e-90.
const SERIES_TERMS: u32 = 12;
/// Discrete statistics this near are ties. It allows for the rounding of a CDF.
const TIE_TOLERANCE: f64 = 1e-12;
/// More barriers than this would be too much work to cross, so they are not looked for.
const MAX_BARRIERS: usize = 200_000;

/// P(D ≥ d) for n values from a continuous distribution.
pub(super) fn continuous(n: usize, d: f64, alternative: Alternative) -> f64 {
    if alternative != Alternative::TwoSided {
        return one_sided(n, d);
    }
    let size = n as f64;
    if size * d <= 0.5 {
        return 1.0;
    }

    let is_summed = n <= MAX_SUMMED_SIZE;
    let min_square = if is_summed { MIN_SQUARE_FOR_ONE_SIDE } else { MIN_SQUARE_FOR_LARGE_SIZES };
    // From d = ½, no sample can cross both sides.
    if d >= 0.5 || size * d * d >= min_square {
        return 2.0 * one_sided(n, d);
    }
    let exact = if is_summed { crossing_probability(n, &continuous_barriers(n, d)) } else { None };
    exact.unwrap_or_else(|| 1.0 - pelz_good_cdf(size, d))
}

/// The exact sum of Birnbaum and Tingey (1951). Its term j is d/p times the binomial probability of
/// j successes in n trials, where p = d + j/n.
fn one_sided(n: usize, d: f64) -> f64 {
    if d <= 0.0 {
        return 1.0;
    }
    let size = n as f64;
    let mut sum = CompensatedSum::new();
    sum.push(math::exp(size * math::ln_1p(-d)));
    for j in 1..n {
        let successes = j as f64;
        let failures = size - successes;
        let p = d + successes / size;
        let q = failures / size - d;
        if q <= 0.0 {
            break;
        }
        let kernel = math::exp(ln_beta_kernel(successes, failures, [p, q]));
        sum.push(d / p * kernel * (1.0 / successes + 1.0 / failures));
    }
    sum.value()
}

/// D < d needs fewer than i values up to i/n − d, and more than i up to i/n + d.
fn continuous_barriers(n: usize, d: f64) -> Vec<Barrier> {
    let barrier = |cdf: f64, allowed| Barrier { cdf, survival: 1.0 - cdf, allowed };
    let ceilings = (1..=n).map(|i| barrier(i as f64 / n as f64 - d, 0..=i - 1));
    let floors = (0..n).map(|i| barrier(i as f64 / n as f64 + d, i + 1..=n));

    let mut barriers: Vec<Barrier> = ceilings.chain(floors).collect();
    barriers.retain(|barrier| barrier.cdf > 0.0 && barrier.cdf < 1.0);
    barriers.sort_by(|a, b| a.cdf.total_cmp(&b.cdf));
    barriers
}

/// P(D < d) by the expansion of Pelz and Good (1976): four terms, in powers of 1/√n.
fn pelz_good_cdf(n: f64, d: f64) -> f64 {
    let root_n = n.sqrt();
    let z = root_n * d;
    let [z2, z3, z4, z6, z7, z8, z10] = [2, 3, 4, 6, 7, 8, 10].map(|power| math::powi(z, power));

    let mut terms = [0.0; 4];
    for k in (1..=SERIES_TERMS).map(f64::from) {
        let a = math::powi(PI * (k - 0.5), 2);
        let weight = math::exp(-0.5 * a / z2);
        let quadratic = 6.0 * z6 + 2.0 * z4 + a * (2.0 * z4 - 5.0 * z2 + a * (1.0 - 2.0 * z2));
        let leading = 212.0 * z4 - 60.0 * z2 + a * (5.0 - 30.0 * z2);
        let cubic = a * (135.0 * z4 - 96.0 * z6 + a * leading) - 30.0 * z6 - 90.0 * z8;
        terms[0] += weight / z;
        terms[1] += weight * (a - z2) / (6.0 * z4);
        terms[2] += weight * quadratic / (72.0 * z7);
        terms[3] += weight * cubic / (6480.0 * z10);

        let b = math::powi(PI * k, 2);
        let weight = math::exp(-0.5 * b / z2);
        terms[2] -= weight * b / (36.0 * z3);
        terms[3] += weight * b * (3.0 * z2 - b) / (216.0 * z6);
    }
    TAU.sqrt() * terms.iter().rev().fold(0.0, |sum, term| sum / root_n + term)
}

/// The functions of a discrete distribution that the statistic depends on.
pub(super) struct DiscreteTails<'a, V> {
    pub(super) support: (V, V),
    pub(super) cdf: &'a dyn Fn(V) -> f64,
    pub(super) survival: &'a dyn Fn(V) -> f64,
}

/// P(D ≥ d) for n values from a discrete distribution, or `None` if that takes too long to find.
pub(super) fn discrete<L: Law>(
    distribution: &L,
    n: usize,
    d: f64,
    alternative: Alternative,
) -> Option<f64> {
    let tails = DiscreteTails {
        support: distribution.support(),
        cdf: &|x| distribution.cdf(x),
        survival: &|x| distribution.survival(x),
    };
    tails.p_value(n, d, alternative)
}

impl<V: Value> DiscreteTails<'_, V> {
    pub(super) fn p_value(&self, n: usize, d: f64, alternative: Alternative) -> Option<f64> {
        if d <= TIE_TOLERANCE {
            return Some(1.0);
        }
        // Massart's bound, 2·exp(−2·n·d²), holds for any distribution.
        if math::exp(-2.0 * n as f64 * d * d) == 0.0 {
            return Some(0.0);
        }
        crossing_probability(n, &self.barriers(n, d - TIE_TOLERANCE, alternative)?)
    }

    /// Of a run of values that allow the same counts, only the first and last need a barrier.
    fn barriers(&self, n: usize, d: f64, alternative: Alternative) -> Option<Vec<Barrier>> {
        let allowed_at = |x: V| allowed_counts(n, (self.cdf)(x), d, alternative);
        let barrier_at = |x: V| Barrier {
            cdf: (self.cdf)(x),
            survival: (self.survival)(x),
            allowed: allowed_at(x),
        };

        let (mut x, high) = self.support;
        let mut barriers = Vec::new();
        while x < high {
            if barriers.len() > MAX_BARRIERS {
                return None;
            }
            barriers.push(barrier_at(x));

            let allowed = allowed_at(x);
            let after = V::from_rank(x.rank() + 1);
            x = least_passing((after, high), after, |y| allowed_at(y) != allowed);
            if x > after {
                barriers.push(barrier_at(V::from_rank(x.rank() - 1)));
            }
        }
        Some(barriers)
    }
}

/// The counts that keep the empirical CDF less than d from `cdf`, on the sides that are tested.
fn allowed_counts(n: usize, cdf: f64, d: f64, alternative: Alternative) -> RangeInclusive<usize> {
    let least = (n as f64 * (cdf - d) + 1.0).floor() as usize;
    let most = ((n as f64 * (cdf + d) - 1.0).ceil() as usize).min(n);
    match alternative {
        Alternative::TwoSided => least..=most,
        Alternative::Less => least..=n,
        Alternative::Greater => 0..=most,
    }
}
