//! Fits a posteriordb model with default settings, and compares with its reference draws.
//!
//!     cargo run --release --example posteriors -- FILE [--seed S] [--out DIR]
//!
//! FILE is JSON, named after its model. It holds `data`, and `reference`: the `mean` and
//! `mcse_mean` of each variable. The exit status is 1 if the fit disagrees or has not converged.

use buffon_examples::{Outcome, model_files};
use buffon_mcmc::{Chains, Nuts, math};
use std::fs::File;
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: posteriors FILE [--seed S] [--out DIR]";

fn main() -> ExitCode {
    buffon_examples::exit_code(run())
}

fn run() -> Outcome {
    let (mut file, mut seed, mut out) = (None, 1, None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--seed" => {
                seed = arguments
                    .next()
                    .and_then(|text| text.parse().ok())
                    .ok_or("--seed needs a whole number")?
            }
            "--out" => out = Some(arguments.next().ok_or("--out needs a folder")?),
            _ if file.is_none() && !argument.starts_with('-') => file = Some(argument),
            _ => return Err(USAGE.into()),
        }
    }
    let (posterior, json) = model_files::load(Path::new(&file.ok_or(USAGE)?))?;
    let mut draws = Chains::new(Nuts::default(), seed).run(&posterior)?;
    let reference = json["reference"].as_object().cloned().unwrap_or_default();
    if !reference.is_empty() {
        draws = draws.select(&Vec::from_iter(reference.keys()))?;
    }
    if let Some(folder) = out.as_deref().map(Path::new) {
        std::fs::create_dir_all(folder)?;
        for chain in 0..draws.reports().len() {
            draws
                .write_csv(chain, File::create(folder.join(format!("chain-{}.csv", chain + 1)))?)?;
        }
    }

    let summary = draws.summary();
    println!("{summary}\n\nchain 1: {}", draws.reports()[0]);
    let (mut widest, mut rhat) = (0.0_f64, 0.0_f64);
    for (name, known) in &reference {
        let number =
            |key: &str| known[key].as_f64().ok_or(format!("the reference of {name} has no {key}"));
        let ours = summary.variable(name)?;
        let error = math::hypot(ours.mcse_mean()?, number("mcse_mean")?);
        widest = widest.max((ours.mean()? - number("mean")?).abs() / error);
        rhat = rhat.max(ours.rhat()?);
    }
    if !reference.is_empty() {
        println!(
            "against the reference: means within {widest:.2} combined MCSE, R-hat at most {rhat:.4}"
        );
    }
    if widest < 4.0 && rhat < 1.01 {
        Ok(())
    } else {
        Err("the fit disagrees with the reference".into())
    }
}
