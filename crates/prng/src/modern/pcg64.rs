use super::numpy_seed;
use crate::classic::modular::repeat_affine;
use crate::words::{impl_rng, unit};
use rand_core::SeedableRng;

const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;

/// PCG64 (O'Neill, 2014), the XSL-RR 128/64 member of the family and NumPy's default: period 2¹²⁸
/// on each of 2¹²⁷ streams.
///
/// ```
/// // numpy.random.default_rng(42).random(2)
/// let mut rng = buffon_prng::Pcg64::from_numpy_seed(42);
/// assert_eq!([rng.next_f64(), rng.next_f64()], [0.7739560485559633, 0.4388784397520523]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pcg64 {
    pub(crate) state: u128,
    /// Always odd.
    pub(crate) increment: u128,
}

impl Pcg64 {
    /// The same as [`from_numpy_seed`](Self::from_numpy_seed).
    pub fn new(seed: u64) -> Self {
        Self::from_numpy_seed(seed.into())
    }

    /// Seeds as the reference `pcg64_srandom_r` does. The stream's top bit is ignored.
    ///
    /// Streams that share a state and have similar numbers are correlated, so draw both at random.
    pub fn with_stream(state: u128, stream: u128) -> Self {
        let increment = stream << 1 | 1;
        let mut rng = Self { state: state.wrapping_add(increment), increment };
        rng.step();
        rng
    }

    /// The generator of `numpy.random.default_rng(seed)`. Its words and its
    /// [`next_f64`](Self::next_f64) equal NumPy's; other laws are drawn by other algorithms.
    pub fn from_numpy_seed(seed: u128) -> Self {
        let [a, b, c, d] = numpy_seed::expand(seed).map(u128::from);
        Self::with_stream(a << 64 | b, c << 64 | d)
    }

    /// A number in [0, 1) from the top 53 bits of the next word, like NumPy's `random()`.
    #[inline]
    pub fn next_f64(&mut self) -> f64 {
        unit(self.step())
    }

    /// Skips `words` words, in logarithmic time.
    pub fn skip(&mut self, words: u128) {
        let wrapping = |a: u128, x, c| a.wrapping_mul(x).wrapping_add(c);
        self.state = repeat_affine([MULTIPLIER, self.increment], words, self.state, wrapping);
    }

    #[inline]
    fn step(&mut self) -> u64 {
        self.state = self.state.wrapping_mul(MULTIPLIER).wrapping_add(self.increment);
        ((self.state >> 64) as u64 ^ self.state as u64).rotate_right((self.state >> 122) as u32)
    }
}

impl_rng!(Pcg64, u64);

impl SeedableRng for Pcg64 {
    type Seed = [u8; 32];

    /// Takes the bytes as a little-endian state and stream, for [`Pcg64::with_stream`].
    fn from_seed(seed: [u8; 32]) -> Self {
        let [a, b, c, d] = rand_core::utils::read_words::<u64, 4>(&seed).map(u128::from);
        Self::with_stream(b << 64 | a, d << 64 | c)
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}
