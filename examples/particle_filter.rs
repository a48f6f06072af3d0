//! The level of the Nile, which fell around 1899, by a particle filter and exactly by Kalman's.

use buffon_examples::plot::{self, Panel};
use buffon_examples::{Outcome, column};
use buffon_montecarlo::DefaultRng;
use buffon_montecarlo::smc::{Smc, StateSpace};
use buffon_montecarlo::variates::{Distribution, Law, Normal};

/// A level that takes a random walk, and is seen with noise.
struct LocalLevel {
    start: Normal,
    step: Normal,
    noise: Normal,
}

impl StateSpace for LocalLevel {
    type State = f64;
    type Observation = f64;

    fn transition(&self, _: usize, previous: Option<&f64>, rng: &mut DefaultRng) -> f64 {
        match previous {
            Some(level) => level + self.step.sample(rng),
            None => self.start.sample(rng),
        }
    }

    fn ln_likelihood(&self, _: usize, level: &f64, flow: &f64) -> f64 {
        self.noise.ln_density(flow - level)
    }
}

fn main() -> Outcome {
    let csv = include_str!("data/nile.csv");
    let (years, flows) = (column(csv, "year")?, column(csv, "flow")?);
    let (mut level, mut variance, step, noise) = (1000.0, 40_000.0, 1469.1, 15_099.0);
    let model = LocalLevel {
        start: Normal::with_variance(level, variance)?,
        step: Normal::with_variance(0.0, step)?,
        noise: Normal::with_variance(0.0, noise)?,
    };
    let fit = Smc::new(1).bootstrap_filter(&model, &flows, |&level| [level])?;

    let (mut exact, mut ln_evidence) = (Vec::new(), 0.0);
    for flow in &flows {
        ln_evidence += Normal::with_variance(level, variance + noise)?.ln_density(*flow);
        let gain = variance / (variance + noise);
        (level, variance) = (level + gain * (flow - level), gain * noise + step);
        exact.push(level);
    }
    println!("log evidence   {}\n  exactly      {ln_evidence:.3}", fit.ln_evidence());
    println!("level in 1970  {}\n  exactly      {level:.2}", fit.means()[flows.len() - 1][0]);

    let by_year = |values: Vec<f64>| years.clone().into_iter().zip(values);
    let means = fit.means().iter().map(|means| &means[0]);
    let misses =
        means.clone().zip(&exact).map(|(mean, exact)| (mean.value() - exact) / mean.std_error());
    plot::save(
        "particle_filter",
        3,
        &[
            Panel::new("Flow and filtered level", "year", "flow")
                .dots(0, 2, by_year(flows))
                .line(1, by_year(means.map(|mean| mean.value()).collect())),
            Panel::new("Particles less Kalman", "year", "standard errors").dots(
                0,
                2,
                by_year(misses.collect()),
            ),
            Panel::new("Effective particles, of 1,000", "year", "")
                .line(0, by_year(fit.effective_sizes().to_vec())),
        ],
    )
}
