use crate::{Outcome, SEED, words};
use buffon_variates::*;

fn law<T: Copy + Default>(name: &str, law: impl Fill<T>, bits: fn(T) -> u64) {
    let (mut rng, mut draws) = (DefaultRng::new(SEED), vec![T::default(); 20_011]);
    words(&format!("law/{name}/sample"), (0..5000).map(|_| bits(law.sample(&mut rng))));
    let (short, long) = draws.split_at_mut(5);
    law.fill(&mut rng, short);
    law.fill(&mut rng, long);
    words(&format!("law/{name}/fill"), draws.into_iter().map(bits));
}

fn real(name: &str, real: impl Fill<f64>) {
    law(name, real, f64::to_bits);
}

fn count(name: &str, count: impl Fill<u64>) {
    law(name, count, u64::from);
}

pub fn print() -> Outcome {
    real("uniform", Uniform::standard());
    real("uniform/shifted", Uniform::new(-0.3, 7.1)?);
    real("uniform/narrow", Uniform::new(1e9, 1e9 + 1.0)?);
    real("normal", Normal::new(0.3, 1.7)?);
    real("exponential", Exponential::with_rate(1.7)?);
    count("discrete-uniform", DiscreteUniform::below(500_000_000)?);
    count("discrete-uniform/wide", DiscreteUniform::below(u64::MAX / 5 * 2)?);
    Ok(())
}
