//! The program behind `cargo xtask coverage`.

use buffon_coverage::{RUNS, Tally, all};
use std::process::ExitCode;
use std::time::Instant;

const USAGE: &str = "usage: cargo xtask coverage [--only TEXT] [--runs N]";

struct Options {
    /// Only the problems whose names contain this, or the fresh ones.
    only: String,
    runs: u64,
}

fn options() -> Option<Options> {
    let mut options = Options { only: String::new(), runs: RUNS };
    let mut arguments = std::env::args().skip(1);
    while let Some(flag) = arguments.next() {
        let value = arguments.next()?;
        match flag.as_str() {
            "--only" => options.only = value,
            "--runs" => options.runs = value.parse().ok().filter(|&runs: &u32| runs > 0)?.into(),
            _ => return None,
        }
    }
    Some(options)
}

fn main() -> ExitCode {
    let Some(Options { only, runs }) = options() else {
        eprintln!("{USAGE}");
        return ExitCode::FAILURE;
    };
    let mut problems = all();
    problems.retain(|problem| problem.matches(&only));
    if problems.is_empty() {
        eprintln!("error: no problem's name contains {only:?}");
        return ExitCode::FAILURE;
    }

    let start = Instant::now();
    let mut failures = Vec::new();
    let mut limits = Vec::new();
    println!("{}", Tally::HEADING);
    for problem in &problems {
        let tally = Tally::measure(problem, runs);
        println!("{tally}");
        failures.extend(tally.failure());
        limits.extend(tally.limit_row());
    }
    if !limits.is_empty() {
        println!("\n{}\n{}", Tally::LIMITS_HEADING, limits.join("\n"));
    }

    eprintln!("{} problems, {runs} runs each, {:.0?}", problems.len(), start.elapsed());
    for failure in &failures {
        eprintln!("out of bounds: {failure}");
    }
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
