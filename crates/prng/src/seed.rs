use crate::DefaultRng;
use crate::modern::philox;
use rand_core::Rng;

/// The last word of a Philox counter, which keeps the uses of one key apart.
const LANE: u64 = 0;
const CHILD: u64 = 1;

/// The address of a random stream, and the root of a tree of further streams.
///
/// Methods accept a `u64` or a `Seed`. Give separate parts of a program separate
/// [streams](Self::stream) of one seed: the same seed in two places gives the same draws.
///
/// A seed is a 128-bit Philox key. Among a billion streams, the chance that any two share a key
/// is below 10⁻²⁰.
///
/// ```
/// use buffon_prng::Seed;
///
/// let study = Seed::new(2026);
/// let (data, analysis) = (study.stream(0), study.stream(1));
/// let fifth_refit = analysis.stream(5);
/// assert_ne!(fifth_refit, data.stream(5));
/// ```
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
    #[must_use]
    pub fn stream(self, index: u64) -> Self {
        let [low, high, ..] = philox::block([index, 0, 0, CHILD], self.key);
        Self { key: [low, high] }
    }

    /// The default generator, at the start of this seed's stream.
    pub fn rng(self) -> DefaultRng {
        DefaultRng::new(self)
    }

    pub(crate) fn from_bytes(bytes: [u8; 16]) -> Self {
        let key = u128::from_le_bytes(bytes);
        Self { key: [key as u64, (key >> 64) as u64] }
    }

    pub(crate) fn lane_state(self, lane: u64) -> [u64; 4] {
        philox::block([lane, 0, 0, LANE], self.key)
    }
}

impl From<u64> for Seed {
    fn from(seed: u64) -> Self {
        Self::new(seed)
    }
}
