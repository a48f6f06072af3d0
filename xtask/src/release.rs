//! `cargo xtask release`: the checks that are too slow for every change.

use crate::process::{cargo, run, target_dir};
use crate::{Result, api, coverage, install, platforms, repro, root};
use std::process::Command;

/// The test seeds that a release is tried under, besides the fixed one. A test that fails on one
/// seed in four gets through all ten with probability 6%.
const TEST_SEEDS: std::ops::RangeInclusive<u64> = 1..=10;

type Check = fn() -> Result;

/// Runs every check, whichever fail, so that one long wait shows all that is wrong.
pub fn check() -> Result {
    let checks: [(&str, Check); 7] = [
        ("api", api::check),
        ("minimum Rust version", check_minimum_rust),
        ("repro", repro::check),
        ("platforms", || platforms::check(&[])),
        ("install", install::run),
        ("coverage", || coverage::run(&[])),
        ("seeds", test_under_more_seeds),
    ];
    let mut failures = Vec::new();
    for (name, check) in checks {
        println!("\n== {name}");
        if let Err(error) = check() {
            failures.push(format!("{name}: {error}"));
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

/// Checks all code, tests too, with the oldest Rust that the manifests claim. It needs rustup.
fn check_minimum_rust() -> Result {
    let toolchain = concat!(env!("CARGO_PKG_RUST_VERSION"), ".0");
    let options = ["--profile=minimal", "--no-self-update"];
    run(Command::new("rustup").args(["toolchain", "install", toolchain]).args(options))?;

    let mut command = Command::new("rustup");
    command.current_dir(root()).env("CARGO_TARGET_DIR", target_dir()?.join("minimum-rust"));
    command.args(["run", toolchain, "cargo", "check", "--workspace", "--all-targets", "--locked"]);
    run(command.args(["--features", "serde"]))
}

fn test_under_more_seeds() -> Result {
    let mut failed = Vec::new();
    for seed in TEST_SEEDS {
        println!("BUFFON_TEST_SEED={seed}");
        // Documentation tests have seeds of their own, so they are left out.
        let mut command = cargo();
        command.args(["test", "--workspace", "--tests", "--quiet"]);
        if run(command.env("BUFFON_TEST_SEED", seed.to_string())).is_err() {
            failed.push(seed);
        }
    }
    if failed.is_empty() {
        return Ok(());
    }
    Err(format!("the tests fail under BUFFON_TEST_SEED {failed:?}").into())
}
