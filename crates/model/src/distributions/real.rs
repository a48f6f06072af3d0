//! Distributions with a location and a scale, and the uniform one.

use super::Density;
use super::internal::{Domain, Fused, Named, Parameter, Term, Univariate};
use crate::variates::{Cauchy, Gumbel, Laplace, Law, Logistic, Normal, StudentT, Uniform};
use crate::{Operand, math};
use buffon_autodiff::internal::digamma_step;
use buffon_core::internal::LN_SQRT_TAU;
use buffon_core::internal::kernel::*;

const LOCATION: Parameter = Parameter::new("the location", Domain::Real);
pub(super) const SCALE: Parameter = Parameter::new("the scale", Domain::Positive);
pub(super) const DF: Parameter = Parameter::new("the degrees of freedom", Domain::Positive);

/// The gradient of a log density ln f(z) − ln scale, where `score` is the derivative of ln f.
#[inline]
pub(super) fn location_scale_gradient(
    [x, location, scale]: [f64; 3],
    score: impl FnOnce(f64) -> f64,
) -> [f64; 3] {
    let z = (x - location) / scale;
    let by_x = score(z) / scale;
    [by_x, -by_x, -1.0 / scale - z * by_x]
}

fn location_scale_cdf([x, location, scale]: [f64; 3]) -> [Option<f64>; 3] {
    [1.0, -1.0, (location - x) / scale].map(Some)
}

pub(super) fn cauchy_score(z: f64) -> f64 {
    -2.0 / (z + 1.0 / z)
}

/// The normal distribution with this mean and standard deviation.
#[doc(alias = "Gaussian")]
#[inline]
pub fn normal<'t>(mean: impl Operand<'t>, sd: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&NORMAL, mean, sd)
}

static NORMAL: Univariate<3> = Univariate {
    kernel: Some(normal_kernel),
    ..Univariate::continuous(
        Domain::Real,
        &[Parameter::new("the mean", Domain::Real), Parameter::new("the sd", Domain::Positive)],
        |[x, mean, sd], query| query.answer(Normal::new(mean, sd)?, x),
        Term::Own(normal_term),
        location_scale_cdf,
    )
};

pub(super) fn normal_term([x, mean, sd]: [f64; 3]) -> (f64, [f64; 3]) {
    let precision = 1.0 / sd;
    let z = (x - mean) * precision;
    let by_mean = z * precision;
    (-0.5 * z * z - LN_SQRT_TAU - math::ln(sd), [-by_mean, by_mean, z * by_mean - precision])
}

fn normal_kernel(node: &mut Fused<'_, 3>) {
    // A shared sd takes its logarithm and its division out of the loop.
    if let Some(sd) = node.shared(2).filter(|&sd| sd > 0.0) {
        let (precision, ln_peak) = (1.0 / sd, -LN_SQRT_TAU - math::ln(sd));
        return dispatch!(simd => {
            let (precision, ln_peak) = (f64x8::splat(simd, precision), f64x8::splat(simd, ln_peak));
            node.by_lanes(simd, #[inline(always)] |[x, mean, _]| {
                normal_lanes(x - mean, precision, ln_peak)
            });
        });
    }

    dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x, mean, sd]| {
        let precision = f64x8::splat(simd, 1.0) / sd;
        let (terms, partials) = normal_lanes(x - mean, precision, -ln_lanes(sd) - LN_SQRT_TAU);
        (sd.simd_le(0.0).select(f64x8::splat(simd, f64::NEG_INFINITY), terms), partials)
    }));
}

#[inline(always)]
fn normal_lanes<S: Simd>(
    residual: f64x8<S>,
    precision: f64x8<S>,
    ln_peak: f64x8<S>,
) -> (f64x8<S>, [f64x8<S>; 3]) {
    let z = residual * precision;
    let by_mean = z * precision;
    (ln_peak - z * z * 0.5, [-by_mean, by_mean, z * by_mean - precision])
}

/// Student's t distribution, shifted and scaled.
#[inline]
pub fn student_t<'t>(
    df: impl Operand<'t>,
    location: impl Operand<'t>,
    scale: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_three(&STUDENT_T, df, location, scale)
}

static STUDENT_T: Univariate<4> = Univariate::continuous(
    Domain::Real,
    &[DF, LOCATION, SCALE],
    |[x, df, location, scale], query| query.answer(StudentT::new(df)?.affine(location, scale)?, x),
    Term::Gradient(|[x, df, location, scale]| {
        let score = |z: f64| -(df + 1.0) / (z + df / z);
        let [by_x, by_location, by_scale] = location_scale_gradient([x, location, scale], score);
        let z = (x - location) / scale;
        let of_kernel = -math::ln_1p(z * z / df) - (1.0 + z * score(z)) / df;
        [by_x, 0.5 * (digamma_step(0.5 * df, 0.5) + of_kernel), by_location, by_scale]
    }),
    |[x, _, location, scale]| {
        let [by_x, by_location, by_scale] = location_scale_cdf([x, location, scale]);
        [by_x, None, by_location, by_scale]
    },
);

/// The Cauchy distribution.
#[inline]
pub fn cauchy<'t>(location: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&CAUCHY, location, scale)
}

static CAUCHY: Univariate<3> = Univariate::continuous(
    Domain::Real,
    &[LOCATION, SCALE],
    |[x, location, scale], query| query.answer(Cauchy::new(location, scale)?, x),
    Term::Gradient(|point| location_scale_gradient(point, cauchy_score)),
    location_scale_cdf,
);

/// The Laplace distribution, whose density falls as exp(−|x − location| / scale).
#[doc(alias = "double_exponential")]
#[inline]
pub fn laplace<'t>(location: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&LAPLACE, location, scale)
}

static LAPLACE: Univariate<3> = Univariate::continuous(
    Domain::Real,
    &[LOCATION, SCALE],
    |[x, location, scale], query| query.answer(Laplace::new(location, scale)?, x),
    Term::Gradient(|point| {
        location_scale_gradient(point, |z| if z == 0.0 { 0.0 } else { -z.signum() })
    }),
    location_scale_cdf,
);

/// The logistic distribution.
#[inline]
pub fn logistic<'t>(location: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&LOGISTIC, location, scale)
}

static LOGISTIC: Univariate<3> = Univariate::continuous(
    Domain::Real,
    &[LOCATION, SCALE],
    |[x, location, scale], query| query.answer(Logistic::new(location, scale)?, x),
    Term::Gradient(|point| location_scale_gradient(point, |z| -math::tanh(0.5 * z))),
    location_scale_cdf,
);

/// The Gumbel distribution of maxima.
#[inline]
pub fn gumbel<'t>(location: impl Operand<'t>, scale: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&GUMBEL, location, scale)
}

static GUMBEL: Univariate<3> = Univariate::continuous(
    Domain::Real,
    &[LOCATION, SCALE],
    |[x, location, scale], query| query.answer(Gumbel::new(location, scale)?, x),
    Term::Gradient(|point| location_scale_gradient(point, |z| math::exp_m1(-z))),
    location_scale_cdf,
);

/// The uniform distribution between finite limits. Its density is 1 / (high − low), which matters
/// if they depend on parameters: compare [`flat_between`](super::flat_between).
#[inline]
pub fn uniform<'t>(low: impl Operand<'t>, high: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&UNIFORM, low, high)
}

static UNIFORM: Univariate<3> = Univariate {
    low_argument: Some(0),
    high_argument: Some(1),
    ..Univariate::continuous(
        Domain::Real,
        &[
            Parameter::new("the lower limit", Domain::Real),
            Parameter::new("the upper limit", Domain::Real),
        ],
        |[x, low, high], query| query.answer(Uniform::new(low, high)?, x),
        Term::Gradient(|[_, low, high]| [0.0, 1.0 / (high - low), -1.0 / (high - low)]),
        |[x, low, high]| [1.0, (x - high) / (high - low), (low - x) / (high - low)].map(Some),
    )
};
