//! Workloads that fill a buffer with draws.

use crate::race::{Race, scale};
use buffon_variates::*;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use std::hint::black_box;

const LEN: usize = 16_384;

fn job<R, T: Copy + Default>(mut rng: R, mut fill: impl FnMut(&mut R, &mut [T])) -> impl FnMut() {
    let mut out = vec![T::default(); LEN * scale()];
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
    Race::new((LEN * scale()) as u64, job(DefaultRng::new(1), fill))
}

fn filled<T: Copy + Default + 'static>(distribution: impl Fill<T> + 'static) -> Race {
    ours(move |rng, out| distribution.fill(rng, out))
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

// No distribution has its standard parameters, for which either side might have a shorter path.

pub fn uniform() -> Race {
    let theirs = black_box(rand_distr::Uniform::new(-2.0, 5.0).unwrap());
    filled(Uniform::new(-2.0, 5.0).unwrap())
        .against("rand", peer::<f64>(move |rng| theirs.sample(rng)))
}

pub fn normal() -> Race {
    filled(Normal::new(1.5, 2.5).unwrap()).against("rand_distr", rand_distr_normal())
}

pub fn exponential() -> Race {
    let theirs = black_box(rand_distr::Exp::new(2.5).unwrap());
    filled(Exponential::with_rate(2.5).unwrap())
        .against("rand_distr", peer::<f64>(move |rng| theirs.sample(rng)))
}

pub fn scalar_normal() -> Race {
    let normal = black_box(Normal::new(1.5, 2.5).unwrap());
    sampled(move |rng| normal.sample(rng)).against("rand_distr", rand_distr_normal())
}

fn rand_distr_normal() -> impl FnMut() {
    let theirs = black_box(rand_distr::Normal::new(1.5, 2.5).unwrap());
    peer::<f64>(move |rng| theirs.sample(rng))
}

pub fn gamma() -> Race {
    let theirs = rand_distr::Gamma::new(2.5, 1.5).unwrap();
    filled(Gamma::with_scale(2.5, 1.5).unwrap())
        .against("rand_distr", peer::<f64>(move |rng| theirs.sample(rng)))
}

pub fn beta() -> Race {
    let theirs = rand_distr::Beta::new(2.0, 5.0).unwrap();
    filled(Beta::new(2.0, 5.0).unwrap())
        .against("rand_distr", peer::<f64>(move |rng| theirs.sample(rng)))
}

pub fn poisson() -> Race {
    let theirs = rand_distr::Poisson::new(50.0).unwrap();
    filled(Poisson::new(50.0).unwrap())
        .against("rand_distr", peer::<f64>(move |rng| theirs.sample(rng)))
}

pub fn binomial() -> Race {
    let theirs = rand_distr::Binomial::new(100, 0.3).unwrap();
    filled(Binomial::new(100, 0.3).unwrap())
        .against("rand_distr", peer(move |rng| theirs.sample(rng)))
}

/// A draw for each of many parameters, spread evenly in their logarithm from `low` to `high`.
fn with_new_parameters<R, T: Copy + Default>(
    rng: R,
    (low, high): (f64, f64),
    draw: impl Fn(&mut R, f64) -> T,
) -> impl FnMut() {
    let mut parameters = vec![0.0; LEN * scale()];
    Uniform::new(math::ln(low), math::ln(high))
        .unwrap()
        .fill(&mut DefaultRng::new(2), &mut parameters);
    vector::exp(&mut parameters);
    job(rng, move |rng, out: &mut [T]| {
        out.iter_mut().zip(&parameters).for_each(|(slot, &parameter)| *slot = draw(rng, parameter));
    })
}

pub fn scalar_gamma() -> Race {
    let shapes = (0.5, 50.0);
    let ours = with_new_parameters(DefaultRng::new(1), shapes, |rng, shape| {
        Gamma::with_scale(shape, 2.0).unwrap().sample(rng)
    });
    let theirs = with_new_parameters(SmallRng::seed_from_u64(1), shapes, |rng, shape| {
        rand_distr::Gamma::new(shape, 2.0).unwrap().sample(rng)
    });
    Race::new((LEN * scale()) as u64, ours).against("rand_distr", theirs)
}

pub fn scalar_poisson() -> Race {
    let means = (1.0, 1000.0);
    let ours = with_new_parameters(DefaultRng::new(1), means, |rng, mean| {
        Poisson::new(mean).unwrap().sample(rng)
    });
    let theirs = with_new_parameters(SmallRng::seed_from_u64(1), means, |rng, mean| {
        rand_distr::Poisson::new(mean).unwrap().sample(rng)
    });
    Race::new((LEN * scale()) as u64, ours).against("rand_distr", theirs)
}
