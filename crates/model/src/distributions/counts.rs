//! Distributions of successes and counts.

use super::Density;
use super::internal::{Domain, Fused, Named, Parameter, Query, Term, Univariate};
use super::positive::{SHAPE_A, SHAPE_B};
use crate::math::{exp, ln_1p};
use crate::variates::special::{ln_choose, ln_gamma};
use crate::variates::{Bernoulli, BetaBinomial, Binomial, NegativeBinomial, Poisson};
use crate::{Operand, Result};
use buffon_autodiff::internal::digamma_step;
use buffon_autodiff::internal::lanes::{Logistic, positive_part};
use buffon_core::internal::kernel::*;

const PROBABILITY: Parameter = Parameter::new("the probability", Domain::Probability);
const LOGIT: Parameter = Parameter::new("the logit", Domain::Real);
const TRIALS: Parameter = Parameter::new("the number of trials", Domain::Count);
const MEAN: Parameter = Parameter::new("the mean", Domain::NonNegative);
const LN_MEAN: Parameter = Parameter::new("the log mean", Domain::Real);
const SIZE: Parameter = Parameter::new("the size", Domain::Positive);

/// The derivative of count × ln x, which is zero for a count of zero even if x is.
fn per(count: f64, x: f64) -> f64 {
    if count == 0.0 { 0.0 } else { count / x }
}

/// The log probability of one sequence of successes and failures, and its derivative in the logit.
fn sequence_term(successes: f64, failures: f64, logit: f64) -> (f64, f64) {
    let Logistic { probability, complement, excess } = Logistic::of(logit);
    let of_sign = successes * (-logit).max(0.0) + failures * logit.max(0.0);
    (-of_sign - (successes + failures) * excess, successes * complement - failures * probability)
}

/// 1 or `true` with this probability, and otherwise 0 or `false`.
#[inline]
pub fn bernoulli<'t>(probability: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&BERNOULLI, probability)
}

static BERNOULLI: Univariate<2> = Univariate::discrete(
    Domain::Binary,
    &[PROBABILITY],
    |[x, p], query| query.answer(Bernoulli::new(p)?, x),
    Term::Gradient(|[x, p]| [0.0, per(x, p) - per(1.0 - x, 1.0 - p)]),
);

/// [`bernoulli`] with these log odds, as in a logistic regression.
#[inline]
pub fn bernoulli_logit<'t>(logit: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&BERNOULLI_LOGIT, logit)
}

static BERNOULLI_LOGIT: Univariate<2> = Univariate {
    kernel: Some(bernoulli_logit_kernel),
    ..Univariate::discrete(
        Domain::Binary,
        &[LOGIT],
        |[x, logit], query| query.answer(Bernoulli::new(Logistic::of(logit).probability)?, x),
        Term::Own(|[x, logit]| {
            let (ln_probability, by_logit) = sequence_term(x, 1.0 - x, logit);
            (ln_probability, [0.0, by_logit])
        }),
    )
};

fn bernoulli_logit_kernel(node: &mut Fused<'_, 2>) {
    dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x, logit]| {
        let sign = x * 2.0 - 1.0;
        let against = -sign * logit;
        let Logistic { probability, excess, .. } = Logistic::of_lanes(against);
        let is_binary = x.simd_eq(0.0) | x.simd_eq(1.0);
        let impossible = f64x8::splat(simd, f64::NEG_INFINITY);
        let terms = is_binary.select(-positive_part(against) - excess, impossible);
        (terms, [f64x8::splat(simd, 0.0), sign * probability])
    }));
}

/// The number of successes in independent trials.
#[inline]
pub fn binomial<'t>(trials: impl Operand<'t>, probability: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&BINOMIAL, trials, probability)
}

static BINOMIAL: Univariate<3> = Univariate {
    high_argument: Some(0),
    ..Univariate::discrete(
        Domain::Count,
        &[TRIALS, PROBABILITY],
        |[x, trials, p], query| query.answer(Binomial::new(trials as u64, p)?, x),
        Term::Gradient(|[x, trials, p]| [0.0, 0.0, per(x, p) - per(trials - x, 1.0 - p)]),
    )
};

/// [`binomial`] with these log odds.
#[inline]
pub fn binomial_logit<'t>(trials: impl Operand<'t>, logit: impl Operand<'t>) -> impl Density<'t> {
    Named::of_two(&BINOMIAL_LOGIT, trials, logit)
}

static BINOMIAL_LOGIT: Univariate<3> = Univariate {
    high_argument: Some(0),
    ..Univariate::discrete(
        Domain::Count,
        &[TRIALS, LOGIT],
        |[x, trials, logit], query| {
            query.answer(Binomial::new(trials as u64, Logistic::of(logit).probability)?, x)
        },
        Term::Own(|[x, trials, logit]| {
            let (ln_probability, by_logit) = sequence_term(x, trials - x, logit);
            (ln_choose(trials as u64, x as u64) + ln_probability, [0.0, 0.0, by_logit])
        }),
    )
};

/// The number of successes in trials whose shared probability is [`beta`](super::beta).
#[inline]
pub fn beta_binomial<'t>(
    trials: impl Operand<'t>,
    a: impl Operand<'t>,
    b: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_three(&BETA_BINOMIAL, trials, a, b)
}

static BETA_BINOMIAL: Univariate<4> = Univariate {
    high_argument: Some(0),
    ..Univariate::discrete(
        Domain::Count,
        &[TRIALS, SHAPE_A, SHAPE_B],
        |[x, trials, a, b], query| query.answer(BetaBinomial::new(trials as u64, a, b)?, x),
        Term::Gradient(|[x, trials, a, b]| {
            let of_total = digamma_step(a + b, trials);
            [0.0, 0.0, digamma_step(a, x) - of_total, digamma_step(b, trials - x) - of_total]
        }),
    )
};

/// The Poisson distribution.
#[inline]
pub fn poisson<'t>(mean: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&POISSON, mean)
}

static POISSON: Univariate<2> = Univariate::discrete(
    Domain::Count,
    &[MEAN],
    |[x, mean], query| query.answer(Poisson::new(mean)?, x),
    Term::Gradient(|[x, mean]| [0.0, per(x, mean) - 1.0]),
);

/// [`poisson`] with this logarithm of its mean, as in a Poisson regression.
#[inline]
pub fn poisson_log<'t>(ln_mean: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&POISSON_LOG, ln_mean)
}

static POISSON_LOG: Univariate<2> = Univariate::discrete(
    Domain::Count,
    &[LN_MEAN],
    |[x, ln_mean], query| query.answer(Poisson::new(exp(ln_mean))?, x),
    Term::Own(|[x, ln_mean]| {
        let mean = exp(ln_mean);
        (x * ln_mean - mean - ln_gamma(x + 1.0), [0.0, x - mean])
    }),
);

/// The overdispersed count with this mean, and variance mean + mean² / size. It is Stan's
/// `neg_binomial_2(mean, size)`.
#[doc(alias("negative_binomial", "neg_binomial_2"))]
#[inline]
pub fn negative_binomial_with_mean<'t>(
    size: impl Operand<'t>,
    mean: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&NEGATIVE_BINOMIAL, size, mean)
}

static NEGATIVE_BINOMIAL: Univariate<3> = Univariate::discrete(
    Domain::Count,
    &[SIZE, MEAN],
    |[x, size, mean], query| query.answer(NegativeBinomial::with_mean(size, mean)?, x),
    Term::Gradient(|[x, size, mean]| {
        [0.0, by_size(x, size, mean), (per(x, mean) - 1.0) * size / (size + mean)]
    }),
);

/// [`negative_binomial_with_mean`] with this logarithm of its mean.
#[doc(alias = "neg_binomial_2_log")]
#[inline]
pub fn negative_binomial_log<'t>(
    size: impl Operand<'t>,
    ln_mean: impl Operand<'t>,
) -> impl Density<'t> {
    Named::of_two(&NEGATIVE_BINOMIAL_LOG, size, ln_mean)
}

static NEGATIVE_BINOMIAL_LOG: Univariate<3> = Univariate::discrete(
    Domain::Count,
    &[SIZE, LN_MEAN],
    |[x, size, ln_mean], query| query.answer(NegativeBinomial::with_mean(size, exp(ln_mean))?, x),
    Term::Gradient(|[x, size, ln_mean]| {
        let mean = exp(ln_mean);
        [0.0, by_size(x, size, mean), (x - mean) * size / (size + mean)]
    }),
);

/// The derivative of a negative binomial log probability in the size.
fn by_size(x: f64, size: f64, mean: f64) -> f64 {
    digamma_step(size, x) - ln_1p(mean / size) + (mean - x) / (size + mean)
}

/// Always this value. In a [`mixture`](super::mixture) it inflates the zeros of a count, or makes a
/// hurdle before a distribution that has no zeros, such as the gamma or the log-normal.
#[doc(alias("zero_inflated", "hurdle", "Dirac"))]
#[inline]
pub fn point_mass<'t>(value: impl Operand<'t>) -> impl Density<'t> {
    Named::of_one(&POINT_MASS, value)
}

static POINT_MASS: Univariate<2> = Univariate {
    low_argument: Some(0),
    high_argument: Some(0),
    cdf_derivatives: |_| [Some(0.0); 2],
    ..Univariate::discrete(
        Domain::Real,
        &[Parameter::new("the value", Domain::Real)],
        point_mass_law,
        Term::Gradient(|_| [0.0; 2]),
    )
};

fn point_mass_law([x, value]: [f64; 2], query: Query<'_>) -> Result<f64> {
    let ln_of = |is_certain: bool| Ok(if is_certain { 0.0 } else { f64::NEG_INFINITY });
    match query {
        Query::LnDensity => ln_of(x == value),
        Query::LnTail(side) => ln_of(side.pick(value <= x, value > x)),
        Query::Draw { low, high, .. } if (low..=high).contains(&value) => Ok(value),
        Query::Draw { .. } => Err(Query::NOTHING_TO_DRAW),
    }
}
