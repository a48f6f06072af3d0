//! Every named distribution against mpmath, and its draws through the battery.
//!
//! The right values are in `data/laws.txt`, which `scripts/tables/laws.py` makes.

use crate::battery::{TestValue, judge_distribution};
use buffon_variates::compose::AnyLaw;
use buffon_variates::*;

pub enum Named {
    Real(AnyLaw<f64>),
    Count(AnyLaw<u64>),
}

/// Defines `NAMES`, and `build`, which makes the distribution of that name from its parameters.
macro_rules! distributions {
    ($p:ident; $($kind:ident $name:literal => $distribution:expr,)+) => {
        pub const NAMES: &[&str] = &[$($name),+];

        pub fn build(name: &str, $p: &[f64]) -> Result<Named> {
            match name {
                $($name => Ok(Named::$kind($distribution?.boxed())),)+
                _ => panic!("no distribution is called {name}"),
            }
        }
    };
}

distributions! { p;
    Real "uniform" => Uniform::new(p[0], p[1]),
    Real "normal" => Normal::new(p[0], p[1]),
    Real "truncated_normal" => TruncatedNormal::new(p[0], p[1], p[2], p[3]),
    Real "half_normal" => HalfNormal::new(p[0]),
    Real "log_normal" => LogNormal::new(p[0], p[1]),
    Real "exponential" => Exponential::with_rate(p[0]),
    Real "gamma" => Gamma::with_rate(p[0], p[1]),
    Real "chi_square" => ChiSquare::new(p[0]),
    Real "inverse_gamma" => InverseGamma::new(p[0], p[1]),
    Real "beta" => Beta::new(p[0], p[1]),
    Real "fisher_f" => FisherF::new(p[0], p[1]),
    Real "student_t" => StudentT::new(p[0]),
    Real "noncentral_chi_square" => NoncentralChiSquare::new(p[0], p[1]),
    Real "cauchy" => Cauchy::new(p[0], p[1]),
    Real "laplace" => Laplace::new(p[0], p[1]),
    Real "logistic" => Logistic::new(p[0], p[1]),
    Real "gumbel" => Gumbel::new(p[0], p[1]),
    Real "weibull" => Weibull::new(p[0], p[1]),
    Real "rayleigh" => Rayleigh::new(p[0]),
    Real "pareto" => Pareto::new(p[0], p[1]),
    Real "triangular" => Triangular::new(p[0], p[1], p[2]),
    Real "inverse_gaussian" => InverseGaussian::new(p[0], p[1]),
    Real "von_mises" => VonMises::new(p[0], p[1]),
    Real "noncentral_t" => NoncentralT::new(p[0], p[1]),
    Real "noncentral_f" => NoncentralF::new(p[0], p[1], p[2]),
    Real "generalized_extreme_value" => GeneralizedExtremeValue::new(p[0], p[1], p[2]),
    Real "generalized_pareto" => GeneralizedPareto::new(p[0], p[1], p[2]),
    Real "skew_normal" => SkewNormal::new(p[0], p[1], p[2]),
    Real "half_cauchy" => HalfCauchy::new(p[0]),
    Count "poisson" => Poisson::new(p[0]),
    Count "binomial" => Binomial::new(p[0] as u64, p[1]),
    Count "beta_binomial" => BetaBinomial::new(p[0] as u64, p[1], p[2]),
    Count "negative_binomial" => NegativeBinomial::failures(p[0], p[1]),
    Count "geometric" => Geometric::trials(p[0]),
    Count "hypergeometric" => Hypergeometric::new(p[0] as u64, p[1] as u64, p[2] as u64),
    Count "zipf" => Zipf::new(p[0] as u64, p[1]),
}

/// The distribution that a line of a table names.
pub fn build_from_text(name: &str, parameters: &str) -> Named {
    let parameters: Vec<f64> =
        parameters.split(' ').map(|number| number.parse().unwrap()).collect();
    build(name, &parameters).unwrap()
}

struct Case {
    distribution: Named,
    mean: f64,
    variance: f64,
    /// x, the log density, the CDF, the survival function, and the logarithms of those two.
    points: Vec<[f64; 6]>,
}

/// Runs a check on every case of the table, and lists those that fail.
fn for_all_cases(check: impl Fn(&Case) -> Vec<String>) {
    let (_header, table) = include_str!("../data/laws.txt").split_once('\n').unwrap();
    let mut failures = Vec::new();
    let mut untested = NAMES.to_vec();

    for text in table.split("\n\n") {
        let (title, numbers) = text.split_once('\n').unwrap();
        let (name, parameters) = title.split_once(' ').unwrap();
        for failure in check(&parse_case(name, parameters, numbers)) {
            failures.push(format!("{title}: {failure}"));
        }
        untested.retain(|&other| other != name);
    }

    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(untested.is_empty(), "the table has no case of {untested:?}");
}

/// `numbers` has a line with the mean and variance, and then a line for each point.
fn parse_case(name: &str, parameters: &str, numbers: &str) -> Case {
    let (moments, points) = numbers.split_once('\n').unwrap();
    let [mean, variance] = buffon_testkit::rows(moments)[0];
    Case {
        distribution: build_from_text(name, parameters),
        mean,
        variance,
        points: buffon_testkit::rows(points),
    }
}

fn mismatches<V: TestValue>(
    distribution: &AnyLaw<V>,
    case: &Case,
    value: fn(f64) -> V,
) -> Vec<String> {
    let mut failures = Vec::new();
    let mut compare = |what: &str, x: f64, found: f64, expected: f64, allowed: f64| {
        let is_close = found == expected || (found - expected).abs() <= allowed;
        let are_both_nan = found.is_nan() && expected.is_nan();
        if !(is_close || are_both_nan) {
            failures.push(format!("{what} at {x:e} is {found:e}, not {expected:e}"));
        }
    };

    let Case { mean, variance, .. } = *case;
    let sd = if variance.is_finite() { variance.sqrt() } else { 0.0 };
    compare(
        "mean",
        0.0,
        distribution.mean().unwrap_or(f64::NAN),
        mean,
        1e-12 * mean.abs() + 1e-15 * sd,
    );
    compare(
        "variance",
        0.0,
        distribution.variance().unwrap_or(f64::NAN),
        variance,
        1e-12 * variance,
    );

    for &[x, ln_density, cdf, survival, ln_cdf, ln_survival] in &case.points {
        // A scale or a logarithm rounds x once, which a steep tail magnifies.
        let tail = cdf.min(survival);
        let ln_tail = ln_cdf.min(ln_survival);
        let ln_ulp = math::ln(2.0 * f64::EPSILON * x.abs());
        let rounding_error =
            if V::IS_COUNT { 0.0 } else { math::exp(ln_density + ln_ulp - ln_tail) };
        if tail < 1e-300 {
            // Only logarithms are left, and they keep their own relative accuracy.
            let allowed = rounding_error - 1e-13 * ln_tail;
            compare("ln_density", x, distribution.ln_density(value(x)), ln_density, allowed);
            compare(
                "ln_cdf",
                x,
                distribution.ln_cdf(value(x)),
                ln_cdf,
                allowed.min(1e-300 - ln_cdf),
            );
            let found = distribution.ln_survival(value(x));
            compare("ln_survival", x, found, ln_survival, allowed.min(1e-300 - ln_survival));
            continue;
        }

        let tolerance = 1e-12 + rounding_error.min(1e-10);
        compare("ln_density", x, distribution.ln_density(value(x)), ln_density, tolerance);
        compare("cdf", x, distribution.cdf(value(x)), cdf, tolerance * cdf);
        compare("survival", x, distribution.survival(value(x)), survival, tolerance * survival);
        // A logarithm near 0 has the relative error of the other tail.
        let allowed = |ln_tail: f64| tolerance * ln_tail.abs().min(1.0);
        compare("ln_cdf", x, distribution.ln_cdf(value(x)), ln_cdf, allowed(ln_cdf));
        let found = distribution.ln_survival(value(x));
        compare("ln_survival", x, found, ln_survival, allowed(ln_survival));

        // A count's tail is moved off its step, so that rounding cannot pick the next count.
        let nudge = if V::IS_COUNT { 1e-11 } else { 0.0 };
        let found = if cdf < 0.5 {
            distribution.quantile(cdf * (1.0 - nudge))
        } else {
            distribution.upper_quantile(survival * (1.0 + nudge))
        };
        // A tail that is right to 1e-12 moves the point by this much.
        let quantile_tolerance = math::exp(math::ln(tail * (1e-12 + 2.0 * nudge)) - ln_density);
        compare("quantile", x, found.unwrap().as_f64(), x, quantile_tolerance + 1e-14 * x.abs());
    }
    failures
}

#[test]
fn functions_match_mpmath_in_both_tails() {
    for_all_cases(|case| match &case.distribution {
        Named::Real(distribution) => mismatches(distribution, case, |x| x),
        Named::Count(distribution) => mismatches(distribution, case, |x| x as u64),
    });
}

fn battery_failures<V: TestValue>(distribution: &AnyLaw<V>) -> Vec<String> {
    match judge_distribution(distribution) {
        Ok(()) => Vec::new(),
        Err(failure) => vec![failure],
    }
}

#[test]
fn continuous_draws_pass_the_battery() {
    for_all_cases(|case| match &case.distribution {
        Named::Real(distribution) => battery_failures(distribution),
        Named::Count(_) => Vec::new(),
    });
}

#[test]
fn discrete_draws_pass_the_battery() {
    for_all_cases(|case| match &case.distribution {
        Named::Count(distribution) => battery_failures(distribution),
        Named::Real(_) => Vec::new(),
    });
}
