//! Fitted distributions, and maximum likelihood.

use super::data::{draws, normals};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::Result;
use buffon_core::math::ln;
use buffon_numeric::{LikelihoodFit, MaximumLikelihood};
use buffon_variates::fit::{Fit, Fitted};
use buffon_variates::{
    Bernoulli, Exponential, Gamma, GeneralizedPareto, NegativeBinomial, Normal, Poisson, Uniform,
    Weibull,
};

pub(super) fn problems() -> Vec<Problem> {
    [distributions(), likelihoods()].into_iter().flatten().collect()
}

pub(super) fn parameter<L>(fit: Fitted<L>, index: usize, truth: f64) -> Result<Outcome> {
    Ok(Outcome::of_interval(&fit.intervals(LEVEL)?[index], truth))
}

pub(super) fn estimate(fit: LikelihoodFit, index: usize, truth: f64) -> Result<Outcome> {
    Ok(Outcome::of_interval(&fit.intervals(LEVEL)?[index], truth))
}

/// The fit to lifetimes that are watched only until `end`.
pub(super) fn censored<L: Fit<Value = f64>>(lifetimes: &[f64], end: f64) -> Result<Fitted<L>> {
    let is_censored = Vec::from_iter(lifetimes.iter().map(|&lifetime| lifetime > end));
    let seen = Vec::from_iter(lifetimes.iter().map(|lifetime| lifetime.min(end)));
    L::fitter().censored(&is_censored).fit(&seen)
}

fn distributions() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "fit: normal mean, 8 values", |seed| {
            parameter(Normal::fit(&normals(8, seed))?, 0, 0.0)
        })
        .quick(),
        Problem::new(Easy, "fit: normal standard deviation, 15 values", |seed| {
            parameter(Normal::fit(&normals(15, seed))?, 1, 1.0)
        })
        .quick(),
        Problem::new(Easy, "fit: exponential rate, 5 values", |seed| {
            parameter(Exponential::fit(&draws(Exponential::standard(), 5, seed))?, 0, 1.0)
        })
        .quick(),
        Problem::new(Easy, "fit: gamma shape of 0.5, 15 values", |seed| {
            parameter(Gamma::fit(&draws(Gamma::with_rate(0.5, 1.0)?, 15, seed))?, 0, 0.5)
        }),
        Problem::new(Easy, "fit: upper end of a uniform, 10 values", |seed| {
            parameter(Uniform::fit(&draws(Uniform::standard(), 10, seed))?, 1, 1.0)
        })
        .quick(),
        Problem::new(Hard, "fit: Poisson mean of 0.3, 20 values", |seed| {
            parameter(Poisson::fit(&draws::<u64>(Poisson::new(0.3)?, 20, seed))?, 0, 0.3)
        })
        .quick(),
        Problem::new(Hard, "fit: Bernoulli probability of 0.9, 40 values", |seed| {
            parameter(Bernoulli::fit(&draws(Bernoulli::new(0.9)?, 40, seed))?, 0, 0.9)
        })
        .quick(),
        Problem::new(Hard, "fit: Weibull scale, 40 values, 78% censored", |seed| {
            let lifetimes = draws(Weibull::new(2.0, 1.0)?, 40, seed);
            parameter(censored::<Weibull>(&lifetimes, 0.5)?, 1, 1.0)
        }),
        Problem::new(Hard, "fit: generalised Pareto shape of 0.2, 40 values", |seed| {
            let data = draws(GeneralizedPareto::new(0.0, 1.0, 0.2)?, 40, seed);
            parameter(GeneralizedPareto::fitter().fix("location", 0.0).fit(&data)?, 2, 0.2)
        }),
        Problem::new(Hard, "fit: negative binomial size of 2, 30 values", |seed| {
            let data = draws::<u64>(NegativeBinomial::with_mean(2.0, 3.0)?, 30, seed);
            parameter(NegativeBinomial::fit(&data)?, 0, 2.0)
        }),
    ]
}

/// The mean and the standard deviation of standard normal values.
fn normal_likelihood(count: usize, seed: u64) -> Result<LikelihoodFit> {
    let data = normals(count, seed);
    let n = count as f64;
    let sum: f64 = data.iter().sum();
    let squares: f64 = data.iter().map(|x| x * x).sum();
    let ln_likelihood = |x: &[f64]| {
        let (mean, sd) = (x[0], x[1]);
        -n * ln(sd) - 0.5 * (squares - 2.0 * mean * sum + n * mean * mean) / (sd * sd)
    };
    let search = MaximumLikelihood::new().bounds([-100.0..=100.0, 1e-3..=100.0]);
    search.fit(ln_likelihood, &[0.1, 1.1])
}

/// The mean of standard exponential lifetimes that are watched only until `end`.
fn mean_lifetime(count: usize, end: f64, seed: u64) -> Result<LikelihoodFit> {
    let lifetimes: Vec<f64> = draws(Exponential::standard(), count, seed);
    let deaths = lifetimes.iter().filter(|&&lifetime| lifetime < end).count() as f64;
    let exposure: f64 = lifetimes.iter().map(|lifetime| lifetime.min(end)).sum();
    let search = MaximumLikelihood::new().bounds([1e-3..=1e3]);
    search.fit(|mean| -deaths * ln(mean[0]) - exposure / mean[0], &[1.5])
}

fn likelihoods() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "maximum likelihood: normal standard deviation, 300 values", |seed| {
            estimate(normal_likelihood(300, seed)?, 1, 1.0)
        }),
        Problem::new(Hard, "maximum likelihood: normal mean, 8 values", |seed| {
            estimate(normal_likelihood(8, seed)?, 0, 0.0)
        }),
        Problem::new(Hard, "maximum likelihood: normal standard deviation, 50 values", |seed| {
            estimate(normal_likelihood(50, seed)?, 1, 1.0)
        }),
        Problem::new(Hard, "maximum likelihood: exponential mean, 10 values", |seed| {
            estimate(mean_lifetime(10, f64::INFINITY, seed)?, 0, 1.0)
        })
        .quick(),
        Problem::new(
            Hard,
            "maximum likelihood: exponential mean, 60 values, 74% censored",
            |seed| estimate(mean_lifetime(60, 0.3, seed)?, 0, 1.0),
        ),
    ]
}
