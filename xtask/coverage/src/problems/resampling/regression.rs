//! The slope of a straight line, which is 0.

use super::{REPLICATES, clustered, normals, outcome};
use crate::Difficulty::Easy;
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::ndarray::Array2;
use buffon_core::{Alternative, Executor};
use buffon_resampling::Interval::{Percentile, Studentized};
use buffon_resampling::{Multiplier, RegressionBootstrap};

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "residual bootstrap: slope from 20 rows", |seed| {
            let (design, response) = (line(20, |row| row), normals(20, seed));
            outcome(&regression(&design, &response, seed).residual()?[1], Percentile, 0.0)
        }),
        Problem::new(Easy, "wild bootstrap: slope from 40 rows of growing variance", |seed| {
            let design = line(40, |row| row + 1);
            let errors = normals(40, seed);
            let response = Vec::from_iter(errors.iter().zip(design.column(1)).map(|(z, x)| z * x));
            let fit = regression(&design, &response, seed).wild(Multiplier::Rademacher)?;
            outcome(&fit[1], Studentized, 0.0)
        }),
        Problem::new(Easy, "wild cluster bootstrap: 15 of 30 clusters treated", |seed| {
            let (response, labels) = clustered(&[3; 30], seed);
            let design = line(90, |row| labels[row] % 2);
            let run = regression(&design, &response, seed);
            let fit = run.wild_clusters(&labels, Multiplier::Rademacher).fit()?;
            outcome(&fit[1], Studentized, 0.0)
        }),
        Problem::new(Easy, "wild cluster test: 8 of 16 unequal clusters treated", |seed| {
            let (response, labels) = clustered(&[3, 4, 5, 6].repeat(4), seed);
            let design = line(labels.len(), |row| labels[row] % 2);
            let run = regression(&design, &response, seed).wild_clusters(&labels, Multiplier::Webb);
            let test = run.test(1, 0.0, Alternative::TwoSided)?;
            Ok(Outcome { covers: test.p_value() > 1.0 - LEVEL, warns: !test.warnings().is_empty() })
        }),
    ]
}

/// An intercept and one regressor.
fn line(rows: usize, x: impl Fn(usize) -> usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, 2), |(row, column)| if column == 0 { 1.0 } else { x(row) as f64 })
}

fn regression<'d>(
    design: &'d Array2<f64>,
    response: &'d [f64],
    seed: u64,
) -> RegressionBootstrap<'d> {
    RegressionBootstrap::new(design, response, seed)
        .replicates(REPLICATES)
        .executor(Executor::serial())
}
