use buffon_core::internal::kernel::Flags;
use buffon_prng::Rng;
use rand::distr::Distribution;

/// A law that can fill a slice with independent draws.
pub trait Fill<T>: Distribution<T> {
    /// Overwrites `out` with draws, on the vector path.
    ///
    /// They follow the same law as [`sample`](Distribution::sample)'s, but need not be the same
    /// values, and two short fills need not equal one long one. They do not depend on the CPU.
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]) {
        out.fill_with(|| self.sample(rng));
    }
}

/// Values that a fill of several passes works on at a time, which keeps them in the cache.
pub(crate) const PASS: usize = 1024;

/// Fills `out` a chunk at a time, with a spare buffer of the chunk's length.
pub(crate) fn in_passes(out: &mut [f64], mut fill: impl FnMut(&mut [f64], &mut [f64])) {
    // Zeroing the whole buffer would cost a short fill more than its draws.
    let (mut short, mut long);
    let spare: &mut [f64] = if out.len() <= 32 {
        short = [0.0; 32];
        &mut short
    } else {
        long = [0.0; PASS];
        &mut long
    };
    for chunk in out.chunks_mut(PASS) {
        fill(chunk, &mut spare[..chunk.len()]);
    }
}

#[inline]
pub(crate) fn update(values: &mut [f64], map: impl Fn(f64) -> f64) {
    values.iter_mut().for_each(|value| *value = map(*value));
}

#[inline]
pub(crate) fn combine(values: &mut [f64], others: &[f64], map: impl Fn(f64, f64) -> f64) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value = map(*value, other));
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
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(chunk);
        rng.fill_bytes(bytes);
        if cfg!(target_endian = "big") {
            bytes.chunks_mut(size_of::<W>()).for_each(<[u8]>::reverse);
        }
        map(chunk, &mut flags);
        for position in &mut flags {
            chunk[position] = redraw(rng);
        }
    }
}

/// [`fill_by_chunks`] for a `map` that settles every word.
pub(crate) fn fill_mapped<R: Rng + ?Sized>(rng: &mut R, out: &mut [u64], map: impl Fn(&mut [u64])) {
    fill_by_chunks(rng, out, |words, _| map(words), |_| unreachable!("nothing is flagged"));
}
