//! Table look-ups by a vector of indices: the only `unsafe` code in Buffon. On the compiler's
//! lane-by-lane loads, normal and exponential fills take nearly twice as long.

use super::SimdLevel;
use super::primitives::*;
use std::sync::LazyLock;

/// The entries at `indices`, each taken modulo the table's length, a power of two.
#[inline(always)]
pub fn lookup<S: Simd, const N: usize>(table: &[f64; N], indices: u64x8<S>) -> f64x8<S> {
    const { assert!(N.is_power_of_two()) };
    load(table, InBounds(indices & (N as u64 - 1)))
}

/// Sets `out[i]` to `table[indices[i]]`. An index past the end reads the last entry.
///
/// # Panics
/// If the table is empty or the other two slices differ in length.
pub fn gather(table: &[f64], indices: &[u32], out: &mut [f64]) {
    assert!(!table.is_empty() && indices.len() == out.len());
    if *HAS_FAST_GATHER {
        dispatch!(simd => gather_at(simd, table, indices, out));
    } else {
        gather_one_by_one(table, indices, out);
    }
}

/// On AMD's Zen 5, the gather instruction takes half as long again as single loads do.
static HAS_FAST_GATHER: LazyLock<bool> =
    LazyLock::new(|| SimdLevel::active() == Ok(SimdLevel::Avx512) && is_intel());

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, unused_unsafe, reason = "older compilers mark the instruction as unsafe")]
fn is_intel() -> bool {
    // SAFETY: every x86-64 CPU has this instruction.
    let vendor = unsafe { std::arch::x86_64::__cpuid(0) };
    vendor.ebx.to_le_bytes() == *b"Genu"
}

#[cfg(not(target_arch = "x86_64"))]
fn is_intel() -> bool {
    false
}

fn gather_one_by_one(table: &[f64], indices: &[u32], out: &mut [f64]) {
    // A branch that is never taken costs less than a clamp.
    #[cold]
    fn last(table: &[f64]) -> f64 {
        table[table.len() - 1]
    }
    let entry = |index: u32| table.get(index as usize).copied().unwrap_or_else(|| last(table));

    let (index_rows, index_rest) = indices.as_chunks::<8>();
    let (rows, rest) = out.as_chunks_mut::<8>();
    for (row, index_row) in rows.iter_mut().zip(index_rows) {
        for (value, &index) in row.iter_mut().zip(index_row) {
            *value = entry(index);
        }
    }
    for (value, &index) in rest.iter_mut().zip(index_rest) {
        *value = entry(index);
    }
}

#[inline(always)]
fn gather_at<S: Simd>(simd: S, table: &[f64], indices: &[u32], out: &mut [f64]) {
    let last = u32::try_from(table.len() - 1).unwrap_or(u32::MAX);
    let (index_rows, index_rest) = indices.as_chunks::<16>();
    let (rows, rest) = out.as_chunks_mut::<16>();

    for (row, index_row) in rows.iter_mut().zip(index_rows) {
        let (low, high) = u32x16::from_slice(simd, index_row).min(last).widen();
        load(table, InBounds(low)).store_slice(&mut row[..8]);
        load(table, InBounds(high)).store_slice(&mut row[8..]);
    }
    for (value, &index) in rest.iter_mut().zip(index_rest) {
        *value = table[index.min(last) as usize];
    }
}

/// Indices that this file has masked or clamped to the table that they are used with.
struct InBounds<S: Simd>(u64x8<S>);

#[inline(always)]
#[allow(unsafe_code, reason = "gather instructions take a raw pointer")]
fn load<S: Simd>(table: &[f64], InBounds(indices): InBounds<S>) -> f64x8<S> {
    let simd = indices.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let indices = u64x8::from_slice(avx512, indices.as_slice()).into();
        // SAFETY: the token proves that the CPU has AVX-512, and every index is inside the table.
        let entries =
            unsafe { std::arch::x86_64::_mm512_i64gather_pd::<8>(indices, table.as_ptr()) };
        return f64x8::from_slice(simd, f64x8::simd_from(avx512, entries).as_slice());
    }
    let mut entries = [0.0; 8];
    for (entry, index) in entries.iter_mut().zip(indices.to_array()) {
        // SAFETY: every index is inside the table.
        *entry = unsafe { *table.get_unchecked(index as usize) };
    }
    f64x8::from_slice(simd, &entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wild_indices_stay_inside_the_table() {
        let table = [10.0, 11.0, 12.0, 13.0];
        let indices: Vec<u32> = [0, 3, 4, u32::MAX, 1].into_iter().cycle().take(35).collect();
        let mut out = [0.0; 35];
        gather_one_by_one(&table, &indices, &mut out);
        assert_eq!(out.as_slice(), [10.0, 13.0, 13.0, 13.0, 11.0].repeat(7));
        let mut by_vectors = [0.0; 35];
        dispatch!(simd => gather_at(simd, &table, &indices, &mut by_vectors));
        assert_eq!(by_vectors, out);

        let wild = [0, 1, 2, 3, 4, 5, 1 << 63, u64::MAX];
        let found = dispatch!(simd => lookup(&table, u64x8::from_slice(simd, &wild)).to_array());
        assert_eq!(found, [10.0, 11.0, 12.0, 13.0, 10.0, 11.0, 10.0, 13.0]);
    }
}
