//! `cargo xtask repro`: every seeded result against its committed digest.

use crate::process::{build, output};
use crate::{Result, root};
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

/// Both packages are always named, so that their programs share one build of the libraries.
fn program(target: &str, profile: &str) -> Result<PathBuf> {
    build(&["--package=buffon-digests", "--package=buffon-examples", target, "--profile", profile])
}

fn digests_program(profile: &str) -> Result<PathBuf> {
    program("--bin=buffon-digests", profile)
}

fn run(program: &Path, level: &str, threads: &str) -> Result<String> {
    output(Command::new(program).env("BUFFON_SIMD", level).env("RAYON_NUM_THREADS", threads))
}

pub fn check() -> Result {
    let expected = std::fs::read_to_string(root().join(EXPECTED))?;
    let expected = parse(&expected);
    let tour = program("--example=tour", "release")?;
    let mut tours = Vec::new();
    for profile in ["release", "dev"] {
        let program = digests_program(profile)?;
        for level in LEVELS {
            let active = output(Command::new(&program).arg("--level").env("BUFFON_SIMD", level))?;
            if active.trim() != level {
                println!("{profile:8}{level:7} not checked: this CPU lacks it");
                continue;
            }
            for threads in THREADS {
                let found = run(&program, level, threads)?;
                let found = parse(&found);
                let mut wrong = [changed(&expected, &found), changed(&found, &expected)].concat();
                wrong.sort_unstable();
                wrong.dedup();
                if !wrong.is_empty() {
                    let setting = format!("{profile} build, {level}, {threads} threads");
                    return Err(
                        format!("{setting}: {EXPECTED} differs in {}", wrong.join(", ")).into()
                    );
                }
                if profile == "release" {
                    tours.push(run(&tour, level, threads)?);
                }
            }
            println!(
                "{profile:8}{level:7} {} digests match on {THREADS:?} threads",
                expected.len() - 1
            );
        }
    }
    if tours.iter().any(|tour| *tour != tours[0]) {
        return Err("the tour's output depends on the SIMD level or the thread count".into());
    }
    println!("the tour printed the same in all {} settings", tours.len());
    Ok(())
}

pub fn bless() -> Result {
    let old = std::fs::read_to_string(root().join(EXPECTED))?;
    let new = run(&digests_program("release")?, "scalar", "1")?;
    let changelog = std::fs::read_to_string(root().join("CHANGELOG.md"))?;
    permit(&parse(&old), &parse(&new), &changelog)?;
    std::fs::write(root().join(EXPECTED), new)?;
    check()
}

/// New digests are welcome. Changed ones need a higher, announced stream version.
fn permit(old: &Digests<'_>, new: &Digests<'_>, changelog: &str) -> Result {
    let changed = changed(old, new);
    if changed.is_empty() {
        return Ok(());
    }
    if let Some(name) = changed.iter().find(|name| name.starts_with(FROZEN)) {
        return Err(format!("{name} changed, but a named generator's stream never may").into());
    }
    let version = |digests: &Digests<'_>| digests.get(VERSION).and_then(|v| v.parse::<u32>().ok());
    let heading = format!("Stream version {}", version(new).unwrap_or(0));
    if version(new) > version(old) && changelog.contains(&heading) {
        return Ok(());
    }
    let changed = changed.join(", ");
    Err(format!("{changed} changed: raise {VERSION}, and add \"Stream version N\" to CHANGELOG.md")
        .into())
}

#[test]
fn only_announced_changes_are_blessed() {
    let old = parse("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 22");
    let allows = |new, changelog| permit(&old, &parse(new), changelog).is_ok();
    assert!(allows("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 22\nlaw/c 33", ""));
    assert!(allows("STREAM_VERSION 2\ngenerator/a 11\nlaw/b 99", "Stream version 2: b"));
    assert!(!allows("STREAM_VERSION 2\ngenerator/a 11\nlaw/b 99", "Stream version 1"));
    assert!(!allows("STREAM_VERSION 1\ngenerator/a 11\nlaw/b 99", "Stream version 1"));
    assert!(!allows("STREAM_VERSION 1\ngenerator/a 11", "Stream version 1"));
    assert!(!allows("STREAM_VERSION 2\ngenerator/a 99\nlaw/b 22", "Stream version 2"));
}
