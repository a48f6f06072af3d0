use crate::battery::equally_likely;
use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::population::*;
use buffon_variates::{DefaultRng, Result};
use std::collections::BTreeMap;

/// All `count` ordered outcomes come up, equally often.
fn is_uniform(
    what: &str,
    count: usize,
    mut draw: impl FnMut(&mut DefaultRng) -> Result<Vec<u64>>,
) -> Verdict {
    let mut rng = DefaultRng::new(seed(1));
    let mut cell_of_outcome = BTreeMap::new();
    let mut cells = Vec::new();
    for _ in 0..200 * count {
        // Outcomes are numbered as they first appear.
        let next = cell_of_outcome.len();
        cells.push(*cell_of_outcome.entry(draw(&mut rng).unwrap()).or_insert(next));
    }
    equally_likely(what, count, cells.into_iter())
}

#[test]
fn every_ordered_sample_is_equally_likely() -> Verdict {
    let items = [0, 1, 2, 3, 4];
    is_uniform("shuffle", 120, |rng| {
        let mut order = items.to_vec();
        shuffle(rng, &mut order);
        Ok(order)
    })?;
    is_uniform("partial shuffle", 7 * 6 * 5 * 4, |rng| {
        let mut order: Vec<u64> = (0..7).collect();
        partial_shuffle(rng, &mut order, 4);
        Ok(order[..4].to_vec())
    })?;
    is_uniform("with replacement", 125, |rng| with_replacement(rng, &items, 3))?;
    is_uniform("without replacement", 60, |rng| without_replacement(rng, &items, 3))?;
    is_uniform("sparse indices", 16 * 15 * 14, |rng| distinct_indices(rng, 16, 3))?;
    is_uniform("equal weights", 60, |rng| {
        weighted_without_replacement(rng, &items, &[f64::MAX; 5], 3)
    })?;
    is_uniform("one zero weight", 16, |rng| {
        weighted_with_replacement(rng, &items, &[1.0, 1.0, 0.0, 1.0, 1.0], 2)
    })?;
    is_uniform("reservoir", 60, |rng| reservoir(rng, items, 3))
}

#[test]
fn very_unequal_weights_have_their_inclusion_probabilities() -> Verdict {
    let mut rng = DefaultRng::new(seed(2));
    let mut counts = [0; 3];
    let runs = 400_000;
    let weights = [0.08, 0.0078, 0.012].map(|weight| buffon_variates::math::powi(weight, 4));
    for _ in 0..runs {
        for item in weighted_without_replacement(&mut rng, &[0_usize, 1, 2], &weights, 2).unwrap() {
            counts[item] += 1;
        }
    }

    // For weights w that sum to 1, item i is included with probability wᵢ + Σⱼ wⱼwᵢ/(1 − wⱼ), j ≠
    // i.
    for (count, probability) in counts.into_iter().zip([0.9999999, 0.151468, 0.848532]) {
        stats::count("inclusion", count, runs, probability)?;
    }
    Ok(())
}

#[test]
fn impossible_samples_are_refused_and_huge_populations_are_not_listed() -> Result<()> {
    let rng = &mut DefaultRng::new(1);
    assert_eq!(
        without_replacement(rng, &[1, 2], 3).unwrap_err().to_string(),
        "too few items: found 2, need at least 3"
    );
    assert!(with_replacement(rng, &[0; 0], 1).is_err());
    assert!(with_replacement(rng, &[0], usize::MAX).is_err());
    assert!(weighted_without_replacement(rng, &[1, 2], &[1.0, 0.0], 2).is_err());
    assert!(reservoir(rng, 0..2, 3).is_err());
    assert!(weighted_with_replacement(rng, &[1, 2], &[1.0], 2).is_err());
    assert_eq!(distinct_indices(rng, u64::MAX, 1000)?.len(), 1000);
    assert_eq!(distinct_indices(rng, 0, 0)?.len(), 0);
    Ok(())
}

#[test]
fn one_weighted_index_has_its_probability_at_any_scale() -> Verdict {
    let mut rng = DefaultRng::new(seed(3));
    for scale in [1.0, 5e-324, 2e307] {
        let weights = [0.0, 1.0, 0.0, 4.0, 5.0, 0.0].map(|weight| weight * scale);
        let mut counts = [0; 6];
        for _ in 0..30_000 {
            counts[weighted_index(&mut rng, &weights).unwrap()] += 1;
        }
        assert_eq!([counts[0], counts[2], counts[5]], [0; 3]);
        stats::chi_square("indices", &[counts[1], counts[3], counts[4]], |cell| {
            [0.1, 0.4, 0.5][cell]
        })?;
    }

    let last_word = &mut buffon_testkit::Scripted::new([u64::MAX]);
    assert_eq!(weighted_index(last_word, &[0.1, 0.2, 0.7, 0.0]), Ok(2));
    for bad in [&[][..], &[0.0], &[2.0, -1.0], &[1.0, f64::NAN], &[f64::INFINITY]] {
        assert!(weighted_index(&mut rng, bad).is_err(), "{bad:?}");
    }
    Ok(())
}

#[test]
fn a_small_weighted_sample_is_the_start_of_a_whole_one() -> Result<()> {
    let items = Vec::from_iter(0..500);
    for scale in [1.0, 1e-300] {
        let weights = Vec::from_iter(items.iter().map(|&item| scale * f64::from(1 + item % 17)));
        let sample = |size| {
            weighted_without_replacement(&mut DefaultRng::new(seed(4)), &items, &weights, size)
        };
        for size in [0, 1, 7, 100, 499] {
            assert_eq!(sample(size)?, sample(500)?[..size]);
        }
    }
    Ok(())
}
