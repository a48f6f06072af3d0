//! The hash by which NumPy's `SeedSequence` turns an integer into generator state.

/// A multiplicative hash whose multiplier changes with every word.
struct Hasher {
    multiplier: u32,
    step: u32,
}

impl Hasher {
    fn hash(&mut self, word: u32) -> u32 {
        let mixed = word ^ self.multiplier;
        self.multiplier = self.multiplier.wrapping_mul(self.step);
        fold(mixed.wrapping_mul(self.multiplier))
    }
}

fn fold(word: u32) -> u32 {
    word ^ word >> 16
}

/// `SeedSequence(seed).generate_state(N, numpy.uint64)`.
pub(super) fn expand<const N: usize>(seed: u128) -> [u64; N] {
    let mut input = Hasher { multiplier: 0x43b0d7e5, step: 0x931e8875 };
    let mut pool = [0, 32, 64, 96].map(|shift| input.hash((seed >> shift) as u32));
    for source in 0..4 {
        for target in (0..4).filter(|&target| target != source) {
            let taken = input.hash(pool[source]).wrapping_mul(0x4973f715);
            pool[target] = fold(pool[target].wrapping_mul(0xca01f9dd).wrapping_sub(taken));
        }
    }
    let mut output = Hasher { multiplier: 0x8b51f9dd, step: 0x58f38ded };
    let mut half = |index: usize| u64::from(output.hash(pool[index % 4]));
    std::array::from_fn(|index| half(2 * index) | half(2 * index + 1) << 32)
}
