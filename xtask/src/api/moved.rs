//! Items that have moved to another crate since the release, and are re-exported where they were.
//!
//! Rustdoc's JSON of a crate holds nothing of another's items, so a moved one would look removed, and
//! its signatures would go unchecked. The released JSON is therefore split in two. The moved items
//! are compared with their new crate, and all else with the old one, so that nothing is excused.
//! That the old paths still resolve is for the released programs to show.

use super::rustdoc::CrateDocs;
use crate::Result;
use serde_json::Value;
use std::path::Path;

/// Items that went from the root of one crate to that of another. Empty `MOVES` at each release.
struct Move {
    from: &'static str,
    to: &'static str,
    items: &'static [&'static str],
}

const MOVES: &[Move] = &[Move {
    from: "buffon_mcmc",
    to: "buffon_model",
    items: &["Parameters", "Posterior", "Support", "Target"],
}];

/// Pairs each released item with the crate that defines it today.
pub(super) fn pair_with_homes(docs: &[CrateDocs]) -> Result<Vec<CrateDocs>> {
    let mut pairs = docs.to_vec();
    for Move { from, to, items } in MOVES {
        let old =
            pairs.iter_mut().find(|each| each.name == *from).ok_or("no such released crate")?;
        let json: Value = serde_json::from_slice(&std::fs::read(&old.released)?)?;
        let is_moved = |name: &str| items.contains(&name);

        let new = CrateDocs {
            name: format!("{to} (from {from})"),
            released: old.released.with_file_name(format!("{from}-in-{to}.json")),
            current: old.current.with_file_name(format!("{to}.json")),
        };
        if write_part(&json, to, &is_moved, &new.released)? != items.len() {
            return Err(format!("{from} was not released with all of {items:?}").into());
        }
        old.released.set_file_name(format!("{from}-less-{to}.json"));
        write_part(&json, from, &|name| !is_moved(name), &old.released)?;
        pairs.push(new);
    }
    Ok(pairs)
}

/// Writes the JSON of a crate of this name, whose root has only the wanted entries. Returns how many
/// those are.
fn write_part(
    json: &Value,
    name: &str,
    is_wanted: &dyn Fn(&str) -> bool,
    path: &Path,
) -> Result<usize> {
    let root_id = json["root"].to_string();
    let entries = json["index"][&root_id]["inner"]["module"]["items"].as_array();
    let mut entries = entries.ok_or("rustdoc's JSON has an unknown layout")?.clone();
    entries.retain(|id| {
        let entry = &json["index"][id.to_string()];
        let name = entry["inner"]["use"]["name"].as_str().or(entry["name"].as_str());
        is_wanted(name.unwrap_or_default())
    });
    let count = entries.len();

    let mut part = json.clone();
    part["index"][&root_id]["name"] = name.into();
    part["index"][&root_id]["inner"]["module"]["items"] = entries.into();
    std::fs::write(path, serde_json::to_vec(&part)?)?;
    Ok(count)
}
