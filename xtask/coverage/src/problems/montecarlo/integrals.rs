//! Every design of an integral, and importance sampling.

use super::{normal, run, uniform};
use crate::Difficulty::{self, Easy, Hard};
use crate::Problem;
use crate::problem::Outcome;
use buffon_core::math::{self, exp};
use buffon_core::{Result, special};
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::{Domain, MonteCarlo, Reduced, Strata};
use buffon_variates::Normal;
use std::f64::consts::E;

pub(super) fn problems() -> Vec<Problem> {
    [strata(), other_designs(), importance_sampling()].into_iter().flatten().collect()
}

pub(in crate::problems) fn integral(
    difficulty: Difficulty,
    name: &'static str,
    truth: f64,
    estimate: impl Fn(MonteCarlo) -> Result<Reduced> + Sync + 'static,
) -> Problem {
    Problem::new(difficulty, name, move |seed| {
        Outcome::of_estimate(estimate(run(seed))?.estimate(), truth)
    })
}

pub(in crate::problems) fn unit() -> Domain {
    Domain::range(0.0, 1.0)
}

pub(in crate::problems) fn gaussian() -> Domain {
    Domain::law(Normal::standard())
}

/// A line with a jump of 1 at `at`. Its integral over the unit interval is 1.5 − `at`.
fn jump(at: f64, x: f64) -> f64 {
    x + f64::from(x > at)
}

/// A gentle parabola with a kink at `at`.
fn kink(at: f64, x: f64) -> f64 {
    0.03 * x * x + (x - at).max(0.0)
}

fn kink_area(at: f64) -> f64 {
    0.01 + 0.5 * (1.0 - at) * (1.0 - at)
}

fn strata() -> Vec<Problem> {
    vec![
        integral(Easy, "strata: 200 of 2, smooth", E - 1.0, |run| {
            run.draws(400).over(unit()).stratified(Strata::equal(200)).integrate(|x| exp(x[0]))
        }),
        integral(Easy, "strata: 8 in two stages, smooth", E - 1.0, |run| {
            let strata = Strata::equal(8).two_stage();
            run.draws(1000).over(unit()).stratified(strata).integrate(|x| exp(x[0]))
        }),
        integral(Hard, "strata: 5,000 of 4, with a jump", 1.5 - 0.70003, |run| {
            let integral = run.draws(20_000).over(unit()).stratified(Strata::equal(5000));
            integral.integrate(|x| jump(0.70003, x[0]))
        }),
        integral(Hard, "strata: 100 of 50, with a jump by a boundary", 1.5 - 0.3002, |run| {
            run.draws(5000).stratified_mean(&Strata::equal(100), |stratum, rng| {
                jump(0.3002, (stratum as f64 + uniform(rng)) / 100.0)
            })
        }),
        integral(Hard, "strata: 250 of 4, exp(Z)", exp(0.5), |run| {
            run.draws(1000).over(gaussian()).stratified(Strata::equal(250)).integrate(|z| exp(z[0]))
        }),
        integral(Hard, "strata: 20 of 50, exp(Z)", exp(0.5), |run| {
            run.draws(1000).over(gaussian()).stratified(Strata::equal(20)).integrate(|z| exp(z[0]))
        }),
        integral(Hard, "strata: 100 of 3 antithetic pairs, with a jump", 1.5 - 0.4041, |run| {
            let integral = run.draws(600).over(unit()).stratified(Strata::equal(100)).antithetic();
            integral.integrate(|x| jump(0.4041, x[0]) + x[0] * x[0] - 1.0 / 3.0)
        }),
        integral(Hard, "strata: 50 of 4 antithetic pairs, with a kink", kink_area(0.402), |run| {
            let integral = run.draws(400).over(unit()).stratified(Strata::equal(50)).antithetic();
            integral.integrate(|x| kink(0.402, x[0]))
        }),
        integral(Hard, "strata: 50 of 4 antithetic pairs, with a V", 0.01 + 0.259604, |run| {
            let integral = run.draws(400).over(unit()).stratified(Strata::equal(50)).antithetic();
            integral.integrate(|x| 0.03 * x[0] * x[0] + (x[0] - 0.402).abs())
        }),
        integral(Hard, "strata: 20 of 10 antithetic pairs, with a kink", kink_area(0.648), |run| {
            let integral = run.draws(400).over(unit()).stratified(Strata::equal(20)).antithetic();
            integral.integrate(|x| kink(0.648, x[0]))
        }),
    ]
}

fn other_designs() -> Vec<Problem> {
    vec![
        integral(Easy, "antithetic: 100 pairs, smooth", E - 1.0, |run| {
            run.draws(200).over(unit()).antithetic().integrate(|x| exp(x[0]))
        })
        .quick(),
        integral(Easy, "controls: one, 200 draws", E - 1.0, |run| {
            run.draws(200).over(unit()).control(0.5, |x| x[0]).integrate(|x| exp(x[0]))
        }),
        integral(Hard, "controls: Z, Z² and Z³ for exp(Z), 300 draws", exp(0.5), |run| {
            let mut integral = run.draws(300).over(gaussian());
            for (power, moment) in [(1, 0.0), (2, 1.0), (3, 0.0)] {
                integral = integral.control(moment, move |z| math::powi(z[0], power));
            }
            integral.integrate(|z| exp(z[0]))
        }),
        integral(Easy, "quasi-random: Sobol, smooth", (E - 1.0) * (E - 1.0), |run| {
            let integral = run.draws(1024).over(unit().repeat(2)).quasi(Sequence::Sobol);
            integral.integrate(|x| exp(x[0] + x[1]))
        }),
        integral(Hard, "quasi-random: Halton, with a jump", 1.5 - 0.501, |run| {
            run.draws(1024).over(unit()).quasi(Sequence::Halton).integrate(|x| jump(0.501, x[0]))
        }),
        integral(Hard, "quasi-random: Sobol, a jump along one of 2 axes", 2.0 - 0.5007, |run| {
            let integral = run.draws(1024).over(unit().repeat(2)).quasi(Sequence::Sobol);
            integral.integrate(|x| 1.0 + 0.01 * (x[0] - 0.5) + f64::from(x[1] > 0.5007))
        }),
        integral(Hard, "quasi-random: Sobol, jumps along 2 of 3 axes", 0.749 + 0.2505, |run| {
            let integral = run.draws(1024).over(unit().repeat(3)).quasi(Sequence::Sobol);
            integral.integrate(|x| f64::from(x[0] > 0.251) + f64::from(x[2] > 0.7495))
        }),
        integral(Hard, "quasi-random: Latin hypercube, exp(Z)", exp(0.5), |run| {
            run.draws(1024)
                .over(gaussian())
                .quasi(Sequence::LatinHypercube)
                .integrate(|z| exp(z[0]))
        }),
        integral(Hard, "stopping rule: integral of exp(1.5Z) to 10%", exp(1.125), |run| {
            let run = run.draws(13_000).until_relative_error(0.1);
            run.over(gaussian()).integrate(|z| exp(1.5 * z[0]))
        }),
    ]
}

fn importance_sampling() -> Vec<Problem> {
    vec![
        integral(Easy, "proposal: P(Z > 4) from N(4, 1)", special::normal_cdf(-4.0), |run| {
            let domain = gaussian().drawn_from(Normal::new(4.0, 1.0)?);
            run.draws(2000).over(domain).integrate(|z| f64::from(z[0] > 4.0))
        }),
        integral(Easy, "proposal: far too wide, so bounded weights", 1.0, |run| {
            run.draws(4000).over(gaussian().drawn_from(Normal::new(0.0, 30.0)?)).integrate(|_| 1.0)
        }),
        integral(Easy, "proposal: E Z² from N(0, 50)", 1.0, |run| {
            let domain = gaussian().drawn_from(Normal::new(0.0, 50.0)?);
            run.draws(4000).over(domain).integrate(|z| z[0] * z[0])
        }),
        integral(Easy, "proposal: 100 times too wide", 1.0, |run| {
            run.draws(5000).over(gaussian().drawn_from(Normal::new(0.0, 100.0)?)).integrate(|_| 1.0)
        }),
        integral(Easy, "weighted sample: E Z² from N(0, 20)", 1.0, |run| {
            weighted_square(run, 20.0)
        }),
        integral(Hard, "proposal: E Z² from N(0, 0.6)", 1.0, |run| {
            let domain = gaussian().drawn_from(Normal::new(0.0, 0.6)?);
            run.draws(20_000).over(domain).integrate(|z| z[0] * z[0])
        }),
        integral(Easy, "weighted sample: E Z² from N(0, 1.5)", 1.0, |run| {
            weighted_square(run, 1.5)
        }),
        integral(Hard, "weighted sample: E Z² from N(0, 0.7)", 1.0, |run| {
            weighted_square(run, 0.7)
        }),
    ]
}

/// The self-normalised mean of Z², from 2,000 normal draws with this standard deviation.
fn weighted_square(run: MonteCarlo, std_dev: f64) -> Result<Reduced> {
    let sample = run.draws(2000).importance(|rng| {
        let standard = normal(rng);
        let z = std_dev * standard;
        (z, 0.5 * (standard * standard - z * z))
    })?;
    sample.mean(|z| z * z)
}
