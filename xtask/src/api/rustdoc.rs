//! Rustdoc's JSON of each library, as released and as it is today.

use super::{Release, cargo_in};
use crate::process::{cargo, run};
use crate::{LIBRARIES, Result};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

/// cargo-semver-checks needs the private and hidden items too, to know a sealed trait.
const FLAGS: &str = "-Zunstable-options --output-format=json --document-private-items \
                     --document-hidden-items --cap-lints=allow";
/// Set when cargo runs this program as its rustdoc. It names the folder for the JSON.
const JSON_FOLDER: &str = "BUFFON_RUSTDOC_JSON";

/// The two files of one crate.
#[derive(Clone)]
pub(super) struct CrateDocs {
    /// The crate's name, as Rust code spells it.
    pub(super) name: String,
    pub(super) released: PathBuf,
    pub(super) current: PathBuf,
}

pub(super) fn generate(release: &Release) -> Result<Vec<CrateDocs>> {
    let released = release.folder.join("json/released");
    let current = release.folder.join("json/current");
    document(cargo_in(&release.source())?, &release.libraries, &released)?;
    document(cargo(), &LIBRARIES.map(String::from), &current)?;

    let docs = release.libraries.iter().map(|library| {
        let name = format!("buffon_{library}");
        let file = format!("{name}.json");
        CrateDocs { released: released.join(&file), current: current.join(&file), name }
    });
    Ok(docs.collect())
}

/// Documents the libraries, with every feature.
fn document(mut cargo: Command, libraries: &[String], folder: &Path) -> Result {
    // Cargo does not know where the JSON goes, so new flags must make it run rustdoc every time.
    let now = SystemTime::now().duration_since(UNIX_EPOCH)?.as_nanos();
    cargo.env("RUSTDOCFLAGS", format!("{FLAGS} --cfg=run_{now}"));
    cargo.env("RUSTDOC", std::env::current_exe()?).env(JSON_FOLDER, folder);
    cargo.args(["doc", "--quiet", "--no-deps", "--lib", "--all-features"]);
    run(cargo.args(libraries.iter().map(|library| format!("--package=buffon-{library}"))))
}

/// Runs the real rustdoc, if cargo has called this program in its place. JSON needs unstable options,
/// and allowing those for all of cargo would make it build every dependency again.
pub fn act_as_rustdoc() -> Option<Result> {
    let folder = std::env::var_os(JSON_FOLDER)?;
    let mut arguments = Vec::from_iter(std::env::args_os().skip(1));
    if let Some(position) = arguments.iter().position(|argument| argument == "-o") {
        arguments[position + 1] = folder;
    }
    Some(run(Command::new("rustdoc").args(arguments).env("RUSTC_BOOTSTRAP", "1")))
}

/// One crate's JSON.
pub(super) struct Documentation {
    json: Value,
}

impl Documentation {
    pub(super) fn read(path: &Path) -> Result<Self> {
        Ok(Self { json: serde_json::from_slice(&std::fs::read(path)?)? })
    }

    /// The item with this id, which is `Null` if it belongs to another crate.
    pub(super) fn item(&self, id: &Value) -> &Value {
        &self.json["index"][id.to_string()]
    }

    /// Each path that a user may name, with its item.
    pub(super) fn public_paths(&self) -> Result<BTreeMap<String, &Value>> {
        let root = self.item(&self.json["root"]);
        let name = root["name"].as_str().ok_or("rustdoc's JSON has an unknown layout")?;
        let mut paths = BTreeMap::new();
        self.add_module(name, root, &mut paths);
        Ok(paths)
    }

    fn add_module<'a>(
        &'a self,
        path: &str,
        module: &Value,
        paths: &mut BTreeMap<String, &'a Value>,
    ) {
        for id in list(&module["inner"]["module"]["items"]) {
            let entry = self.item(id);
            if entry["visibility"] != "public" || is_hidden(entry) {
                continue;
            }
            let import = &entry["inner"]["use"];
            let (name, item) = match import {
                Value::Null => (&entry["name"], entry),
                _ => (&import["name"], self.item(&import["id"])),
            };
            if import["is_glob"] == true {
                self.add_module(path, item, paths);
            } else if let Some(name) = name.as_str() {
                let path = format!("{path}::{name}");
                self.add_module(&path, item, paths);
                paths.insert(path, item);
            }
        }
    }
}

pub(super) fn is_hidden(item: &Value) -> bool {
    item["attrs"].to_string().contains("doc(hidden)")
}

/// The elements of a JSON array, and none of anything else.
pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
