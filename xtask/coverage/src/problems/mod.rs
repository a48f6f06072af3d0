//! The list of problems, in a folder or file for each crate, and then the fresh ones.

mod data;
mod fits;
mod fresh;
mod mcmc;
mod montecarlo;
mod processes;
mod resampling;
mod summaries;

use crate::Problem;

/// Every problem.
pub fn all() -> Vec<Problem> {
    let lists = [
        summaries::problems(),
        montecarlo::problems(),
        resampling::problems(),
        mcmc::problems(),
        processes::problems(),
        fits::problems(),
        fresh::problems(),
    ];
    lists.into_iter().flatten().collect()
}
