//! Tests for linear dependence among bits, which shift-register generators have.

use super::{TestResult, join, p_value};
use crate::gf2;
use buffon_core::math;

/// More than twice MT19937's 19,937 bits of state.
const SEQUENCE: usize = 50_000;

pub(super) fn matrix_rank(words: &[u32]) -> TestResult {
    let mut counts = [0; 3];
    for matrix in words.as_chunks::<128>().0.iter().take(1 << 16) {
        let rows = std::array::from_fn(|row| join(&matrix[2 * row..][..2], 32));
        counts[deficiency(rows).min(2)] += 1;
    }
    // To rounding, a rank one short of full is twice as likely as full rank.
    let full: f64 = (1..=64).map(|k| 1.0 - math::powi(0.5, k)).product();
    p_value::few_classes("matrix rank", &counts, &[full, 2.0 * full, 1.0 - 3.0 * full])
}

/// How far the rank falls short of 64.
fn deficiency(mut rows: [u64; 64]) -> usize {
    for index in 0..64 {
        let pivot = rows[index];
        let lowest_bit = pivot & pivot.wrapping_neg();
        rows[index + 1..]
            .iter_mut()
            .for_each(|row| *row ^= if *row & lowest_bit == 0 { 0 } else { pivot });
    }
    rows.iter().filter(|&&row| row == 0).count()
}

/// The linear complexity of one bit of each word, against its exact law (Rueppel, 1986). For an
/// even length n, it is n/2 + d with chance 2^(2d − 1) for d ≤ 0, and 2^−2d for d > 0.
pub(super) fn complexity(name: &'static str, words: &[u32], place: u32, tie: f64) -> TestResult {
    let bits: Vec<bool> = words[..SEQUENCE].iter().map(|word| word >> place & 1 == 1).collect();
    let length = gf2::shortest_register(&bits).0 as f64;
    let excess = length - (SEQUENCE / 2) as f64;
    let equal = math::exp2(if excess > 0.0 { -2.0 * excess } else { 2.0 * excess - 1.0 });
    // The chances fall by a factor of 4 away from the middle.
    let (outward, inward) = (equal / 3.0, 1.0 - equal * 4.0 / 3.0);
    let chances = if excess > 0.0 { [inward, equal, outward] } else { [outward, equal, inward] };
    p_value::discrete(name, length, chances, tie)
}
