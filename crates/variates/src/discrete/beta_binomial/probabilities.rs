//! The beta-binomial's probabilities, and their sums in a bounded time.
//!
//! Stirling's formula turns the nine gamma functions of a probability into the deviance of the 2 × 2
//! table with the rows (successes, failures) and (a, b), so nothing large cancels. That formula also
//! holds between whole counts, which lets the middle of a long sum be an integral.

use crate::algorithms::exact_product::difference_of_products;
use crate::algorithms::peak_integral::PeakIntegral;
use crate::math::{exp, exp_m1, ln};
use buffon_core::internal::{LN_SQRT_TAU, Side, Tails, deviance, ln_gamma_step, stirling_error};

/// The terms at each end of a long sum that are added one by one. Terms that still matter after so
/// many vary slowly enough for Euler and Maclaurin's formula to err by about 1e-15.
const END_TERMS: u64 = 256;
/// A sum stops at a term this much smaller than it, well below its rounding.
const NEGLIGIBLE_TERM: f64 = 1e-19;
/// The first panel of the integral, in standard deviations. It is a choice, which affects only speed.
const FIRST_PANEL_SDS: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Probabilities {
    pub(super) trials: u64,
    pub(super) a: f64,
    pub(super) b: f64,
    /// The part of a log probability that does not depend on the count.
    ln_constant: f64,
}

/// A number of successes, which need not be whole, in three forms that each keep their own digits.
#[derive(Clone, Copy)]
struct Count {
    successes: f64,
    failures: f64,
    /// How far the successes exceed what the table's margins lead one to expect.
    surplus: f64,
}

impl Probabilities {
    pub(super) fn new(trials: u64, a: f64, b: f64) -> Self {
        let n = trials as f64;
        let ln_constant = factorial_remainder(n) + gamma_remainder(a + b)
            - (gamma_remainder(a) + gamma_remainder(b))
            - gamma_remainder(a + b + n);
        Self { trials, a, b, ln_constant }
    }

    /// The probabilities of the number of failures.
    pub(super) fn mirrored(self) -> Self {
        Self { a: self.b, b: self.a, ..self }
    }

    /// P(k + 1) / P(k).
    #[inline]
    pub(super) fn next_ratio(&self, k: f64) -> f64 {
        let failures = self.trials as f64 - k;
        failures * (self.a + k) / ((k + 1.0) * (self.b + (failures - 1.0)))
    }

    pub(super) fn ln_probability(&self, k: u64) -> f64 {
        // A small shape can leave nearly everything on its end, where the logarithm is then tiny.
        let ln_at_end = |own: f64, other: f64| {
            ln_gamma_step(other, own) - ln_gamma_step(other + self.trials as f64, own)
        };
        let ln_probability = if self.trials == 0 {
            0.0
        } else if k == 0 && self.a < 1.0 {
            ln_at_end(self.a, self.b)
        } else if k == self.trials && self.b < 1.0 {
            ln_at_end(self.b, self.a)
        } else {
            self.ln_probability_at(self.count(k))
        };
        ln_probability.min(0.0)
    }

    /// The tails at k, given by the sum of the lower one. k is below the number of trials, and not
    /// far above the median.
    pub(super) fn sum_up_to(&self, k: u64) -> Tails {
        let ln_scale = self.ln_probability(k);
        let is_short = k < 3 * END_TERMS;
        let top = self.sum_downwards(k, if is_short { k + 1 } else { END_TERMS });
        if is_short || top.is_complete {
            return Tails::new(Side::Lower, ln_scale, top.total);
        }

        let middle = self.smooth_sum(END_TERMS, k - END_TERMS, ln_scale);
        let bottom_scale = exp(self.ln_probability(END_TERMS - 1) - ln_scale);
        let bottom = bottom_scale * self.sum_downwards(END_TERMS - 1, END_TERMS).total;
        Tails::new(Side::Lower, ln_scale, top.total + middle + bottom)
    }

    /// The sum of this many probabilities from that of k down, over that of k.
    fn sum_downwards(&self, k: u64, terms: u64) -> PartialSum {
        let mut term = 1.0;
        let mut total = 1.0;
        for step in 1..terms {
            term /= self.next_ratio((k - step) as f64);
            total += term;
            if term < NEGLIGIBLE_TERM * total {
                return PartialSum { total, is_complete: true };
            }
        }
        PartialSum { total, is_complete: false }
    }

    /// The sum of the probabilities from `first` to `last`, over exp(`ln_scale`), by the midpoint form
    /// of Euler and Maclaurin's formula, with central differences for its derivatives.
    fn smooth_sum(&self, first: u64, last: u64, ln_scale: f64) -> f64 {
        let correction_above = |k: u64| {
            let term = |k| exp(self.ln_probability(k) - ln_scale);
            let first_difference = term(k + 1) - term(k);
            let third_difference = term(k + 2) - term(k - 1) - 3.0 * first_difference;
            17.0 / 5760.0 * third_difference - first_difference / 24.0
        };

        let ln_integral = self.ln_integral(self.halfway_above(first - 1), self.halfway_above(last));
        exp(ln_integral - ln_scale) + correction_above(last) - correction_above(first - 1)
    }

    /// The integral of the probabilities from `low` to `high`. Its variable is the log odds of a
    /// success, less those at `high`, which turns the powers at both ends into exponentials.
    fn ln_integral(&self, low: Count, high: Count) -> f64 {
        let n = self.trials as f64;
        let mut integral = PeakIntegral::new(|ln_odds_ratio: f64| {
            let weight = high.successes * exp(ln_odds_ratio);
            let total = weight + high.failures;
            let step = high.successes * high.failures * exp_m1(ln_odds_ratio) / total;
            let count = Count {
                successes: n * weight / total,
                failures: n * high.failures / total,
                surplus: high.surplus + step * self.surplus_per_success(),
            };
            self.ln_probability_at(count) + ln(count.successes * count.failures / n)
        });

        let end = ln(low.successes / high.successes * (high.failures / low.failures));
        let variance = 1.0 / self.a + 1.0 / self.b + 1.0 / high.successes + 1.0 / high.failures;
        integral.march(0.0, end, FIRST_PANEL_SDS * variance.sqrt().min(1.0));
        integral.ln_value()
    }

    fn count(&self, k: u64) -> Count {
        let successes = k as f64;
        let failures = (self.trials - k) as f64;
        let determinant = difference_of_products([successes, self.b], [failures, self.a]);
        Count { successes, failures, surplus: determinant / self.table_total() }
    }

    /// The count k + ½.
    fn halfway_above(&self, k: u64) -> Count {
        let Count { successes, failures, surplus } = self.count(k);
        Count {
            successes: successes + 0.5,
            failures: failures - 0.5,
            surplus: surplus + 0.5 * self.surplus_per_success(),
        }
    }

    fn table_total(&self) -> f64 {
        self.a + self.b + self.trials as f64
    }

    fn surplus_per_success(&self) -> f64 {
        (self.a + self.b) / self.table_total()
    }

    fn ln_probability_at(&self, Count { successes, failures, surplus }: Count) -> f64 {
        let column = |count: f64, shape: f64, surplus: f64| {
            let share = (count + shape) / self.table_total();
            let count_deviance = match count {
                0.0 => -surplus,
                _ => deviance(count, -surplus, self.trials as f64, share),
            };
            let shape_deviance = deviance(shape, surplus, self.a + self.b, share);
            let remainders = gamma_remainder(count + shape) - factorial_remainder(count);
            remainders - (count_deviance + shape_deviance)
        };
        self.ln_constant + (column(successes, self.a, surplus) + column(failures, self.b, -surplus))
    }
}

struct PartialSum {
    total: f64,
    /// Whether all further terms are negligible.
    is_complete: bool,
}

/// ln Γ(x) − (x·ln x − x).
fn gamma_remainder(x: f64) -> f64 {
    LN_SQRT_TAU - 0.5 * ln(x) + stirling_error(x)
}

/// ln x! − (x·ln x − x).
fn factorial_remainder(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { LN_SQRT_TAU + 0.5 * ln(x) + stirling_error(x) }
}
