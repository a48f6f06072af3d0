//! One option price by each kind of variance reduction, and a finer and finer one by multilevel.

use buffon_examples::Outcome;
use buffon_examples::plot::{self, Panel, log10};
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::variates::{Distribution, Normal};
use buffon_montecarlo::{Domain, Integral, MonteCarlo, Multilevel, Strata, math};

const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.2;

/// A share's price in a year, from 100 today.
fn price(z: f64) -> f64 {
    100.0 * math::exp(RATE - 0.5 * VOLATILITY * VOLATILITY + VOLATILITY * z)
}

fn call(price: f64) -> f64 {
    math::exp(-RATE) * (price - 100.0).max(0.0)
}

fn methods(run: &MonteCarlo) -> Outcome<[(&'static str, Integral<'static>); 7]> {
    let normal = Domain::law(Normal::standard());
    let plain = || run.over(normal.clone());
    let shifted = normal.clone().drawn_from(Normal::new(1.0, 1.2)?);
    Ok([
        ("plain", plain()),
        ("antithetic", plain().antithetic()),
        ("control", plain().control(100.0 * math::exp(RATE), |z| price(z[0]))),
        ("strata", plain().stratified(Strata::equal(32).two_stage())),
        ("importance", run.over(shifted.clone())),
        ("Sobol", plain().quasi(Sequence::Sobol)),
        ("importance, Sobol", run.over(shifted).quasi(Sequence::Sobol)),
    ])
}

fn main() -> Outcome {
    println!("Black and Scholes give 10.450584");
    let mut curves = [const { Vec::new() }; 7];
    for power in 10..=18 {
        for ((name, method), curve) in
            methods(&MonteCarlo::new(1).draws(1 << power))?.iter().zip(&mut curves)
        {
            let fit = method.integrate(|z| call(price(z[0])))?;
            curve.push((log10(fit.estimate().draws() as f64), log10(fit.estimate().std_error())));
            if power == 18 {
                println!("{name:<18} {fit}");
            }
        }
    }

    let multilevel = Multilevel::new(0.01, 1).run(|level, rng| {
        let (dt, mut fine, mut coarse) = (0.5 / f64::from(1 << level), 100.0, 100.0);
        for _ in 0..1 << level {
            let [first, second] = [(); 2]
                .map(|()| RATE * dt + VOLATILITY * dt.sqrt() * Normal::standard().sample(rng));
            fine *= (1.0 + first) * (1.0 + second);
            coarse *= 1.0 + first + second;
        }
        [call(fine), call(coarse)]
    })?;
    println!("{:<18} {multilevel}", "multilevel Euler");

    let all_plain = |title| {
        Panel::new(title, "log10 evaluations", "log10 error (plain in blue)")
            .line(0, curves[0].clone())
    };
    let names = methods(&MonteCarlo::new(1))?.map(|(name, _)| name);
    let panels = Vec::from_iter((1..7).map(|at| all_plain(names[at]).line(1, curves[at].clone())));
    plot::save("variance_reduction", 3, &panels)
}
