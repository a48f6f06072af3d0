use buffon_core::internal::kernel::Span;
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

/// Bytes drawn at a time: few enough to be still in the first-level cache when they are mapped.
pub(crate) const CHUNK_BYTES: usize = 8192;

/// Fills `out` with random words, which `map` turns into values in place. The few that it
/// declines are then replaced, in order, by `redraw`.
///
/// Keep `map`'s kernel free of generics, so that it is compiled once, in this crate.
pub(crate) fn fill_by_chunks<W: bytemuck::Pod, R: Rng + ?Sized>(
    rng: &mut R,
    out: &mut [W],
    map: impl Fn(&mut [W], &mut Declined),
    mut redraw: impl FnMut(&mut R) -> W,
) {
    let mut declined = Declined { entries: [(0, 0); 256], len: 0 };
    for chunk in out.chunks_mut(CHUNK_BYTES / size_of::<W>()) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(chunk);
        rng.fill_bytes(bytes);
        if cfg!(target_endian = "big") {
            bytes.chunks_mut(size_of::<W>()).for_each(<[u8]>::reverse);
        }
        declined.len = 0;
        map(chunk, &mut declined);
        for &(start, mut lanes) in &declined.entries[..usize::from(declined.len)] {
            while lanes != 0 {
                chunk[usize::from(start) + lanes.trailing_zeros() as usize] = redraw(rng);
                lanes &= lanes - 1;
            }
        }
    }
}

/// The positions in a chunk that a kernel could not settle.
pub(crate) struct Declined {
    /// A vector's start and lane mask. A chunk has at most 130 vectors.
    entries: [(u16, u16); 256],
    len: u8,
}

impl Declined {
    /// Runs `kernel` with the count in a register.
    #[inline(always)]
    pub(crate) fn record(&mut self, kernel: impl FnOnce(&mut Recorder<'_>)) {
        let mut recorder = Recorder { entries: &mut self.entries, len: self.len };
        kernel(&mut recorder);
        self.len = recorder.len;
    }
}

pub(crate) struct Recorder<'a> {
    entries: &'a mut [(u16, u16); 256],
    len: u8,
}

impl Recorder<'_> {
    /// Notes the set bits of `lanes`, without a branch to mispredict.
    #[inline(always)]
    pub(crate) fn decline(&mut self, span: Span, lanes: u64) {
        let lanes = (lanes & span.lanes) as u16;
        self.entries[usize::from(self.len)] = (span.start as u16, lanes);
        self.len += u8::from(lanes != 0);
    }
}
