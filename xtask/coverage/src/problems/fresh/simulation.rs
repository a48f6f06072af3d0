//! Means, integrals, multilevel runs, filters, ABC and studies.

use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use crate::problems::data::{draws, exponential, normal, pareto, uniform};
use crate::problems::montecarlo::integrals::{gaussian, integral, unit};
use crate::problems::montecarlo::means::study;
use crate::problems::montecarlo::multilevel::{limit, noisy_bias};
use crate::problems::montecarlo::particles::filter;
use crate::problems::montecarlo::run;
use crate::problems::summaries::mean_of;
use buffon_core::Executor;
use buffon_core::math::{cos, exp, ln, powf, sin};
use buffon_core::special::normal_cdf;
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::{Abc, Domain, Strata};
use buffon_variates::{Cauchy, Exponential, Gamma, StudentT};
use std::f64::consts::{FRAC_PI_4, PI};

pub(super) fn problems() -> Vec<Problem> {
    [means(), integrals(), others()].into_iter().flatten().collect()
}

fn means() -> Vec<Problem> {
    vec![
        Problem::new(Hard, "moments: 60 gamma values of shape 0.2", |seed| {
            mean_of(&draws(Gamma::with_rate(0.2, 1.0)?, 60, seed), 0.2)
        }),
        Problem::new(Hard, "moments: 50 values of Student's t(2.5)", |seed| {
            mean_of(&draws(StudentT::new(2.5)?, 50, seed), 0.0)
        }),
        Problem::new(Hard, "mean: 3,000 Pareto draws of index 2.6", |seed| {
            Outcome::of_estimate(&run(seed).draws(3000).mean(|rng| pareto(2.6, rng))?, 2.6 / 1.6)
        }),
        Problem::new(Hard, "mean: 600 normal draws, 0.5% of them shifted by −25", |seed| {
            let mean = run(seed).draws(600).mean(|rng| {
                let shift = if uniform(rng) < 0.005 { -25.0 } else { 0.0 };
                normal(rng) + shift
            })?;
            Outcome::of_estimate(&mean, -0.125)
        }),
        Problem::new(Hard, "stopping rule: a cubed exponential to 8%", |seed| {
            let mean = run(seed).draws(20_000).until_relative_error(0.08);
            Outcome::of_estimate(&mean.mean(|rng| powf(exponential(rng), 3.0))?, 6.0)
        }),
        Problem::new(Easy, "delta method: logarithm of a mean of 400 draws", |seed| {
            let means = run(seed).draws(400).means(1, |rng, out| out[0] = exponential(rng))?;
            Outcome::of_estimate(means.delta(|mean| ln(mean[0]))?.estimate(), 0.0)
        }),
        Problem::new(Easy, "quantile: 0.2 of 150 Pareto draws", |seed| {
            let quantile = run(seed).draws(150).quantile(0.2, |rng| pareto(1.0, rng))?;
            Ok(Outcome::of_interval(&quantile.interval(LEVEL)?, 1.25))
        }),
    ]
}

fn integrals() -> Vec<Problem> {
    vec![
        integral(
            Hard,
            "strata: 64 of 3 antithetic pairs, the magnitude of sin 7x",
            (5.0 - cos(7.0)) / 7.0,
            |run| {
                let integral =
                    run.draws(384).over(unit()).stratified(Strata::equal(64)).antithetic();
                integral.integrate(|x| sin(7.0 * x[0]).abs())
            },
        ),
        integral(Hard, "strata: 40 of 10, a singularity of power −0.3", 1.0 / 0.7, |run| {
            let integral = run.draws(400).over(unit()).stratified(Strata::equal(40));
            integral.integrate(|x| powf(x[0], -0.3))
        }),
        integral(Hard, "strata: 30 of 8, a staircase of 7 steps", 3.0, |run| {
            let integral = run.draws(240).over(unit()).stratified(Strata::equal(30));
            integral.integrate(|x| (7.0 * x[0]).floor())
        }),
        integral(Easy, "quasi-random: Halton, a quarter disc", FRAC_PI_4, |run| {
            let integral = run.draws(2048).over(unit().repeat(2)).quasi(Sequence::Halton);
            integral.integrate(|x| f64::from(x[0] * x[0] + x[1] * x[1] < 1.0))
        }),
        integral(Hard, "quasi-random: Sobol, a box in 4 dimensions", 0.4996 * 0.7505, |run| {
            let integral = run.draws(2048).over(unit().repeat(4)).quasi(Sequence::Sobol);
            integral.integrate(|x| f64::from(x[1] < 0.4996 && x[3] < 0.7505) * (0.5 + x[0]))
        }),
        integral(Hard, "quasi-random: Sobol, a singularity of power −0.6", 2.5, |run| {
            run.draws(1024).over(unit()).quasi(Sequence::Sobol).integrate(|x| powf(x[0], -0.6))
        }),
        integral(Hard, "quasi-random: Sobol, exp(Z₁ + Z₂ + Z₃)", exp(1.5), |run| {
            let integral = run.draws(1024).over(gaussian().repeat(3)).quasi(Sequence::Sobol);
            integral.integrate(|z| exp(z[0] + z[1] + z[2]))
        }),
        integral(Easy, "proposal: P(Z > 1) from a Cauchy of scale 40", normal_cdf(-1.0), |run| {
            let domain = gaussian().drawn_from(Cauchy::new(0.0, 40.0)?);
            run.draws(12_000).over(domain).integrate(|z| f64::from(z[0] > 1.0))
        }),
        integral(Hard, "proposal: an exponential's mean from a rate of 1.9", 1.0, |run| {
            let proposal = Exponential::with_scale(1.0 / 1.9)?;
            let domain = Domain::law(Exponential::standard()).drawn_from(proposal);
            run.draws(3000).over(domain).integrate(|x| x[0])
        }),
        integral(Hard, "controls: Z for max(Z − 1, 0), 150 draws", above_one(), |run| {
            run.draws(150)
                .over(gaussian())
                .control(0.0, |z| z[0])
                .integrate(|z| (z[0] - 1.0).max(0.0))
        }),
    ]
}

/// The mean of max(Z − 1, 0).
fn above_one() -> f64 {
    exp(-0.5) / (2.0 * PI).sqrt() - normal_cdf(-1.0)
}

fn others() -> Vec<Problem> {
    vec![
        limit(Hard, "multilevel: a hidden bias that falls 20% a level", 0.04, 0.0, |level, rng| {
            noisy_bias(level, rng, 12.0, |level| 0.2 * powf(0.8, level))
        }),
        limit(Hard, "multilevel: a bias of 1/√l", 0.06, 0.0, |level, rng| {
            noisy_bias(level, rng, 6.0, |level| 0.25 / (level + 1.0).sqrt())
        })
        .limit(0.23, "Most of the bias lies beyond any level that can be run"),
        limit(Easy, "multilevel: a bias that falls threefold", 0.02, 0.0, |level, rng| {
            noisy_bias(level, rng, 2.0, |level| -0.7 * powf(3.0, -level))
        }),
        filter(
            Hard,
            "particle filter: a ramp",
            (0..8).map(|at| 0.8 * f64::from(at)).collect(),
            40,
            32,
        ),
        // An exponential rate with a standard exponential prior is Gamma(2, 1 + x) after a wait of x.
        Problem::new(Hard, "ABC: a rate, from the nearest tenth of waits", |seed| {
            let abc = Abc::new(&[3.0], seed).draws(1500).nearest(150).executor(Executor::serial());
            let fit =
                abc.run(|rng| [exponential(rng)], |rate, rng| [exponential(rng) / rate[0]])?;
            Outcome::of_estimate(&fit.means()[0], 0.5)
        }),
        Problem::new(Hard, "ABC: the same rate, adjusted, from the nearest third", |seed| {
            let abc = Abc::new(&[3.0], seed).draws(1500).nearest(500).executor(Executor::serial());
            let fit =
                abc.run(|rng| [exponential(rng)], |rate, rng| [exponential(rng) / rate[0]])?;
            Outcome::of_estimate(&fit.adjusted()?.means()[0], 0.5)
        })
        .limit(0.08, "The curve of the regression is near its noise; keep fewer"),
        Problem::new(Hard, "study: spread of a lognormal estimator, 400 replicates", |seed| {
            let curve =
                study(seed, 400).estimator(&[()], |()| 1.0, |(), rng| exp(0.8 * normal(rng)))?;
            Outcome::of_estimate(curve.points()[0].std_dev(), (exp(1.28) - exp(0.64)).sqrt())
        })
        .limit(0.07, "A spread rests on a tail that few replicates reach"),
    ]
}
