//! The time from an edited model to its first draw, in a project of its own and a release build.

use crate::process::{cargo, output, target_dir};
use crate::{Result, root};
use std::time::Instant;

pub const WORKLOAD: &str = "first-draw-eight_schools";

/// `PRIOR_SD` stands for the number that is edited.
const PROGRAM: &str = r#"
use buffon_mcmc::model::{Bayesian, distributions::*};
use buffon_mcmc::{Chains, Error, Nuts};

fn main() -> Result<(), Error> {
    let effects = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
    let schools = Bayesian::new(|m| {
        let mu = m.parameter("mu", normal(0.0, PRIOR_SD));
        let tau = m.parameter("tau", half_cauchy(5.0));
        let z = m.parameters("z", 8, normal(0.0, 1.0));
        m.observe("y", &effects, normal(mu + tau * z, &errors));
    })?;
    println!("{}", Chains::new(Nuts::default(), 1).run(&schools)?.summary());
    Ok(())
}
"#;

/// A line of timings, as the benchmark's programs print them. The time includes the whole fit.
pub fn measure() -> Result<String> {
    let project = target_dir()?.join("first-draw");
    std::fs::create_dir_all(project.join("src"))?;
    let library = root().join("crates/mcmc");
    let manifest = format!(
        "[workspace]\n[package]\nname = \"schools\"\nedition = \"2024\"\n[dependencies]\nbuffon-mcmc.path = {library:?}\n"
    );
    std::fs::write(project.join("Cargo.toml"), manifest)?;
    std::fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;

    let edit_and_run = |prior_sd: &str| -> Result<u128> {
        std::fs::write(project.join("src/main.rs"), PROGRAM.replace("PRIOR_SD", prior_sd))?;
        let start = Instant::now();
        output(cargo().args(["run", "--quiet", "--release"]).current_dir(&project))?;
        Ok(start.elapsed().as_nanos())
    };
    // The first run builds the libraries.
    edit_and_run("10.0")?;
    Ok(format!("{WORKLOAD}\tbuffon\t{}\n", edit_and_run("5.0")?))
}
