//! Shuffles, samples of a list, and seeding, against rand.

use crate::distributions::weights;
use crate::race::{Race, repeat};
use crate::row::Rows;
use buffon_prng::{DefaultRng, Rng, Seed, Xoshiro256PlusPlus};
use buffon_variates::{Distribution, population};
use rand::SeedableRng;
use rand::distr::weighted::WeightedIndex;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};

/// A race on the same data, each side with its own generator.
fn race<D: Clone + 'static, A: 'static, B: 'static>(
    data: &D,
    ours: impl Fn(&mut DefaultRng, &mut D) -> A + 'static,
    theirs: impl Fn(&mut SmallRng, &mut D) -> B + 'static,
) -> Race {
    let ours = repeat((DefaultRng::new(1), data.clone()), move |(rng, data)| ours(rng, data));
    let theirs =
        repeat((SmallRng::seed_from_u64(1), data.clone()), move |(rng, data)| theirs(rng, data));
    Race::new(1, ours).against("rand", theirs)
}

pub fn add(rows: &mut Rows) {
    for len in [10, 1000, 100_000] {
        let items = weights(len);
        let shuffle = race(
            &items,
            |rng, items| population::shuffle(rng, items),
            |rng, items| items.shuffle(rng),
        );
        rows.add(format!("shuffle {len}"), shuffle);

        let choice = race(
            &items,
            |rng, weights| population::weighted_index(rng, weights),
            |rng, weights| WeightedIndex::new(&*weights).unwrap().sample(rng),
        );
        rows.add(format!("weighted_index {len}"), choice);

        for size in [3, len / 2] {
            add_samples(rows, &items, size);
        }
    }

    // A stream is seeded and read once. The frozen definition of ours takes nine Philox blocks.
    let theirs = || repeat(7, |seed| SmallRng::seed_from_u64(*seed).next_u64());
    let ours = repeat(7, |index| Seed::new(1).stream(*index).rng().next_u64());
    rows.add("seed a stream".into(), Race::new(1, ours).against("rand", theirs()));
    let ours = repeat(7, |seed| Xoshiro256PlusPlus::new(*seed).next_u64());
    rows.add("seed xoshiro256++".into(), Race::new(1, ours).against("rand", theirs()));
}

/// The items serve as their own weights.
fn add_samples(rows: &mut Rows, items: &[f64], size: usize) {
    let items = &items.to_vec();
    let mut add = |name: &str, race| rows.add(format!("{name} {size} of {}", items.len()), race);
    add(
        "without_replacement",
        race(
            items,
            move |rng, items| population::without_replacement(rng, items, size),
            move |rng, items| Vec::from_iter(items.sample(rng, size).copied()),
        ),
    );
    add(
        "weighted_without_replacement",
        race(
            items,
            move |rng, items| population::weighted_without_replacement(rng, items, items, size),
            move |rng, items| {
                Vec::from_iter(items.sample_weighted(rng, size, |&item| item).unwrap().copied())
            },
        ),
    );
    add(
        "weighted_with_replacement",
        race(
            items,
            move |rng, items| population::weighted_with_replacement(rng, items, items, size),
            move |rng, items| {
                let indices = WeightedIndex::new(&*items).unwrap().sample_iter(rng);
                Vec::from_iter(indices.take(size).map(|index| items[index]))
            },
        ),
    );
}
