//! Distributions of positive values, and of fractions.

use super::Density;
use super::internal::{Domain, Named, Parameter, Query, Term, Univariate};
use super::real::{DF, SCALE, cauchy_score, location_scale_gradient, normal_term};
use crate::math::{exp, ln, ln_1p};
use crate::variates::special::digamma;
use crate::variates::{
    Beta, ChiSquare, Exponential, Gamma, HalfCauchy, HalfNormal, InverseGamma, Normal, Pareto,
    Weibull,
};
use crate::{Operand, Result};
use buffon_autodiff::internal::digamma_step;

const SHAPE: Parameter = Parameter::new("the shape", Domain::Positive);
const RATE: Parameter = Parameter::new("the rate", Domain::Positive);
pub(super) const SHAPE_A: Parameter = Parameter::new("the shape a", Domain::Positive);
pub(super) const SHAPE_B: Parameter = Parameter::new("the shape b", Domain::Positive);

fn scale_gradient([x, scale]: [f64; 2], score: impl FnOnce(f64) -> f64) -> [f64; 2] {
    let [by_x, _, by_scale] = location_scale_gradient([x, 0.0, scale], score);
    [by_x, by_scale]
}

fn scale_cdf([x, scale]: [f64; 2]) -> [Option<f64>; 2] {
    [Some(1.0), Some(-x / scale)]
}

fn shape_scale_cdf([x, _, scale]: [f64; 3]) -> [Option<f64>; 3] {
    [Some(1.0), None, Some(-x / scale)]
}

/// The size of a normal value whose mean is zero and whose standard deviation is `scale`.
#[inline]
pub fn half_normal<'t>(scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&HALF_NORMAL, scale)
}

static HALF_NORMAL: Univariate<2> = Univariate::continuous(
    Domain::NonNegative,
    &[SCALE],
    |[x, scale], query| query.answer(HalfNormal::new(scale)?, x),
    Term::Gradient(|point| scale_gradient(point, |z| -z)),
    scale_cdf,
);

/// The size of a Cauchy value whose location is zero.
#[inline]
pub fn half_cauchy<'t>(scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&HALF_CAUCHY, scale)
}

static HALF_CAUCHY: Univariate<2> = Univariate::continuous(
    Domain::NonNegative,
    &[SCALE],
    |[x, scale], query| query.answer(HalfCauchy::new(scale)?, x),
    Term::Gradient(|point| scale_gradient(point, cauchy_score)),
    scale_cdf,
);

/// The distribution of a value whose logarithm is normal, with this mean and standard deviation.
#[doc(alias = "lognormal")]
#[inline]
pub fn log_normal<'t>(log_mean: impl Operand<'t>, log_sd: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&LOG_NORMAL, log_mean, log_sd)
}

static LOG_NORMAL: Univariate<3> = Univariate::continuous(
    Domain::Positive,
    &[Parameter::new("the log mean", Domain::Real), Parameter::new("the log sd", Domain::Positive)],
    log_normal_law,
    Term::Own(|[x, mean, sd]| {
        let ln_x = ln(x);
        let (ln_density, [by_ln_x, by_mean, by_sd]) = normal_term([ln_x, mean, sd]);
        (ln_density - ln_x, [(by_ln_x - 1.0) / x, by_mean, by_sd])
    }),
    |[x, mean, sd]| [1.0, -x, x * (mean - ln(x)) / sd].map(Some),
);

/// Through the normal distribution, so that a prior may be wider than the range of `f64`.
fn log_normal_law([x, mean, sd]: [f64; 3], query: Query<'_>) -> Result<f64> {
    let of_logarithm = Normal::new(mean, sd)?;
    let logarithm = |x: f64| ln(x.max(0.0));
    match query {
        Query::LnDensity => Ok(query.answer(of_logarithm, ln(x))? - ln(x)),
        Query::LnTail(_) => query.answer(of_logarithm, logarithm(x)),
        Query::Draw { rng, low, high } => {
            let query = Query::Draw { rng, low: logarithm(low), high: logarithm(high) };
            Ok(exp(query.answer(of_logarithm, x)?).max(low).min(high).min(f64::MAX))
        }
    }
}

/// The exponential distribution with mean 1 / rate, which is Stan's `exponential`.
#[doc(alias = "exponential")]
#[inline]
pub fn exponential_with_rate<'t>(rate: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&EXPONENTIAL_WITH_RATE, rate)
}

static EXPONENTIAL_WITH_RATE: Univariate<2> = Univariate::continuous(
    Domain::NonNegative,
    &[RATE],
    |[x, rate], query| query.answer(Exponential::with_rate(rate)?, x),
    Term::Gradient(|[x, rate]| [-rate, 1.0 / rate - x]),
    |[x, rate]| [Some(1.0), Some(x / rate)],
);

/// The exponential distribution with this mean.
#[inline]
pub fn exponential_with_scale<'t>(scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&EXPONENTIAL_WITH_SCALE, scale)
}

static EXPONENTIAL_WITH_SCALE: Univariate<2> = Univariate::continuous(
    Domain::NonNegative,
    &[SCALE],
    |[x, scale], query| query.answer(Exponential::with_scale(scale)?, x),
    Term::Gradient(|point| scale_gradient(point, |_| -1.0)),
    scale_cdf,
);

/// The gamma distribution with mean shape / rate, which is Stan's `gamma`.
#[doc(alias = "gamma")]
#[inline]
pub fn gamma_with_rate<'t>(shape: impl Operand<'t>, rate: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&GAMMA_WITH_RATE, shape, rate)
}

static GAMMA_WITH_RATE: Univariate<3> = Univariate::continuous(
    Domain::Positive,
    &[SHAPE, RATE],
    |[x, shape, rate], query| query.answer(Gamma::with_rate(shape, rate)?, x),
    Term::Gradient(|[x, shape, rate]| gamma_gradient(x, shape, rate)),
    |[x, _, rate]| [Some(1.0), None, Some(x / rate)],
);

fn gamma_gradient(x: f64, shape: f64, rate: f64) -> [f64; 3] {
    [(shape - 1.0) / x - rate, ln(x) + ln(rate) - digamma(shape), shape / rate - x]
}

/// The gamma distribution with mean shape × scale.
#[inline]
pub fn gamma_with_scale<'t>(shape: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&GAMMA_WITH_SCALE, shape, scale)
}

static GAMMA_WITH_SCALE: Univariate<3> = Univariate::continuous(
    Domain::Positive,
    &[SHAPE, SCALE],
    |[x, shape, scale], query| query.answer(Gamma::with_scale(shape, scale)?, x),
    Term::Gradient(|[x, shape, scale]| {
        let [by_x, by_shape, by_rate] = gamma_gradient(x, shape, 1.0 / scale);
        [by_x, by_shape, -by_rate / scale / scale]
    }),
    shape_scale_cdf,
);

/// The chi-square distribution.
#[inline]
pub fn chi_square<'t>(df: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&CHI_SQUARE, df)
}

static CHI_SQUARE: Univariate<2> = Univariate::continuous(
    Domain::Positive,
    &[DF],
    |[x, df], query| query.answer(ChiSquare::new(df)?, x),
    Term::Gradient(|[x, df]| {
        let [by_x, by_shape, _] = gamma_gradient(x, 0.5 * df, 0.5);
        [by_x, 0.5 * by_shape]
    }),
    |_| [Some(1.0), None],
);

/// The distribution of the reciprocal of a gamma value whose rate is `scale`.
#[doc(alias = "inv_gamma")]
#[inline]
pub fn inverse_gamma<'t>(shape: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&INVERSE_GAMMA, shape, scale)
}

static INVERSE_GAMMA: Univariate<3> = Univariate::continuous(
    Domain::Positive,
    &[SHAPE, SCALE],
    |[x, shape, scale], query| query.answer(InverseGamma::new(shape, scale)?, x),
    Term::Gradient(|[x, shape, scale]| {
        let by_shape = ln(scale) - ln(x) - digamma(shape);
        [(scale / x - shape - 1.0) / x, by_shape, shape / scale - 1.0 / x]
    }),
    shape_scale_cdf,
);

/// The Weibull distribution, whose survival function is exp(−(x / scale)^shape).
#[inline]
pub fn weibull<'t>(shape: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&WEIBULL, shape, scale)
}

static WEIBULL: Univariate<3> = Univariate::continuous(
    Domain::Positive,
    &[SHAPE, SCALE],
    |[x, shape, scale], query| query.answer(Weibull::new(shape, scale)?, x),
    Term::Gradient(|[x, shape, scale]| {
        let ln_ratio = ln(x / scale);
        let excess = exp(shape * ln_ratio) - 1.0;
        [-(1.0 + shape * excess) / x, 1.0 / shape - ln_ratio * excess, shape * excess / scale]
    }),
    power_cdf,
);

/// For a CDF that depends only on (x / scale)^shape.
fn power_cdf([x, shape, scale]: [f64; 3]) -> [Option<f64>; 3] {
    [1.0, x * ln(x / scale) / shape, -x / scale].map(Some)
}

/// The Pareto distribution, whose survival function is (minimum / x)^shape.
#[inline]
pub fn pareto<'t>(shape: impl Operand<'t>, minimum: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&PARETO, shape, minimum)
}

static PARETO: Univariate<3> = Univariate {
    low_argument: Some(1),
    ..Univariate::continuous(
        Domain::Positive,
        &[SHAPE, Parameter::new("the minimum", Domain::Positive)],
        |[x, shape, minimum], query| query.answer(Pareto::new(shape, minimum)?, x),
        Term::Gradient(|[x, shape, minimum]| {
            [-(shape + 1.0) / x, 1.0 / shape - ln(x / minimum), shape / minimum]
        }),
        power_cdf,
    )
};

/// The beta distribution, whose mean is a / (a + b).
#[inline]
pub fn beta<'t>(a: impl Operand<'t>, b: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&BETA, a, b)
}

static BETA: Univariate<3> = Univariate::continuous(
    Domain::Fraction,
    &[SHAPE_A, SHAPE_B],
    |[x, a, b], query| query.answer(Beta::new(a, b)?, x),
    Term::Gradient(|[x, a, b]| {
        let by_x = (a - 1.0) / x - (b - 1.0) / (1.0 - x);
        [by_x, ln(x) + digamma_step(a, b), ln_1p(-x) + digamma_step(b, a)]
    }),
    |_| [Some(1.0), None, None],
);
