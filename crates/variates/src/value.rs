//! The types that a distribution of one variable can take its values in.

use std::fmt::Debug;

/// The type of a [`Law`](crate::Law)'s values: `f64`, `bool`, or an [`Integer`].
pub trait Value: Ordinal + Copy + PartialOrd + Default + Debug + Send + Sync + 'static {}

/// The integer types of up to 64 bits.
pub trait Integer: Value + bytemuck::Pod {}

/// Numbers every value of a type in order, without gaps, so that one bisection serves all types.
pub trait Ordinal {
    const IS_DISCRETE: bool = true;

    /// The value's place in the order. Adjacent values differ by 1, and zero has rank 0.
    fn rank(self) -> i128;
    fn from_rank(rank: i128) -> Self;
    fn to_f64(self) -> f64;
}

/// The nearest value from `low` to `high`. NaN stays NaN.
#[inline]
pub(crate) fn clamp<V: Value>(x: V, low: V, high: V) -> V {
    if x < low {
        low
    } else if x > high {
        high
    } else {
        x
    }
}

/// An `f64` as the value of a continuous distribution, in generic code that cannot name that type.
pub(crate) fn from_real<V: Value>(x: f64) -> V {
    V::from_rank(x.rank())
}

impl Value for f64 {}

impl Ordinal for f64 {
    const IS_DISCRETE: bool = false;

    fn rank(self) -> i128 {
        // The bits of positive floats are ordered as their values are.
        let magnitude = i128::from(self.abs().to_bits());
        if self < 0.0 { -magnitude } else { magnitude }
    }

    fn from_rank(rank: i128) -> Self {
        let sign_bit = u64::from(rank < 0) << 63;
        Self::from_bits(rank.unsigned_abs() as u64 | sign_bit)
    }

    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl Value for bool {}

impl Ordinal for bool {
    fn rank(self) -> i128 {
        self.into()
    }

    fn from_rank(rank: i128) -> Self {
        rank > 0
    }

    #[inline]
    fn to_f64(self) -> f64 {
        self.into()
    }
}

macro_rules! integers {
    ($($type:ty)+) => {$(
        impl Value for $type {}
        impl Integer for $type {}

        impl Ordinal for $type {
            #[inline]
            fn rank(self) -> i128 {
                self as i128
            }

            #[inline]
            fn from_rank(rank: i128) -> Self {
                rank as Self
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )+};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
