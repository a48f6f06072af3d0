//! Closure models: the time for a log density with its gradient, and for an effective draw of NUTS.
//!
//! The peers, Stan and NumPyro, are in `peers/models`, and read the data that [`write_data`] leaves.

use crate::race::{Race, repeat};
use buffon_examples::hand_gradients::SCHOOLS;
use buffon_examples::{Outcome, model_files};
use buffon_mcmc::diagnostics::ess_bulk;
use buffon_mcmc::model::Bayesian;
use buffon_mcmc::ndarray::Axis;
use buffon_mcmc::{Chains, Executor, Nuts, Target};
use buffon_variates::{Bernoulli, DefaultRng, DiscreteUniform, Distribution, Normal, math, vector};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Each model, and the target for its gradient.
const MODELS: [(&str, f64); 9] = [
    ("eight_schools", 2.0),
    ("kidiq", 1.0),
    ("ark", 1.0),
    ("blr", 1.0),
    ("garch", 2.0),
    ("gauss_mix", 3.0),
    ("logistic", 1.2),
    ("varying_intercept", 1.0),
    ("volatility", 2.0),
];
const ESS_TARGET: f64 = 2.0;
/// On eight schools the target is against Stan, so NumPyro has a row of its own.
const NUMPYRO_ROW: &str = "grad-eight_schools-numpyro";
const SEEDS: u64 = 3;

/// The model's data, unless they are posteriordb's and no folder of its files was named.
fn data(model: &str) -> Outcome<Option<Value>> {
    let rng = &mut DefaultRng::new(1);
    Ok(Some(match model {
        "eight_schools" => json!({"y": SCHOOLS[0], "sigma": SCHOOLS[1]}),
        "logistic" => logistic_data(rng)?,
        "varying_intercept" => varying_intercept_data(rng)?,
        "volatility" => volatility_data(rng),
        _ => {
            let Some(folder) = std::env::var_os("BUFFON_POSTERIORS") else { return Ok(None) };
            let file = PathBuf::from(folder).join(model).with_extension("json");
            let (_, mut contents) = model_files::load(&file)?;
            contents["data"].take()
        }
    }))
}

fn normals(rng: &mut DefaultRng, sd: f64, len: usize) -> Vec<f64> {
    (0..len).map(|_| sd * Normal::standard().sample(rng)).collect()
}

/// 2,000 observations of 100 predictors.
fn logistic_data(rng: &mut DefaultRng) -> Outcome<Value> {
    let beta = normals(rng, 0.2, 100);
    let rows = Vec::from_iter((0..2000).map(|_| normals(rng, 1.0, beta.len())));
    let mut outcomes = Vec::new();
    for row in &rows {
        let p = 1.0 / (1.0 + math::exp(-0.3 - vector::dot(row, &beta)));
        outcomes.push(u8::from(Bernoulli::new(p)?.sample(rng)));
    }
    Ok(json!({"X": rows, "outcome": outcomes}))
}

/// 10,000 observations in 400 groups.
fn varying_intercept_data(rng: &mut DefaultRng) -> Outcome<Value> {
    let effects = normals(rng, 0.5, 400);
    let x = normals(rng, 1.0, 10_000);
    let mut y = normals(rng, 1.0, x.len());
    let mut groups = Vec::new();
    for (y, x) in y.iter_mut().zip(&x) {
        let group = DiscreteUniform::below(effects.len())?.sample(rng);
        *y += 1.0 + effects[group] + 0.7 * x;
        groups.push(group + 1);
    }
    let rows = Vec::from_iter(x.iter().map(|x| [x]));
    Ok(json!({"X": rows, "group": groups, "J": effects.len(), "y": y}))
}

/// 1,000 returns, whose log variance is a stationary autoregression.
fn volatility_data(rng: &mut DefaultRng) -> Value {
    let persistence: f64 = 0.95;
    let mut h = normals(rng, 0.25, 1000);
    h[0] /= (1.0 - persistence * persistence).sqrt();
    for t in 1..h.len() {
        h[t] += persistence * h[t - 1];
    }
    let y = h.iter().map(|h| math::exp(0.5 * (h - 1.0)) * Normal::standard().sample(rng));
    json!({"y": Vec::from_iter(y)})
}

/// Each workload whose data are at hand, and its target. A target of 0 is none.
pub fn workloads() -> Outcome<Vec<(String, f64)>> {
    let mut gradients = vec![(NUMPYRO_ROW.to_owned(), 0.0)];
    let mut draws = Vec::new();
    for (model, target) in MODELS {
        if data(model)?.is_some() {
            gradients.push((format!("grad-{model}"), target));
            draws.push((format!("ess-{model}"), ESS_TARGET));
        }
    }
    Ok([gradients, draws].concat())
}

pub fn write_data(folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder)?;
    for (model, _) in MODELS {
        if let Some(data) = data(model)? {
            std::fs::write(folder.join(model).with_extension("json"), data.to_string())?;
        }
    }
    Ok(())
}

/// Prints the times of those that are wanted.
pub fn run(wanted: &[String]) -> Outcome {
    for name in wanted {
        let Some((measure @ ("grad" | "ess"), model)) = name.split_once('-') else { continue };
        let model = model.trim_end_matches("-numpyro");
        let model = model_files::build(model, &data(model)?.ok_or("the model has no data")?)?;
        let time =
            if measure == "grad" { gradient_time(model)? } else { effective_draw_time(&model)? };
        println!("{name}\tbuffon\t{time}");
    }
    Ok(())
}

/// As for NumPyro, each unconstrained coordinate is 0.1.
fn gradient_time(model: Bayesian<'static>) -> Outcome<f64> {
    let state = vec![0.1; model.start(0, &mut DefaultRng::new(1))?.len()];
    let mut gradient = state.clone();
    let job =
        repeat(state, move |state| model.ln_density_and_gradient(state, &mut gradient).unwrap());
    let [(_, time)] = Race::new(1, job).run()[..] else { unreachable!("there is one contender") };
    Ok(time)
}

/// Four chains in turn, warm-up included, over the worst variable's bulk ESS. The median of the seeds.
fn effective_draw_time(model: &Bayesian<'_>) -> Outcome<f64> {
    let mut times = Vec::new();
    for seed in 1..=SEEDS {
        let start = Instant::now();
        let draws = Chains::new(Nuts::default(), seed).executor(Executor::serial()).run(model)?;
        let time = start.elapsed().as_nanos() as f64;

        let mut least_ess = f64::INFINITY;
        for variable in draws.values().axis_iter(Axis(2)) {
            least_ess = least_ess.min(ess_bulk(variable)?.value());
        }
        times.push(time / least_ess);
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}
