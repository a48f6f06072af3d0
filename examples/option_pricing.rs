//! A call option under Black–Scholes and under Heston, priced four ways to the same error.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel};
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::{Domain, MonteCarlo, Multilevel};
use buffon_processes::functional::at_end;
use buffon_processes::math::{exp, ln, powi};
use buffon_processes::variates::Normal;
use buffon_processes::variates::special::normal_cdf;
use buffon_processes::{
    Cir, Construction, DefaultRng, Estimate, Grid, Heston, PathEnsemble, Paths, Process, Sde,
};
use std::time::Instant;

/// Fine enough that the scheme's bias is below the target error.
const STEPS: usize = 128;

struct Call {
    rate: f64,
    strike: f64,
    exact: f64,
    target: f64,
}

fn price<const D: usize>(
    name: &str,
    process: impl Process<D, D> + Copy,
    start: [f64; D],
    call: &Call,
) -> Outcome<[Panel; 2]> {
    let discount = exp(-call.rate);
    let payoff = at_end(|state: [f64; D]| discount * (state[0] - call.strike).max(0.0));
    let paths = Paths::new(process, start, Grid::uniform(1.0, STEPS)?)?;
    let ensemble = PathEnsemble::new(&paths, 1).until_std_error(call.target);
    println!(
        "\n{name}: exactly {:.6}. Each cost is scaled to a standard error of {}.",
        call.exact, call.target
    );

    let mut costs = Vec::new();
    // A method gives its estimate, and the steps that it took.
    let mut report =
        |method: &str, run: &dyn Fn() -> buffon_processes::Result<(Estimate, f64)>| -> Outcome {
            let began = Instant::now();
            let (estimate, steps) = run()?;
            let scale = powi(estimate.std_error() / call.target, 2);
            let (steps, time) = (steps * scale, 1e3 * began.elapsed().as_secs_f64() * scale);
            println!("{method:11}{:7.2} million steps {time:6.0} ms   {estimate}", steps / 1e6);
            costs.push((costs.len() as f64 + 1.0, plot::log10(steps)));
            Ok(())
        };
    let costing = |estimate: Estimate, paths_per_draw: usize| {
        let steps = estimate.draws() as f64 * (paths_per_draw * STEPS) as f64;
        (estimate, steps)
    };
    report("plain", &|| Ok(costing(ensemble.mean(&payoff)?, 1)))?;
    report("antithetic", &|| Ok(costing(ensemble.clone().antithetic().mean(&payoff)?, 2)))?;
    report("Sobol", &|| {
        let normals = Domain::law(Normal::standard()).repeat(paths.normals());
        let integral =
            MonteCarlo::new(1).until_std_error(call.target).over(normals).quasi(Sequence::Sobol);
        let fit = integral.integrate(|z| paths.value_driven(&payoff, z, Construction::Bridge))?;
        Ok(costing(fit.estimate().clone(), 1))
    })?;
    let coarsest = Paths::new(process, start, Grid::uniform(1.0, 4)?)?;
    report("multilevel", &|| {
        let fit = Multilevel::new(call.target, 1)
            .run(|level, rng| coarsest.coupled(rng, &payoff, level))?;
        // Above level 0, the coarse path adds half as many steps again.
        let steps = 4.0 * (1.5 * fit.cost() - 0.5 * fit.levels()[0].count() as f64);
        Ok((fit.estimate().clone(), steps))
    })?;

    let (mut rng, mut some) = (DefaultRng::new(2), Panel::new(name, "years", "price"));
    for colour in 0..10 {
        let path = paths.sample(&mut rng)?;
        some =
            some.line(colour, path.times().iter().copied().zip(path.values().column(0).to_vec()));
    }
    let methods = "1 plain, 2 antithetic, 3 Sobol, 4 multilevel";
    Ok([some, Panel::new("Cost of the same error", methods, "log10 steps").dots(1, 6, costs)])
}

fn main() -> Outcome {
    let (rate, volatility, strike) = (0.05, 0.2, 1.0);
    let upper = (rate - ln(strike)) / volatility + 0.5 * volatility;
    let exact = normal_cdf(upper) - strike * exp(-rate) * normal_cdf(upper - volatility);
    let scheme = Sde::scalar(|_, price| rate * price, |_, price| volatility * price)
        .milstein(|_, _| volatility);
    let first = price("Black–Scholes", scheme, [1.0], &Call { rate, strike, exact, target: 2e-4 })?;

    // A stress test, with a rate of 102% and a variance that often touches zero. The exact price is
    // from Heston's Fourier integral.
    let heston = Heston::new(1.02, Cir::new(1.0, 0.25, 1.0)?, -0.5)?;
    let second = price(
        "Heston",
        heston,
        [1.0, 0.16],
        &Call { rate: 1.02, strike: 3.0, exact: 0.114999, target: 3e-4 },
    )?;
    println!(
        "\nOnly multilevel's error covers the scheme's bias, which under Heston costs it most of its steps."
    );
    plot::save("option_pricing", 2, &[first, second].concat())
}
