//! Random words as points of the unit interval.

const STEP: f64 = 1.0 / (1_u64 << 53) as f64;

/// A multiple of 2⁻⁵³ in [0, 1).
#[inline]
pub(crate) fn below_one(word: u64) -> f64 {
    (word >> 11) as f64 * STEP
}

/// An odd multiple of 2⁻⁵³ in (0, 1), whose logarithm is finite and not zero.
#[inline(always)]
pub fn open(word: u64) -> f64 {
    // Exact, and needs no integer conversion, which AVX2 lacks.
    f64::from_bits(1.0_f64.to_bits() | word >> 12) - (1.0 - STEP)
}
