//! Tests of short patterns in the order of the words, as in Knuth's section 3.3.2.

use super::{TestResult, p_value};
use buffon_core::math;
use buffon_core::special::normal_cdf;

pub(super) fn runs(words: &[u32]) -> TestResult {
    let turns = words.windows(3).filter(|three| (three[0] < three[1]) != (three[1] < three[2]));
    let (runs, n) = (1.0 + turns.count() as f64, words.len() as f64);
    let z = (runs - (2.0 * n - 1.0) / 3.0) / ((16.0 * n - 29.0) / 90.0).sqrt();
    p_value::two_sided("runs", z, [normal_cdf(z), normal_cdf(-z)])
}

pub(super) fn gap(words: &[u32]) -> TestResult {
    const LONGEST: usize = 24;
    let (mut counts, mut wait) = ([0; LONGEST + 1], 0);
    for word in words {
        // A wait that reaches the last class is settled, so words that never hit still count.
        let is_hit = word >> 29 == 0;
        wait += usize::from(!is_hit);
        if is_hit || wait == LONGEST {
            counts[std::mem::take(&mut wait)] += 1;
        }
    }
    let chance =
        |wait: usize| math::powi(0.875, wait as i32) * if wait < LONGEST { 0.125 } else { 1.0 };
    p_value::chi_square("gap", p_value::pearson(&counts, chance), LONGEST)
}

pub(super) fn poker(words: &[u32]) -> TestResult {
    // Of the 8⁸ hands, those with at most 3 distinct values, then 4, 5, 6, and at least 7.
    const HANDS: [u32; 5] = [331_696, 2_857_680, 7_056_000, 5_362_560, 1_169_280];
    let mut counts = [0; HANDS.len()];
    for hand in words.as_chunks::<8>().0 {
        let distinct = hand.iter().fold(0_u8, |seen, word| seen | 1 << (word >> 29)).count_ones();
        counts[distinct.clamp(3, 7) as usize - 3] += 1;
    }
    p_value::few_classes(
        "poker",
        &counts,
        &HANDS.map(|hands| f64::from(hands) / f64::from(1 << 24)),
    )
}
