//! Shuffles and samples of a finite population.
//!
//! Samples come in random order, and are the same on 32- and 64-bit targets. A sample of more than
//! a billion items is refused.
//!
//! Shuffles take three swaps from each random word, after N. Brackett-Rozinsky and D. Lemire
//! (2024), "Batched Ranged Random Integer Generation", arXiv:2408.06213. Weighted samples without
//! replacement keep the items with the best random keys, after Efraimidis and Spirakis (2006),
//! doi:10.1016/j.ipl.2005.11.003. [`reservoir`] is Algorithm R of Vitter (1985).
//!
//! ```
//! use buffon_variates::{DefaultRng, population};
//!
//! let mut rng = DefaultRng::new(1);
//! let mut deck: Vec<u8> = (0..52).collect();
//! population::shuffle(&mut rng, &mut deck);
//! let hand = population::without_replacement(&mut rng, &deck, 5)?;
//! assert!(hand.iter().all(|card| deck.contains(card)));
//! # Ok::<(), buffon_variates::Error>(())
//! ```

use crate::algorithms::lemire::below;
use crate::algorithms::{unit_interval, ziggurat};
use crate::{Categorical, DiscreteUniform, Distribution, Fill, Result, Rng, math};
use buffon_core::internal::check;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

/// The largest sample, whose indices take 8 GB.
const MAX_ITEMS: u64 = 1_000_000_000;
/// The swaps that a shuffle takes from one word.
const BATCH: usize = 3;
/// Below this many items, a batch has fewer than 2⁶⁰ outcomes, so under one word in 16 is rejected.
const MAX_BATCHED_ITEMS: u64 = 1 << 20;
/// How much of the population [`distinct_indices`] lists, for each item of the sample. It is a
/// choice between the memory of the list and the slower map that holds the rest.
const LISTED_PER_ITEM: u64 = 4;
/// A weighted sample holds up to this many candidates for each item before it drops the worst. A choice.
const KEPT_PER_ITEM: usize = 3;
/// An exponential draw over a weight in this range is a normal number.
const PLAIN_WEIGHTS: Range<f64> = 1e-280..1e280;

/// Puts the items in a uniformly random order, by Fisher and Yates's method.
#[doc(alias("permutation", "fisher_yates"))]
pub fn shuffle<T, R: Rng + ?Sized>(rng: &mut R, items: &mut [T]) {
    partial_shuffle(rng, items, items.len());
}

/// Puts a uniformly random ordered sample in the first `count` places, or shuffles everything if
/// there are no more. The rest are left in no particular order.
pub fn partial_shuffle<T, R: Rng + ?Sized>(rng: &mut R, items: &mut [T], count: usize) {
    let len = items.len() as u64;
    let swaps = count.min(items.len().saturating_sub(1));

    let mut next = 0;
    while next < swaps {
        let remaining = len - next as u64;
        if remaining < MAX_BATCHED_ITEMS
            && next + BATCH <= swaps
            && let Some(offsets) = batched_offsets(rng.next_u64(), remaining)
        {
            for offset in offsets {
                items.swap(next, next + offset);
                next += 1;
            }
        } else {
            items.swap(next, next + below(remaining, rng) as usize);
            next += 1;
        }
    }
}

/// Uniform offsets below `remaining`, `remaining` − 1 and `remaining` − 2, as the leading digits of
/// a word in that mixed base. `None` for the few words that would bias them.
#[inline]
fn batched_offsets(word: u64, remaining: u64) -> Option<[usize; BATCH]> {
    let mut fraction = word;
    let mut offsets = [0; BATCH];
    for (taken, offset) in offsets.iter_mut().enumerate() {
        let product = u128::from(fraction) * u128::from(remaining - taken as u64);
        *offset = (product >> 64) as usize;
        fraction = product as u64;
    }

    // Lemire's test, against 2⁶⁴ mod outcomes. The first comparison nearly always saves dividing.
    let outcomes = remaining * (remaining - 1) * (remaining - 2);
    let is_unbiased = fraction >= outcomes || fraction >= outcomes.wrapping_neg() % outcomes;
    if is_unbiased { Some(offsets) } else { None }
}

/// `size` independent, equally likely picks.
///
/// # Errors
/// If there are no items.
#[doc(alias("choice", "choices"))]
pub fn with_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    size: usize,
) -> Result<Vec<T>> {
    check::at_least("items", items.len() as u64, 1)?;
    picks(rng, items, size, &DiscreteUniform::below(items.len())?)
}

/// One index, with a probability in proportion to its weight. It allocates nothing, and so suits weights
/// that change with each draw. For many draws, build a [`Categorical`].
///
/// ```
/// use buffon_variates::{DefaultRng, population};
///
/// assert_eq!(population::weighted_index(&mut DefaultRng::new(1), &[0.0, 2.5, 0.0])?, 1);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Errors
/// If a weight is negative or not finite, or none is positive.
#[doc(alias("choose_weighted", "WeightedIndex"))]
pub fn weighted_index<R: Rng + ?Sized>(rng: &mut R, weights: &[f64]) -> Result<usize> {
    let total: f64 = weights.iter().sum();
    let has_negative = weights.iter().fold(false, |found, &weight| found | (weight < 0.0));
    if has_negative || !PLAIN_WEIGHTS.contains(&total) {
        return Ok(Categorical::new(weights)?.sample(rng));
    }

    // The point is below the total, so the last sum, which is the total, is never counted.
    let point = unit_interval::below_one(rng.next_u64()) * total;
    let mut sum = 0.0;
    let mut index = 0;
    for weight in weights {
        sum += weight;
        index += usize::from(sum <= point);
    }
    Ok(index)
}

/// `size` independent picks, with probabilities in proportion to the weights.
///
/// # Errors
/// If a weight is negative or not finite, none is positive, or there is not one for each item.
#[doc(alias("choice", "choices"))]
pub fn weighted_with_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    weights: &[f64],
    size: usize,
) -> Result<Vec<T>> {
    check::size("the number of weights", weights.len(), items.len())?;
    picks(rng, items, size, &Categorical::new(weights)?)
}

fn picks<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    size: usize,
    distribution: &impl Fill<usize>,
) -> Result<Vec<T>> {
    check::at_most("items in the sample", size as u64, MAX_ITEMS)?;
    let mut indices = vec![0; size];
    distribution.fill(rng, &mut indices);
    Ok(indices.into_iter().map(|index| items[index].clone()).collect())
}

/// `size` different items.
///
/// # Errors
/// If there are fewer items than that.
#[doc(alias("sample", "choice"))]
pub fn without_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    size: usize,
) -> Result<Vec<T>> {
    let indices = distinct_indices(rng, items.len() as u64, size)?;
    Ok(indices.into_iter().map(|index| items[index as usize].clone()).collect())
}

/// `size` different numbers below `count`, in time and memory that do not grow with `count`.
///
/// # Errors
/// If `size` exceeds `count`.
#[doc(alias = "sample.int")]
pub fn distinct_indices<R: Rng + ?Sized>(rng: &mut R, count: u64, size: usize) -> Result<Vec<u64>> {
    check::at_least("items", count, size as u64)?;
    check::at_most("items in the sample", size as u64, MAX_ITEMS)?;

    // The first steps of a shuffle. Beyond a short stretch, only the entries that moved are kept.
    let listed = count.min(LISTED_PER_ITEM * size as u64).min(MAX_ITEMS);
    let mut front: Vec<u64> = (0..listed).collect();
    let mut moved = BTreeMap::new();
    for next in 0..size {
        let other = next as u64 + below(count - next as u64, rng);
        if other < front.len() as u64 {
            front.swap(next, other as usize);
        } else {
            std::mem::swap(&mut front[next], moved.entry(other).or_insert(other));
        }
    }

    front.truncate(size);
    Ok(front)
}

/// `size` different items, each picked in turn with a probability in proportion to its weight among
/// those left, as in R's `sample` and NumPy's `choice`. An item's probability of being in the
/// sample is not in proportion to its weight.
///
/// # Errors
/// If a weight is negative or not finite, fewer than `size` are positive, or there is not one for
/// each item.
#[doc(alias("sample", "choice"))]
pub fn weighted_without_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    weights: &[f64],
    size: usize,
) -> Result<Vec<T>> {
    check::size("the number of weights", weights.len(), items.len())?;
    let count = |holds: fn(f64) -> bool| weights.iter().filter(|&&weight| holds(weight)).count();
    let mut positive_weights = count(|weight| PLAIN_WEIGHTS.contains(&weight));
    let are_plain = positive_weights == weights.len()
        || positive_weights + count(|weight| weight == 0.0) == weights.len();
    if !are_plain {
        check::each("weights", weights, |weight| weight >= 0.0, "at least 0")?;
        positive_weights = count(|weight| weight > 0.0);
    }
    check::at_least("positive weights", positive_weights as u64, size as u64)?;

    // Of exponentials with the weights as their rates, each is the least with a probability in
    // proportion to its weight. Extreme weights go through logarithms, so that none is too small.
    let mut keys = Vec::new();
    let mut cutoff = f64::INFINITY;
    for (index, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
        let exponential = ziggurat::exponential(rng);
        let time =
            if are_plain { exponential / weight } else { math::ln(exponential) - math::ln(weight) };
        if time < cutoff {
            keys.push(SortKey { time, index });
            if keys.len() > KEPT_PER_ITEM * size {
                cutoff = keep_least(&mut keys, size);
            }
        }
    }

    if size < keys.len() {
        keep_least(&mut keys, size);
    }
    keys.sort_unstable_by(SortKey::compare);
    Ok(keys.into_iter().map(|key| items[key.index].clone()).collect())
}

/// Drops all but the least `size` of more keys than that, and returns the least time that it dropped.
fn keep_least(keys: &mut Vec<SortKey>, size: usize) -> f64 {
    let (_, first_dropped, _) = keys.select_nth_unstable_by(size, SortKey::compare);
    let cutoff = first_dropped.time;
    keys.truncate(size);
    cutoff
}

/// An item's random place in a weighted sample.
struct SortKey {
    /// Its exponential draw, or the logarithm of that.
    time: f64,
    index: usize,
}

impl SortKey {
    /// Ties go by index, so that the order does not depend on the sorting algorithm.
    #[inline]
    fn compare(&self, other: &Self) -> Ordering {
        self.time.total_cmp(&other.time).then(self.index.cmp(&other.index))
    }
}

/// `size` different items from a finite stream of unknown length, in one pass, holding no others.
///
/// # Errors
/// If the stream has fewer items than that.
#[doc(alias = "algorithm_r")]
pub fn reservoir<T, R: Rng + ?Sized>(
    rng: &mut R,
    items: impl IntoIterator<Item = T>,
    size: usize,
) -> Result<Vec<T>> {
    check::at_most("items in the sample", size as u64, MAX_ITEMS)?;
    let mut items = items.into_iter();
    let mut kept: Vec<T> = items.by_ref().take(size).collect();
    check::at_least("items", kept.len() as u64, size as u64)?;

    for (seen, item) in (size as u64 + 1..).zip(items) {
        let slot = below(seen, rng);
        if slot < size as u64 {
            kept[slot as usize] = item;
        }
    }

    shuffle(rng, &mut kept);
    Ok(kept)
}
