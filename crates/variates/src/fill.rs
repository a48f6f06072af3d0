//! The `Fill` trait, and the loops that its implementations share.

use buffon_core::internal::kernel::{Flags, dispatch};
use buffon_prng::Rng;
use rand::distr::Distribution;

/// A distribution that can fill a slice with independent draws.
pub trait Fill<T>: Distribution<T> {
    /// Overwrites `out` with draws, on the vector path.
    ///
    /// They follow the same distribution as [`sample`](Distribution::sample)'s, but need not be the
    /// same values, and two short fills need not equal one long one. They do not depend on the CPU.
    #[doc(alias("rvs", "sample_n"))]
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]) {
        out.fill_with(|| self.sample(rng));
    }
}

/// Values that a fill of several passes works on at a time. A chunk and its scratch buffer take
/// 16 KB, which keeps them in the first-level cache.
pub(crate) const CHUNK_LEN: usize = 1024;

/// A shorter fill goes value by value, because starting a vector kernel would cost more than it saves.
pub(crate) const MIN_VECTOR_LEN: usize = 32;
/// The middle size of a scratch buffer: a choice, which does not affect any result.
const MEDIUM_SCRATCH_LEN: usize = 160;

/// Calls `work` with a buffer of `len` values, or of `MAX_LEN` if that is less. Buffers come in three
/// sizes, because zeroing the largest would cost more than a short fill.
#[inline]
pub(crate) fn with_scratch<T: Copy + Default, const MAX_LEN: usize>(
    len: usize,
    work: impl FnOnce(&mut [T]),
) {
    let mut short;
    let mut medium;
    let mut long;
    let buffer: &mut [T] = if len <= MIN_VECTOR_LEN {
        short = [T::default(); MIN_VECTOR_LEN];
        &mut short
    } else if len <= MEDIUM_SCRATCH_LEN {
        medium = [T::default(); MEDIUM_SCRATCH_LEN];
        &mut medium
    } else {
        long = [T::default(); MAX_LEN];
        &mut long
    };
    work(&mut buffer[..len.min(MAX_LEN)]);
}

/// Calls `fill(chunk, scratch)` on each chunk of `out`, with a scratch buffer of the same length.
pub(crate) fn in_chunks_with_scratch(
    out: &mut [f64],
    mut fill: impl FnMut(&mut [f64], &mut [f64]),
) {
    with_scratch::<f64, CHUNK_LEN>(out.len(), |scratch| {
        for chunk in out.chunks_mut(CHUNK_LEN) {
            fill(chunk, &mut scratch[..chunk.len()]);
        }
    });
}

/// Replaces each value by `map(value)`.
#[inline(always)]
pub(crate) fn update(values: &mut [f64], map: impl Fn(f64) -> f64) {
    for value in values {
        *value = map(*value);
    }
}

/// Replaces each value by `map(value, other)`, with the matching one of `others`.
#[inline(always)]
pub(crate) fn combine(values: &mut [f64], others: &[f64], map: impl Fn(f64, f64) -> f64) {
    for (value, &other) in values.iter_mut().zip(others) {
        *value = map(*value, other);
    }
}

/// Multiplies draws that are not negative by a positive factor, and keeps them finite.
pub(crate) fn rescale(values: &mut [f64], factor: f64) {
    let rescaled = |x: f64| if factor * x < f64::MAX { factor * x } else { f64::MAX };
    if values.len() < MIN_VECTOR_LEN {
        update(values, rescaled);
    } else {
        dispatch!(_ => update(values, rescaled));
    }
}

/// Stops a draw that overflowed at the largest finite number.
#[inline]
pub(crate) fn saturate(x: f64) -> f64 {
    x.clamp(-f64::MAX, f64::MAX)
}

/// Fills `out` with random words, which `map` turns into values in place, a chunk at a time so
/// that they are still in the first-level cache. The few that it flags are replaced, in order,
/// by `redraw`.
///
/// Keep `map`'s kernel free of generics, so that it is compiled once, in this crate.
pub(crate) fn fill_by_chunks<W: bytemuck::Pod, R: Rng + ?Sized>(
    rng: &mut R,
    out: &mut [W],
    map: impl Fn(&mut [W], &mut Flags),
    mut redraw: impl FnMut(&mut R) -> W,
) {
    let mut flags = Flags::EMPTY;
    for chunk in out.chunks_mut(Flags::CAPACITY) {
        fill_words(rng, chunk);
        map(chunk, &mut flags);
        for position in &mut flags {
            chunk[position] = redraw(rng);
        }
    }
}

/// What [`fill_by_chunks`] gives, value by value, for fewer than [`MIN_VECTOR_LEN`] of them. `map`
/// returns `None` for a word that it flags.
#[inline]
pub(crate) fn fill_short<W: bytemuck::Pod, R: Rng + ?Sized>(
    rng: &mut R,
    out: &mut [W],
    map: impl Fn(W) -> Option<W>,
    mut redraw: impl FnMut(&mut R) -> W,
) {
    fill_words(rng, out);
    for word in out {
        *word = map(*word).unwrap_or_else(|| redraw(rng));
    }
}

/// [`fill_by_chunks`] for a `map` that never needs a redraw.
pub(crate) fn fill_mapped<R: Rng + ?Sized>(rng: &mut R, out: &mut [u64], map: impl Fn(&mut [u64])) {
    for chunk in out.chunks_mut(Flags::CAPACITY) {
        fill_words(rng, chunk);
        map(chunk);
    }
}

#[inline]
pub(crate) fn fill_words<W: bytemuck::Pod, R: Rng + ?Sized>(rng: &mut R, words: &mut [W]) {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
    rng.fill_bytes(bytes);
    if cfg!(target_endian = "big") {
        // Words are read little-endian everywhere, so that every CPU gives the same draws.
        for word in bytes.chunks_mut(size_of::<W>()) {
            word.reverse();
        }
    }
}
