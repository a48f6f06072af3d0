//! Workloads that fill a buffer with draws.

use crate::race::Race;
use buffon_variates::*;
use rand::SeedableRng;
use rand::distr::StandardUniform;
use rand::rngs::SmallRng;
use std::hint::black_box;

const LEN: usize = 16_384;

fn job<R, T: Copy + Default>(mut rng: R, mut fill: impl FnMut(&mut R, &mut [T])) -> impl FnMut() {
    let mut out = vec![T::default(); LEN];
    move || fill(&mut rng, black_box(&mut out))
}

/// A loop of single draws, in a function of its own as in a user's program.
#[inline(never)]
fn one_by_one<R, T>(rng: &mut R, out: &mut [T], draw: &impl Fn(&mut R) -> T) {
    out.fill_with(|| draw(rng));
}

fn ours<T: Copy + Default + 'static>(
    fill: impl FnMut(&mut DefaultRng, &mut [T]) + 'static,
) -> Race {
    Race::new(LEN as u64, job(DefaultRng::new(1), fill))
}

fn filled<T: Copy + Default + 'static>(law: impl Fill<T> + 'static) -> Race {
    ours(move |rng, out| law.fill(rng, out))
}

fn sampled<T: Copy + Default + 'static>(draw: impl Fn(&mut DefaultRng) -> T + 'static) -> Race {
    ours(move |rng, out| one_by_one(rng, out, &draw))
}

fn peer<T: Copy + Default>(draw: impl Fn(&mut SmallRng) -> T) -> impl FnMut() {
    job(SmallRng::seed_from_u64(1), move |rng, out| one_by_one(rng, out, &draw))
}

pub fn words() -> Race {
    ours(DefaultRng::fill_u64).against("rand", peer(SmallRng::next_u64))
}

pub fn uniform() -> Race {
    filled(Uniform::standard()).against("rand", peer::<f64>(|rng| StandardUniform.sample(rng)))
}

pub fn normal() -> Race {
    filled(Normal::standard()).against("rand_distr", rand_distr_normal())
}

pub fn exponential() -> Race {
    filled(Exponential::standard())
        .against("rand_distr", peer::<f64>(|rng| rand_distr::Exp1.sample(rng)))
}

pub fn scalar_normal() -> Race {
    sampled(|rng| Normal::standard().sample(rng)).against("rand_distr", rand_distr_normal())
}

fn rand_distr_normal() -> impl FnMut() {
    peer::<f64>(|rng| rand_distr::StandardNormal.sample(rng))
}
