use crate::gf2::{self, Modulus};
use crate::words::impl_rng;
use rand_core::SeedableRng;
use std::fmt;
use std::sync::LazyLock;

const WORDS: usize = 624;
const MIDDLE: usize = 397;
const DEGREE: usize = 19_937;
const TOP_BIT: u32 = 1 << 31;

/// The characteristic polynomial, recovered from the output as that of any linear generator can be.
static CHARACTERISTIC: LazyLock<Modulus> = LazyLock::new(|| {
    let mut rng = Mt19937::from_u32_seed(1);
    let bits: Vec<bool> = (0..2 * DEGREE).map(|_| rng.step() & 1 == 1).collect();
    let feedback = gf2::shortest_register(&bits).1;
    Modulus {
        degree: DEGREE,
        lower_terms: gf2::terms(&feedback).skip(1).map(|lag| DEGREE - lag).collect(),
    }
});

static JUMP: LazyLock<Vec<u64>> =
    LazyLock::new(|| CHARACTERISTIC.power_of_x((0..=128).map(|digit| digit == 0)));

/// The Mersenne Twister (Matsumoto and Nishimura, 1998): 32-bit words with period 2¹⁹⁹³⁷ − 1.
///
/// Choose it to repeat results from R, Python, C++ or old NumPy. Every bit of its output obeys a
/// linear recurrence, which the [battery](crate::battery) detects.
///
/// ```
/// // set.seed(42); runif(1)
/// assert_eq!(buffon_prng::Mt19937::from_r_seed(42).runif(), 0.9148060434963554);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Mt19937 {
    pub(crate) state: [u32; WORDS],
    /// How many of the state's words have been output.
    pub(crate) used: usize,
}

impl Mt19937 {
    /// Seeds as Python's `random.seed(seed)` does.
    pub fn new(seed: u64) -> Self {
        let halves = [seed as u32, (seed >> 32) as u32];
        Self::from_key(&halves[..if halves[1] == 0 { 1 } else { 2 }])
    }

    /// Seeds as the reference `init_genrand`, C++'s `std::mt19937` and `numpy.random.seed` do.
    pub fn from_u32_seed(seed: u32) -> Self {
        let mut state = [seed; WORDS];
        for index in 1..WORDS {
            state[index] =
                spread(state[index - 1]).wrapping_mul(1_812_433_253).wrapping_add(index as u32);
        }
        Self { state, used: WORDS }
    }

    /// Seeds as the reference `init_by_array` does. An empty key counts as one zero.
    pub fn from_key(key: &[u32]) -> Self {
        let key = if key.is_empty() { &[0] } else { key };
        let mut rng = Self::from_u32_seed(19_650_218);
        let mut index = 1;
        let mut stir = |multiplier: u32, addend: &dyn Fn(u32) -> u32| {
            let mixed = rng.state[index] ^ spread(rng.state[index - 1]).wrapping_mul(multiplier);
            rng.state[index] = mixed.wrapping_add(addend(index as u32));
            index += 1;
            if index == WORDS {
                (rng.state[0], index) = (rng.state[WORDS - 1], 1);
            }
        };
        for (position, word) in key.iter().enumerate().cycle().take(key.len().max(WORDS)) {
            stir(1_664_525, &|_| word.wrapping_add(position as u32));
        }
        (1..WORDS).for_each(|_| stir(1_566_083_941, &u32::wrapping_neg));
        rng.state[0] = TOP_BIT;
        rng
    }

    /// The generator after R's `set.seed(seed)`. Use [`runif`](Self::runif) for R's uniforms; other
    /// laws are drawn by other algorithms.
    pub fn from_r_seed(seed: i32) -> Self {
        let mut word = seed as u32;
        let mut next = || {
            word = word.wrapping_mul(69_069).wrapping_add(1);
            word
        };
        // R scrambles 50 times, and spends one more word on a position that it then overwrites.
        (0..51).for_each(|_| _ = next());
        Self { state: std::array::from_fn(|_| next()), used: WORDS }
    }

    /// R's `runif(1)`: a number in (0, 1) with 32 random bits.
    #[inline]
    pub fn runif(&mut self) -> f64 {
        (f64::from(self.step()) / (1_u64 << 32) as f64).max(0.5 * 2.328306437080797e-10)
    }

    /// A number in [0, 1) with 53 bits from two words, like Python's `random.random()`.
    #[inline]
    pub fn next_f64(&mut self) -> f64 {
        crate::words::unit(u64::from(self.step() >> 5) << 37 | u64::from(self.step() >> 6) << 11)
    }

    /// Skips `words` 32-bit words, in logarithmic time: tens of milliseconds.
    pub fn skip(&mut self, words: u128) {
        let digits = (0..128 - words.leading_zeros()).rev().map(|place| words >> place & 1 == 1);
        self.apply(&CHARACTERISTIC.power_of_x(digits));
    }

    /// Skips 2¹²⁸ words, to start a stream that cannot overlap this one.
    pub fn jump(&mut self) {
        self.apply(&JUMP);
    }

    /// Sums the states that lie ahead by each of the polynomial's powers (Haramoto et al., 2008).
    fn apply(&mut self, polynomial: &[u64]) {
        // Only words that the recurrence made obey it in every bit, and seeding makes its own.
        if self.used == WORDS {
            self.twist();
        }
        let mut sequence = self.state.to_vec();
        for index in 0..DEGREE {
            sequence.push(recur(sequence[index], sequence[index + 1], sequence[index + MIDDLE]));
        }
        self.state = [0; WORDS];
        for term in gf2::terms(polynomial) {
            self.state.iter_mut().zip(&sequence[term..]).for_each(|(sum, word)| *sum ^= word);
        }
    }

    #[cold]
    fn twist(&mut self) {
        for index in 0..WORDS {
            let ahead = |by: usize| {
                self.state[if index + by < WORDS { index + by } else { index + by - WORDS }]
            };
            self.state[index] = recur(ahead(0), ahead(1), ahead(MIDDLE));
        }
        self.used = 0;
    }

    #[inline]
    fn step(&mut self) -> u32 {
        if self.used >= WORDS {
            self.twist();
        }
        let mut word = self.state[self.used];
        self.used += 1;
        word ^= word >> 11;
        word ^= word << 7 & 0x9d2c_5680;
        word ^= word << 15 & 0xefc6_0000;
        word ^ word >> 18
    }
}

fn spread(word: u32) -> u32 {
    word ^ word >> 30
}

#[inline]
fn recur(first: u32, second: u32, middle: u32) -> u32 {
    let joined = first & TOP_BIT | second & !TOP_BIT;
    middle ^ joined >> 1 ^ ((joined & 1) * 0x9908_b0df)
}

impl_rng!(Mt19937, u32);

impl SeedableRng for Mt19937 {
    type Seed = [u8; 32];

    /// Takes the bytes as a key of eight little-endian words.
    fn from_seed(seed: [u8; 32]) -> Self {
        Self::from_key(&rand_core::utils::read_words::<u32, 8>(&seed))
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}

impl fmt::Debug for Mt19937 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mt19937").finish_non_exhaustive()
    }
}
