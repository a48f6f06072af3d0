//! The smallest parts of a kernel, on which this folder's own kernels are built. The other crates
//! reach them through [`kernel`](super::kernel).

pub(super) use crate::math::extended::ROUNDER;
pub(super) use fearless_simd::{f64x8, prelude::*, u32x16, u64x8};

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

/// What an `f64` adds to its exponent to store it.
pub(super) const EXPONENT_BIAS: u64 = 1023;
/// The bitmask of all eight lanes.
const ALL_LANES: u64 = 0xff;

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
        in_range: u64,
        scalar: fn(f64) -> f64,
    ) -> [f64; 8] {
        for lane in 0..8 {
            if (in_range >> lane) & 1 == 0 {
                results[lane] = scalar(inputs[lane]);
            }
        }
        results
    }

    if in_range != ALL_LANES {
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
    let mut index = 0;
    let mut order = 0;
    let mut factorial = 1_u64;
    let mut numerator = 1.0;
    while index < N {
        while order < first + step * index as u64 {
            order += 1;
            factorial *= order;
        }
        terms[index] = numerator / factorial as f64;
        numerator *= ratio;
        index += 1;
    }
    terms
}
