//! `cargo xtask api`: the public items, features and flags against their committed listing.
//!
//! Items are read from rustdoc's pages, which show what macros make and leave out what is hidden.

use crate::process::{build, cargo, output, target_dir};
use crate::{LIBRARIES, Result, root};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

const LISTING: &str = "xtask/api.txt";

pub fn run(blesses: bool) -> Result {
    let current = listing()?;
    let committed = std::fs::read_to_string(root().join(LISTING)).unwrap_or_default();
    let (gone, new) = compare(&committed, &current);
    if !gone.is_empty() {
        return Err(format!(
            "these were released, and may not be removed or changed:\n{}",
            gone.join("\n")
        )
        .into());
    } else if blesses {
        std::fs::write(root().join(LISTING), &current)?;
    } else if !new.is_empty() {
        return Err(format!(
            "these are new; `cargo xtask api --bless` promises them:\n{}",
            new.join("\n")
        )
        .into());
    }
    println!("{} lines of public API match {LISTING}", current.lines().count());
    Ok(())
}

/// The lines that only the old has, and those that only the new has.
fn compare<'a>(old: &'a str, new: &'a str) -> (Vec<&'a str>, Vec<&'a str>) {
    let [old, new] = [old, new].map(|text| text.lines().collect::<BTreeSet<_>>());
    (old.difference(&new).copied().collect(), new.difference(&old).copied().collect())
}

fn listing() -> Result<String> {
    let mut doc = cargo();
    output(
        doc.args(["doc", "--workspace", "--no-deps", "--all-features", "--quiet"])
            .env("RUSTDOCFLAGS", "-D warnings"),
    )?;
    let (mut lines, mut homes) = (Vec::new(), BTreeMap::new());
    for library in LIBRARIES {
        let name = format!("buffon_{library}");
        list_module(&target_dir()?.join("doc").join(&name), &name, &mut homes, &mut lines)?;
    }
    let metadata: Value = serde_json::from_str(&output(cargo().args([
        "metadata",
        "--no-deps",
        "--format-version=1",
    ]))?)?;
    for package in metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| package["publish"].is_null())
    {
        let features =
            package["features"].as_object().into_iter().flat_map(|features| features.keys());
        lines.extend(features.map(|feature| {
            format!("{}: feature {feature}", package["name"].as_str().unwrap_or_default())
        }));
    }
    list_command(&build(&["--quiet", "--package=buffon-cli"])?, &[], &mut lines)?;
    Ok(lines.join("\n") + "\n")
}

/// `homes` has the first path of each item, so that a re-export takes one line.
fn list_module(
    folder: &Path,
    path: &str,
    homes: &mut BTreeMap<Vec<String>, String>,
    lines: &mut Vec<String>,
) -> Result {
    let index = std::fs::read_to_string(folder.join("index.html"))?;
    for entry in between(&index, "<dt", "</dt>") {
        let Some(link) =
            between(entry, "href=\"", "\"").next().filter(|_| !entry.contains("reexport."))
        else {
            lines.extend(
                between(entry, "<code>", "</code>").map(|code| format!("{path}: {}", text(code))),
            );
            continue;
        };
        if let Some(module) = link.strip_suffix("/index.html") {
            list_module(&folder.join(module), &format!("{path}::{module}"), homes, lines)?;
            continue;
        }
        let item = format!("{path}::{}", link.split('.').nth(1).unwrap_or(link));
        let page = std::fs::read_to_string(folder.join(link))?;
        let is_foreign = between(&page, "<a class=\"src\" href=\"", "\"")
            .next()
            .is_some_and(|source| source.starts_with("http"));
        let declarations =
            if is_foreign { vec!["from a dependency".into()] } else { declarations(&page) };
        // Rustdoc words an item differently in the crate that re-exports it, but keeps its docs.
        let summary = index
            .split(entry)
            .nth(1)
            .and_then(|rest| between(rest, "<dd>", "</dd>").next())
            .map(text);
        match homes
            .entry(vec![link.to_owned(), summary.unwrap_or_default()])
            .or_insert_with(|| item.clone())
        {
            home if *home != item => lines.push(format!("{item} = {home}")),
            _ => lines
                .extend(declarations.iter().map(|declaration| format!("{item}: {declaration}"))),
        }
    }
    Ok(())
}

/// An item's own declaration, then its variants, fields, methods and traits.
fn declarations(page: &str) -> Vec<String> {
    // Those who implement a trait list that themselves.
    let ends = ["id=\"blanket-implementations\"", "id=\"implementors\"", "id=\"aliased-type\""];
    let own = &page[..ends.iter().filter_map(|end| page.find(end)).min().unwrap_or(page.len())];
    let (stated, inferred) =
        own.split_once("id=\"synthetic-implementations\"").unwrap_or((own, ""));
    let head =
        between(stated, "item-decl\"><code>", "</code></pre>").map(text).next().unwrap_or_default();
    let mut found = vec![
        head.split([if head.contains("pub fn") { '\0' } else { '{' }])
            .next()
            .unwrap_or_default()
            .trim()
            .to_owned(),
    ];
    let (mut variant, mut section, mut is_in_trait_impl) = (String::new(), "", false);
    for (at, _) in stated.match_indices('<') {
        let rest = &stated[at..];
        let inner = |close: &str| text(rest.split(close).next().unwrap_or_default());
        if let Some(id) = rest.strip_prefix("<h2 id=\"") {
            section = id.split('"').next().unwrap_or_default();
        } else if rest.starts_with("<h3 class=\"code-header\">") {
            let header = inner("</h3>");
            is_in_trait_impl = header.starts_with("impl") && header.contains(" for ");
            variant = header.split([' ', '(']).next().unwrap_or_default().to_owned();
            let is_noise = header.contains("StructuralPartialEq")
                || (header.starts_with("impl ") && !is_in_trait_impl);
            found.extend((!is_noise).then_some(header));
        } else if rest.starts_with("<h4 class=\"code-header\">") {
            let header = inner("</h4>");
            // A method added to this list would break those who implement the trait.
            let mark = if section == "required-methods" { "required " } else { "" };
            found.extend(
                (!is_in_trait_impl || header.starts_with("type "))
                    .then(|| format!("{mark}{header}")),
            );
        } else if rest.starts_with("<span id=\"variant.") {
            found.push(format!("{variant}.{}", inner("</code>").trim_start_matches('§')));
        }
    }
    let marks = ["Send", "Sync"].map(|mark| {
        (between(inferred, "<h3", "</h3>")
            .any(|header| text(header).contains(&format!(" {mark} for"))))
        .then_some(mark)
    });
    found.extend(
        Some(Vec::from_iter(marks.into_iter().flatten()).join(" + "))
            .filter(|marks| !marks.is_empty()),
    );
    // A limit or a version may rise.
    found
        .iter_mut()
        .filter(|line| line.starts_with("pub const "))
        .for_each(|line| line.truncate(line.find(" = ").unwrap_or(line.len())));
    let mut seen = BTreeSet::new();
    found.retain(|line| seen.insert(line.clone()));
    found
}

/// The usage line, flags, values and laws in a command's help, and in those of its subcommands.
fn list_command(program: &Path, words: &[&str], lines: &mut Vec<String>) -> Result {
    let (help, mut section) = (output(Command::new(program).args(words).arg("-h"))?, "");
    let name = [&["buffon"], words].concat().join(" ");
    for line in help.lines() {
        let first = line.trim().split("  ").next().unwrap_or_default();
        match section {
            _ if !line.starts_with(' ') => section = line,
            "Commands:" if first == "help" => {}
            "Commands:" => list_command(program, &[words, &[first]].concat(), lines)?,
            laws if laws.starts_with("Laws") => lines.push(format!("{name}: {}", text(line))),
            _ => {
                if first.starts_with(['-', '<']) || first.starts_with("[N") {
                    lines.push(format!("{name}: {first}"));
                }
                let values =
                    between(line, "[possible values: ", "]").flat_map(|values| values.split(", "));
                lines.extend(values.map(|value| format!("{name}: value {value}")));
            }
        }
    }
    Ok(())
}

fn between<'a>(text: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).filter_map(move |rest| Some(rest.split_once(close)?.0))
}

/// HTML as one line of plain text.
fn text(html: &str) -> String {
    let spaced = html.replace("<div", " <div").replace("</div>", " ");
    let bare = String::from_iter(spaced.split('<').enumerate().map(|(index, part)| {
        if index == 0 { part } else { part.split_once('>').map_or("", |(_, after)| after) }
    }));
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&#39;", "'"),
        ("&quot;", "\""),
        ("&nbsp;", " "),
        ("ⓘ", ""),
        ("&amp;", "&"),
    ];
    let plain =
        entities.iter().fold(bare, |text, (entity, character)| text.replace(entity, character));
    Vec::from_iter(plain.split_whitespace())
        .join(" ")
        .replace("( ", "(")
        .replace(", )", ")")
        .trim_end_matches(',')
        .to_owned()
}

#[test]
fn a_changed_signature_counts_as_removed() {
    let page = |argument: &str| {
        let html = format!(
            "<pre class=\"rust item-decl\"><code>pub struct A {{ }}</code></pre><h3 class=\"code-header\">impl A</h3>\
             <h4 class=\"code-header\">pub fn <a href=\"#\">f</a>(x: &amp;{argument})</h4>"
        );
        declarations(&html).join("\n")
    };
    assert_eq!(
        compare(&page("u8"), &page("u16")),
        (vec!["pub fn f(x: &u8)"], vec!["pub fn f(x: &u16)"])
    );
}
