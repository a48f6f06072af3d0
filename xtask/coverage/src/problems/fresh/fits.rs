//! Fitted distributions, and maximum likelihood.

use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problems::data::{data_rng, draws, uniform};
use crate::problems::fits::{censored, estimate, parameter};
use buffon_core::Result;
use buffon_core::math::{exp, ln, ln_1p};
use buffon_numeric::{LikelihoodFit, MaximumLikelihood};
use buffon_variates::fit::Fit;
use buffon_variates::{
    Beta, Cauchy, GeneralizedExtremeValue, Geometric, Gumbel, InverseGaussian, Laplace, LogNormal,
    Pareto, Poisson, StudentT,
};

/// A logistic regression through the origin with a slope of 1.5, on points from −2 to 2.
fn logistic_slope(count: u32, seed: u64) -> Result<LikelihoodFit> {
    let mut rng = data_rng(seed);
    let signed_point = |index: u32| {
        let x = 4.0 * (f64::from(index) + 0.5) / f64::from(count) - 2.0;
        if uniform(&mut rng) * (1.0 + exp(-1.5 * x)) < 1.0 { x } else { -x }
    };
    let points = Vec::from_iter((0..count).map(signed_point));
    let ln_likelihood = |slope: &[f64]| points.iter().map(|x| -ln_1p(exp(-slope[0] * x))).sum();
    MaximumLikelihood::new().bounds([-50.0..=50.0]).fit(ln_likelihood, &[1.0])
}

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "fit: Gumbel scale, 12 values", |seed| {
            parameter(Gumbel::fit(&draws(Gumbel::new(3.0, 2.0)?, 12, seed))?, 1, 2.0)
        }),
        Problem::new(Easy, "fit: beta's first shape of 0.7, 25 values", |seed| {
            parameter(Beta::fit(&draws(Beta::new(0.7, 4.0)?, 25, seed))?, 0, 0.7)
        }),
        Problem::new(Hard, "fit: Cauchy location, 15 values", |seed| {
            parameter(Cauchy::fit(&draws(Cauchy::new(0.0, 1.0)?, 15, seed))?, 0, 0.0)
        }),
        Problem::new(Hard, "fit: Laplace location, 21 values", |seed| {
            parameter(Laplace::fit(&draws(Laplace::new(0.0, 1.0)?, 21, seed))?, 0, 0.0)
        })
        .limit(0.09, "A small sample's median varies more than its information says"),
        Problem::new(Hard, "fit: inverse Gaussian mean, shape 0.3, 20 values", |seed| {
            let data = draws(InverseGaussian::new(1.0, 0.3)?, 20, seed);
            parameter(InverseGaussian::fit(&data)?, 0, 1.0)
        })
        .limit(0.08, "Very skewed data that miss their tail understate the error"),
        Problem::new(Easy, "fit: Pareto minimum, 8 values", |seed| {
            parameter(Pareto::fit(&draws(Pareto::new(1.5, 2.0)?, 8, seed))?, 1, 2.0)
        }),
        Problem::new(Hard, "fit: geometric probability of 0.6, 12 values", |seed| {
            parameter(Geometric::fit(&draws::<u64>(Geometric::failures(0.6)?, 12, seed))?, 0, 0.6)
        }),
        Problem::new(Hard, "fit: lognormal spread, 25 values, half censored", |seed| {
            let lifetimes = draws(LogNormal::new(0.0, 1.5)?, 25, seed);
            parameter(censored::<LogNormal>(&lifetimes, 1.0)?, 1, 1.5)
        }),
        Problem::new(Hard, "fit: extreme-value shape of −0.2, 30 values", |seed| {
            let data = draws(GeneralizedExtremeValue::new(0.0, 1.0, -0.2)?, 30, seed);
            parameter(GeneralizedExtremeValue::fit(&data)?, 2, -0.2)
        }),
        Problem::new(Hard, "fit: Student's t(5), 60 values", |seed| {
            parameter(StudentT::fit(&draws(StudentT::new(5.0)?, 60, seed))?, 0, 5.0)
        }),
        Problem::new(Hard, "maximum likelihood: logistic slope, 30 points", |seed| {
            estimate(logistic_slope(30, seed)?, 0, 1.5)
        }),
        Problem::new(Easy, "maximum likelihood: logistic slope, 400 points", |seed| {
            estimate(logistic_slope(400, seed)?, 0, 1.5)
        }),
        Problem::new(Hard, "maximum likelihood: a Poisson mean of 28, from one count", |seed| {
            let count = draws::<u64>(Poisson::new(28.0)?, 1, seed)[0] as f64;
            let search = MaximumLikelihood::new().bounds([1e-6..=1e3]);
            estimate(search.fit(|mean| count * ln(mean[0]) - mean[0], &[10.0])?, 0, 28.0)
        }),
    ]
}
