//! Log densities of many values at once, and their sum.

use crate::fill::{CHUNK_LEN, with_scratch};
use crate::formulas::Formulas;
use crate::value::Ordinal;
use crate::vector;
use buffon_core::internal::kernel::*;
use buffon_core::ndarray::{ArrayView1, Axis};

/// Writes the log densities, eight at a time. `lanes` gives those of a vector of values, or a number
/// that is not finite where it cannot, and the scalar formula then takes over.
#[inline(always)]
pub(crate) fn map_lanes<S: Simd, L: Formulas>(
    simd: S,
    distribution: &L,
    values: &[L::Value],
    out: &mut [f64],
    lanes: impl Fn(f64x8<S>) -> f64x8<S>,
) {
    let (value_rows, last_values) = values.as_chunks::<8>();
    let (out_rows, last_out) = out.as_chunks_mut::<8>();
    for (row, out_row) in value_rows.iter().zip(out_rows) {
        map_row(simd, distribution, row, out_row, &lanes);
    }

    if let Some(&filler) = last_values.first() {
        let row = std::array::from_fn(|lane| last_values.get(lane).copied().unwrap_or(filler));
        let mut out_row = [0.0; 8];
        map_row(simd, distribution, &row, &mut out_row, &lanes);
        last_out.copy_from_slice(&out_row[..last_out.len()]);
    }
}

#[inline(always)]
fn map_row<S: Simd, L: Formulas>(
    simd: S,
    distribution: &L,
    row: &[L::Value; 8],
    out: &mut [f64; 8],
    lanes: &impl Fn(f64x8<S>) -> f64x8<S>,
) {
    let mut reals = [0.0; 8];
    for (real, value) in reals.iter_mut().zip(row) {
        *real = value.to_f64();
    }

    let results = lanes(f64x8::from_slice(simd, &reals));
    results.store_slice(out);
    if !results.abs().simd_le(f64::MAX).all_true() {
        replace_unless_finite(distribution, row, out);
    }
}

/// Works out again, one at a time, each log density in `out` that is not finite.
#[cold]
pub(crate) fn replace_unless_finite<L: Formulas>(
    distribution: &L,
    values: &[L::Value],
    out: &mut [f64],
) {
    for (result, &value) in out.iter_mut().zip(values) {
        if !result.is_finite() {
            *result = distribution.ln_density_anywhere(value);
        }
    }
}

/// Calls `visit` on each chunk of the values in turn. Values that are not contiguous are copied.
fn for_each_chunk<V: Copy>(values: ArrayView1<'_, V>, mut visit: impl FnMut(&[V])) {
    if let Some(slice) = values.as_slice() {
        return slice.chunks(CHUNK_LEN).for_each(visit);
    }

    let mut copies = Vec::new();
    for chunk in values.axis_chunks_iter(Axis(0), CHUNK_LEN) {
        copies.clear();
        copies.extend(chunk);
        visit(&copies);
    }
}

/// `out` is as long as `values`.
pub(crate) fn write_all<L: Formulas + ?Sized>(
    distribution: &L,
    values: ArrayView1<'_, L::Value>,
    out: &mut [f64],
) {
    let mut start = 0;
    for_each_chunk(values, |chunk| {
        distribution.write_ln_densities(chunk, &mut out[start..][..chunk.len()]);
        start += chunk.len();
    });
}

pub(crate) fn sum<L: Formulas + ?Sized>(distribution: &L, values: ArrayView1<'_, L::Value>) -> f64 {
    let mut total = 0.0;
    with_scratch::<f64, CHUNK_LEN>(values.len(), |scratch| {
        for_each_chunk(values, |chunk| {
            let terms = &mut scratch[..chunk.len()];
            distribution.write_ln_densities(chunk, terms);
            total += vector::sum(terms);
        });
    });

    // An impossible value outweighs one of infinite density.
    let has_opposite_infinities = total.is_nan() && !values.iter().any(|x| x.to_f64().is_nan());
    if has_opposite_infinities { f64::NEG_INFINITY } else { total }
}
