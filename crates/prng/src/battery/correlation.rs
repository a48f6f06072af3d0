//! Tests for linear dependence within and between streams.

use super::{TestResult, p_value};

const LAGS: usize = 16;
/// Streams are compared with this many that follow them, and at up to this many words' offset.
const NEIGHBOURS: usize = 4;

/// n times the squared correlation of paired words, which is chi-square with one degree of freedom.
fn squared_score(a: &[u32], b: &[u32]) -> f64 {
    // Odd multiples about zero keep the sum exact, and its mean exactly zero.
    let centred = |word: u32| 2 * (word >> 18) as i32 - 16_383;
    let variance = (16_384.0 * 16_384.0 - 1.0) / 3.0;
    let sum: i64 = a.iter().zip(b).map(|(&a, &b)| i64::from(centred(a) * centred(b))).sum();
    let score = sum as f64 / variance;
    score * score / a.len().min(b.len()) as f64
}

pub(super) fn autocorrelation(words: &[u32]) -> TestResult {
    let statistic = (1..=LAGS).map(|lag| squared_score(words, &words[lag..])).sum();
    p_value::chi_square("autocorrelation", statistic, LAGS)
}

pub(super) fn between_streams(streams: &[Vec<u32>]) -> TestResult {
    let mut scores = Vec::new();
    for (index, first) in streams.iter().enumerate() {
        for second in streams[index + 1..].iter().take(NEIGHBOURS) {
            scores.extend((0..=NEIGHBOURS).map(|offset| squared_score(first, &second[offset..])));
            scores.extend((1..=NEIGHBOURS).map(|offset| squared_score(&first[offset..], second)));
        }
    }
    p_value::chi_square("stream correlation", scores.iter().sum(), scores.len())
}
