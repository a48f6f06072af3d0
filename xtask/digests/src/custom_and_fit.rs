use crate::{Outcome, SEED, reals, words};
use buffon_variates::fit::Fit;
use buffon_variates::goodness_of_fit::{Alternative, ParametricBootstrap};
use buffon_variates::*;

pub fn record() -> Outcome {
    let rng = &mut DefaultRng::new(SEED);
    let mut waits = [0.0; 300];
    Custom::builder(|x| 0.1 * math::ln(x) - x, 0.0..=f64::INFINITY).build()?.fill(rng, &mut waits);
    reals("custom/real", waits);
    let mut counts = [0; 300];
    Custom::builder(|k| -2.0 * math::ln(k as f64), 1..=u64::MAX).build()?.fill(rng, &mut counts);
    words("custom/count", counts);

    let is_censored = waits.map(|wait| wait > 2.0);
    let weibull = Weibull::fitter().censored(&is_censored).fit(&waits)?;
    reals("fit/weibull", weibull.estimates().into_iter().chain(weibull.std_errors()));

    let fit = |data: &[f64]| Exponential::with_scale(vector::sum(data) / data.len() as f64);
    let bootstrap = ParametricBootstrap::new(&waits, fit, SEED).replicates(99);
    let tests = [
        bootstrap.kolmogorov_smirnov(Alternative::TwoSided)?,
        bootstrap.anderson_darling()?,
        bootstrap.chi_square()?,
    ];
    reals("goodness-of-fit", tests.iter().flat_map(|test| [test.statistic(), test.p_value()]));
    Ok(())
}
