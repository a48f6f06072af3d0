//! `cargo xtask repro`: every seeded result against its committed digest.

use crate::process::{build, build_all, cargo, output};
use crate::{Result, released, root};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

const EXPECTED: &str = "xtask/digests/expected.txt";
const VERSION: &str = "STREAM_VERSION";
/// The digests of named generators, which no stream version may change.
const FROZEN: &str = "generator/";
const LEVELS: [&str; 3] = ["scalar", "avx2", "avx512"];
const THREADS: [&str; 3] = ["1", "2", "5"];

type Digests<'a> = BTreeMap<&'a str, &'a str>;

fn parse(text: &str) -> Digests<'_> {
    text.lines().filter_map(|line| line.split_once(' ')).collect()
}

/// The names in `old` whose digest `new` changes or drops.
fn changed<'a>(old: &Digests<'a>, new: &Digests<'_>) -> Vec<&'a str> {
    old.iter()
        .filter(|&(name, digest)| new.get(name) != Some(digest))
        .map(|(&name, _)| name)
        .collect()
}

/// The digests program or the tour. Both are always built, so that they share one build of the libraries.
fn release_program(name: &str) -> Result<PathBuf> {
    let packages = ["--package=buffon-digests", "--package=buffon-examples"];
    let targets = ["--release", "--bin=buffon-digests", "--example=tour"];
    let programs = build_all(cargo(), &[&packages[..], &targets].concat())?;
    let program =
        programs.into_iter().find(|path| path.file_stem().is_some_and(|stem| stem == name));
    program.ok_or_else(|| format!("cargo did not build {name}").into())
}

fn digests_program(profile: &str) -> Result<PathBuf> {
    match profile {
        "release" => release_program("buffon-digests"),
        _ => build(&["--package=buffon-digests", "--profile", profile]),
    }
}

fn run(program: &Path, level: &str, threads: &str) -> Result<String> {
    output(Command::new(program).env("BUFFON_SIMD", level).env("RAYON_NUM_THREADS", threads))
}

/// The number of digests in the program's output, if they are exactly those that are committed.
pub fn compare(found: &str) -> Result<usize> {
    let expected = std::fs::read_to_string(root().join(EXPECTED))?;
    let expected = parse(&expected);
    let found = parse(found);

    let mut wrong = [changed(&expected, &found), changed(&found, &expected)].concat();
    wrong.sort_unstable();
    wrong.dedup();
    if !wrong.is_empty() {
        return Err(format!("{EXPECTED} differs in {}", wrong.join(", ")).into());
    }
    Ok(expected.keys().filter(|&&name| name != VERSION).count())
}

pub fn check() -> Result {
    check_against_release(&std::fs::read_to_string(root().join(EXPECTED))?)?;

    let tour = release_program("tour")?;
    let mut tours = Vec::new();
    for profile in ["release", "dev"] {
        let program = digests_program(profile)?;
        for level in LEVELS {
            let active = output(Command::new(&program).arg("--level").env("BUFFON_SIMD", level))?;
            if active.trim() != level {
                println!("{profile:8}{level:7} not checked: this CPU lacks it");
                continue;
            }

            // An unoptimised run is slow, so it has one number of threads.
            let thread_counts = if profile == "release" { &THREADS[..] } else { &THREADS[1..2] };
            let mut count = 0;
            for threads in thread_counts {
                count = compare(&run(&program, level, threads)?).map_err(|error| {
                    format!("{profile} build, {level}, {threads} threads: {error}")
                })?;
                if profile == "release" {
                    tours.push(run(&tour, level, threads)?);
                }
            }
            println!("{profile:8}{level:7} {count} digests match on {thread_counts:?} threads");
        }
    }

    if tours.iter().any(|tour| *tour != tours[0]) {
        return Err("the tour's output depends on the SIMD level or the thread count".into());
    }
    println!("the tour printed the same in all {} settings", tours.len());
    Ok(())
}

pub fn bless() -> Result {
    let digests = run(&digests_program("release")?, "scalar", "1")?;
    check_against_release(&digests)?;
    std::fs::write(root().join(EXPECTED), digests)?;
    check()
}

/// The committed digests can be edited, so the rules are checked against the released ones.
fn check_against_release(digests: &str) -> Result {
    let changelog = std::fs::read_to_string(root().join("CHANGELOG.md"))?;
    // The first section is that of the release to come.
    let latest_section = changelog.split("\n## ").nth(1).unwrap_or_default();
    permit(&parse(&released::read(EXPECTED)?), &parse(digests), latest_section)
}

/// New digests are welcome. A changed one needs the next stream version, and its name in the
/// changelog.
fn permit(released: &Digests<'_>, new: &Digests<'_>, changelog: &str) -> Result {
    let version = |digests: &Digests<'_>| -> Result<u32> {
        Ok(digests.get(VERSION).ok_or("the digests have no stream version")?.parse()?)
    };
    let next_version = version(released)? + 1;
    let mut changed = changed(released, new);
    if !changed.is_empty() && version(new)? != next_version {
        return Err(
            format!("{} changed, so {VERSION} must be {next_version}", changed.join(", ")).into()
        );
    }
    if let Some(name) = changed.iter().find(|name| name.starts_with(FROZEN)) {
        return Err(format!("{name} changed, but a named generator's stream never may").into());
    }

    changed.retain(|&name| name != VERSION && !changelog.contains(&format!("`{name}`")));
    if changed.is_empty() {
        return Ok(());
    }
    Err(format!("{} changed: name each in CHANGELOG.md, in backticks", changed.join(", ")).into())
}

#[test]
fn only_announced_changes_are_blessed() {
    let released = parse("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 22");
    let allows = |new, changelog| permit(&released, &parse(new), changelog).is_ok();
    assert!(allows("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 22\nlaw/c 33", ""));
    assert!(allows("STREAM_VERSION 2\ngenerator/a 11\nlaw/b 22", ""));
    assert!(allows("STREAM_VERSION 2\ngenerator/a 11\nlaw/b 99", "`law/b` is faster"));
    assert!(!allows("STREAM_VERSION 2\ngenerator/a 11\nlaw/b 99", "`law/beta` is faster"));
    assert!(!allows("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 99", "`law/b`"));
    assert!(!allows("STREAM_VERSION 3\ngenerator/a 11\nlaw/b 99", "`law/b`"));
    assert!(!allows("STREAM_VERSION 2\ngenerator/a 11", ""));
    assert!(!allows("STREAM_VERSION 2\ngenerator/a 99\nlaw/b 22", "`generator/a`"));
}
