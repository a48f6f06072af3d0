//! Every kernel, and every estimate that draws give.

use super::data::{autoregression, normal};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use buffon_core::math::{exp, ln, ln_1p};
use buffon_core::ndarray::Array2;
use buffon_core::special::{normal_cdf, normal_quantile};
use buffon_core::{Executor, Result};
use buffon_mcmc::diagnostics::{self, Summary};
use buffon_mcmc::{
    Chains, Draws, Ensemble, Gibbs, Hmc, Model, Nuts, ParallelTempering, Posterior, RandomWalk,
    Slice,
};

pub(super) fn problems() -> Vec<Problem> {
    [kernels(), hostile_targets(), series()].into_iter().flatten().collect()
}

/// Two short chains, which keep the study quick.
pub(super) fn chains<K>(kernel: K, draws: u64, seed: u64) -> Chains<K> {
    Chains::new(kernel, seed).chains(2).warm_up(150).draws(draws).executor(Executor::serial())
}

pub(super) fn gaussian(dimension: usize) -> Result<Posterior<'static>> {
    Posterior::with_gradient(dimension, |x, gradient| {
        gradient.iter_mut().zip(x).for_each(|(gradient, x)| *gradient = -x);
        -0.5 * x.iter().map(|x| x * x).sum::<f64>()
    })
}

/// Unit normals at ±`centre`, of which the upper has this share.
pub(super) fn two_modes(centre: f64, share: f64) -> Result<Posterior<'static>> {
    Posterior::new(1, move |x| {
        let bump = |at: f64| exp(-0.5 * (x[0] - at) * (x[0] - at));
        ln(share * bump(centre) + (1.0 - share) * bump(-centre))
    })
}

/// Gibbs sampling of a standard normal pair with this correlation.
pub(super) fn gibbs(correlation: f64, draws: u64, seed: u64) -> Result<Draws> {
    let rest = (1.0 - correlation * correlation).sqrt();
    let sweep = Gibbs::new(move |pair: &mut [f64; 2], rng| {
        pair[0] = correlation * pair[1] + rest * normal(rng);
        pair[1] = correlation * pair[0] + rest * normal(rng);
    });
    let model = Model::without_density(|rng| [2.0 * normal(rng); 2]).scalar("x", |pair| pair[0]);
    chains(sweep, draws, seed).run(&model)
}

pub(super) fn first_mean(draws: &Draws, truth: f64) -> Result<Outcome> {
    Outcome::of_estimate(&draws.mean(&draws.names()[0])?, truth)
}

/// The first variable's standard deviation, with the error and the warnings of the summary.
pub(super) fn first_std_dev(summary: &Summary, name: &str, truth: f64) -> Result<Outcome> {
    let row = summary.variable(name)?;
    Ok(Outcome::of_error(row.std_dev()? - truth, row.mcse_std_dev()?, summary.warnings()))
}

fn kernels() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "MCMC, NUTS: mean of a normal", |seed| {
            first_mean(&chains(Nuts::default(), 700, seed).run(&gaussian(2)?)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, HMC: mean square of a normal, 3 steps", |seed| {
            let draws = chains(Hmc::new(3), 500, seed).run(&gaussian(2)?)?;
            Outcome::of_estimate(&draws.expectation(|x| x[0] * x[0])?, 1.0)
        }),
        Problem::new(Easy, "MCMC, random walk: mean of a normal", |seed| {
            first_mean(&chains(RandomWalk::default(), 2000, seed).run(&gaussian(1)?)?, 0.0)
        }),
        Problem::new(Easy, "MCMC, slice: 0.9 quantile of a normal", |seed| {
            let draws = chains(Slice::default(), 600, seed).run(&gaussian(1)?)?;
            Outcome::of_estimate(&draws.quantile(&draws.names()[0], 0.9)?, normal_quantile(0.9))
        }),
        Problem::new(Easy, "MCMC, Gibbs: standard deviation, correlation 0.5", |seed| {
            first_std_dev(&gibbs(0.5, 600, seed)?.summary(), "x", 1.0)
        }),
        Problem::new(Hard, "MCMC, ensemble: mean of a normal, 4 walkers", |seed| {
            first_mean(&chains(Ensemble::new(4), 2000, seed).run(&gaussian(1)?)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, tempering: mean of modes at ±4", |seed| {
            let kernel = ParallelTempering::geometric(RandomWalk::default(), 3, 0.1)?;
            first_mean(&chains(kernel, 1500, seed).run(&two_modes(4.0, 0.7)?)?, 1.6)
        }),
        Problem::new(Easy, "MCMC, until_ess: 400, by a random walk", |seed| {
            let run = chains(RandomWalk::default(), 100_000, seed).until_ess(400.0);
            first_mean(&run.run(&gaussian(1)?)?, 0.0)
        }),
    ]
}

fn hostile_targets() -> Vec<Problem> {
    vec![
        Problem::new(Hard, "MCMC, Gibbs: mean, correlation 0.99", |seed| {
            first_mean(&gibbs(0.99, 1000, seed)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, Gibbs: mean, correlation 0.9", |seed| {
            first_mean(&gibbs(0.9, 1000, seed)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, Gibbs: P(Z > 2.7), correlation 0.7", |seed| {
            let share = gibbs(0.7, 800, seed)?.expectation(|x| f64::from(x[0] > 2.7))?;
            Outcome::of_estimate(&share, normal_cdf(-2.7))
        }),
        Problem::new(Hard, "MCMC, Gibbs: 0.998 quantile from 1,000 draws", |seed| {
            let quantile = gibbs(0.5, 500, seed)?.quantile("x", 0.998)?;
            Outcome::of_estimate(&quantile, normal_quantile(0.998))
        }),
        Problem::new(Hard, "MCMC, Gibbs: mean of exp(1.5Z)", |seed| {
            let mean = gibbs(0.5, 600, seed)?.expectation(|x| exp(1.5 * x[0]))?;
            Outcome::of_estimate(&mean, exp(1.125))
        }),
        // The first coordinate is N(0, 2²), and is the logarithm of the second's variance.
        Problem::new(Hard, "MCMC, NUTS: mean of a funnel's neck", |seed| {
            let funnel = Posterior::with_gradient(2, |x, gradient| {
                let precision = exp(-x[0]);
                let square = precision * x[1] * x[1];
                gradient[0] = 0.5 * square - 0.5 - x[0] / 4.0;
                gradient[1] = -precision * x[1];
                -0.5 * (square + x[0]) - x[0] * x[0] / 8.0
            })?;
            first_mean(&chains(Nuts::default(), 500, seed).run(&funnel)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, random walk: mean magnitude of Student's t(3)", |seed| {
            let student = Posterior::new(1, |x| -2.0 * ln_1p(x[0] * x[0] / 3.0))?;
            let draws = chains(RandomWalk::default(), 2000, seed).run(&student)?;
            let truth = 2.0 * 3_f64.sqrt() / std::f64::consts::PI;
            Outcome::of_estimate(&draws.expectation(|x| x[0].abs())?, truth)
        })
        .limit(0.08, "A random walk seldom reaches a heavy tail; use `Slice`"),
        Problem::new(Hard, "MCMC, random walk: modes at ±6, 4 chains", |seed| {
            let run = chains(RandomWalk::default(), 600, seed).chains(4);
            first_mean(&run.run(&two_modes(6.0, 0.5)?)?, 0.0)
        }),
    ]
}

/// Two chains that are autoregressions.
pub(super) fn two_series(correlation: f64, length: usize, seed: u64) -> Array2<f64> {
    let both = autoregression(correlation, 2 * length, seed);
    Array2::from_shape_fn((2, length), |(chain, draw)| both[chain * length + draw])
}

fn series() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "MCMC, batch means: 20 of 200, AR(1) of 0.5", |seed| {
            let mean = diagnostics::batch_means(&autoregression(0.5, 4000, seed), 20)?;
            Outcome::of_estimate(&mean, 0.0)
        })
        .quick(),
        Problem::new(Hard, "MCMC, batch means: 20 of 50, AR(1) of 0.97", |seed| {
            let mean = diagnostics::batch_means(&autoregression(0.97, 1000, seed), 20)?;
            Outcome::of_estimate(&mean, 0.0)
        })
        .quick(),
        Problem::new(Hard, "MCMC, batch means: 30 of 30, exp(1.5Z)", |seed| {
            let values = autoregression(0.5, 900, seed).into_iter().map(|z| exp(1.5 * z));
            let mean = diagnostics::batch_means(&Vec::from_iter(values), 30)?;
            Outcome::of_estimate(&mean, exp(1.125))
        }),
        Problem::new(Easy, "MCMC, diagnostics: mean of an AR(1) of −0.3", |seed| {
            Outcome::of_estimate(&diagnostics::mean(&two_series(-0.3, 400, seed))?, 0.0)
        }),
        Problem::new(Hard, "MCMC, diagnostics: standard deviation of exp(Z)", |seed| {
            let std_dev = diagnostics::std_dev(&two_series(0.3, 500, seed).mapv(exp))?;
            Outcome::of_estimate(&std_dev, (exp(2.0) - exp(1.0)).sqrt())
        }),
        Problem::new(Hard, "MCMC, summary: standard deviation of exp(Z) ± 1.96 MCSE", |seed| {
            let draws = two_series(0.3, 500, seed).mapv(exp);
            let summary = Summary::new(&draws.insert_axis(buffon_core::ndarray::Axis(2)), &["x"])?;
            first_std_dev(&summary, "x", (exp(2.0) - exp(1.0)).sqrt())
        })
        .limit(0.17, "A bare error ignores skewness; use `Draws::std_dev`"),
    ]
}
