//! `cargo xtask bench`: Buffon against its peers, in one run.

mod first_draw;
mod growth;
mod peers;
mod report;
mod sweep;

use crate::Result;
use crate::process::{build, output, target_dir};
use std::process::Command;

/// Every contender runs once a pass, and keeps its best time.
const PASSES: usize = 3;
/// Workloads with these prefixes take so long that they run in the first pass only.
const RUN_ONCE: [&str; 2] = ["ess", "first-draw"];
/// The prefixes of the workloads of Bayesian models, whose peers are Stan and NumPyro.
const OF_MODELS: [&str; 3] = ["grad", "ess", "first-draw"];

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
    let may_select =
        |prefix: &str| prefix.starts_with(options.prefix) || options.prefix.starts_with(prefix);
    let needs_models = OF_MODELS.into_iter().any(may_select);
    let features = match (may_select("nuts"), needs_models) {
        (true, _) => "--features=nuts",
        (false, true) => "--features=models",
        (false, false) => "--features=peers",
    };
    let mut ours =
        Command::new(build(&["--release", "--package=buffon-benches", "--bin=compare", features])?);
    ours.envs(options.posteriors.map(|folder| ("BUFFON_POSTERIORS", folder)));
    let listing = output(&mut on_workloads(&ours, &[])?)?;
    let (level, workloads) = listing.split_once('\n').ok_or("no workloads are listed")?;
    let workloads = format!("{workloads}{}\t1\n", first_draw::WORKLOAD);
    let mut rows = report::select(&workloads, options.prefix)?;

    let (mut programs, missing) = peers::find(level == "avx2", needs_models)?;
    programs.insert(0, ours);
    if first_draw::WORKLOAD.starts_with(options.prefix) {
        report::record(&mut rows, &first_draw::measure()?)?;
    }
    for pass in 1..=PASSES {
        eprintln!("pass {pass} of {PASSES}");
        let is_due =
            |name: &String| pass == 1 || !RUN_ONCE.iter().any(|prefix| name.starts_with(prefix));
        let names = Vec::from_iter(rows.iter().map(|row| row.workload().to_owned()).filter(is_due));
        for program in programs.iter().filter(|_| !names.is_empty()) {
            report::record(&mut rows, &output(&mut on_workloads(program, &names)?)?)?;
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

/// A copy of the program's command, with these workloads as its arguments.
fn on_workloads(program: &Command, names: &[String]) -> Result<Command> {
    let mut command = Command::new(program.get_program());
    command.args(program.get_args()).args(names);
    command.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.env("BUFFON_BENCH_DATA", target_dir()?.join("bench-data"));
    Ok(command)
}

#[test]
fn options_are_parsed_or_refused() {
    let expected =
        Options { prefix: "boot", json: Some("out.json"), setup: true, ..Options::default() };
    assert_eq!(parse(&["--json", "out.json", "--setup", "--only", "boot"]).unwrap(), expected);
    assert!(parse(&["--only"]).is_err() && parse(&["--fast"]).is_err());
}
