//! Strata, clusters and time series.

use super::{REPLICATES, bootstrap, clustered, normals, outcome};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use crate::problems::data::autoregression;
use buffon_core::{Executor, Result};
use buffon_resampling::Interval::Percentile;
use buffon_resampling::{BlockScheme, Bootstrap, stat};

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "stratified bootstrap: mean of 50 strata of 2", |seed| {
            let labels = Vec::from_iter((0..100).map(|row| row / 2));
            let run = bootstrap(&normals(100, seed), seed).strata(&labels);
            outcome(&run.run(stat::Mean)?, Percentile, 0.0)
        }),
        Problem::new(
            Easy,
            "stratified bootstrap: difference of means of 10 and 15 values",
            |seed| {
                let run = Bootstrap::samples(normals(25, seed).chunks(15), seed);
                let run = run.replicates(REPLICATES).executor(Executor::serial());
                outcome(&run.run(stat::Difference(stat::Mean))?, Percentile, 0.0)
            },
        ),
        Problem::new(Easy, "cluster bootstrap: mean of 25 clusters of 4", |seed| {
            mean_of_clusters(&[4; 25], seed)
        }),
        Problem::new(Hard, "cluster bootstrap: mean of 4 clusters of 25", |seed| {
            mean_of_clusters(&[25; 4], seed)
        }),
        Problem::new(Easy, "block bootstrap: automatic circular, AR(1) of 0.5, n = 400", |seed| {
            let run = bootstrap(&autoregression(0.5, 400, seed), seed);
            outcome(&run.auto_blocks(BlockScheme::Circular).run(stat::Mean)?, Percentile, 0.0)
        }),
        Problem::new(
            Hard,
            "block bootstrap: automatic stationary, AR(1) of 0.9, n = 200",
            |seed| {
                let run = bootstrap(&autoregression(0.9, 200, seed), seed);
                outcome(&run.auto_blocks(BlockScheme::Stationary).run(stat::Mean)?, Percentile, 0.0)
            },
        ),
        Problem::new(Hard, "block bootstrap: moving blocks of 99 in 100 values", |seed| {
            let run = bootstrap(&normals(100, seed), seed).blocks(BlockScheme::Moving, 99.0);
            outcome(&run.run(stat::Mean)?, Percentile, 0.0)
        }),
    ]
}

pub(in crate::problems) fn mean_of_clusters(sizes: &[usize], seed: u64) -> Result<Outcome> {
    let (data, labels) = clustered(sizes, seed);
    outcome(&bootstrap(&data, seed).clusters(&labels).run(stat::Mean)?, Percentile, 0.0)
}
