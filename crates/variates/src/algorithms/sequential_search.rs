//! Inversion by sequential search, for a count with a small mean.
//!
//! The probabilities of 0, 1, 2 and so on are taken from a uniform until it is used up. They are taken
//! several at a time, because a branch at a random count costs more than the steps that it saves.

use super::{MAX_TRIES, unit_interval};
use crate::Rng;

/// The counts that are searched. A Poisson count with mean 10 reaches this with probability 7e-44.
const MAX_COUNTS: usize = 80;
/// Where zero is this likely, a branch on it is predicted well enough to pay. A choice.
const MIN_LIKELY_ZERO: f64 = 0.85;

#[derive(Clone, Copy)]
struct Count {
    k: f64,
    /// 1/(k + 1).
    next_reciprocal: f64,
}

static COUNTS: [Count; MAX_COUNTS] = {
    let mut counts = [Count { k: 0.0, next_reciprocal: 1.0 }; MAX_COUNTS];
    let mut k = 0;
    while k < MAX_COUNTS {
        counts[k] = Count { k: k as f64, next_reciprocal: 1.0 / (k + 1) as f64 };
        k += 1;
    }
    counts
};

/// A draw, for a mean below 10. `growth(k)` is (k + 1)·P(k + 1) / P(k). The cheaper that is, the longer
/// a block should be; its length does not affect the draw.
#[inline(always)]
pub(crate) fn search_from_zero<const BLOCK_LEN: usize, R: Rng + ?Sized>(
    rng: &mut R,
    probability_of_zero: f64,
    growth: impl Fn(f64) -> f64,
) -> u64 {
    // Rounding can leave the probabilities' sum below the uniform, which is then drawn again.
    for _ in 0..MAX_TRIES {
        let mut remaining = unit_interval::below_one(rng.next_u64());
        if probability_of_zero > MIN_LIKELY_ZERO && remaining < probability_of_zero {
            return 0;
        }

        let mut probability = probability_of_zero;
        let mut passed = 0;
        let (blocks, _) = COUNTS.as_chunks::<BLOCK_LEN>();
        for block in blocks {
            for Count { k, next_reciprocal } in block {
                remaining -= probability;
                passed += u64::from(remaining >= 0.0);
                probability *= growth(*k) * next_reciprocal;
            }
            if remaining < 0.0 {
                return passed;
            }
        }
    }
    0
}
