//! Gives a generator rand_core's three methods from its one native word.

/// Implements `TryRng` through an inherent `fn step(&mut self)` that returns a `u32` or a `u64`.
///
/// A 64-bit generator gives its high half as a `u32`. A 32-bit one makes a `u64` from two words,
/// the low half first. Bytes are always the native words in little-endian order.
macro_rules! impl_rng {
    ($type:ty, u64) => {
        $crate::words::impl_rng!($type, |rng| (rng.step() >> 32) as u32, rng.step());
    };
    ($type:ty, u32) => {
        $crate::words::impl_rng!(
            $type,
            |rng| rng.step(),
            u64::from(rng.step()) | u64::from(rng.step()) << 32
        );
    };
    ($type:ty, |$rng:ident| $half:expr, $whole:expr) => {
        impl rand_core::TryRng for $type {
            type Error = rand_core::Infallible;

            #[inline]
            fn try_next_u32(&mut self) -> std::result::Result<u32, Self::Error> {
                let $rng = self;
                Ok($half)
            }

            #[inline]
            fn try_next_u64(&mut self) -> std::result::Result<u64, Self::Error> {
                let $rng = self;
                Ok($whole)
            }

            #[inline]
            fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Self::Error> {
                $crate::words::fill_bytes(bytes, || self.try_next_u64());
                Ok(())
            }
        }
    };
}
pub(crate) use impl_rng;

#[inline]
pub(crate) fn fill_bytes(
    bytes: &mut [u8],
    next: impl FnMut() -> Result<u64, rand_core::Infallible>,
) {
    let Ok(()) = rand_core::utils::fill_bytes_via_next_word(bytes, next);
}

/// The top 53 bits of a word as a number in [0, 1).
#[inline]
pub(crate) fn unit(word: u64) -> f64 {
    (word >> 11) as f64 / (1_u64 << 53) as f64
}
