//! Means, proportions and quantiles of independent draws, ABC and studies.

use super::{normal, run, uniform};
use crate::Difficulty::{Easy, Hard};
use crate::Problem;
use crate::problem::{LEVEL, Outcome};
use crate::problems::data::{exponential, pareto};
use buffon_core::{Executor, math, vector};
use buffon_montecarlo::study::{Alternative, Study};
use buffon_montecarlo::{Abc, DefaultRng};
use buffon_variates::{Fill, Normal, Uniform};
use std::f64::consts::{FRAC_PI_4, LN_10};

pub(super) fn problems() -> Vec<Problem> {
    [fixed_sizes(), stopping_rules(), others()].into_iter().flatten().collect()
}

/// Fills with exp(σZ), whose mean is exp(σ²/2).
fn lognormal(sigma: f64) -> impl Fn(&mut DefaultRng, &mut [f64]) + Sync {
    move |rng, values| {
        Normal::standard().fill(rng, values);
        values.iter_mut().for_each(|value| *value *= sigma);
        vector::exp(values);
    }
}

/// An exponential draw with this probability, and otherwise zero.
fn rare_loss(probability: f64, rng: &mut DefaultRng) -> f64 {
    if uniform(rng) < probability { exponential(rng) } else { 0.0 }
}

fn fixed_sizes() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "mean: 30 normal draws", |seed| {
            Outcome::of_estimate(&run(seed).draws(30).mean(normal)?, 0.0)
        })
        .quick(),
        Problem::new(Easy, "mean: 500 exponential draws", |seed| {
            Outcome::of_estimate(&run(seed).draws(500).mean(exponential)?, 1.0)
        })
        .quick(),
        Problem::new(Hard, "mean: 10,000 draws of exp(2Z)", |seed| {
            let mean = run(seed).draws(10_000).mean_batched(lognormal(2.0))?;
            Outcome::of_estimate(&mean, math::exp(2.0))
        }),
        Problem::new(Hard, "mean: 1,000 Pareto draws of index 1.5", |seed| {
            Outcome::of_estimate(&run(seed).draws(1000).mean(|rng| pareto(1.5, rng))?, 3.0)
        })
        .quick(),
        Problem::new(Hard, "mean: 4,000 draws, 1% of them not zero", |seed| {
            Outcome::of_estimate(&run(seed).draws(4000).mean(|rng| rare_loss(0.01, rng))?, 0.01)
        }),
        Problem::new(Easy, "vector mean: the second of two", |seed| {
            let means = run(seed).draws(500).means(2, |rng, out| out.fill_with(|| uniform(rng)))?;
            Outcome::of_estimate(&means.estimates()[1], 0.5)
        }),
        Problem::new(Hard, "delta method: variance of 2,000 exponential draws", |seed| {
            let moments = run(seed).draws(2000).means(2, |rng, out| {
                let x = exponential(rng);
                out.copy_from_slice(&[x, x * x]);
            })?;
            Outcome::of_estimate(moments.delta(|m| m[1] - m[0] * m[0])?.estimate(), 1.0)
        }),
    ]
}

fn stopping_rules() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "stopping rule: exponential draws to 2%", |seed| {
            Outcome::of_estimate(&run(seed).until_relative_error(0.02).mean(exponential)?, 1.0)
        }),
        Problem::new(Hard, "stopping rule: exp(2Z) to 5%", |seed| {
            let mean = run(seed).until_relative_error(0.05).mean_batched(lognormal(2.0))?;
            Outcome::of_estimate(&mean, math::exp(2.0))
        }),
        Problem::new(Hard, "stopping rule: exp(1.5Z) to ±0.3", |seed| {
            let mean = run(seed).until_std_error(0.3).mean_batched(lognormal(1.5))?;
            Outcome::of_estimate(&mean, math::exp(1.125))
        }),
        Problem::new(Hard, "stopping rule: a rare loss to ±0.01", |seed| {
            let mean = run(seed).until_std_error(0.01).mean(|rng| rare_loss(0.005, rng))?;
            Outcome::of_estimate(&mean, 0.005)
        }),
        Problem::new(Easy, "stopping rule: a probability of 0.01 to 20%", |seed| {
            let share =
                run(seed).until_relative_error(0.2).probability(|rng| uniform(rng) < 0.01)?;
            Ok(Outcome::of_interval(&share.interval(LEVEL)?, 0.01))
        }),
    ]
}

pub(in crate::problems) fn study(seed: u64, replicates: u64) -> Study {
    Study::new(seed).replicates(replicates).executor(Executor::serial())
}

fn others() -> Vec<Problem> {
    vec![
        Problem::new(Easy, "probability: 0.005, from 400 draws", |seed| {
            let share = run(seed).draws(400).probability(|rng| uniform(rng) < 0.005)?;
            Ok(Outcome::of_interval(&share.interval(LEVEL)?, 0.005))
        })
        .quick(),
        Problem::new(Easy, "hit-or-miss: a quarter circle", |seed| {
            let circle = |x: f64| (1.0 - x * x).sqrt();
            let area = run(seed).draws(500).hit_or_miss(&Uniform::standard(), 1.0, circle)?;
            Ok(Outcome::of_interval(&area.interval(LEVEL)?, FRAC_PI_4))
        }),
        Problem::new(Easy, "quantile: 0.99 of 2,000 exponential draws", |seed| {
            let quantile = run(seed).draws(2000).quantile(0.99, exponential)?;
            Ok(Outcome::of_interval(&quantile.interval(LEVEL)?, 2.0 * LN_10))
        }),
        // A N(0, 1) mean that is seen as 1, with N(0, 1) noise, has a posterior mean of ½.
        Problem::new(Easy, "ABC: adjusted mean of a normal model", |seed| {
            let abc = Abc::new(&[1.0], seed).draws(1000).nearest(200).executor(Executor::serial());
            let fit = abc.run(|rng| [normal(rng)], |mean, rng| [mean[0] + normal(rng)])?;
            Outcome::of_estimate(&fit.adjusted()?.means()[0], 0.5)
        }),
        Problem::new(Hard, "study: spread of an exponential estimator, 200 replicates", |seed| {
            let curve = study(seed, 200).estimator(&[()], |()| 1.0, |(), rng| exponential(rng))?;
            Outcome::of_estimate(curve.points()[0].std_dev(), 1.0)
        }),
        Problem::new(Easy, "study: bias of a uniform estimator, 100 replicates", |seed| {
            let curve = study(seed, 100).estimator(&[()], |()| 0.0, |(), rng| uniform(rng))?;
            Outcome::of_estimate(curve.points()[0].bias(), 0.5)
        }),
        Problem::new(Hard, "study: mean squared error of an exponential estimator", |seed| {
            let curve = study(seed, 300).estimator(&[()], |()| 1.0, |(), rng| exponential(rng))?;
            Outcome::of_estimate(curve.points()[0].mse(), 1.0)
        }),
        Problem::new(Hard, "study: difference of two mean squared errors", |seed| {
            let estimator = |scale: &f64, rng: &mut DefaultRng| scale * normal(rng);
            let curve = study(seed, 200).estimator(&[1.0, 2.0], |_| 0.0, estimator)?;
            Outcome::of_estimate(&curve.difference(0, 1)?, -3.0)
        }),
        Problem::new(Easy, "study: a power of 0.98, 100 replicates", |seed| {
            let curve = study(seed, 100).power(&[()], |(), rng| uniform(rng) < 0.98)?;
            Ok(Outcome::of_interval(&curve.points()[0].interval(LEVEL)?, 0.98))
        }),
        Problem::new(Easy, "study: a coverage of 0.9, 200 replicates", |seed| {
            let interval = |(): &(), rng: &mut DefaultRng| (uniform(rng) - 0.9, 1.0);
            let curve = study(seed, 200).coverage(&[()], |()| 0.0, interval)?;
            Ok(Outcome::of_interval(&curve.points()[0].covered().interval(LEVEL)?, 0.9))
        }),
        Problem::new(Easy, "study: a p-value of 0.02, 200 replicates", |seed| {
            let test = study(seed, 200).test(0.98, Alternative::Greater, uniform)?;
            Ok(Outcome::of_interval(&test.tail().interval(LEVEL)?, 0.02))
        }),
        // A uniform probability that gives no success in 5 trials is Beta(1, 6).
        Problem::new(Easy, "ABC: exact matches of a count", |seed| {
            let abc = Abc::new(&[0.0], seed).draws(900).tolerance(0.0).executor(Executor::serial());
            let successes = |&[p]: &[f64; 1], rng: &mut DefaultRng| {
                [(0..5).map(|_| f64::from(uniform(rng) < p)).sum::<f64>()]
            };
            Outcome::of_estimate(&abc.run(|rng| [uniform(rng)], successes)?.means()[0], 1.0 / 7.0)
        }),
        Problem::new(Hard, "ABC: unadjusted mean, the nearest fifth, seen at 2", |seed| {
            let abc = Abc::new(&[2.0], seed).draws(1000).nearest(200).executor(Executor::serial());
            let fit = abc.run(|rng| [normal(rng)], |mean, rng| [mean[0] + normal(rng)])?;
            Outcome::of_estimate(&fit.means()[0], 1.0)
        }),
    ]
}
