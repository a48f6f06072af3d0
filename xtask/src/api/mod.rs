//! `cargo xtask api`: whatever was written against the released commit still works.
//!
//! Everything is compared with that commit itself, so there is no listing to edit. No one check sees
//! every break, so there are four.

mod flags;
mod moved;
mod programs;
mod rustdoc;
mod signatures;

pub use rustdoc::act_as_rustdoc;

use crate::process::{cargo, output, run, succeeds, target_dir};
use crate::{Result, released, root};
use rustdoc::CrateDocs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn check() -> Result {
    if !succeeds(cargo().args(["semver-checks", "--version"])) {
        return Err("this needs `cargo install --locked cargo-semver-checks`".into());
    }
    let release = Release::export()?;
    let docs = rustdoc::generate(&release)?;
    let by_home = moved::pair_with_homes(&docs)?;

    let outcomes = [
        ("cargo-semver-checks", semver_checks(&by_home)),
        ("signatures", signatures::check(&by_home)),
        ("released programs", programs::check(&release, &docs)),
        ("flags", flags::check(&release)),
    ];
    let mut failures = Vec::new();
    for (name, outcome) in outcomes {
        match outcome {
            Ok(summary) => println!("{name}: {summary}"),
            Err(error) => failures.push(format!("{name}: {error}")),
        }
    }
    if failures.is_empty() {
        return Ok(());
    }
    Err(format!("the release {} is broken\n{}", released::COMMIT, failures.join("\n")).into())
}

/// A copy of the released tree.
struct Release {
    folder: PathBuf,
    /// The folder under `crates` of each library that it has.
    libraries: Vec<String>,
}

impl Release {
    fn export() -> Result<Self> {
        let folder = released::folder()?;
        released::export(&folder.join("source"))?;
        let mut libraries = Vec::new();
        for entry in folder.join("source/crates").read_dir()? {
            let path = entry?.path();
            let manifest = std::fs::read_to_string(path.join("Cargo.toml"))?;
            if path.join("src/lib.rs").exists() && !manifest.contains("publish = false") {
                libraries.extend(path.file_name().map(|name| name.to_string_lossy().into_owned()));
            }
        }
        libraries.sort();
        Ok(Self { folder, libraries })
    }

    fn source(&self) -> PathBuf {
        self.folder.join("source")
    }
}

/// Cargo in a copy of the release.
fn cargo_in(workspace: &Path) -> Result<Command> {
    let mut command = cargo();
    command.current_dir(workspace).env("CARGO_TARGET_DIR", target_dir()?);
    Ok(command)
}

/// Finds removed items, lost traits, new required fields and the like.
fn semver_checks(docs: &[CrateDocs]) -> Result<String> {
    let mut broken = Vec::new();
    for each in docs {
        // Given only JSON, it reads no manifest, so no lint can be switched off there. Calling every
        // release a minor one keeps a new version number from excusing a break.
        let mut command = cargo();
        command.args(["semver-checks", "--release-type=minor"]);
        command.arg("--baseline-rustdoc").arg(&each.released);
        command.arg("--current-rustdoc").arg(&each.current);
        if run(&mut command).is_err() {
            broken.push(each.name.as_str());
        }
    }
    if broken.is_empty() {
        return Ok(format!("{} comparisons pass", docs.len()));
    }
    Err(format!("{} failed, as shown above", broken.join(", ")).into())
}

/// What cargo knows of a workspace's own packages.
fn packages_of(workspace: &Path) -> Result<Vec<serde_json::Value>> {
    let mut command = cargo();
    command.current_dir(workspace).args(["metadata", "--no-deps", "--format-version=1"]);
    let metadata: serde_json::Value = serde_json::from_str(&output(&mut command)?)?;
    Ok(metadata["packages"].as_array().ok_or("cargo lists no packages")?.clone())
}

/// Where today's package of this name is, which need not be where it was released.
fn current_folder(package: &str) -> Result<PathBuf> {
    let packages = packages_of(root())?;
    let found = packages.iter().find(|each| each["name"] == package);
    let manifest = found.and_then(|each| each["manifest_path"].as_str());
    let manifest = manifest.ok_or_else(|| format!("the package {package} is gone"))?;
    Ok(Path::new(manifest).with_file_name(""))
}
