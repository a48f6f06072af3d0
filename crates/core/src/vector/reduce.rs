//! Sums and ranges, taken in an order that does not depend on the CPU.

use super::primitives::*;

// The last bits of a result depend on the next two.
/// Longer slices are halved, so that rounding error grows only with the logarithm of the length.
/// The length is a choice between that error and the cost of the calls.
const MAX_UNSPLIT_LEN: usize = 1024;
/// For fewer products than about this, a dispatch costs more than it saves.
const MIN_VECTOR_DOT_LEN: usize = 32;

/// Where a long slice is cut: near its middle, and so that the first part is whole vectors.
#[inline]
fn split_point(len: usize) -> usize {
    (len / 2).next_multiple_of(MAX_UNSPLIT_LEN / 2)
}

/// The sum of the values: pairwise, and so more accurate than a running sum.
///
/// ```
/// assert_eq!(buffon_core::vector::sum(&[0.25; 1000]), 250.0);
/// ```
pub fn sum(values: &[f64]) -> f64 {
    if values.len() <= 8 {
        // What the vector path gives, without its dispatch.
        let lane = |index: usize| values.get(index).map_or(0.0, |value| 0.0 + value);
        return ((lane(0) + lane(4)) + (lane(2) + lane(6)))
            + ((lane(1) + lane(5)) + (lane(3) + lane(7)));
    }
    if values.len() > MAX_UNSPLIT_LEN {
        let (left, right) = values.split_at(split_point(values.len()));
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
    if len < MIN_VECTOR_DOT_LEN { scalar_dot(a, b) } else { vector_dot(&a[..len], &b[..len]) }
}

#[inline]
fn scalar_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (x, y)| sum + x * y)
}

fn vector_dot(a: &[f64], b: &[f64]) -> f64 {
    if a.len() > MAX_UNSPLIT_LEN {
        let half = split_point(a.len());
        return vector_dot(&a[..half], &b[..half]) + vector_dot(&a[half..], &b[half..]);
    }

    let (a, a_rest) = a.as_chunks::<16>();
    let (b, b_rest) = b.as_chunks::<16>();
    let bulk = dispatch!(simd => {
        let mut low = f64x8::splat(simd, 0.0);
        let mut high = f64x8::splat(simd, 0.0);
        for (a, b) in a.iter().zip(b) {
            low += f64x8::from_slice(simd, &a[..8]) * f64x8::from_slice(simd, &b[..8]);
            high += f64x8::from_slice(simd, &a[8..]) * f64x8::from_slice(simd, &b[8..]);
        }
        sum_lanes(low + high)
    });
    bulk + scalar_dot(a_rest, b_rest)
}

#[derive(Clone, Copy)]
pub(crate) struct Extremes<T> {
    pub(crate) min: T,
    pub(crate) max: T,
}

/// The least and greatest of finite, non-empty values.
pub(crate) fn extremes(values: &[f64]) -> Extremes<f64> {
    let Extremes { min, max } = dispatch!(simd => {
        let first = f64x8::splat(simd, values[0]);
        let start = Extremes { min: first, max: first };
        let [a, b] = fold(simd, values, values[0], start, #[inline(always)] |so_far, x| {
            Extremes { min: so_far.min.min(x), max: so_far.max.max(x) }
        });
        Extremes { min: a.min.min(b.min).reduce_min(), max: a.max.max(b.max).reduce_max() }
    });

    // Levels differ in which zero they pick; adding +0 turns both into +0.
    Extremes { min: min + 0.0, max: max + 0.0 }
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
