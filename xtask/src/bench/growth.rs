//! `cargo xtask bench --growth`: each workload at ten times its size.

use crate::Result;
use crate::process::{build, output};
use std::process::Command;

pub fn run() -> Result {
    let program =
        build(&["--release", "--package=buffon-benches", "--bin=compare", "--features=peers"])?;
    println!("{:22}{:>10}{:>10}{:>10}{:>10}", "workload", "ns", "at 10×", "peak MB", "at 10×");
    for name in output(Command::new(&program).arg("--growth"))?.lines() {
        // A process each, since the peak of memory cannot be reset.
        let at = |scale: &str| -> Result<Vec<f64>> {
            let line = output(
                Command::new(&program).args(["--growth", name]).env("BUFFON_BENCH_SCALE", scale),
            )?;
            Ok(line.split_whitespace().map(str::parse).collect::<std::result::Result<_, _>>()?)
        };
        let [time, memory, large_time, large_memory] = [at("1")?, at("10")?].concat()[..] else {
            return Err(format!("cannot read the figures of {name}").into());
        };
        println!("{name:22}{time:10.3}{large_time:10.3}{memory:10.1}{large_memory:10.1}");
    }
    Ok(())
}
