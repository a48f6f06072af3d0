//! Seeds, and the tree of streams that grows from each.
//!
//! A seed is a key for Philox, a keyed bijection. The key of a child stream and the state of each
//! lane of the default generator are its outputs at different counters, so any stream is reached
//! without generating the others.

use crate::modern::philox;
use rand_core::Rng;

// The last word of a Philox counter, which keeps the two uses of one key apart.
const LANE_TAG: u64 = 0;
const CHILD_TAG: u64 = 1;

/// The address of a random stream, and the root of a tree of further streams.
///
/// Methods accept a `u64` or a `Seed`. Give separate parts of a program separate
/// [streams](Self::stream) of one seed: the same seed in two places gives the same draws.
///
/// A seed is a 128-bit Philox key. Among a billion streams, the probability that any two share a
/// key is below 10⁻²⁰.
///
/// ```
/// use buffon_prng::Seed;
///
/// let study = Seed::new(2026);
/// let (data, analysis) = (study.stream(0), study.stream(1));
/// let fifth_refit = analysis.stream(5);
/// assert_ne!(fifth_refit, data.stream(5));
/// ```
#[doc(alias("SeedSequence", "set.seed", "random_state"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seed {
    pub(crate) key: [u64; 2],
}

buffon_core::impl_plain!(Seed { key });

impl Seed {
    /// The root for a number of your choice. All numbers are equally good, zero included.
    pub const fn new(seed: u64) -> Self {
        Self { key: [seed, 0] }
    }

    /// A fresh seed from a generator, for running one method inside another's closure.
    pub fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { key: [rng.next_u64(), rng.next_u64()] }
    }

    /// The stream at `index`, unrelated to this seed's own stream and to those at other indices.
    #[doc(alias("spawn", "split", "substream"))]
    #[must_use]
    pub fn stream(self, index: u64) -> Self {
        let [low, high, ..] = philox::block([index, 0, 0, CHILD_TAG], self.key);
        Self { key: [low, high] }
    }

    pub(crate) fn from_bytes(bytes: [u8; 16]) -> Self {
        let key = u128::from_le_bytes(bytes);
        Self { key: [key as u64, (key >> 64) as u64] }
    }

    /// The xoshiro256++ states from which the lanes of the default generator start.
    #[inline]
    pub(crate) fn lane_states<const LANES: usize>(self) -> [[u64; 4]; LANES] {
        philox::blocks(std::array::from_fn(|lane| [lane as u64, 0, 0, LANE_TAG]), self.key)
    }
}

impl From<u64> for Seed {
    fn from(seed: u64) -> Self {
        Self::new(seed)
    }
}
