//! `cargo xtask bench`: Buffon against its peers, in one run.

mod growth;
mod peers;
mod report;
mod sweep;

use crate::Result;
use crate::process::{build, output};
use report::Row;
use std::process::Command;

/// Every contender runs once a pass, and keeps its best time.
const PASSES: usize = 3;

#[derive(Debug, Default, PartialEq)]
struct Options<'a> {
    prefix: &'a str,
    json: Option<&'a str>,
    posteriors: Option<&'a str>,
    setup: bool,
    sweep: bool,
}

fn parse<'a>(mut arguments: &[&'a str]) -> Result<Options<'a>> {
    let mut options = Options::default();
    while !arguments.is_empty() {
        let used = match *arguments {
            ["--only", prefix, ..] => {
                options.prefix = prefix;
                2
            }
            ["--json", file, ..] => {
                options.json = Some(file);
                2
            }
            ["--posteriors", folder, ..] => {
                options.posteriors = Some(folder);
                2
            }
            ["--setup", ..] => {
                options.setup = true;
                1
            }
            ["--sweep", ..] => {
                options.sweep = true;
                1
            }
            _ => {
                return Err(
                    format!("cannot read `{}`\n\n{}", arguments.join(" "), crate::USAGE).into()
                );
            }
        };
        arguments = &arguments[used..];
    }
    Ok(options)
}

pub fn run(arguments: &[&str]) -> Result {
    if arguments == ["--growth"] {
        return growth::run();
    }
    let options = parse(arguments)?;
    if options.setup {
        peers::install()?;
    }
    if options.sweep {
        return sweep::run(&options);
    }
    let needs_nuts = "nuts".starts_with(options.prefix) || options.prefix.starts_with("nuts");
    let features = if needs_nuts { "--features=nuts" } else { "--features=peers" };
    let mut ours =
        Command::new(build(&["--release", "--package=buffon-benches", "--bin=compare", features])?);
    ours.envs(options.posteriors.map(|folder| ("BUFFON_POSTERIORS", folder)));
    let listing = output(&mut ours)?;
    let (level, workloads) = listing.split_once('\n').ok_or("no workloads are listed")?;
    let mut rows = report::select(workloads, options.prefix)?;

    let (mut programs, missing) = peers::find(level == "avx2")?;
    programs.insert(0, ours);
    for program in &mut programs {
        program.args(rows.iter().map(Row::workload));
    }
    for pass in 1..=PASSES {
        eprintln!("pass {pass} of {PASSES}");
        for program in &mut programs {
            report::record(&mut rows, &output(program)?)?;
        }
    }

    print!(
        "Nanoseconds per unit (or gradients, where the name says so), at SIMD level {level}\n\n{}",
        report::table(&rows)
    );
    missing.iter().for_each(|peer| println!("not run: {peer}"));
    if let Some(file) = options.json {
        std::fs::write(file, report::json(&rows)?).map_err(|error| format!("{file}: {error}"))?;
    }
    Ok(())
}

#[test]
fn options_are_parsed_or_refused() {
    let expected =
        Options { prefix: "boot", json: Some("out.json"), setup: true, ..Options::default() };
    assert_eq!(parse(&["--json", "out.json", "--setup", "--only", "boot"]).unwrap(), expected);
    assert!(parse(&["--only"]).is_err() && parse(&["--fast"]).is_err());
}
