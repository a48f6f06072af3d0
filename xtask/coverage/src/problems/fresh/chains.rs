//! Markov chain Monte Carlo.

use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use crate::problems::data::{autoregression, normal, uniform};
use crate::problems::mcmc::{chains, first_mean, gaussian, gibbs, two_modes, two_series};
use buffon_core::Result;
use buffon_core::math::{exp, ln, ln_1p, powi};
use buffon_core::special::normal_cdf;
use buffon_mcmc::{
    Ensemble, Gibbs, Hmc, Model, Nuts, ParallelTempering, Parameters, Posterior, RandomWalk, Slice,
    Support, diagnostics,
};

/// A gamma distribution with a rate of 1.
fn gamma(shape: f64) -> Result<Posterior<'static>> {
    Posterior::with_gradient(
        Parameters::new().scalar("x", Support::Positive),
        move |x, gradient| {
            gradient[0] = (shape - 1.0) / x[0] - 1.0;
            (shape - 1.0) * ln(x[0]) - x[0]
        },
    )
}

pub(super) fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "MCMC, NUTS: mean of a gamma of shape 4", |seed| {
            first_mean(&chains(Nuts::default(), 1000, seed).run(&gamma(4.0)?)?, 4.0)
        })
        .limit(0.07, "It covers, but a short warm-up leaves a stray divergence"),
        Problem::new(Hard, "MCMC, NUTS: standard deviation of an exponential", |seed| {
            let draws = chains(Nuts::default(), 700, seed).run(&gamma(1.0)?)?;
            Outcome::of_estimate(&draws.std_dev("x")?, 1.0)
        }),
        Problem::new(Hard, "MCMC, HMC: 0.05 quantile of an exponential, 4 steps", |seed| {
            let draws = chains(Hmc::new(4), 600, seed).run(&gamma(1.0)?)?;
            Outcome::of_estimate(&draws.quantile("x", 0.05)?, -ln(0.95))
        }),
        Problem::new(Hard, "MCMC, slice: mean of a gamma of shape 0.1", |seed| {
            first_mean(&chains(Slice::default(), 500, seed).run(&gamma(0.1)?)?, 0.1)
        }),
        Problem::new(Hard, "MCMC, random walk: upper quartile of a Cauchy", |seed| {
            let cauchy = Posterior::new(1, |x| -ln_1p(x[0] * x[0]))?;
            let draws = chains(RandomWalk::default(), 2000, seed).run(&cauchy)?;
            Outcome::of_estimate(&draws.quantile(&draws.names()[0], 0.75)?, 1.0)
        }),
        // The first coordinate is N(0, 1), and the second is N(0, ½²) about its square.
        Problem::new(Hard, "MCMC, random walk: mean height of a banana", |seed| {
            let banana =
                Posterior::new(2, |x| -0.5 * x[0] * x[0] - 2.0 * powi(x[1] - x[0] * x[0], 2))?;
            let draws = chains(RandomWalk::default(), 3000, seed).run(&banana)?;
            Outcome::of_estimate(&draws.expectation(|x| x[1])?, 1.0)
        }),
        Problem::new(Hard, "MCMC, ensemble: P(Z > 1), 6 walkers", |seed| {
            let draws = chains(Ensemble::new(6), 1200, seed).run(&gaussian(1)?)?;
            Outcome::of_estimate(&draws.expectation(|x| f64::from(x[0] > 1.0))?, normal_cdf(-1.0))
        }),
        Problem::new(Hard, "MCMC, tempering: a mode with 5% of the mass", |seed| {
            let kernel = ParallelTempering::geometric(RandomWalk::default(), 2, 0.15)?;
            let draws = chains(kernel, 1200, seed).run(&two_modes(5.0, 0.05)?)?;
            Outcome::of_estimate(&draws.expectation(|x| f64::from(x[0] > 0.0))?, 0.05)
        })
        .limit(0.07, "A light mode is visited only a few times; add rungs"),
        Problem::new(Hard, "MCMC, until_ess: 200, mean of a gamma of shape 0.5", |seed| {
            let run = chains(Slice::default(), 20_000, seed).until_ess(200.0);
            first_mean(&run.run(&gamma(0.5)?)?, 0.5)
        }),
        // The level is ±0.2, and is drawn anew once in 100 steps.
        Problem::new(Hard, "MCMC, Gibbs: a slow level under quick noise", |seed| {
            let sweep = Gibbs::new(|[level, noise]: &mut [f64; 2], rng| {
                if uniform(rng) < 0.01 {
                    *level = 0.2_f64.copysign(normal(rng));
                }
                *noise = normal(rng);
            });
            let model = Model::without_density(|rng| [0.2_f64.copysign(normal(rng)), 0.0])
                .scalar("sum", |[level, noise]| level + noise);
            first_mean(&chains(sweep, 1000, seed).run(&model)?, 0.0)
        })
        .limit(0.12, "A faint, lasting correlation hides in the noise; run longer"),
        Problem::new(Easy, "MCMC, Gibbs: median, correlation 0.6", |seed| {
            Outcome::of_estimate(&gibbs(0.6, 800, seed)?.quantile("x", 0.5)?, 0.0)
        }),
        Problem::new(Hard, "MCMC, diagnostics: mean of exp of an AR(1) of 0.7", |seed| {
            Outcome::of_estimate(
                &diagnostics::mean(&two_series(0.7, 900, seed).mapv(exp))?,
                exp(0.5),
            )
        }),
        Problem::new(Hard, "MCMC, batch means: 10 of 120, AR(1) of 0.9", |seed| {
            let mean = diagnostics::batch_means(&autoregression(0.9, 1200, seed), 10)?;
            Outcome::of_estimate(&mean, 0.0)
        }),
    ]
}
