//! Prints a digest of a seeded result of every sampler and method, for `cargo xtask repro`.

mod chains;
mod custom_and_fit;
mod generators;
mod laws;
mod maths;
mod methods;
mod models;
mod numerics;
mod processes;
mod samplers;
mod simulation;
mod slices;
mod wasm;

use buffon_core::vector::SimdLevel;
use std::cell::RefCell;
use std::process::ExitCode;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const SEED: u64 = 1777;
const IS_WASM: bool = cfg!(target_family = "wasm");

thread_local! {
    /// A line for each digest so far.
    static REPORT: RefCell<String> = const { RefCell::new(String::new()) };
}

fn main() -> ExitCode {
    let outcome = record_all();
    match &outcome {
        Ok(()) if IS_WASM => wasm::publish(&REPORT.take()),
        Err(error) if IS_WASM => wasm::publish(&error.to_string()),
        Ok(()) => print!("{}", REPORT.take()),
        Err(error) => eprintln!("error: {error}"),
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn record_all() -> Outcome {
    let level = SimdLevel::active()?;
    if std::env::args().any(|argument| argument == "--level") {
        add_line(&level.to_string());
        return Ok(());
    }
    if IS_WASM {
        wasm::check_checkpoints_fail()?;
    }

    add_line(&format!("STREAM_VERSION {}", buffon_core::STREAM_VERSION));
    generators::record()?;
    maths::record()?;
    numerics::record()?;
    laws::record()?;
    samplers::record()?;
    custom_and_fit::record()?;
    methods::record()?;
    simulation::record()?;
    chains::record()?;
    models::record()?;
    slices::record()?;
    processes::record()
}

fn add_line(line: &str) {
    REPORT.with_borrow_mut(|report| report.extend([line, "\n"]));
}

/// Records the FNV-1a hash of the words' little-endian bytes.
fn words(name: &str, words: impl IntoIterator<Item = u64>) {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let mut hash = OFFSET_BASIS;
    for byte in words.into_iter().flat_map(u64::to_le_bytes) {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    add_line(&format!("{name} {hash:016x}"));
}

/// A NaN's sign and payload are outside the promise, so all NaNs hash alike.
fn reals(name: &str, values: impl IntoIterator<Item = f64>) {
    words(name, values.into_iter().map(|x| if x.is_nan() { u64::MAX } else { x.to_bits() }));
}
