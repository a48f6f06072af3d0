//! The parts from which the Buffon crates write vector kernels.
//!
//! A kernel works on 512-bit vectors at every level, so its order of operations is fixed. All
//! that it calls, closures included, must be `#[inline(always)]`, or it is compiled without the
//! level's instructions.

pub use super::exp::exp_lanes;
pub use super::gather::{gather, lookup};
pub use super::level::token;
pub use super::ln::ln_lanes;
pub use super::map::{Flags, map_and_flag, map_in_place, map_rows_and_flag};
pub use fearless_simd::{self, f64x8, i64x8, prelude::*, u32x16, u64x8};

/// Runs an expression at the active level: `dispatch!(simd => kernel(simd, values))`.
#[doc(hidden)]
#[macro_export]
macro_rules! __dispatch {
    ($simd:pat => $body:expr) => {
        $crate::internal::kernel::fearless_simd::dispatch!(
            $crate::internal::kernel::token(),
            $simd => $body
        )
    };
}
pub use __dispatch as dispatch;

/// Adding this to a value below 2⁵¹ rounds it to an integer, left in the sum's low bits.
pub(super) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// A vector from at most one vector's worth of values, with `filler` in the remaining lanes.
#[inline(always)]
pub fn padded<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], filler: V::Element) -> V {
    let mut vector = V::splat(simd, filler);
    vector.as_mut_slice()[..values.len()].copy_from_slice(values);
    vector
}

/// Recomputes with `scalar` the lanes whose bit in `in_range` is clear.
#[inline(always)]
pub fn patch<S: Simd>(
    mut results: f64x8<S>,
    inputs: f64x8<S>,
    in_range: u64,
    scalar: fn(f64) -> f64,
) -> f64x8<S> {
    #[cold]
    fn recompute(
        mut results: [f64; 8],
        inputs: [f64; 8],
        keep: u64,
        f: fn(f64) -> f64,
    ) -> [f64; 8] {
        for lane in (0..8).filter(|lane| keep >> lane & 1 == 0) {
            results[lane] = f(inputs[lane]);
        }
        results
    }
    if in_range != 0xff {
        let patched = recompute(results.to_array(), inputs.to_array(), in_range, scalar);
        results = f64x8::from_slice(inputs.simd, &patched);
    }
    results
}

/// The polynomial with these coefficients, the constant first, by fused Horner steps.
#[inline(always)]
pub fn polynomial<S: Simd, const N: usize>(x: f64x8<S>, coefficients: &[f64; N]) -> f64x8<S> {
    let mut sum = f64x8::splat(x.simd, coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add_precise(x, coefficients[index]);
    }
    sum
}

/// The sum of the lanes, in a fixed order.
#[inline(always)]
pub fn sum_lanes<S: Simd>(vector: f64x8<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = vector.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Taylor coefficients 1/first!, ratio/(first + step)!, ratio²/(first + 2·step)!, and so on.
pub(super) const fn inverse_factorials<const N: usize>(
    first: u64,
    step: u64,
    ratio: f64,
) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut index, mut order, mut factorial, mut sign) = (0, 0, 1_u64, 1.0);
    while index < N {
        while order < first + step * index as u64 {
            order += 1;
            factorial *= order;
        }
        terms[index] = sign / factorial as f64;
        sign *= ratio;
        index += 1;
    }
    terms
}
