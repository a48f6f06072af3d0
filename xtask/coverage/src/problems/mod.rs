//! The list of problems, in a folder or file for each crate.

mod montecarlo;
mod resampling;

use crate::Problem;

/// Every problem.
pub fn all() -> Vec<Problem> {
    [montecarlo::problems(), resampling::problems()].into_iter().flatten().collect()
}
