//! Times Buffon and its Rust peers for `cargo xtask bench`.
//!
//! With no arguments it prints the SIMD level, then each workload and its target ratio, and writes
//! the models' data to the folder `BUFFON_BENCH_DATA`. With workloads' names it prints `workload, contender, best ns per unit`, separated by tabs.

mod methods;
#[cfg(feature = "models")]
mod models;
#[cfg(feature = "nuts")]
mod nuts;
#[cfg_attr(not(feature = "models"), expect(dead_code, reason = "the models use the rest"))]
mod race;
mod variates;

use buffon_core::vector::SimdLevel;
use race::Race;

/// A name, the target for the fastest peer's time over ours, and the contenders.
type Workload = (&'static str, f64, fn() -> Race);

const WORKLOADS: &[Workload] = &[
    ("u64", 2.0, variates::words),
    ("uniform", 1.0, variates::uniform),
    ("uniform-equal-precision", 1.5, variates::uniform),
    ("normal", 1.7, variates::normal),
    ("exponential", 2.5, variates::exponential),
    ("gamma(2.5)", 3.0, variates::gamma),
    ("beta(2,5)", 2.5, variates::beta),
    ("poisson(50)", 8.0, variates::poisson),
    ("binomial(100,.3)", 10.0, variates::binomial),
    ("scalar-normal", 1.5, variates::scalar_normal),
    ("scalar-gamma", 1.5, variates::scalar_gamma),
    ("scalar-poisson", 1.5, variates::scalar_poisson),
    ("bootstrap-bca-mean", 10.0, methods::bootstrap_mean),
    ("bootstrap-bca-median", 10.0, methods::bootstrap_median),
    ("bootstrap-closure", 4.0, methods::bootstrap_closure),
    ("bca-large-closure", 0.5, methods::bca_against_percentile),
    ("permutation-mean", 10.0, methods::permutation_mean),
    ("sobol-32d", 5.0, methods::sobol),
    ("heston-euler", 4.0, methods::heston),
    ("summary", 8.0, methods::summary),
    ("threads-integrate", 1.8, methods::threads_integrate),
    ("threads-bootstrap", 1.8, methods::threads_bootstrap),
];

/// Lists the workloads, or prints one's nanoseconds per unit and peak megabytes.
fn growth(wanted: Option<&String>) -> Result<(), String> {
    let nuts: Workload = ("nuts-steps", 0.0, methods::nuts_steps);
    for (name, _, race) in WORKLOADS.iter().chain([&nuts]) {
        if wanted.is_none() {
            println!("{name}");
        } else if wanted.is_some_and(|wanted| wanted == name) {
            let time = race().alone().run()[0].1;
            let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
            let peak = status
                .split("VmHWM:")
                .nth(1)
                .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
            println!("{time} {}", peak.ok_or("the peak of memory is read on Linux only")? / 1000.0);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let level = SimdLevel::active()?;
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(("--growth", names)) =
        wanted.split_first().map(|(flag, names)| (flag.as_str(), names))
    {
        return Ok(growth(names.first())?);
    } else if wanted.is_empty() {
        println!("{level}");
        WORKLOADS.iter().for_each(|(name, target, _)| println!("{name}\t{target}"));
        #[cfg(feature = "nuts")]
        nuts::workloads().for_each(|(name, target)| println!("{name}\t{target}"));
        #[cfg(feature = "models")]
        {
            models::workloads()?.iter().for_each(|(name, target)| println!("{name}\t{target}"));
            if let Some(folder) = std::env::var_os("BUFFON_BENCH_DATA") {
                models::write_data(folder.as_ref())?;
            }
        }
    }
    for (name, _, race) in WORKLOADS.iter().filter(|(name, ..)| wanted.iter().any(|w| w == name)) {
        for (contender, ns) in race().run() {
            println!("{name}\t{contender}\t{ns}");
        }
    }
    #[cfg(feature = "nuts")]
    nuts::run(&wanted)?;
    #[cfg(feature = "models")]
    models::run(&wanted)?;
    Ok(())
}
