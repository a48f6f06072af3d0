//! The default generator's one stream of words, and the independence of its streams.

use buffon_prng::{DefaultRng, Rng, Seed, SeedableRng};
use buffon_testkit::{reference_rng, seed, stats};
use rand::RngExt;
use std::collections::HashSet;

fn words(seed: Seed, count: usize) -> Vec<u64> {
    let mut words = vec![0; count];
    seed.rng().fill_u64(&mut words);
    words
}

#[test]
fn all_calls_read_the_same_words() {
    let (mut mixed, mut single) = (DefaultRng::new(seed(1)), DefaultRng::new(seed(1)));
    let mut choices = reference_rng(1);
    for _ in 0..5000 {
        let len = choices.random_range(0..1_usize << choices.clone().random_range(0..12));
        match choices.random_range(0..4) {
            0 => assert_eq!(mixed.next_u64(), single.next_u64()),
            1 => assert_eq!(u64::from(mixed.next_u32()), single.next_u64() >> 32),
            2 => {
                let mut words = vec![0; len];
                mixed.fill_u64(&mut words);
                assert!(words.into_iter().all(|word| word == single.next_u64()));
            }
            _ => {
                let mut bytes = vec![0; len];
                mixed.fill_bytes(&mut bytes);
                for piece in bytes.chunks(8) {
                    assert_eq!(piece, &single.next_u64().to_le_bytes()[..piece.len()]);
                }
            }
        }
    }
}

#[test]
fn zero_seeds_give_an_ordinary_stream() -> stats::Verdict {
    let from_zero = words(Seed::new(0), 10_000);
    assert_eq!(DefaultRng::from_seed([0; 16]).next_u64(), from_zero[0]);
    assert_eq!(DefaultRng::seed_from_u64(0).next_u64(), from_zero[0]);
    for count in [8, 10_000] {
        let ones = from_zero[..count].iter().map(|word| word.count_ones() as usize).sum();
        stats::count("ones", ones, 64 * count, 0.5)?;
    }
    Ok(())
}

#[test]
fn look_alike_addresses_are_unrelated() -> stats::Verdict {
    let at = |seed, index| Seed::new(seed).stream(index);
    let addresses = [
        at(1, 1),
        at(2, 0),
        at(0, 2),
        at(0, 0),
        Seed::new(0),
        at(0, 0).stream(2),
        at(0, 2).stream(0),
    ];
    let streams = addresses.map(|address| words(address, 20_000));
    let distinct: HashSet<u64> = streams.iter().flatten().copied().collect();
    assert_eq!(distinct.len(), addresses.len() * 20_000);
    for (index, first) in streams.iter().enumerate() {
        for second in &streams[..index] {
            let differing = first.iter().zip(second).map(|(a, b)| (a ^ b).count_ones() as usize);
            stats::count("differing bits", differing.sum(), 64 * 20_000, 0.5)?;
        }
    }
    Ok(())
}

#[test]
fn first_words_of_adjacent_streams_are_independent() -> stats::Verdict {
    let base = seed(2);
    let by_index = |k| Seed::new(base).stream(k);
    let by_seed = |k| Seed::new(base.wrapping_add(k));
    for address in [&by_index as &dyn Fn(u64) -> Seed, &by_seed] {
        let mut cells = [0; 1024];
        for pair in 0..100_000 {
            let [a, b] = [0, 1].map(|k| address(2 * pair + k).rng().next_u64() % 32);
            cells[(32 * a + b) as usize] += 1;
        }
        stats::chi_square("pairs", &cells, |_| 1.0 / 1024.0)?;
    }
    Ok(())
}
