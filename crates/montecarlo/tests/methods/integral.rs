//! Integrals under each design, against known values and variances.
//!
//! A value with no closed form beside it comes from quadrature of its defining integral, checked
//! in R.

use crate::*;
use buffon_montecarlo::math::{cos, exp, sin};
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::variates::{Cauchy, Exponential, Law, Pareto};
use buffon_montecarlo::*;
use std::f64::consts::{E, PI, TAU};

const INFINITY: f64 = f64::INFINITY;

fn unit() -> Domain {
    Domain::range(0.0, 1.0)
}

fn gaussian() -> Domain {
    Domain::law(Normal::standard())
}

fn over(domain: Domain) -> Integral<'static> {
    run(10, 2_000_000).over(domain)
}

/// The variance is that of one evaluation, and is matched to within `share`.
#[track_caller]
fn gives(
    integral: Integral<'_>,
    f: impl Fn(f64) -> f64 + Sync,
    [truth, variance, share]: [f64; 3],
) -> Reduced {
    let fit = integral.integrate(|x| f(x[0])).unwrap();
    agrees(fit.estimate(), truth);
    close(variance_per_draw(fit.estimate()), variance, share);
    fit
}

#[test]
fn ranges_boxes_and_distributions_give_known_values() {
    // (1 − e⁻²)/2 with variance (1 − e⁻⁴)²/8, and e^−½ with variance (1 − e⁻¹)²/2.
    let plain = gives(over(gaussian()), |z| sin(z) * sin(z), [0.4323324, 0.1204630, 0.01]);
    close(plain.gain(), 1.0, 1e-9);
    gives(over(gaussian()), cos, [0.6065307, 0.1997882, 0.01]);

    let value = |domain, f: fn(&[f64]) -> f64, truth| {
        agrees(over(domain).integrate(f).unwrap().estimate(), truth)
    };
    // 2π I₀(1).
    value(Domain::range(0.0, TAU), |x| exp(cos(x[0])), 7.9549265);
    // This one oscillates without limit, and quadrature confirms only its first six digits.
    value(
        Domain::range(0.0, TAU),
        |x| x[0] * math::powi(sin(1.0 / cos(math::ln_1p(x[0]))), 2),
        8.755759,
    );
    value(Domain::range(1.0, INFINITY), |x| exp(-x[0]), 1.0 / E);
    value(Domain::range(-INFINITY, 1.0), |x| exp(x[0]), E);
    value(
        Domain::range(-INFINITY, INFINITY).repeat(2),
        |x| exp(-x[0] * x[0] - (x[1] - 1.0) * (x[1] - 1.0)),
        PI,
    );
    value(
        gaussian().repeat(2),
        |z| f64::from(z[0] < 1.0 && 0.5 * z[0] + 0.75_f64.sqrt() * z[1] < 1.0),
        0.745204,
    );
    value(gaussian().and(Domain::range(1.0, 4.0)), |x| x[0] * x[0] * x[1], 7.5);
}

#[test]
fn antithetic_pairs_have_their_known_variances() {
    let pi = gives(
        over(unit()).antithetic(),
        |u| 4.0 * (1.0 - u * u).sqrt(),
        [PI, 2.0 * 0.109726, 0.015],
    );
    close(pi.gain(), 0.5 / 0.13766, 0.015);

    // A pair's correlation is −p/(1 − p), where p = Φ(3) − Φ(1).
    let band =
        over(gaussian()).antithetic().integrate(|z| f64::from((1.0..3.0).contains(&z[0]))).unwrap();
    close(1.0 / band.gain(), 0.81333, 0.01);
    close(over(gaussian()).antithetic().integrate(|z| cos(z[0])).unwrap().gain(), 0.5, 1e-3);
}

#[test]
fn importance_sampling_has_its_known_variances() {
    // The mean is p = Φ(4) − Φ(3), and a plain draw's variance is p(1 − p).
    let band = |z: f64| f64::from((3.0..4.0).contains(&z));
    for (mean, variance) in [(1.0, 8.3574e-5), (2.0, 1.3859e-5), (3.5, 6.6483e-6)] {
        let domain = gaussian().drawn_from(Normal::new(mean, 1.0).unwrap());
        let fit = gives(over(domain), band, [0.001318227, variance, 0.03]);
        close(fit.gain(), 0.00131649 / variance, 0.02);
    }
    let shifted = Exponential::standard().affine(3.0, 1.0).unwrap();
    gives(over(gaussian().drawn_from(shifted)), band, [0.001318227, 1.9250e-6, 0.01]);

    // P(X > 2) = ½ − atan(2)/π.
    let cauchy = Cauchy::new(0.0, 1.0).unwrap();
    gives(
        over(Domain::law(cauchy).drawn_from(Pareto::new(1.0, 2.0).unwrap())),
        |_| 1.0,
        [0.147584, 9.55253e-5, 0.01],
    );

    let f = |x: f64| exp(-x) / (1.0 + x * x);
    for (proposal, std_dev) in [
        (Exponential::standard().boxed(), 0.4185),
        (cauchy.boxed(), 0.9518),
        (Exponential::standard().truncated(0.0, 1.0).unwrap().boxed(), 0.0968),
        (cauchy.truncated(0.0, 1.0).unwrap().boxed(), 0.1412),
    ] {
        let fit = gives(over(unit().drawn_from(proposal)), f, [0.524797, std_dev * std_dev, 0.01]);
        close(fit.gain() * std_dev * std_dev, 0.2450 * 0.2450, 0.04);
    }
}

#[test]
fn controls_are_fitted_and_may_be_redundant() {
    // The coefficient is Cov(eᵁ, U)/Var(U) = 6(3 − e).
    let once = gives(over(unit()).control(0.5, |u| u[0]), exp, [E - 1.0, 0.0628 * 0.0628, 0.01]);
    close(once.coefficients()[0], 1.690309, 1e-3);
    let redundant =
        over(unit()).control(0.5, |u| u[0]).control(5e199, |u| 1e200 * u[0]).control(2.0, |_| 2.0);
    let twice = redundant.integrate(|u| exp(u[0])).unwrap();
    close(twice.estimate().value(), once.estimate().value(), 1e-12);
    close(twice.gain(), once.gain(), 1e-9);
    let exact = over(unit()).control(0.5, |u| u[0]).control(1.0 / 3.0, |u| u[0] * u[0]);
    let exact = exact.integrate(|u| 2.0 * u[0] - 3.0 * u[0] * u[0] + 1.0).unwrap();
    agrees(exact.estimate(), 1.0);
    close(exact.coefficients()[1], -3.0, 1e-9);
}

#[test]
fn strata_have_their_known_variances() {
    let tenths = Strata::equal(10);
    let fit = gives(over(unit()).stratified(tenths.clone()), exp, [E - 1.0, 0.002659, 0.005]);
    close(fit.gain(), 0.4920 * 0.4920 / 0.002659, 0.005);
    let std_devs = Vec::from_iter((0..10).map(|tenth| exp(f64::from(tenth) / 10.0)));
    gives(
        over(unit()).stratified(tenths.clone().optimal(&std_devs)),
        exp,
        [E - 1.0, 0.002460, 0.005],
    );
    gives(over(unit()).stratified(tenths.two_stage()), exp, [E - 1.0, 0.002460, 0.006]);

    // The mean is ¾ · 1 + ¼ · 5, and Neyman's variance is the square of the same sum of sds.
    let masses = Strata::with_masses(&[3.0, 1.0]).optimal(&[1.0, 5.0]);
    let fit = run(11, 1_000_000)
        .stratified_mean(&masses, |at, rng| [1.0, 5.0][at] * (1.0 + normal(rng)))
        .unwrap();
    agrees(fit.estimate(), 2.0);
    close(variance_per_draw(fit.estimate()), 4.0, 0.01);
}

type Design = fn(Integral<'static>) -> Integral<'static>;

const DESIGNS: [(&str, Design); 9] = [
    ("plain", |plain| plain),
    ("antithetic", Integral::antithetic),
    ("control", |plain| plain.control(0.5, |x| x[0])),
    ("strata", |plain| plain.stratified(Strata::equal(500))),
    ("two-stage", |plain| plain.stratified(Strata::equal(8).two_stage())),
    ("all", |plain| plain.antithetic().stratified(Strata::equal(8)).control(0.25, |x| x[0] * x[1])),
    ("Sobol", |plain| plain.quasi(Sequence::Sobol)),
    ("Halton", |plain| plain.quasi(Sequence::Halton).control(0.5, |x| x[0])),
    ("Latin", |plain| plain.quasi(Sequence::LatinHypercube).antithetic()),
];

#[test]
fn every_design_covers() {
    let tilted =
        unit().drawn_from(Exponential::with_rate(0.5).unwrap().truncated(0.0, 1.0).unwrap());
    for (name, design) in DESIGNS {
        covers(name, (E - 1.0) * (E - 1.0), |seed| {
            let integral =
                design(MonteCarlo::new(seed).draws(2048).over(unit().and(tilted.clone())));
            integral.integrate(|x| exp(x[0] + x[1])).unwrap().estimate().clone()
        });
    }
    covers("a target error", E - 1.0, |seed| {
        let integral = MonteCarlo::new(seed).until_relative_error(2e-3).over(unit());
        integral.integrate(|x| exp(x[0])).unwrap().estimate().clone()
    });
}

#[test]
fn every_design_meets_targets_and_ignores_threads() {
    for (name, design) in DESIGNS {
        let fit = |run: MonteCarlo| {
            design(run.over(unit().repeat(2))).integrate(|x| exp(x[0] + x[1])).unwrap()
        };
        same_on_any_threads(|executor| fit(run(12, 40_000).executor(executor)));
        let met = fit(MonteCarlo::new(seed(12)).until_std_error(2e-3));
        assert!(met.estimate().std_error() <= 2e-3, "{name}: {met}");
        let missed = fit(run(12, 50_000).until_std_error(1e-12));
        assert!(
            matches!(missed.estimate().warnings().last(), Some(Warning::TargetNotReached { .. })),
            "{name}"
        );
        let constant = design(run(12, 4096).over(unit().repeat(2))).integrate(|_| 1e60).unwrap();
        assert_eq!(
            (constant.estimate().value(), constant.estimate().std_error()),
            (1e60, 0.0),
            "{name}"
        );
    }
}

#[test]
fn doubts_and_mistakes_are_reported() {
    let heavy = count_seeds(100, |seed| {
        let fit = MonteCarlo::new(seed)
            .draws(10_000)
            .over(unit())
            .stratified(Strata::equal(4))
            .integrate(|x| 1.0 / x[0]);
        !fit.unwrap().estimate().warnings().is_empty()
    });
    assert!(heavy >= 95, "{heavy}");
    let stopped = run(13, 100_000).executor(cancelled_after(1000));
    assert_eq!(
        stopped.over(unit()).integrate(|x| x[0]).unwrap().estimate().warnings(),
        [Warning::Cancelled]
    );
    let stopped = run(13, 100_000).executor(cancelled_after(1000));
    fails(stopped.over(unit()).stratified(Strata::equal(4)).integrate(|x| x[0]), "cancelled");
    let try_it =
        |integral: Integral<'_>, words| fails(integral.integrate(|x| math::ln(x[0] - 0.5)), words);
    try_it(over(unit()), "the integrand returned NaN at 0.");
    try_it(over(Domain::range(1.0, f64::NAN)), "high is NaN");
    try_it(over(unit().repeat(usize::MAX)), "too many dimensions");
    try_it(over(unit().repeat(5000)).quasi(Sequence::Sobol), "too many dimensions");
    try_it(over(unit()).stratified(Strata::equal(0)), "too few strata");
    try_it(over(unit()).stratified(Strata::with_masses(&[1.0, 0.0])), "masses[1] is 0");
    try_it(over(unit()).stratified(Strata::equal(2)).quasi(Sequence::Sobol), "stratified already");
    try_it(run(13, 10).over(unit()).stratified(Strata::equal(6)), "need at least 12");
}

#[test]
fn controls_hide_neither_rare_events_nor_heavy_tails() {
    let rare = MonteCarlo::new(seed(14)).until_std_error(1e-5).over(unit()).control(0.5, |x| x[0]);
    agrees(rare.integrate(|x| x[0] + f64::from(x[0] > 0.9999)).unwrap().estimate(), 0.5001);
    let warns = |run: MonteCarlo, f: fn(&[f64]) -> f64| {
        !run.over(unit().repeat(2))
            .control(0.5, |x| x[0])
            .integrate(f)
            .unwrap()
            .estimate()
            .warnings()
            .is_empty()
    };
    let heavy =
        count_seeds(100, |seed| warns(MonteCarlo::new(seed).draws(4096), |x| x[0] + 1e-4 / x[1]));
    assert!(heavy >= 90, "{heavy}");
    assert!(!warns(run(14, 5_000_000), |x| exp(x[0] + x[1])));
}

#[test]
fn unreachable_regions_and_vast_volumes_are_reported() {
    let half =
        run(15, 1000).over(gaussian().drawn_from(Exponential::standard())).integrate(|_| 1.0);
    assert_eq!(half.unwrap().estimate().warnings(), [Warning::PartialSupport]);
    for width in [0.1, 10.0] {
        fails(over(Domain::range(0.0, width).repeat(400)).integrate(|_| 1.0), "volume");
    }
    fails(over(Domain::range(f64::NAN, 1.0)).integrate(|_| 1.0), "low is NaN");
}
