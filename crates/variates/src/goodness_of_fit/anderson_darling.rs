//! The Anderson–Darling test: n·∫(Fₙ − F)² / (F·(1 − F)) dF, where Fₙ is the empirical CDF.

use super::sample::{self, Step};
use super::{TestResult, anderson_darling_p_value};
use crate::value::Ordinal;
use crate::{Error, Law, Result, math, special};
use buffon_core::ndarray::AsArray;
use buffon_core::{CompensatedSum, Warning};

pub(super) const SYMBOL: &str = "A²";

/// Tests whether `data` follow a continuous `distribution`, by the squared gap A² between their
/// CDFs, with extra weight in the tails.
///
/// The p-value allows for the sample's size. From 5 values it is within about 0.001, and a small one
/// is within 3% of itself, however small. With 2 to 4 values it can be off by 0.02.
///
/// A far outlier gives a large, finite statistic. A value at or beyond an end of the support gives
/// an infinite one, with a warning. Ties also give a warning.
///
/// If the distribution is discrete, or was fitted to these data, use
/// [`ParametricBootstrap`](super::ParametricBootstrap).
///
/// # Errors
/// If the data are empty or not finite, or the distribution is discrete.
#[doc(alias("anderson", "ad_test"))]
pub fn anderson_darling<'a, L: Law>(
    data: impl AsArray<'a, L::Value>,
    distribution: &L,
) -> Result<TestResult> {
    if L::Value::IS_DISCRETE {
        return Err(Error::Incompatible {
            problem: "the Anderson–Darling p-value holds only for a continuous distribution",
            remedy: "simulate it with ParametricBootstrap, or use kolmogorov_smirnov or chi_square",
        });
    }
    let sorted = sample::sorted("data", data.into())?;
    let statistic = sample::require_number(statistic(&sorted, distribution))?;
    let p_value = anderson_darling_p_value::p_value(sorted.len(), statistic);
    Ok(TestResult::new(SYMBOL, statistic, p_value, warnings(&sorted, distribution)))
}

pub(super) fn warnings<L: Law>(sorted: &[L::Value], distribution: &L) -> Vec<Warning> {
    let impossible = sample::impossible_warning(sorted, |x| {
        sample::is_impossible(distribution, x) || sample::is_at_end(distribution, x)
    });
    impossible.into_iter().chain(sample::ties_warning(sorted)).collect()
}

pub(super) fn statistic<L: Law>(sorted: &[L::Value], distribution: &L) -> f64 {
    if L::Value::IS_DISCRETE {
        return discrete_statistic(sorted, distribution);
    }

    let n = sorted.len() as f64;
    let mut sum = CompensatedSum::new();
    for (index, &x) in sorted.iter().enumerate() {
        let position = (index as f64 + 0.5) / n;
        let tails = LnTails::at(distribution, x);
        let term = -2.0 * (position * tails.lower + (1.0 - position) * tails.upper) - 1.0;
        if !term.is_finite() {
            return term;
        }
        sum.push(term);
    }
    // The sum is NaN only if it overflowed.
    sum.value().min(f64::INFINITY)
}

/// The logarithms of the CDF and the survival function at one point.
#[derive(Clone, Copy)]
struct LnTails {
    lower: f64,
    upper: f64,
}

impl LnTails {
    const START: Self = Self { lower: f64::NEG_INFINITY, upper: 0.0 };
    const END: Self = Self { lower: 0.0, upper: f64::NEG_INFINITY };

    fn at<L: Law>(distribution: &L, x: L::Value) -> Self {
        // The larger tail follows from the smaller, with no loss.
        let lower = distribution.ln_cdf(x);
        let is_smaller = lower < -std::f64::consts::LN_2;
        let upper =
            if is_smaller { special::ln_1m_exp(lower) } else { distribution.ln_survival(x) };
        Self { lower, upper }
    }
}

/// The same integral, with the trapezoid rule across the jump of F at each observed value. It tends
/// to the continuous statistic as the jumps shrink.
fn discrete_statistic<L: Law>(sorted: &[L::Value], distribution: &L) -> f64 {
    let mut integral = 0.0;
    let mut previous = LnTails::START;
    for Step { x, before, after } in sample::steps(sorted) {
        let ln_jump = distribution.ln_density(x);
        if ln_jump == f64::NEG_INFINITY {
            return f64::INFINITY;
        }
        let start = sample::predecessor(distribution, x)
            .map_or(LnTails::START, |x| LnTails::at(distribution, x));
        let end = LnTails::at(distribution, x);
        integral += flat_part(before, previous, start);

        // The weight, jump / (F·(1 − F)), is taken at the middle of the jump.
        let ln_twice_lower = special::ln_add_exp(start.lower, end.lower);
        let ln_twice_upper = special::ln_add_exp(start.upper, end.upper);
        let weight = 4.0 * math::exp(ln_jump - ln_twice_lower - ln_twice_upper);
        let gap_before = before - math::exp(start.lower);
        let gap_after = after - math::exp(end.lower);
        integral += 0.5 * weight * (gap_before * gap_before + gap_after * gap_after);
        previous = end;
    }
    sorted.len() as f64 * (integral + flat_part(1.0, previous, LnTails::END))
}

/// The integral over a stretch without data, where the empirical CDF stays at `level`.
fn flat_part(level: f64, from: LnTails, to: LnTails) -> f64 {
    let mut integral = math::exp(from.lower) - math::exp(to.lower);
    if level > 0.0 {
        integral += level * level * (to.lower - from.lower);
    }
    if level < 1.0 {
        integral += (1.0 - level) * (1.0 - level) * (from.upper - to.upper);
    }
    integral
}
