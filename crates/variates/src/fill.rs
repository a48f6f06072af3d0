use buffon_core::internal::kernel::Flags;
use buffon_prng::Rng;
use rand::distr::Distribution;

/// A law that can fill a slice with independent draws.
pub trait Fill<T>: Distribution<T> {
    /// Overwrites `out` with draws, on the vector path.
    ///
    /// They follow the same law as [`sample`](Distribution::sample)'s, but need not be the same
    /// values, and two short fills need not equal one long one. They do not depend on the CPU.
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]);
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
