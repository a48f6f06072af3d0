//! Problems for `buffon-montecarlo`.

pub(super) mod integrals;
pub(super) mod means;
pub(super) mod multilevel;
pub(super) mod particles;

use super::data::{normal, uniform};
use crate::Problem;
use buffon_montecarlo::{Executor, MonteCarlo};

pub(super) fn problems() -> Vec<Problem> {
    let lists =
        [means::problems(), integrals::problems(), multilevel::problems(), particles::problems()];
    lists.into_iter().flatten().collect()
}

/// The runs are already shared between the cores.
pub(super) fn run(seed: u64) -> MonteCarlo {
    MonteCarlo::new(seed).executor(Executor::serial())
}
