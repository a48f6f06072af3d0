//! Tests that values, tuples and bits are equally frequent.

use super::{TestResult, join, p_value, unit};
use buffon_core::Result;
use buffon_core::internal::check;

/// Sorting more words than this would dominate the battery's time.
const MOST_SORTED: usize = 1 << 22;

/// Pearson's test that counts in equally likely bins are neither too uneven nor too even.
///
/// The p-value is twice the smaller tail of chi-square with one degree of freedom fewer than the
/// bins. The test is blind to the order in which the values came.
///
/// ```
/// let result = buffon_prng::battery::chi_square_uniformity(&[30, 14, 34, 45, 57, 20])?;
/// assert!((result.statistic() - 37.78).abs() < 1e-9 && result.p_value() < 1e-6);
/// # Ok::<(), buffon_prng::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than two bins, or fewer than five values a bin on average.
pub fn chi_square_uniformity(counts: &[u64]) -> Result<TestResult> {
    check::at_least("bins", counts.len() as u64, 2)?;
    let total = counts.iter().fold(0_u64, |total, &count| total.saturating_add(count));
    check::at_least("values", total, 5 * counts.len() as u64)?;
    Ok(equal_counts("chi-square", counts))
}

fn equal_counts(name: &'static str, counts: &[u64]) -> TestResult {
    p_value::chi_square(
        name,
        p_value::pearson(counts, |_| 1.0 / counts.len() as f64),
        counts.len() - 1,
    )
}

pub(super) fn cells(
    name: &'static str,
    values: impl Iterator<Item = u32>,
    bits: u32,
) -> TestResult {
    let mut counts = vec![0; 1 << bits];
    values.for_each(|value| counts[value as usize] += 1);
    equal_counts(name, &counts)
}

/// Tuples that do not overlap, with at least 16 expected in each cell.
pub(super) fn serial<const N: usize>(name: &'static str, words: &[u32]) -> TestResult {
    let tuples = words.as_chunks::<N>().0;
    let bits = (tuples.len() / 16).ilog2() / N as u32;
    cells(name, tuples.iter().map(|tuple| join(tuple, bits) as u32), bits * N as u32)
}

pub(super) fn kolmogorov_smirnov(words: &[u32]) -> TestResult {
    let mut sorted = words[..words.len().min(MOST_SORTED)].to_vec();
    sorted.sort_unstable();
    let n = sorted.len() as f64;
    let gaps =
        sorted.iter().enumerate().map(|(rank, &word)| (unit(word) - (rank as f64 + 0.5) / n).abs());
    let statistic = (gaps.fold(0.0, f64::max) + 0.5 / n) * n.sqrt();
    // The shift removes the limit law's error of order 1/√n.
    p_value::two_sided(
        "Kolmogorov–Smirnov",
        statistic,
        p_value::kolmogorov(statistic + 1.0 / (6.0 * n.sqrt())),
    )
}

pub(super) fn bits(words: &[u32]) -> TestResult {
    let ones = |place: u32| words.iter().map(|word| word >> place & 1).sum::<u32>().into();
    let term = |ones: u64| p_value::pearson(&[ones, words.len() as u64 - ones], |_| 0.5);
    p_value::chi_square("bit frequency", (0..32).map(ones).map(term).sum(), 32)
}
