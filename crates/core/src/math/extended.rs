//! Numbers held in two parts, for the few steps that need more digits than an `f64` has.

/// Adding this rounds a value below 2⁵¹ to an integer, left in the sum's low bits.
pub(crate) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The number `high` + `low`, where `low` is much the smaller.
#[derive(Clone, Copy)]
pub(super) struct Extended {
    pub(super) high: f64,
    pub(super) low: f64,
}

impl Extended {
    /// a + b and its rounding error, by Dekker's method. That is exact if a is zero or has at
    /// least the exponent of b.
    #[inline(always)]
    pub(super) const fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        Self { high, low: (a - high) + b }
    }

    /// x, with 26 bits in `high`. The product of two such parts is exact.
    #[inline(always)]
    pub(super) fn split(x: f64) -> Self {
        let high = f64::from_bits(x.to_bits() & (u64::MAX << 27));
        Self { high, low: x - high }
    }

    /// The product with a factor whose `high` has at most 26 bits. Its own `high` is exact.
    #[inline(always)]
    pub(super) fn times(self, factor: Self) -> Self {
        let leading = Self::split(self.high).high;
        let rest = (self.high - leading) + self.low;
        Self { high: leading * factor.high, low: leading * factor.low + rest * factor.rounded() }
    }

    /// The same number, with `high` the nearest `f64`.
    #[inline(always)]
    pub(super) fn normalised(self) -> Self {
        Self::sum(self.high, self.low)
    }

    #[inline(always)]
    pub(super) const fn rounded(self) -> f64 {
        self.high + self.low
    }
}
