use crate::words::{impl_rng, unit};
use buffon_core::Result;
use buffon_core::internal::check;
use rand_core::SeedableRng;

/// x to the powers 2¹²⁸ and 2¹⁹², modulo the generator's characteristic polynomial.
const JUMP: [u64; 4] =
    [0x180ec6d33cfd0aba, 0xd5a61266f0c9392c, 0xa9582618e03fc9aa, 0x39abdc4529b1661c];
const LONG_JUMP: [u64; 4] =
    [0x76e15d3efefdcbbf, 0xc5004e441c522fb3, 0x77710069854ee241, 0x39109bb02acbe635];

/// xoshiro256++ (Blackman and Vigna, 2021): 32 bytes of state, and period 2²⁵⁶ − 1.
///
/// ```
/// use buffon_prng::{Rng, Xoshiro256PlusPlus};
///
/// let mut first = Xoshiro256PlusPlus::new(42);
/// let mut second = first.clone();
/// second.jump();
/// assert_ne!(first.next_u64(), second.next_u64());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Xoshiro256PlusPlus {
    pub(crate) state: [u64; 4],
}

impl Xoshiro256PlusPlus {
    /// Expands any seed through SplitMix64, as the authors advise.
    pub fn new(mut seed: u64) -> Self {
        let state = [(); 4].map(|()| {
            seed = seed.wrapping_add(0x9e3779b97f4a7c15);
            let mixed = (seed ^ seed >> 30).wrapping_mul(0xbf58476d1ce4e5b9);
            let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d049bb133111eb);
            mixed ^ mixed >> 31
        });
        Self { state }
    }

    /// The generator with exactly this state, or an error if it is all zero.
    pub fn from_state(state: [u64; 4]) -> Result<Self> {
        check::that("state", 0_u64, state != [0; 4], "other than all zeros").map(|_| Self { state })
    }

    /// A number in [0, 1) from the top 53 bits of the next word.
    #[inline]
    pub fn next_f64(&mut self) -> f64 {
        unit(self.step())
    }

    /// Skips 2¹²⁸ words, to start a stream that cannot overlap this one.
    pub fn jump(&mut self) {
        self.apply(JUMP);
    }

    /// Skips 2¹⁹² words, which leaves room for 2⁶⁴ jumps.
    pub fn long_jump(&mut self) {
        self.apply(LONG_JUMP);
    }

    fn apply(&mut self, polynomial: [u64; 4]) {
        let mut sum = [0; 4];
        for term in 0..256 {
            if polynomial[term / 64] >> (term % 64) & 1 == 1 {
                sum = std::array::from_fn(|index| sum[index] ^ self.state[index]);
            }
            self.step();
        }
        self.state = sum;
    }

    #[inline]
    fn step(&mut self) -> u64 {
        let [a, b, c, d] = self.state;
        self.state = [a ^ b ^ d, b ^ c ^ a, c ^ a ^ b << 17, (b ^ d).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }
}

impl_rng!(Xoshiro256PlusPlus, u64);

impl SeedableRng for Xoshiro256PlusPlus {
    type Seed = [u8; 32];

    /// Takes the bytes as the little-endian state. All zeros give `new(0)`.
    fn from_seed(seed: [u8; 32]) -> Self {
        Self::from_state(rand_core::utils::read_words(&seed)).unwrap_or_else(|_| Self::new(0))
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}
