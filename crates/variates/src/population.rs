//! Shuffles and samples of a finite population.
//!
//! Samples come in random order, and are the same on 32- and 64-bit targets. A sample of more than
//! a billion items is refused.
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

use crate::discrete::below;
use crate::{Categorical, DiscreteUniform, Fill, Result, Rng, math, ziggurat};
use buffon_core::internal::check;
use std::collections::BTreeMap;

const MOST_ITEMS: u64 = 1_000_000_000;

/// Puts the items in a uniformly random order, by Fisher and Yates's method.
pub fn shuffle<T, R: Rng + ?Sized>(rng: &mut R, items: &mut [T]) {
    partial_shuffle(rng, items, items.len());
}

/// Puts a uniformly random ordered sample in the first `count` places, or shuffles everything if
/// there are no more. The rest are left in no particular order.
pub fn partial_shuffle<T, R: Rng + ?Sized>(rng: &mut R, items: &mut [T], count: usize) {
    let (len, mut next) = (items.len() as u64, 0);
    let steps = count.min(items.len().saturating_sub(1));
    while next < steps {
        let left = len - next as u64;
        if left < 1 << 20 && next + 3 <= steps {
            // Three digits of one word in a mixed base (Brackett-Rozinsky and Lemire, 2024).
            let mut rest = rng.next_u64();
            let offsets = [0, 1, 2].map(|step| {
                let product = u128::from(rest) * u128::from(left - step);
                rest = product as u64;
                (product >> 64) as usize
            });
            let range = left * (left - 1) * (left - 2);
            if rest >= range || rest >= range.wrapping_neg() % range {
                for offset in offsets {
                    items.swap(next, next + offset);
                    next += 1;
                }
                continue;
            }
        }
        items.swap(next, next + below(left, rng) as usize);
        next += 1;
    }
}

/// `size` independent, equally likely picks.
///
/// # Errors
/// If there are no items.
pub fn with_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    size: usize,
) -> Result<Vec<T>> {
    check::at_least("items", items.len() as u64, 1)?;
    picks(rng, items, size, &DiscreteUniform::below(items.len())?)
}

/// `size` independent picks, with chances in proportion to the weights.
///
/// # Errors
/// If a weight is negative or not finite, none is positive, or there is not one for each item.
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
    law: &impl Fill<usize>,
) -> Result<Vec<T>> {
    check::at_most("items in the sample", size as u64, MOST_ITEMS)?;
    let mut indices = vec![0; size];
    law.fill(rng, &mut indices);
    Ok(indices.into_iter().map(|index| items[index].clone()).collect())
}

/// `size` different items.
///
/// # Errors
/// If there are fewer items than that.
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
pub fn distinct_indices<R: Rng + ?Sized>(rng: &mut R, count: u64, size: usize) -> Result<Vec<u64>> {
    check::at_least("items", count, size as u64)?;
    check::at_most("items in the sample", size as u64, MOST_ITEMS)?;
    // The first steps of a shuffle. Beyond a short stretch, only the entries that moved are kept.
    let mut front: Vec<u64> = (0..count.min(4 * size as u64).min(MOST_ITEMS)).collect();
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

/// `size` different items, each picked in turn with a chance in proportion to its weight among
/// those left, as in R's `sample` and NumPy's `choice`. An item's chance of being in the sample is
/// not in proportion to its weight.
///
/// # Errors
/// If a weight is negative or not finite, fewer than `size` are positive, or there is not one for
/// each item.
pub fn weighted_without_replacement<T: Clone, R: Rng + ?Sized>(
    rng: &mut R,
    items: &[T],
    weights: &[f64],
    size: usize,
) -> Result<Vec<T>> {
    check::size("the number of weights", weights.len(), items.len())?;
    check::each("weights", weights, |weight| weight >= 0.0, "at least 0")?;
    // The order in which exponential clocks ring (Efraimidis and Spirakis, 2006), in logarithms so
    // that no weight is too small.
    let positive = weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0);
    let mut times: Vec<(f64, usize)> = positive
        .map(|(index, &weight)| (math::ln(ziggurat::exponential(rng)) - math::ln(weight), index))
        .collect();
    check::at_least("positive weights", times.len() as u64, size as u64)?;
    let earlier = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if size < times.len() {
        times.select_nth_unstable_by(size, earlier);
        times.truncate(size);
    }
    times.sort_unstable_by(earlier);
    Ok(times.into_iter().map(|(_, index)| items[index].clone()).collect())
}

/// `size` different items from a finite stream of unknown length, in one pass, holding no others.
///
/// # Errors
/// If the stream has fewer items than that.
pub fn reservoir<T, R: Rng + ?Sized>(
    rng: &mut R,
    items: impl IntoIterator<Item = T>,
    size: usize,
) -> Result<Vec<T>> {
    check::at_most("items in the sample", size as u64, MOST_ITEMS)?;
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
