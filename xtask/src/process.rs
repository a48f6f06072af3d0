//! Running cargo and other programs.

use crate::{Result, root};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

/// Runs a program to its end and returns what it printed. Its errors go to the terminal.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed ({})", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs a program to its end, with all its output on the terminal.
pub fn run(command: &mut Command) -> Result {
    output(command.stdout(Stdio::inherit())).map(drop)
}

pub fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// Builds one binary and returns its path.
pub fn build(arguments: &[&str]) -> Result<PathBuf> {
    build_with(cargo(), arguments)
}

/// The same, with a cargo that is set up for another workspace or target.
pub fn build_with(cargo: Command, arguments: &[&str]) -> Result<PathBuf> {
    let first = build_all(cargo, arguments)?.into_iter().next();
    first.ok_or_else(|| format!("cargo build {} made no program", arguments.join(" ")).into())
}

/// Builds any number of binaries and returns their paths.
pub fn build_all(mut cargo: Command, arguments: &[&str]) -> Result<Vec<PathBuf>> {
    let format = "--message-format=json-render-diagnostics";
    let messages = output(cargo.args(["build", format]).args(arguments))?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    Ok(messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from)).collect())
}

pub fn target_dir() -> Result<PathBuf> {
    let text = output(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&text)?;
    Ok(metadata["target_directory"].as_str().ok_or("cargo names no target folder")?.into())
}
