//! The project's own commands.

mod api;
mod bench;
mod cluster;
mod coverage;
mod install;
mod platforms;
mod process;
mod release;
mod released;
mod repro;
mod tables;

use std::path::Path;
use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The library crates, each after those that it uses.
const LIBRARIES: [&str; 10] = [
    "core",
    "prng",
    "numeric",
    "autodiff",
    "variates",
    "model",
    "montecarlo",
    "resampling",
    "mcmc",
    "processes",
];

const USAGE: &str = "\
usage: cargo xtask COMMAND

  api
      Check that what was written against the released commit still works: its API, its examples and
      tests, and the command's flags. It needs cargo-semver-checks, OpenBLAS and Open MPI.
  bench [--only PREFIX] [--json FILE] [--posteriors DIR] [--setup]
      Time Buffon and its peers. --setup first installs the Python peers and oneMKL under target/.
      --posteriors adds the models whose posteriordb files are in DIR.
      With BUFFON_SIMD=avx2, the peers are held to AVX2 too.
  bench --sweep [--only TEXT] [--json FILE]
      Time everyday calls against rand_distr, statrs, std, ndarray and nalgebra, and list the worst.
      --only keeps the rows whose names contain TEXT.
  bench --growth
      Time and memory of each workload at ten times its size.
  cluster [--measure]
      Check that MPI runs, and killed runs that resume, give the bits of one thread. It needs Open
      MPI. --measure times two ranks against one.
  coverage [--only TEXT] [--runs N]
      Measure how often each method's error bar covers the truth, warns, or misses in silence.
      --only keeps the problems whose names contain TEXT, or with `fresh` the fresh ones.
  install
      Package every crate, and use each from a new project outside this one.
  platforms [--debian]
      Check every digest on aarch64, i686 and wasm32. It needs Node, and either rustup with QEMU and
      cross linkers, or Debian 12, whose packages it unpacks under target/. --debian chooses those.
  release
      Run the checks that are too slow for every change: api, the minimum Rust version, repro,
      platforms, install, coverage, and the tests under ten more seeds.
  repro [--bless]
      Check every seeded result against its digest, across builds, SIMD levels and threads.
      --bless records new digests.
  tables
      Write the generated tables of constants.";

fn main() -> ExitCode {
    match api::act_as_rustdoc().unwrap_or_else(run_command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run_command() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["cluster", ref options @ ..] => cluster::run(options),
        // `--bless` is a released flag, with nothing left to do.
        ["api"] | ["api", "--bless"] => api::check(),
        ["platforms", ref options @ ..] => platforms::check(options),
        ["release"] => release::check(),
        ["coverage", ref options @ ..] => coverage::run(options),
        ["install"] => install::run(),
        ["bench", ref options @ ..] => bench::run(options),
        ["repro"] => repro::check(),
        ["repro", "--bless"] => repro::bless(),
        ["tables"] => tables::write(),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => Err(format!("cannot read `{}`\n\n{USAGE}", arguments.join(" ")).into()),
    }
}

/// The workspace's folder.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}
