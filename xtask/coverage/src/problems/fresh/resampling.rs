//! Bootstraps and jackknives.

use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use crate::problems::data::{autoregression, draws, normals};
use crate::problems::resampling::dependent::mean_of_clusters;
use crate::problems::resampling::independent::correlation;
use crate::problems::resampling::{bootstrap, outcome};
use buffon_core::math::{exp, ln};
use buffon_core::{describe, vector};
use buffon_resampling::Interval::{Basic, Bca, Normal, Percentile, Studentized};
use buffon_resampling::{BlockScheme, Jackknife, stat};
use buffon_variates::{Exponential, Gamma, Laplace, LogNormal, StudentT, Uniform};

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "bootstrap, BCa: lower quartile of 80 uniform values", |seed| {
            let run = bootstrap(&draws(Uniform::standard(), 80, seed), seed);
            outcome(&run.run(stat::Quantile(0.25))?, Bca, 0.25)
        }),
        Problem::new(
            Easy,
            "bootstrap, percentile: median of 45 lognormal values, by a closure",
            |seed| {
                let run = bootstrap(&draws(LogNormal::new(0.0, 1.0)?, 45, seed), seed);
                outcome(&run.run(|rows: &[f64]| describe::median(rows))?, Percentile, 1.0)
            },
        ),
        Problem::new(
            Hard,
            "bootstrap, percentile: 0.95 quantile of 150 exponential values",
            |seed| {
                let run = bootstrap(&draws(Exponential::standard(), 150, seed), seed);
                outcome(&run.run(stat::Quantile(0.95))?, Percentile, ln(20.0))
            },
        ),
        Problem::new(Hard, "bootstrap, percentile: a proportion of 0.12 in 70 values", |seed| {
            let values = draws(Uniform::standard(), 70, seed);
            let hits = Vec::from_iter(values.iter().map(|&u: &f64| f64::from(u < 0.12)));
            outcome(&bootstrap(&hits, seed).run(stat::Mean)?, Percentile, 0.12)
        }),
        Problem::new(Hard, "bootstrap, basic: correlation of 0.8 in 60 pairs", |seed| {
            outcome(&correlation(0.8, 60, seed)?, Basic, 0.8)
        }),
        Problem::new(Easy, "bootstrap, BCa: correlation of −0.3 in 150 pairs", |seed| {
            outcome(&correlation(-0.3, 150, seed)?, Bca, -0.3)
        }),
        Problem::new(Hard, "bootstrap, BCa: mean of 60 values of Student's t(3)", |seed| {
            let run = bootstrap(&draws(StudentT::new(3.0)?, 60, seed), seed);
            outcome(&run.run(stat::Mean)?, Bca, 0.0)
        }),
        Problem::new(Hard, "bootstrap, normal: variance of 120 Laplace values", |seed| {
            let run = bootstrap(&draws(Laplace::new(0.0, 1.0)?, 120, seed), seed);
            outcome(&run.run(stat::Variance)?, Normal, 2.0)
        }),
        Problem::new(Easy, "bootstrap, percentile: trimmed mean of 90 Laplace values", |seed| {
            let run = bootstrap(&draws(Laplace::new(0.0, 1.0)?, 90, seed), seed);
            outcome(&run.run(stat::TrimmedMean(0.2))?, Percentile, 0.0)
        }),
        Problem::new(Hard, "Bayesian bootstrap: mean of 25 gamma values of shape 2", |seed| {
            let run = bootstrap(&draws(Gamma::with_rate(2.0, 1.0)?, 25, seed), seed);
            outcome(&run.run_bayesian(vector::dot)?, Percentile, 2.0)
        }),
        Problem::new(Hard, "nested bootstrap: standard deviation of 20 normal values", |seed| {
            let run = bootstrap(&normals(20, seed), seed).replicates(199);
            outcome(&run.run_nested(stat::StdDev, 15)?, Studentized, 1.0)
        }),
        Problem::new(Hard, "cluster bootstrap: mean of 16 clusters of 1 to 16", |seed| {
            mean_of_clusters(&Vec::from_iter(1..=16), seed)
        }),
        Problem::new(
            Hard,
            "block bootstrap: moving blocks of 15, exp of an AR(1) of 0.6",
            |seed| {
                let series =
                    Vec::from_iter(autoregression(0.6, 300, seed).iter().map(|z| exp(0.5 * z)));
                let run = bootstrap(&series, seed).blocks(BlockScheme::Moving, 15.0);
                outcome(&run.run(stat::Mean)?, Percentile, exp(0.125))
            },
        ),
        Problem::new(Hard, "jackknife: variance of 70 normal values", |seed| {
            let fit = Jackknife::new(&normals(70, seed)).run(stat::Variance)?;
            Ok(Outcome::of_interval(&fit.interval(LEVEL)?, 1.0))
        }),
    ]
}
