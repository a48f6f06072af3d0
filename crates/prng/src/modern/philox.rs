//! Philox4x64-10, the counter-based generator of Salmon et al. (2011).
//!
//! It is a weakened, and so faster, block cipher, applied to the counter 0, 1, 2, …. Each round
//! multiplies two of the four words by constants, and xors the high halves of the products with
//! the other two words and the key. No block depends on the one before it.

use crate::internal::rng_traits::{impl_rng, to_unit_interval};
use rand_core::SeedableRng;

/// The "10" of the generator's name.
const ROUNDS: usize = 10;
/// Part of the generator's definition.
const MULTIPLIERS: [u64; 2] = [0xD2E7_470E_E14C_6C93, 0xCA5A_8263_9512_1157];
/// Added to the key after each round: the first 64 bits of (√5 − 1)/2 and of √3 − 1.
const KEY_INCREMENTS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xBB67_AE85_84CA_A73B];

/// Philox4x64-10 (Salmon, Moraes, Dror and Shaw, 2011): each block of four words is a keyed
/// function of a 256-bit counter, so any point of any stream is reached at once.
///
/// ```
/// use buffon_prng::{Philox4x64, Rng};
///
/// let mut stepped = Philox4x64::with_stream(42, 7);
/// let mut skipped = stepped.clone();
/// skipped.skip(1001);
/// assert_eq!(std::iter::repeat_with(|| stepped.next_u64()).nth(1001), Some(skipped.next_u64()));
/// ```
#[doc(alias("Random123", "counter-based"))]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Philox4x64 {
    pub(crate) key: [u64; 2],
    pub(crate) counter: [u64; 4],
    /// The counter's block, of which `used` words, at most three, are gone.
    block: [u64; 4],
    pub(crate) used: usize,
}

impl Philox4x64 {
    /// Stream 0 of the seed.
    pub fn new(seed: u64) -> Self {
        Self::with_stream(seed, 0)
    }

    /// The generator with key (seed, stream) at counter 0. All keys are equally good.
    pub fn with_stream(seed: u64, stream: u64) -> Self {
        Self::from_state([seed, stream], [0; 4])
    }

    /// The generator whose first words are the block of `counter`, least significant word first.
    /// NumPy's `Philox` counts up before its first block, so add 1 to its counter.
    pub fn from_state(key: [u64; 2], counter: [u64; 4]) -> Self {
        Self { key, counter, block: block(counter, key), used: 0 }
    }

    /// A number in [0, 1) from the top 53 bits of the next word.
    #[inline]
    pub fn next_f64(&mut self) -> f64 {
        to_unit_interval(self.step())
    }

    /// Skips `words` words, in constant time.
    #[doc(alias = "advance")]
    pub fn skip(&mut self, words: u128) {
        let used = self.used + (words % 4) as usize;
        self.advance_counter(words / 4 + (used / 4) as u128);
        self.used = used % 4;
    }

    #[inline]
    fn advance_counter(&mut self, mut carry: u128) {
        for word in &mut self.counter {
            carry += u128::from(*word);
            *word = carry as u64;
            carry >>= 64;
        }
        self.block = block(self.counter, self.key);
    }

    #[inline]
    fn step(&mut self) -> u64 {
        let word = self.block[self.used % 4];
        self.used = (self.used + 1) % 4;
        if self.used == 0 {
            self.advance_counter(1);
        }
        word
    }
}

impl_rng!(Philox4x64, u64);

impl SeedableRng for Philox4x64 {
    type Seed = [u8; 16];

    /// Takes the bytes as the little-endian key.
    fn from_seed(seed: [u8; 16]) -> Self {
        Self::from_state(rand_core::utils::read_words(&seed), [0; 4])
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}

/// For each key, a bijection of the counter.
#[inline]
pub(crate) fn block(counter: [u64; 4], key: [u64; 2]) -> [u64; 4] {
    let [block] = blocks([counter], key);
    block
}

/// The blocks of several counters. They take each round together, so that no multiplication waits.
#[inline]
pub(crate) fn blocks<const N: usize>(
    mut counters: [[u64; 4]; N],
    mut key: [u64; 2],
) -> [[u64; 4]; N] {
    for _ in 0..ROUNDS {
        for counter in &mut counters {
            let first = u128::from(MULTIPLIERS[0]) * u128::from(counter[0]);
            let second = u128::from(MULTIPLIERS[1]) * u128::from(counter[2]);
            *counter = [
                (second >> 64) as u64 ^ counter[1] ^ key[0],
                second as u64,
                (first >> 64) as u64 ^ counter[3] ^ key[1],
                first as u64,
            ];
        }
        key = [key[0].wrapping_add(KEY_INCREMENTS[0]), key[1].wrapping_add(KEY_INCREMENTS[1])];
    }
    counters
}
