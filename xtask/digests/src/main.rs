//! Prints a digest of a seeded result of every sampler and method, for `cargo xtask repro`.

mod chains;
mod generators;
mod laws;
mod maths;
mod methods;
mod numerics;
mod processes;
mod samplers;
mod simulation;

use buffon_core::vector::SimdLevel;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const SEED: u64 = 1777;

fn main() -> Outcome {
    let level = SimdLevel::active()?;
    if std::env::args().any(|argument| argument == "--level") {
        println!("{level}");
        return Ok(());
    }
    println!("STREAM_VERSION {}", buffon_core::STREAM_VERSION);
    generators::print()?;
    maths::print()?;
    numerics::print()?;
    laws::print()?;
    samplers::print()?;
    methods::print()?;
    simulation::print()?;
    chains::print()?;
    processes::print()
}

/// Prints the FNV-1a hash of the words' little-endian bytes.
fn words(name: &str, words: impl IntoIterator<Item = u64>) {
    let bytes = words.into_iter().flat_map(u64::to_le_bytes);
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    println!("{name} {:016x}", bytes.fold(0xcbf2_9ce4_8422_2325, step));
}

/// A NaN's sign and payload are outside the promise, so all NaNs hash alike.
fn reals(name: &str, values: impl IntoIterator<Item = f64>) {
    words(name, values.into_iter().map(|x| if x.is_nan() { u64::MAX } else { x.to_bits() }));
}
