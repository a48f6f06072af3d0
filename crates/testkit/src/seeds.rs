use rand::rngs::Xoshiro256PlusPlus;
use rand::{SeedableRng, TryRng, rand_core::utils::fill_bytes_via_next_word};
use std::convert::Infallible;

/// A test's fixed seed, shifted by `BUFFON_TEST_SEED`. Labels stay below 2³².
pub fn seed(label: u64) -> u64 {
    let shift: u64 = match std::env::var("BUFFON_TEST_SEED") {
        Ok(text) => text.parse().expect("BUFFON_TEST_SEED must be an unsigned integer"),
        Err(_) => 0,
    };
    shift.rotate_left(32).wrapping_add(label)
}

/// A generator from outside Buffon, for making test inputs.
pub fn reference_rng(label: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed(label))
}

/// Repeats the given words for ever, to steer a sampler into a rare branch.
#[derive(Debug)]
pub struct Scripted {
    words: Vec<u64>,
    next: usize,
}

impl Scripted {
    /// A generator that cycles through `words`.
    pub fn new(words: impl Into<Vec<u64>>) -> Self {
        Self { words: words.into(), next: 0 }
    }
}

impl TryRng for Scripted {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| (word >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let word = self.words[self.next];
        self.next = (self.next + 1) % self.words.len();
        Ok(word)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}
