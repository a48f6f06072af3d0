//! Independent observations.

use super::{bootstrap, draws, normals, outcome};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::{describe, math, vector};
use buffon_resampling::Interval::{Basic, Bca, Normal, Percentile, Studentized};
use buffon_resampling::{Jackknife, stat};
use buffon_variates::{Exponential, Fill, Uniform};

pub(super) fn problems() -> Vec<Problem> {
    [intervals(), other_methods()].into_iter().flatten().collect()
}

fn exponentials(count: usize, seed: u64) -> Vec<f64> {
    draws(Exponential::standard(), count, seed)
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
