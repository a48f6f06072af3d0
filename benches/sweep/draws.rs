//! The rows that draw from a distribution of one variable.

use crate::race::Race;
use crate::row::Rows;
use buffon_variates::{DefaultRng, Distribution, Fill};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use std::hint::black_box;

/// The draws in one timed pass.
const DRAWS: usize = 4096;
const FILL_LENS: [usize; 3] = [10, 100, DRAWS];

/// A distribution's parameters, whatever their types.
pub type Parameters = [f64; 3];

/// Adds `sample`, the fills, and building and drawing once.
pub fn add<D, T, P, U>(
    rows: &mut Rows,
    name: &str,
    parameters: Parameters,
    ours: impl Fn(Parameters) -> D + Copy + 'static,
    peer: &'static str,
    theirs: impl Fn(Parameters) -> P + Copy + 'static,
) where
    D: Fill<T> + 'static,
    P: Distribution<U> + 'static,
    T: Copy + Default + 'static,
    U: Copy + Default + 'static,
{
    let our_job = |len, draw| job(DefaultRng::new(1), ours(parameters), len, draw);
    let their_job = |len| job(SmallRng::seed_from_u64(1), theirs(parameters), len, one_by_one);
    let race =
        |len, draw| Race::new(DRAWS as u64, our_job(len, draw)).against(peer, their_job(len));

    rows.add(format!("{name} sample"), race(DRAWS, one_by_one));
    for len in FILL_LENS {
        rows.add(
            format!("{name} fill {len}"),
            race(len, |distribution, rng, out| distribution.fill(rng, out)),
        );
    }

    let built = Race::new(DRAWS as u64, building(DefaultRng::new(1), parameters, ours));
    let built = built.against(peer, building(SmallRng::seed_from_u64(1), parameters, theirs));
    rows.add(format!("{name} new and sample"), built);
}

/// Fills a buffer, `len` values to a call.
fn job<R, D, T: Copy + Default>(
    mut rng: R,
    distribution: D,
    len: usize,
    draw: fn(&D, &mut R, &mut [T]),
) -> impl FnMut() {
    let mut out = vec![T::default(); DRAWS];
    move || {
        for chunk in black_box(&mut out).chunks_mut(len) {
            draw(black_box(&distribution), &mut rng, chunk);
        }
    }
}

fn one_by_one<R: rand::Rng, D: Distribution<T>, T>(distribution: &D, rng: &mut R, out: &mut [T]) {
    out.fill_with(|| distribution.sample(rng));
}

/// Builds the distribution for each draw, from parameters that the compiler cannot see to be the same.
fn building<R: rand::Rng, D: Distribution<T>, T: Copy + Default>(
    mut rng: R,
    parameters: Parameters,
    build: impl Fn(Parameters) -> D,
) -> impl FnMut() {
    let all_parameters = vec![parameters; DRAWS];
    let mut out = vec![T::default(); DRAWS];
    move || {
        for (slot, &parameters) in black_box(&mut out).iter_mut().zip(black_box(&all_parameters)) {
            *slot = build(parameters).sample(&mut rng);
        }
    }
}
