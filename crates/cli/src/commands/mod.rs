//! A file for each command.

pub mod bootstrap;
pub mod diagnose;
mod laws;
pub mod permute;
pub mod rng;
pub mod sample;

const MOST_REPLICATES: u64 = 100_000_000;

/// A count such as 10000, 10_000 or 1e4, from `FEWEST` to `MOST`.
fn count<const FEWEST: u64, const MOST: u64>(text: &str) -> Result<u64, String> {
    whole(text)
        .filter(|count| (FEWEST..=MOST).contains(count))
        .ok_or(format!("it must be a whole number from {FEWEST} to {MOST}"))
}

fn whole(text: &str) -> Option<u64> {
    let digits = text.replace('_', "");
    let exact = |value: f64| {
        (value.fract() == 0.0 && (0.0..=9e15).contains(&value)).then_some(value as u64)
    };
    digits.parse().ok().or_else(|| digits.parse().ok().and_then(exact))
}
