//! The Kolmogorov–Smirnov test of one sample: the largest gap between two CDFs.

use super::sample::{self, Step};
use super::{TestResult, kolmogorov_p_value};
use crate::value::Ordinal;
use crate::{Law, Result};
use buffon_core::ndarray::AsArray;
use buffon_core::{Alternative, Warning};

/// Tests whether `data` follow `distribution`, by the largest gap D between their CDFs.
///
/// As in R and SciPy, [`Alternative::Greater`] looks only for an empirical CDF *above* the
/// distribution's, which means smaller values. The two-sided statistic is the larger of both gaps.
///
/// The p-value keeps its relative accuracy in the far tail. It is exact, to about 1e-10, but for a
/// two-sided test of more than 10,000 continuous values, where it is good to 1e-7.
///
/// A discrete distribution gets its own exact p-value. Where that would take too long, which needs
/// tens of thousands of values, the continuous one stands in as an upper bound, with a warning. Ties
/// in continuous data and impossible values also give warnings.
///
/// If the distribution was fitted to these data, use
/// [`ParametricBootstrap`](super::ParametricBootstrap).
///
/// ```
/// use buffon_variates::Poisson;
/// use buffon_variates::goodness_of_fit::{Alternative, kolmogorov_smirnov};
///
/// let goals = [0, 3, 1, 2, 2, 0, 1, 4, 1, 1];
/// let test = kolmogorov_smirnov(&goals, &Poisson::new(3.5)?, Alternative::TwoSided)?;
/// assert!(test.p_value() < 0.01 && test.warnings().is_empty());
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Errors
/// If the data are empty or not finite.
#[doc(alias("kstest", "ks_test", "ks_1samp"))]
pub fn kolmogorov_smirnov<'a, L: Law>(
    data: impl AsArray<'a, L::Value>,
    distribution: &L,
    alternative: Alternative,
) -> Result<TestResult> {
    let sorted = sample::sorted("data", data.into())?;
    let n = sorted.len();
    let d = sample::require_number(statistic(&sorted, distribution, alternative))?;

    let mut warnings = warnings(&sorted, distribution);
    let continuous_p_value = || kolmogorov_p_value::continuous(n, d, alternative);
    let p_value = if L::Value::IS_DISCRETE {
        kolmogorov_p_value::discrete(distribution, n, d, alternative).unwrap_or_else(|| {
            warnings.push(Warning::ConservativePValue);
            continuous_p_value()
        })
    } else {
        continuous_p_value()
    };
    Ok(TestResult::new(symbol(alternative), d, p_value, warnings))
}

pub(super) fn symbol(alternative: Alternative) -> &'static str {
    match alternative {
        Alternative::TwoSided => "D",
        Alternative::Less => "D⁻",
        Alternative::Greater => "D⁺",
    }
}

pub(super) fn warnings<L: Law>(sorted: &[L::Value], distribution: &L) -> Vec<Warning> {
    let impossible = sample::impossible_warning(sorted, |x| sample::is_impossible(distribution, x));
    impossible.into_iter().chain(sample::ties_warning(sorted)).collect()
}

pub(super) fn statistic<L: Law>(
    sorted: &[L::Value],
    distribution: &L,
    alternative: Alternative,
) -> f64 {
    let mut above = 0_f64;
    let mut below = 0_f64;
    for Step { x, before, after } in sample::steps(sorted) {
        let cdf = distribution.cdf(x);
        if cdf.is_nan() {
            return cdf;
        }
        let cdf_before = if L::Value::IS_DISCRETE {
            sample::predecessor(distribution, x).map_or(0.0, |x| distribution.cdf(x))
        } else {
            cdf
        };
        above = above.max(after - cdf);
        below = below.max(cdf_before - before);
    }

    match alternative {
        Alternative::TwoSided => above.max(below),
        Alternative::Less => below,
        Alternative::Greater => above,
    }
}
