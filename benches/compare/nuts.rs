//! NUTS against both settings of nuts-rs, on the same gradient code: four chains in turn, of 1,000
//! warm-up steps and 1,000 draws. A cost is per effective draw of the worst variable, with warm-up
//! included, and is the median of five seeds.

use buffon_examples::hand_gradients::{self, MODELS, SCHOOLS};
use buffon_mcmc::diagnostics::ess_bulk;
use buffon_mcmc::ndarray::{Array3, ArrayView3, Axis};
use buffon_mcmc::{Chains, Executor, Nuts, Posterior, Seed, Target};
use nuts_rs::{Chain, CpuLogpFunc, CpuMath, CpuMathError, HasDims, LogpError, Settings};
use nuts_rs::{DiagNutsSettings, LowRankNutsSettings};
use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Instant;

const SEEDS: u64 = 5;
const SUFFIXES: [&str; 2] = ["", "-gradients"];

/// The folder of the models that need data files.
fn folder() -> Option<PathBuf> {
    std::env::var_os("BUFFON_POSTERIORS").map(PathBuf::from)
}

fn models() -> impl Iterator<Item = &'static str> {
    let with_data = if folder().is_some() { &MODELS[..] } else { &MODELS[..1] };
    ["normal100"].into_iter().chain(with_data.iter().copied())
}

/// Each workload and its target: the time, and then the count of gradients. Where the gradient
/// takes nearly all the time, the aim is only to be no slower.
pub fn workloads() -> impl Iterator<Item = (String, f64)> {
    models().flat_map(|model| {
        let targets = [if matches!(model, "garch" | "gauss_mix") { 1.0 } else { 2.0 }, 1.0];
        SUFFIXES.map(|suffix| format!("nuts-{model}{suffix}")).into_iter().zip(targets)
    })
}

/// Prints the costs of those that are wanted.
pub fn run(wanted: &[String]) -> Result<(), String> {
    for model in models() {
        let names = SUFFIXES.map(|suffix| format!("nuts-{model}{suffix}"));
        if !names.iter().any(|name| wanted.contains(name)) {
            continue;
        }
        let posterior = posterior(model).map_err(|error| error.to_string())?;
        let diagonal = DiagNutsSettings { num_tune: 1000, ..Default::default() };
        let low_rank = LowRankNutsSettings { num_tune: 1000, ..Default::default() };
        let contenders = ["buffon", "nuts-rs diagonal", "nuts-rs low rank"];
        let costs = Vec::from_iter((1..=SEEDS).map(|seed| {
            [
                ours(&posterior, seed),
                theirs(&posterior, diagonal, seed),
                theirs(&posterior, low_rank, seed),
            ]
        }));
        for (kind, name) in names.iter().enumerate().filter(|(_, name)| wanted.contains(name)) {
            for (index, contender) in contenders.iter().enumerate() {
                let mut each = Vec::from_iter(costs.iter().map(|seed| seed[index][kind]));
                each.sort_by(f64::total_cmp);
                println!("{name}\t{contender}\t{}", each[each.len() / 2]);
            }
        }
    }
    Ok(())
}

fn posterior(model: &str) -> Result<Posterior<'static>, Box<dyn std::error::Error>> {
    match model {
        "normal100" => Ok(crate::methods::normal100()),
        "eight_schools" => hand_gradients::eight_schools(SCHOOLS[0].to_vec(), SCHOOLS[1].to_vec()),
        _ => Ok(hand_gradients::load(
            &folder().unwrap_or_default().join(model).with_extension("json"),
        )?
        .0),
    }
}

/// Nanoseconds and gradients for each effective draw.
fn costs(start: Instant, draws: ArrayView3<f64>, gradients: u64) -> [f64; 2] {
    let time = start.elapsed().as_nanos() as f64;
    let sizes =
        draws.axis_iter(Axis(2)).map(|variable| ess_bulk(variable).map_or(0.0, |ess| ess.value()));
    let ess = sizes.fold(f64::MAX, f64::min);
    [time / ess, gradients as f64 / ess]
}

fn ours(posterior: &Posterior, seed: u64) -> [f64; 2] {
    let start = Instant::now();
    let draws =
        Chains::new(Nuts::default(), seed).executor(Executor::serial()).run(posterior).unwrap();
    costs(start, draws.values(), draws.reports().iter().map(|report| report.evaluations()).sum())
}

fn theirs(posterior: &Posterior, settings: impl Settings, seed: u64) -> [f64; 2] {
    let began = Instant::now();
    let (mut draws, gradients) = (Array3::zeros((4, 1000, posterior.names().len())), Cell::new(0));
    for (index, mut kept) in draws.outer_iter_mut().enumerate() {
        let mut rng = Seed::new(seed).stream(index as u64).rng();
        let start = posterior.start(index, &mut rng).unwrap();
        let math = CpuMath::new(Adapter { posterior, len: start.len(), gradients: &gradients });
        let mut chain = settings.new_chain(index as u64, math, &mut rng).unwrap();
        chain.set_position(&start).unwrap();
        (0..1000).for_each(|_| drop(chain.draw().unwrap()));
        for mut row in kept.rows_mut() {
            posterior.record(&chain.draw().unwrap().0.into_vec(), row.as_slice_mut().unwrap());
        }
    }
    costs(began, draws.view(), gradients.get())
}

struct Adapter<'a> {
    posterior: &'a Posterior<'a>,
    len: usize,
    gradients: &'a Cell<u64>,
}

#[derive(Debug, thiserror::Error)]
#[error("the density is not finite")]
struct Outside;

impl LogpError for Outside {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Adapter<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.len as u64)])
    }
}

impl CpuLogpFunc for Adapter<'_> {
    type LogpError = Outside;
    type ExpandedVector = Vec<f64>;
    type FlowParameters = ();

    fn dim(&self) -> usize {
        self.len
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Outside> {
        self.gradients.set(self.gradients.get() + 1);
        let ln_density = self.posterior.ln_density_and_gradient(position, gradient);
        ln_density.ok().filter(|value| value.is_finite()).ok_or(Outside)
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(position.to_vec())
    }
}
