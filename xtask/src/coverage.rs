//! `cargo xtask coverage`, whose problems are in the package of that name.

use crate::{Result, process};
use std::process::Command;

pub fn run(options: &[&str]) -> Result {
    // The tests' profile is optimised, and shares their build.
    let program = process::build(&["--profile=test", "--package=buffon-coverage"])?;
    process::run(Command::new(program).args(options))
}
