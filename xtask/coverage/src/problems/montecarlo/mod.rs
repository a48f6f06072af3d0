//! Problems for `buffon-montecarlo`.

mod integrals;
mod means;
mod multilevel;
mod particles;

use crate::Problem;
use buffon_montecarlo::{DefaultRng, Executor, MonteCarlo};
use buffon_variates::{Distribution, Normal, Uniform};

pub(super) fn problems() -> Vec<Problem> {
    let lists =
        [means::problems(), integrals::problems(), multilevel::problems(), particles::problems()];
    lists.into_iter().flatten().collect()
}

/// The runs are already shared between the cores.
fn run(seed: u64) -> MonteCarlo {
    MonteCarlo::new(seed).executor(Executor::serial())
}

fn normal(rng: &mut DefaultRng) -> f64 {
    Normal::standard().sample(rng)
}

fn uniform(rng: &mut DefaultRng) -> f64 {
    Uniform::standard().sample(rng)
}
