//! Sums and ranges, taken in an order that does not depend on the CPU.

use super::kernel::*;

/// Longer slices are halved, so that rounding error grows only with the logarithm of the length.
const LEAF: usize = 1024;

/// The sum of the values: pairwise, and so more accurate than a running sum.
///
/// ```
/// assert_eq!(buffon_core::vector::sum(&[0.25; 1000]), 250.0);
/// ```
pub fn sum(values: &[f64]) -> f64 {
    if values.len() > LEAF {
        let (left, right) = values.split_at((values.len() / 2).next_multiple_of(LEAF / 2));
        return sum(left) + sum(right);
    }
    dispatch!(simd => {
        let zero = f64x8::splat(simd, 0.0);
        let [a, b, c, d] = fold(simd, values, 0.0, zero, #[inline(always)] |sum, x| sum + x);
        sum_lanes((a + b) + (c + d))
    })
}

/// The sum of the products of corresponding values, as far as the shorter slice goes.
///
/// ```
/// assert_eq!(buffon_core::vector::dot(&[1.0, 2.0], &[3.0, 4.0]), 11.0);
/// ```
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    // For so few, a dispatch costs more than it saves.
    if len < 32 { plain_dot(a, b) } else { long_dot(&a[..len], &b[..len]) }
}

#[inline]
fn plain_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (x, y)| sum + x * y)
}

fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len() > LEAF {
        let half = (a.len() / 2).next_multiple_of(LEAF / 2);
        return long_dot(&a[..half], &b[..half]) + long_dot(&a[half..], &b[half..]);
    }
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let bulk = dispatch!(simd => {
        let (mut low, mut high) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        for (a, b) in a.iter().zip(b) {
            low += f64x8::from_slice(simd, &a[..8]) * f64x8::from_slice(simd, &b[..8]);
            high += f64x8::from_slice(simd, &a[8..]) * f64x8::from_slice(simd, &b[8..]);
        }
        sum_lanes(low + high)
    });
    bulk + plain_dot(a_rest, b_rest)
}

/// The least and greatest of finite, non-empty values.
pub(crate) fn range(values: &[f64]) -> (f64, f64) {
    let (min, max) = dispatch!(simd => {
        let first = f64x8::splat(simd, values[0]);
        let [a, b] = fold(simd, values, values[0], (first, first), #[inline(always)] |(min, max), x| {
            (min.min(x), max.max(x))
        });
        (a.0.min(b.0).reduce_min(), a.1.max(b.1).reduce_max())
    });
    // Levels differ in which zero they pick; adding +0 turns both into +0.
    (min + 0.0, max + 0.0)
}

/// The sums of the first four powers of (value − centre)·scale, for a power of two `scale`.
pub(crate) fn power_sums(values: &[f64], centre: f64, scale: f64) -> [f64; 4] {
    dispatch!(simd => {
        let zeros = [f64x8::splat(simd, 0.0); 4];
        let [[s1, s2, s3, s4]] = fold(simd, values, centre, zeros, #[inline(always)] |sums, x| {
            let deviation = x * scale - centre * scale;
            let square = deviation * deviation;
            let [s1, s2, s3, s4] = sums;
            [s1 + deviation, s2 + square, s3 + square * deviation, s4 + square * square]
        });
        [sum_lanes(s1), sum_lanes(s2), sum_lanes(s3), sum_lanes(s4)]
    })
}

/// Folds vectors into `N` accumulators in turn, which hides the latency of each step. The last
/// vector is filled up with `neutral`.
#[inline(always)]
fn fold<S: Simd, A: Copy, const N: usize>(
    simd: S,
    values: &[f64],
    neutral: f64,
    start: A,
    step: impl Fn(A, f64x8<S>) -> A,
) -> [A; N] {
    let mut accumulators = [start; N];
    let (vectors, last) = values.as_chunks::<8>();
    let (rounds, spare) = vectors.as_chunks::<N>();
    for round in rounds {
        for index in 0..N {
            accumulators[index] = step(accumulators[index], f64x8::from_slice(simd, &round[index]));
        }
    }
    for vector in spare {
        accumulators[0] = step(accumulators[0], f64x8::from_slice(simd, vector));
    }
    if !last.is_empty() {
        accumulators[0] = step(accumulators[0], padded(simd, last, neutral));
    }
    accumulators
}
