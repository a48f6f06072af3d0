//! Means over paths, the errors of schemes, and fitted Markov chains.

use super::data::data_rng;
use super::montecarlo::integrals::gaussian;
use super::montecarlo::run;
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use buffon_core::math::{exp, ln, powi};
use buffon_core::ndarray::array;
use buffon_core::special::normal_cdf;
use buffon_core::{Executor, Result};
use buffon_montecarlo::Multilevel;
use buffon_montecarlo::quasi::Sequence;
use buffon_processes::functional::{Barrier, at_end};
use buffon_processes::{
    Construction, ErrorStudy, GeometricBrownian, Grid, MarkovChain, PathEnsemble, Paths, Process,
    Sde, Tilted,
};

pub(super) fn problems() -> Vec<Problem> {
    [ensembles(), others()].into_iter().flatten().collect()
}

/// Paths from 1, over one unit of time.
pub(super) fn paths<P: Process<1, 1>>(process: P, steps: usize) -> Result<Paths<P, 1, 1>> {
    Paths::new(process, [1.0], Grid::uniform(1.0, steps)?)
}

/// A price with no drift.
pub(super) fn price(volatility: f64, steps: usize) -> Result<Paths<GeometricBrownian, 1, 1>> {
    paths(GeometricBrownian::new(0.0, volatility)?, steps)
}

pub(super) fn ensemble<P: Process<1, 1>>(
    paths: &Paths<P, 1, 1>,
    count: u64,
    seed: u64,
) -> PathEnsemble<'_, P, 1, 1> {
    PathEnsemble::new(paths, seed).paths(count).executor(Executor::serial())
}

/// The probability that such a price ends above `level`.
pub(super) fn ends_above(volatility: f64, level: f64) -> f64 {
    normal_cdf(-ln(level) / volatility - 0.5 * volatility)
}

/// By Black and Scholes.
pub(super) fn call(volatility: f64, strike: f64) -> f64 {
    normal_cdf(0.5 * volatility - ln(strike) / volatility) - strike * ends_above(volatility, strike)
}

/// The probability that it rises to `level`, by the reflection principle.
pub(super) fn reaches(volatility: f64, level: f64) -> f64 {
    ends_above(volatility, level) + normal_cdf(0.5 * volatility - ln(level) / volatility) / level
}

fn ensembles() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "paths: a call at the money", |seed| {
            let payoff = at_end(|[price]| (price - 1.0).max(0.0));
            let mean = ensemble(&price(0.2, 4)?, 1000, seed).mean(payoff)?;
            Outcome::of_estimate(&mean, call(0.2, 1.0))
        }),
        Problem::new(Hard, "paths: a call far out of the money, antithetic", |seed| {
            let payoff = at_end(|[price]| (price - 1.6).max(0.0));
            let mean = ensemble(&price(0.2, 2)?, 2000, seed).antithetic().mean(payoff)?;
            Outcome::of_estimate(&mean, call(0.2, 1.6))
        }),
        Problem::new(Hard, "paths: a volatility of 1.5, to 10%", |seed| {
            let paths = price(1.5, 1)?;
            let ensemble = ensemble(&paths, 20_000, seed).until_relative_error(0.1);
            Outcome::of_estimate(&ensemble.mean(at_end(|[price]| price))?, 1.0)
        }),
        Problem::new(Easy, "paths: touching a near barrier", |seed| {
            let touched = Barrier::above(0, 1.2)?.touched();
            let share = ensemble(&price(0.2, 4)?, 500, seed).mean(touched)?;
            Outcome::of_estimate(&share, reaches(0.2, 1.2))
        }),
        Problem::new(Hard, "paths: touching a far barrier", |seed| {
            let touched = Barrier::above(0, 1.7)?.touched();
            let share = ensemble(&price(0.2, 4)?, 2000, seed).mean(touched)?;
            Outcome::of_estimate(&share, reaches(0.2, 1.7))
        }),
        Problem::new(Hard, "paths: tilted too far", |seed| {
            let tilted = Tilted::new(GeometricBrownian::new(0.0, 0.2)?, |_, _: [f64; 1]| [2.0]);
            let mean = ensemble(&paths(tilted, 2)?, 2000, seed).mean(at_end(|[price]| price))?;
            Outcome::of_estimate(&mean, 1.0)
        }),
    ]
}

/// Euler's scheme for dS = S dt + 0.3 S dW, whose mean after m steps is (1 + 1/m)^m.
fn euler_errors(seed: u64) -> Result<ErrorStudy> {
    let exact = paths(GeometricBrownian::new(1.0, 0.3)?, 4)?;
    let euler = Sde::scalar(|_, x| x, |_, x| 0.3 * x).euler();
    ensemble(&exact, 800, seed).errors_of(&euler, &[2, 4], at_end(|[x]| x))
}

fn euler_bias(steps: i32) -> f64 {
    powi(1.0 + 1.0 / f64::from(steps), steps) - exp(1.0)
}

/// The interval of the probability of leaving the first of two states.
pub(super) fn leaving(probability: f64, steps: usize, seed: u64) -> Result<Outcome> {
    let chain = MarkovChain::new(&array![[1.0 - probability, probability], [0.3, 0.7]])?;
    let fit = MarkovChain::fit(2, [chain.path(&mut data_rng(seed), 0, steps)?])?;
    Ok(Outcome::of_interval(&fit.interval(0, 1, LEVEL)?, probability))
}

fn others() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "paths, quasi-random: a call, by a bridge of 4 steps", |seed| {
            let paths = price(0.2, 4)?;
            let payoff = at_end(|[price]| (price - 1.0).max(0.0));
            let integral = run(seed).draws(1024).over(gaussian().repeat(4)).quasi(Sequence::Sobol);
            let fit =
                integral.integrate(|z| paths.value_driven(&payoff, z, Construction::Bridge))?;
            Outcome::of_estimate(fit.estimate(), call(0.2, 1.0))
        }),
        Problem::new(Easy, "paths, multilevel: a call by Milstein's scheme", |seed| {
            let paths = paths(Sde::scalar(|_, _| 0.0, |_, x| 0.3 * x).milstein(|_, _| 0.3), 1)?;
            let payoff = at_end(|[price]| (price - 1.0).max(0.0));
            let run = Multilevel::new(0.005, seed).executor(Executor::serial());
            let fit = run.run(|level, rng| paths.coupled(rng, &payoff, level))?;
            Outcome::of_estimate(fit.estimate(), call(0.3, 1.0))
        }),
        Problem::new(Easy, "paths, error study: the weak error of 2 steps", |seed| {
            Outcome::of_estimate(&euler_errors(seed)?.weak_errors()[0], euler_bias(2))
        }),
        Problem::new(Easy, "paths, error study: the weak order from 2 and 4 steps", |seed| {
            let truth = ln(euler_bias(2) / euler_bias(4)) / ln(2.0);
            Outcome::of_estimate(&euler_errors(seed)?.weak_order()?, truth)
        }),
        Problem::new(Easy, "Markov chain fit: a probability of 0.4, 500 steps", |seed| {
            leaving(0.4, 500, seed)
        })
        .quick(),
        Problem::new(Hard, "Markov chain fit: a probability of 0.02, 150 steps", |seed| {
            leaving(0.02, 150, seed)
        })
        .quick(),
    ]
}
