//! Lemire's method for an unbiased integer below a bound.
//!
//! The high half of word × count is below the count, but 2⁶⁴ mod count of the words would make some
//! values more likely than others. Those words are known by a low half below that remainder, and
//! are drawn again. The remainder needs a division, which is skipped unless the low half is small.
//!
//! Source: D. Lemire, "Fast Random Integer Generation in an Interval", arXiv:1805.10941.

use super::MAX_TRIES;
use crate::Rng;
use crate::fill::{MIN_VECTOR_LEN, fill_by_chunks, fill_short};
use buffon_core::internal::kernel::*;

/// One of 0, 1, …, `count` − 1, for a positive count.
#[inline]
pub(crate) fn below<R: Rng + ?Sized>(count: u64, rng: &mut R) -> u64 {
    let mut product = u128::from(rng.next_u64()) * u128::from(count);
    if (product as u64) < count {
        // 2⁶⁴ mod count.
        let threshold = count.wrapping_neg() % count;
        for _ in 0..MAX_TRIES {
            if product as u64 >= threshold {
                break;
            }
            product = u128::from(rng.next_u64()) * u128::from(count);
        }
    }
    (product >> 64) as u64
}

/// Fills `out` with `low` plus an offset below `count`, from 32 random bits each.
#[inline]
pub(crate) fn fill_half_words<R: Rng + ?Sized>(rng: &mut R, out: &mut [u32], low: u32, count: u32) {
    let redraw = |rng: &mut R| low.wrapping_add(below(count.into(), rng) as u32);
    if out.len() >= MIN_VECTOR_LEN {
        return fill_long(rng, out, low, count, redraw);
    }

    let map = |half: u32| {
        let product = u64::from(half) * u64::from(count);
        let is_accepted = product as u32 >= count || product as u32 >= count.wrapping_neg() % count;
        is_accepted.then_some(low.wrapping_add((product >> 32) as u32))
    };
    fill_short(rng, out, map, redraw);
}

/// Kept out of line, so that a short fill does not pay for its set-up.
#[inline(never)]
fn fill_long<R: Rng + ?Sized>(
    rng: &mut R,
    out: &mut [u32],
    low: u32,
    count: u32,
    redraw: impl FnMut(&mut R) -> u32,
) {
    fill_by_chunks(rng, out, |halves, flags| map_half_words(halves, flags, low, count), redraw);
}

/// Turns half words into draws, and flags those that must be drawn again.
fn map_half_words(halves: &mut [u32], flags: &mut Flags, low: u32, count: u32) {
    const LOW_HALF: u64 = u32::MAX as u64;
    // 2³² mod count.
    let threshold = count.wrapping_neg() % count;

    dispatch!(simd => map_and_flag(simd, halves, flags, #[inline(always)] |halves: u32x16<_>| {
        // The even and odd lanes are multiplied apart, so that each product has 64 bits.
        let words = halves.bitcast::<u64x8<_>>();
        let even = (words & LOW_HALF) * u64::from(count);
        let odd = (words >> 32) * u64::from(count);
        let offsets: u32x16<_> = ((even >> 32) | (odd & !LOW_HALF)).bitcast();

        let is_rejected = (halves * count).simd_lt(threshold);
        (offsets + low, is_rejected.to_bitmask())
    }));
}
