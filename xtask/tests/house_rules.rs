//! The workspace's layering, and the rules that keep its promises.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each library crate, and the crates that it may use.
const LAYERS: &[(&str, &[&str])] = &[
    ("core", &[]),
    ("prng", &["core"]),
    ("numeric", &["core"]),
    ("autodiff", &["core"]),
    ("variates", &["core", "prng", "numeric"]),
    ("model", &["core", "prng", "numeric", "autodiff", "variates"]),
    ("montecarlo", &["core", "prng", "variates", "model"]),
    ("resampling", &["core", "prng", "variates"]),
    ("mcmc", &["core", "prng", "variates", "model"]),
    ("processes", &["core", "prng", "variates"]),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn cargo(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(root()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// Each library source file with its code, less comments and unit tests.
fn library_code() -> impl Iterator<Item = (PathBuf, String)> {
    let folders = LAYERS.iter().map(|(name, _)| root().join("crates").join(name).join("src"));
    folders.flat_map(|folder| rust_files(&folder)).map(|path| {
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        (path, lines.filter(|line| !line.trim_start().starts_with("//")).collect())
    })
}

#[test]
fn crates_depend_only_on_the_layers_beneath_them() {
    let metadata = cargo(&["metadata", "--no-deps", "--format-version=1"]);
    let metadata: Value = serde_json::from_str(&metadata).unwrap();
    let short_name =
        |item: &Value| Some(item["name"].as_str()?.strip_prefix("buffon-")?.to_owned());
    let packages = metadata["packages"].as_array().unwrap();
    let published: Vec<_> =
        packages.iter().filter(|package| package["publish"].is_null()).collect();
    assert_eq!(published.len(), LAYERS.len() + 1, "every crate but the command needs a layer");
    for package in published.into_iter().filter(|package| package["name"] != "buffon-cli") {
        let name = short_name(package).unwrap();
        let (_, allowed) = LAYERS.iter().find(|(layer, _)| *layer == name).expect("no layer");
        for dependency in package["dependencies"].as_array().unwrap() {
            let Some(used) = short_name(dependency) else { continue };
            let is_test_aid = used == "testkit" && dependency["kind"] == "dev";
            assert!(is_test_aid || allowed.contains(&&*used), "{name} may not use {used}");
        }
    }
}

#[test]
fn peers_stay_out_of_the_default_build() {
    let tree = cargo(&["tree", "--workspace", "--prefix=none", "--offline"]);
    assert!(tree.contains("rayon ") && !tree.contains("rand_distr "));
}

#[test]
fn unsafe_code_lives_only_in_the_vector_module() {
    let home = root().join("crates/core/src/vector");
    let files: Vec<_> = library_code().filter(|(_, code)| code.contains("unsafe")).collect();
    assert!(!files.is_empty());
    for (path, _) in files {
        assert!(path.starts_with(&home), "{} has unsafe code", path.display());
    }
}

#[test]
fn libraries_print_nothing_and_read_no_files_clocks_or_entropy() {
    let forbidden =
        ["print!", "println!", "std::fs", "std::net", "std::time", "SysRng", "rand::rng("];
    // Checkpoints need a file, and a clock that times saves and rounds but never touches a result.
    let exempt = ["checkpoint/file.rs", "executor/journal.rs", "executor/rounds.rs"];
    for (path, code) in
        library_code().filter(|(path, _)| !exempt.iter().any(|end| path.ends_with(end)))
    {
        for word in forbidden {
            assert!(!code.contains(word), "{} uses {word}", path.display());
        }
    }
}
