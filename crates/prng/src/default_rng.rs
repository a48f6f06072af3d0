//! The default generator: eight copies of xoshiro256++, stepped together in one 512-bit vector.
//!
//! One step gives a row of eight words. Long fills write rows straight to their destination, and
//! single draws read from a buffer of rows, so both see the same stream. `modern/xoshiro.rs`
//! describes the recurrence and gives its source.

use crate::Seed;
use buffon_core::Plain;
use buffon_core::internal::kernel::*;
use rand_core::{Infallible, SeedableRng, TryRng};
use std::fmt;

/// Part of the stream's definition, and so the same on every CPU.
const LANES: usize = 8;
/// The bytes that one step of all lanes gives.
const ROW_BYTES: usize = 8 * LANES;
/// Words generated ahead for single draws. It is a choice that never changes the stream: more
/// would spread the cost of a dispatch further, and make the generator larger.
const BUFFER_WORDS: usize = 128;
/// A fill up to this size goes through the buffer, so that several share a dispatch. Also a choice.
const MAX_BUFFERED_BYTES: usize = 256;

/// The four state words of xoshiro256++, each for all lanes.
type Lanes = [[u64; LANES]; 4];

/// Buffon's generator: eight interleaved lanes of xoshiro256++ (Blackman and Vigna, 2021).
///
/// Word i of the stream comes from lane i mod 8, on every CPU. Lane k starts from the
/// Philox4x64-10 block of counter (k, 0, 0, 0) under the [`Seed`]'s key, and has period 2²⁵⁶ − 1.
/// This stream never changes. It is not for cryptography.
///
/// All calls read the one stream of words: `next_u32` takes a word's high half, and `fill_bytes`
/// writes words in little-endian order and drops the rest of a last, partly used word.
///
/// ```
/// use buffon_prng::{DefaultRng, Rng};
///
/// let mut words = [0; 1000];
/// DefaultRng::new(7).fill_u64(&mut words);
/// assert_eq!(words[0], DefaultRng::new(7).next_u64());
/// ```
#[doc(alias("RNG", "PRNG", "default_rng", "RandomState"))]
#[derive(Clone)]
#[repr(C, align(64))]
pub struct DefaultRng {
    lanes: Lanes,
    /// Little-endian words, unread from `next` on.
    buffer: [[u8; 8]; BUFFER_WORDS],
    next: usize,
}

impl DefaultRng {
    /// The generator at the start of the stream of a `u64` or a [`Seed`].
    pub fn new(seed: impl Into<Seed>) -> Self {
        let seed = seed.into();
        let mut lanes = [[0; LANES]; 4];
        for (lane, state) in seed.lane_states::<LANES>().into_iter().enumerate() {
            for (words, word) in lanes.iter_mut().zip(state) {
                words[lane] = word;
            }
        }
        Self { lanes, buffer: [[0; 8]; BUFFER_WORDS], next: BUFFER_WORDS }
    }

    /// Fills `words` with what as many calls of `next_u64` would give, on the vector path.
    pub fn fill_u64(&mut self, words: &mut [u64]) {
        self.fill(bytemuck::cast_slice_mut(words));
        if cfg!(target_endian = "big") {
            for word in words {
                *word = u64::from_le(*word);
            }
        }
    }

    #[inline]
    fn fill(&mut self, bytes: &mut [u8]) {
        let unfilled = self.drain_into(bytes);
        if !unfilled.is_empty() {
            self.fill_beyond_buffer(unfilled);
        }
    }

    fn fill_beyond_buffer(&mut self, bytes: &mut [u8]) {
        if bytes.len() <= MAX_BUFFERED_BYTES {
            self.refill();
            self.next = 0;
            self.drain_into(bytes);
            return;
        }

        // One spare row at most, so that a run of long fills copies little through the buffer.
        let (rows, rest) = bytes.as_chunks_mut::<ROW_BYTES>();
        let spare = if rest.is_empty() { 0 } else { LANES };
        self.next = BUFFER_WORDS - spare;
        let (spare_rows, _) = self.buffer[self.next..].as_flattened_mut().as_chunks_mut();
        generate(&mut self.lanes, [rows, spare_rows]);
        self.drain_into(rest);
    }

    /// Moves buffered words into `bytes`, and returns the part that they did not cover.
    #[inline]
    fn drain_into<'a>(&mut self, bytes: &'a mut [u8]) -> &'a mut [u8] {
        let unread = self.buffer[self.next..].as_flattened();
        let (covered, rest) = bytes.split_at_mut(unread.len().min(bytes.len()));
        if !covered.is_empty() {
            covered.copy_from_slice(&unread[..covered.len()]);
            self.next += covered.len().div_ceil(8);
        }
        rest
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self) {
        let (rows, _) = self.buffer.as_flattened_mut().as_chunks_mut();
        generate(&mut self.lanes, [rows, &mut []]);
    }

    /// The lanes' four state words in turn, then the words generated but not yet read.
    pub(crate) fn state_words(&self) -> Vec<u64> {
        let unread = self.buffer[self.next..].iter().map(|&bytes| u64::from_le_bytes(bytes));
        self.lanes.as_flattened().iter().copied().chain(unread).collect()
    }

    /// The inverse of `state_words`. It refuses a lane of zeros, which would stay zero for ever.
    pub(crate) fn from_state_words(words: &[u64]) -> Option<Self> {
        let (lanes, unread) = words.split_first_chunk::<{ 4 * LANES }>()?;
        let next = BUFFER_WORDS.checked_sub(unread.len())?;
        let mut rng = Self { lanes: bytemuck::cast(*lanes), buffer: [[0; 8]; BUFFER_WORDS], next };
        for (slot, word) in rng.buffer[next..].iter_mut().zip(unread) {
            *slot = word.to_le_bytes();
        }

        let is_zero = |lane: usize| rng.lanes.iter().all(|words| words[lane] == 0);
        if (0..LANES).any(is_zero) { None } else { Some(rng) }
    }
}

impl Seed {
    /// The default generator, at the start of this seed's stream.
    pub fn rng(self) -> DefaultRng {
        DefaultRng::new(self)
    }
}

impl Plain for DefaultRng {
    fn write(&self, words: &mut Vec<u64>) {
        self.state_words().write(words);
    }

    fn read(words: &mut &[u64]) -> Option<Self> {
        Self::from_state_words(&Vec::read(words)?)
    }
}

/// Fills the rows of the first output and then those of the second, in one dispatch.
fn generate(lanes: &mut Lanes, outputs: [&mut [[u8; ROW_BYTES]]; 2]) {
    dispatch!(simd => generate_at(simd, lanes, outputs));
}

#[inline(always)]
fn generate_at<S: Simd>(simd: S, lanes: &mut Lanes, outputs: [&mut [[u8; ROW_BYTES]]; 2]) {
    let mut state = [u64x8::splat(simd, 0); 4];
    for (vector, words) in state.iter_mut().zip(&*lanes) {
        *vector = u64x8::from_slice(simd, words);
    }

    for rows in outputs {
        for row in rows {
            let words = step(&mut state);
            let words = if cfg!(target_endian = "big") { words.swap_bytes() } else { words };
            words.to_bytes().store_slice(row);
        }
    }

    for (vector, words) in state.iter().zip(lanes) {
        vector.store_slice(words);
    }
}

#[inline(always)]
fn step<S: Simd>(state: &mut [u64x8<S>; 4]) -> u64x8<S> {
    // One step of xoshiro256++ in every lane.
    let [s0, s1, s2, s3] = *state;
    *state = [s0 ^ (s1 ^ s3), s1 ^ s2 ^ s0, s2 ^ s0 ^ (s1 << 17), rotate_left(s1 ^ s3, 45)];
    rotate_left(s0 + s3, 23) + s0
}

#[inline(always)]
fn rotate_left<S: Simd>(words: u64x8<S>, bits: u32) -> u64x8<S> {
    (words << bits) | (words >> (64 - bits))
}

impl TryRng for DefaultRng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| (word >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let mut next = self.next;
        if next >= BUFFER_WORDS {
            self.refill();
            next = 0;
        }
        self.next = next + 1;
        Ok(u64::from_le_bytes(self.buffer[next]))
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.fill(bytes);
        Ok(())
    }
}

impl SeedableRng for DefaultRng {
    type Seed = [u8; 16];

    /// Takes the bytes as a little-endian [`Seed`] key. All zeros are as good as any.
    fn from_seed(seed: [u8; 16]) -> Self {
        Self::new(Seed::from_bytes(seed))
    }

    /// The same as [`DefaultRng::new`].
    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}

impl fmt::Debug for DefaultRng {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DefaultRng").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_core::Rng;

    #[test]
    fn a_lane_gives_the_published_vector() {
        let mut rng = DefaultRng::new(0);
        rng.lanes = [1, 2, 3, 4].map(|word| [word; LANES]);
        for expected in
            [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
        {
            assert_eq!([(); LANES].map(|()| rng.next_u64()), [expected; LANES]);
        }
    }

    #[test]
    fn every_lane_equals_an_independent_xoshiro() {
        let seed = Seed::new(buffon_testkit::seed(1)).stream(2);
        let mut words = vec![0; 1000 * LANES];
        seed.rng().fill_u64(&mut words);
        for lane in 0..LANES {
            let state = bytemuck::cast(seed.lane_states::<LANES>()[lane].map(u64::to_le_bytes));
            let mut reference = rand::rngs::Xoshiro256PlusPlus::from_seed(state);
            assert!(words[lane..].iter().step_by(LANES).all(|&word| word == reference.next_u64()));
        }
    }
}
