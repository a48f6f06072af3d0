//! Independent observations.

use super::{REPLICATES, bootstrap, draws, normals, outcome};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::{Executor, Result, describe, math, vector};
use buffon_resampling::Interval::{Basic, Bca, Normal, Percentile, Studentized};
use buffon_resampling::{Bootstrap, BootstrapFit, Jackknife, stat};
use buffon_variates::{Exponential, Fill, Uniform};

pub(super) fn problems() -> Vec<Problem> {
    [intervals(), other_methods()].into_iter().flatten().collect()
}

fn exponentials(count: usize, seed: u64) -> Vec<f64> {
    draws(Exponential::standard(), count, seed)
}

/// The bootstrap of the correlation of normal pairs.
pub(in crate::problems) fn correlation(
    truth: f64,
    pairs: usize,
    seed: u64,
) -> Result<BootstrapFit<'static>> {
    let normals = normals(2 * pairs, seed);
    let (x, noise) = normals.split_at(pairs);
    let rest = (1.0 - truth * truth).sqrt();
    let y = Vec::from_iter(x.iter().zip(noise).map(|(x, noise)| truth * x + rest * noise));
    let run = Bootstrap::pairs(x, &y, seed).replicates(REPLICATES);
    run.executor(Executor::serial()).run(stat::Correlation)
}

/// Whether the standard error of a mean of values of variance 1 is within its own error bar.
pub(in crate::problems) fn error_of_error(data: &[f64], seed: u64) -> Result<Outcome> {
    let run = bootstrap(data, seed).replicates(100 * data.len() as u64);
    let fit = run.jackknife_after(stat::Mean)?;
    let truth = (data.len() as f64).sqrt().recip();
    Ok(Outcome::of_error(fit.std_error() - truth, fit.error_of_std_error(), fit.warnings()))
}

fn intervals() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "bootstrap, normal: mean of 100 normal values", |seed| {
            outcome(&bootstrap(&normals(100, seed), seed).run(stat::Mean)?, Normal, 0.0)
        }),
        Problem::new(Hard, "bootstrap, basic: median of 100 normal values", |seed| {
            outcome(&bootstrap(&normals(100, seed), seed).run(stat::Median)?, Basic, 0.0)
        }),
        Problem::new(Easy, "bootstrap, percentile: median of 100 normal values", |seed| {
            outcome(&bootstrap(&normals(100, seed), seed).run(stat::Median)?, Percentile, 0.0)
        }),
        Problem::new(Hard, "bootstrap, percentile: mean of 10 normal values", |seed| {
            outcome(&bootstrap(&normals(10, seed), seed).run(stat::Mean)?, Percentile, 0.0)
        })
        .quick(),
        Problem::new(
            Hard,
            "bootstrap, percentile: 0.99 quantile of 100 exponential values",
            |seed| {
                let fit = bootstrap(&exponentials(100, seed), seed).run(stat::Quantile(0.99))?;
                outcome(&fit, Percentile, math::ln(100.0))
            },
        ),
        Problem::new(
            Easy,
            "bootstrap, percentile: 0.9 quantile of 300 exponential values",
            |seed| {
                let fit = bootstrap(&exponentials(300, seed), seed).run(stat::Quantile(0.9))?;
                outcome(&fit, Percentile, math::ln(10.0))
            },
        ),
        Problem::new(Easy, "bootstrap, normal: correlation of 0.5 in 100 pairs", |seed| {
            outcome(&correlation(0.5, 100, seed)?, Normal, 0.5)
        }),
        Problem::new(Hard, "bootstrap, BCa: mean of 100 lognormal values", |seed| {
            let data = Vec::from_iter(normals(100, seed).into_iter().map(math::exp));
            outcome(&bootstrap(&data, seed).run(stat::Mean)?, Bca, math::exp(0.5))
        }),
        Problem::new(Hard, "bootstrap, studentised: mean of 30 exponential values", |seed| {
            let run = bootstrap(&exponentials(30, seed), seed);
            outcome(&run.run_studentized(stat::Mean, stat::StdError)?, Studentized, 1.0)
        }),
    ]
}

fn other_methods() -> Vec<Problem> {
    vec![
        Problem::new(Hard, "m-out-of-n bootstrap: maximum of 400 uniform values, m = 40", |seed| {
            let run = bootstrap(&draws(Uniform::standard(), 400, seed), seed).m_out_of_n(40, 1.0);
            outcome(&run.run(stat::Quantile(1.0))?, Basic, 1.0)
        }),
        Problem::new(
            Easy,
            "parametric bootstrap: studentised mean of 5 exponential values",
            |seed| {
                let data = exponentials(5, seed);
                let model = Exponential::with_scale(describe::mean(&data)?)?;
                let run =
                    bootstrap(&data, seed).parametric(move |rng, sample| model.fill(rng, sample));
                outcome(&run.run_studentized(stat::Mean, stat::Mean)?, Studentized, 1.0)
            },
        ),
        Problem::new(Easy, "Bayesian bootstrap: mean of 100 normal values", |seed| {
            let fit = bootstrap(&normals(100, seed), seed).run_bayesian(vector::dot)?;
            outcome(&fit, Percentile, 0.0)
        }),
        Problem::new(Hard, "exact bootstrap: mean of 5 normal values", |seed| {
            let run = Bootstrap::new(&normals(5, seed), seed).executor(Executor::serial());
            outcome(&run.exact().run(stat::Mean)?, Percentile, 0.0)
        })
        .quick(),
        Problem::new(Easy, "nested bootstrap: mean of 15 normal values", |seed| {
            let run = bootstrap(&normals(15, seed), seed).replicates(399);
            outcome(&run.run_nested(stat::Mean, 15)?, Studentized, 0.0)
        }),
        Problem::new(Hard, "jackknife-after-bootstrap: mean of 20 normal values", |seed| {
            error_of_error(&normals(20, seed), seed)
        })
        .limit(0.13, "The error of an error is a rough scale, and is skewed"),
        Problem::new(Hard, "jackknife-after-bootstrap: mean of 40 exponential values", |seed| {
            error_of_error(&exponentials(40, seed), seed)
        })
        .limit(0.19, "The same, with a tail that the data seldom show"),
        Problem::new(Easy, "jackknife: mean of 20 normal values", |seed| {
            let fit = Jackknife::new(&normals(20, seed)).run(stat::Mean)?;
            Ok(Outcome::of_interval(&fit.interval(LEVEL)?, 0.0))
        })
        .quick(),
        Problem::new(Hard, "jackknife: median of 100 normal values", |seed| {
            let fit = Jackknife::new(&normals(100, seed)).run(stat::Median)?;
            Ok(Outcome::of_interval(&fit.interval(LEVEL)?, 0.0))
        })
        .quick(),
    ]
}
