//! Does coaching raise test scores? NUTS on a hierarchy, written in a way that fails and one that works.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_mcmc::model::Bayesian;
use buffon_mcmc::model::distributions::{half_cauchy, normal};
use buffon_mcmc::{Chains, Draws, Nuts};

/// The estimated effects of coaching in eight schools, and their standard errors (Rubin, 1981).
const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];

fn funnel(title: &str, draws: &Draws) -> Outcome<Panel> {
    let (theta, tau) = (draws.variable("theta[1]")?, draws.variable("tau")?);
    let points = || theta.iter().zip(tau).map(|(&theta, &tau)| (theta, plot::log10(tau)));
    let divergent =
        points().zip(draws.sampler_column("divergent__")?).filter(|(_, flag)| **flag > 0.0);
    let panel = Panel::new(title, "theta[1]", "log10 tau").dots(0, 1, points());
    Ok(panel.dots(1, 3, divergent.map(|(point, _)| point)))
}

fn main() -> Outcome {
    // The effects as parameters. They crowd together as tau falls, which makes a funnel.
    let centred = Bayesian::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", half_cauchy(5.0));
        let theta = m.parameters("theta", 8, normal(mu, tau));
        m.observe("y", EFFECTS, normal(theta, ERRORS));
    })?;

    // The same model, with parameters whose prior does not depend on tau.
    let non_centred = Bayesian::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", half_cauchy(5.0));
        let z = m.parameters("z", 8, normal(0.0, 1.0));
        let theta = m.record("theta", mu + tau * z);
        m.observe("y", EFFECTS, normal(theta, ERRORS));
    })?;

    let (chains, shown) = (Chains::new(Nuts::default(), 1), ["mu", "tau", "theta[1]", "theta[7]"]);
    let mut panels = Vec::new();
    for (title, posterior) in [("Centred", centred), ("As mu + tau z", non_centred)] {
        let draws = chains.run(&posterior)?.select(&shown)?;
        println!("{title}\n{}", draws.summary());
        println!(
            "probability that the mean effect is positive: {}\n",
            draws.expectation(|x| f64::from(x[0] > 0.0))?
        );
        panels.push(funnel(&format!("{title}, with divergences"), &draws)?);
    }
    plot::save("eight_schools", 2, &panels)
}
