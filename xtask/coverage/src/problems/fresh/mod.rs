//! Problems that were written after the methods were tuned, to show whether the tuning generalises.

mod chains;
mod fits;
mod paths;
mod resampling;
mod simulation;

use crate::Problem;

pub(super) fn problems() -> Vec<Problem> {
    let lists = [
        simulation::problems(),
        resampling::problems(),
        chains::problems(),
        paths::problems(),
        fits::problems(),
    ];
    lists.into_iter().flatten().map(Problem::fresh).collect()
}
