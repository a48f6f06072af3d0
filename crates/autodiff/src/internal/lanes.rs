//! Parts of this crate's vector kernels, which follow the rules of core's.

use buffon_core::internal::kernel::*;

/// The values in a vector.
pub const LANES: usize = 8;

const LANE_NUMBERS: [f64; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// The last eight of one or more values. If there are fewer, the first fills the lanes before them.
#[inline(always)]
pub(crate) fn load_last<S: Simd>(simd: S, values: &[f64]) -> f64x8<S> {
    if let Some(last) = values.last_chunk::<LANES>() {
        return f64x8::from_slice(simd, last);
    }
    let mut vector = f64x8::splat(simd, values[0]);
    let numbers = f64x8::from_slice(simd, &LANE_NUMBERS);
    let mut lane = (LANES - values.len()) as f64;
    for &value in &values[1..] {
        lane += 1.0;
        vector = numbers.simd_eq(lane).select(f64x8::splat(simd, value), vector);
    }
    vector
}

/// Writes the last lanes to the end of `values`, as many as fit.
#[inline(always)]
pub(crate) fn store_last<S: Simd>(vector: f64x8<S>, values: &mut [f64]) {
    match values.last_chunk_mut::<LANES>() {
        Some(last) => vector.store_slice(last),
        None => values.copy_from_slice(&vector.to_array()[LANES - values.len()..]),
    }
}

/// The vector with all but its last `count` lanes set to zero.
#[inline(always)]
pub(crate) fn keep_last<S: Simd>(vector: f64x8<S>, count: usize) -> f64x8<S> {
    let is_kept = f64x8::from_slice(vector.simd, &LANE_NUMBERS).simd_ge((LANES - count) as f64);
    is_kept.select(vector, f64x8::splat(vector.simd, 0.0))
}

/// The vector with all but its first `count` lanes set to zero.
#[inline(always)]
pub(crate) fn keep_first<S: Simd>(vector: f64x8<S>, count: usize) -> f64x8<S> {
    let is_kept = f64x8::from_slice(vector.simd, &LANE_NUMBERS).simd_lt(count as f64);
    is_kept.select(vector, f64x8::splat(vector.simd, 0.0))
}

/// The logistic function of x and its kin, from one exponential that cannot overflow.
#[derive(Clone, Copy, Debug)]
pub struct Logistic<T> {
    /// 1 / (1 + e⁻ˣ).
    pub probability: T,
    /// 1 / (1 + eˣ).
    pub complement: T,
    /// ln(1 + e^−|x|), by which ln(1 + eˣ) exceeds max(x, 0).
    pub excess: T,
}

impl Logistic<f64> {
    /// Of one value.
    #[inline]
    pub fn of(x: f64) -> Self {
        let odds = crate::math::exp(-x.abs());
        let larger = 1.0 / (1.0 + odds);
        let smaller = odds * larger;
        let (probability, complement) = if x < 0.0 { (smaller, larger) } else { (larger, smaller) };
        Self { probability, complement, excess: crate::math::ln_1p(odds) }
    }
}

impl<S: Simd> Logistic<f64x8<S>> {
    /// Of each lane.
    #[inline(always)]
    pub fn of_lanes(x: f64x8<S>) -> Self {
        let odds = exp_lanes(-x.abs());
        let total = odds + 1.0;
        let larger = f64x8::splat(x.simd, 1.0) / total;
        let smaller = odds * larger;

        // The second term restores the digits of the odds that adding 1 rounded away.
        let excess = ln_lanes(total) + (odds - (total - 1.0)) * larger;
        let is_negative = x.simd_lt(0.0);
        Self {
            probability: is_negative.select(smaller, larger),
            complement: is_negative.select(larger, smaller),
            excess,
        }
    }
}

/// max(x, 0) of each lane, which is 0 for NaN at every level.
#[inline(always)]
pub fn positive_part<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    x.simd_gt(0.0).select(x, f64x8::splat(x.simd, 0.0))
}
