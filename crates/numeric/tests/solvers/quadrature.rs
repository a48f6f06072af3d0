//! Quadrature against closed forms, mpmath's integrals and SciPy's cost.

mod families;

use crate::{Problem, cause, failure, with_answers};
use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::RngExt;
use std::f64::consts::{PI, TAU};

const INF: f64 = f64::INFINITY;

const PROBLEMS: [Problem; 22] = [
    (|y| powi(cosh(y) - 0.1, -9), 0.0, INF),
    (|x| exp(-x * x / 2.0), -1.96, 1.96),
    (|x| exp(-x * x / 2.0), -INF, INF),
    (|x| exp(-x * x / 2.0), 10.0, INF),
    (|x| 1.0 / (1.0 + x * x), -INF, 2.0),
    (|x| 1.0 / x.sqrt(), 0.0, 1.0),
    (|x| powf(x, -0.9), 0.0, 1.0),
    (ln, 0.0, 1.0),
    (|x| ln(x) / x.sqrt(), 0.0, 1.0),
    (|x| 1.0 / (x * (1.0 - x)).sqrt(), 0.0, 1.0),
    (|x| (1.0 - x * x).sqrt(), -1.0, 1.0),
    (|x| ln(x) * ln(1.0 - x), 0.0, 1.0),
    (|x| exp(-x) / x.sqrt(), 0.0, INF),
    (|x| powf(x, -1.1), 1.0, INF),
    (|x| ln(x) / (1.0 + 100.0 * x * x), 0.0, INF),
    (|x| cos(100.0 * sin(x)), 0.0, PI),
    (|x| 1.0 / (1e-6 + powi(x - 0.3, 2)), 0.0, 1.0),
    (|x| 1.0 / (x - 1.0 / 3.0).abs().sqrt(), 0.0, 1.0),
    (|x| (x - 0.4).abs(), 0.0, 1.0),
    (|x| exp(-x / 1000.0), 0.0, INF),
    (|x| powi(x, 4) * exp(-x), 0.0, INF),
    (|x| exp(cos(x)), 0.0, TAU),
];

#[track_caller]
fn assert_within_error(
    found: Result<Solution>,
    truth: f64,
    case: impl std::fmt::Debug,
) -> Solution {
    let found = found.unwrap_or_else(|error| panic!("{case:?}: {error}"));
    assert!((found.value() - truth).abs() <= found.error(), "{case:?}: {found} is not {truth}");
    found
}

#[test]
fn integrals_are_within_their_error_at_no_more_than_half_again_scipys_cost() {
    let mut worst_cost_ratio = 0_f64;
    for ((f, low, high), [truth, scipy]) in
        with_answers(&PROBLEMS, include_str!("../data/integrals.txt"))
    {
        let found = assert_within_error(Quadrature::new().integrate(f, low, high), truth, truth);
        assert!(found.error() <= 1e-10 * found.value().abs() && found.stop() == Stop::Converged);
        assert_eq!(Quadrature::new().integrate(f, high, low).unwrap().value(), -found.value());
        println!("integral {truth}: {} evaluations, SciPy {scipy}", found.evaluations());
        worst_cost_ratio = worst_cost_ratio.max(found.evaluations() as f64 / scipy);
    }
    assert!(worst_cost_ratio <= 1.5);
}

#[test]
fn errors_cover_across_families_of_singular_and_peaked_integrands() -> Result<()> {
    let mut rng = reference_rng(1);
    let mut shortfalls = Vec::new();
    for _ in 0..500 {
        let rule = Quadrature::new().relative_tolerance(powf(10.0, rng.random_range(-9.0..-4.0)));
        let (a, b) = (rng.random_range(0.15..3.0), rng.random_range(0.3..3.0));
        let width = powf(10.0, -2.0 * b);
        let beta = rule.integrate(|x| powf(x, a - 1.0) * powf(1.0 - x, b - 1.0), 0.0, 1.0)?;
        let gamma = rule.integrate(|x| powf(x, a - 1.0) * exp(-x), 0.0, INF)?;
        let peak = rule.integrate(|x| width / (width * width + (x - a) * (x - a)), 0.0, 3.0)?;
        let truths = [
            exp(special::ln_beta(a, b)),
            special::gamma(a),
            atan(a / width) + atan((3.0 - a) / width),
        ];
        let ratios = [beta, gamma, peak]
            .into_iter()
            .zip(truths)
            .map(|(found, truth)| (found.value() - truth).abs() / found.error());
        shortfalls.extend(ratios.filter(|&ratio| ratio > 1.0));
    }
    // The documented rate of 3 in a million gives three in 1,500 with probability 2e-8.
    assert!(shortfalls.len() < 3 && shortfalls.iter().all(|&ratio| ratio < 30.0), "{shortfalls:?}");
    Ok(())
}

#[test]
fn a_nearly_singular_integrand_is_not_extrapolated_as_singular() {
    for offset in [1e-4, 1e-6, 1e-8, 1e-10, 1e-12] {
        let found = Quadrature::new().integrate(|x| 1.0 / (x + offset).sqrt(), 0.0, 1.0);
        assert_within_error(found, 2.0 * ((1.0 + offset).sqrt() - offset.sqrt()), offset);
        let steep = Quadrature::new().integrate(|x| powi(x + offset, -2), 0.0, 1.0);
        assert_within_error(steep, 1.0 / offset - 1.0 / (1.0 + offset), offset);
    }
    // From afar this peak is a divergent 1/x², at a point whose binary digits repeat.
    let centre = 2.499996970306115;
    let width = 1.2e-6;
    let peak = |x: f64| width / (width * width + (x - centre) * (x - centre));
    let found = Quadrature::new().relative_tolerance(1.5e-9).integrate(peak, 0.0, 3.0);
    assert_within_error(found, atan(centre / width) + atan((3.0 - centre) / width), "peak");
}

#[test]
fn zero_integrals_empty_ranges_and_breakpoints() {
    let rule = Quadrature::new();
    assert_eq!(
        assert_within_error(rule.integrate(sin, 0.0, TAU), 0.0, "sine").stop(),
        Stop::RoundingLimit
    );
    assert_eq!(
        assert_within_error(rule.integrate(|_| f64::NAN, 2.0, 2.0), 0.0, "empty").evaluations(),
        0
    );
    assert_within_error(rule.integrate(|_| 0.0, -INF, INF), 0.0, "zero");
    assert_within_error(
        rule.integrate(|_| 1e-300, -f64::MAX, f64::MAX),
        2e-300 * f64::MAX,
        "widest",
    );
    let cut = rule.breakpoints(&[9.0, 0.0, 0.0]);
    assert_within_error(
        cut.integrate(|x| 1.0 / x.abs().sqrt(), -1.0, 1.0),
        4.0,
        "inner singularity",
    );
}

#[test]
fn divergent_integrals_are_refused() {
    let cases: [(Problem, f64); 8] = [
        ((|x| 1.0 / x, 0.0, 1.0), 0.0),
        ((|x| powf(x, -1.5), 0.0, 1.0), 0.0),
        ((|x| 1.0 / (1.0 - x), 0.0, 1.0), 1.0),
        ((|x| powi(2.0 - x, -3), 0.0, 2.0), 2.0),
        ((|x| 1.0 / x, 1.0, INF), INF),
        ((|_| 1.0, 0.0, INF), INF),
        ((|x| x / (1.0 + x * x), -INF, INF), -INF),
        ((|x| 1.0 / (x * ln(x)), 2.0, INF), INF),
    ];
    for (index, ((f, low, high), near)) in cases.into_iter().enumerate() {
        let found = failure(Quadrature::new().integrate(f, low, high));
        assert_eq!(
            (found.cause(), found.best().len()),
            (&Cause::Divergent { near }, 1),
            "case {index}"
        );
    }
    for (f, low, high) in
        [(sin as fn(f64) -> f64, 0.0, INF), (|x| 1.0 / x, -1.0, 2.0), (exp, 0.0, INF)]
    {
        failure(Quadrature::new().integrate(f, low, high));
    }
}

#[test]
fn other_failures_say_why() {
    let rule = Quadrature::new();
    assert!(matches!(cause(rule.integrate(ln, -1.0, 1.0)), Cause::NonFinite { .. }));
    assert!(matches!(
        rule.integrate(ln, 0.0, f64::NAN),
        Err(Error::InvalidParameter { name: "high", .. })
    ));
    let short = failure(rule.max_evaluations(100).integrate(ln, 0.0, 1.0));
    assert!(matches!(short.cause(), Cause::NoConvergence { .. }) && short.evaluations() <= 100);
    assert!((short.best()[0] + 1.0).abs() < 1e-3);
}

#[test]
fn fixed_rules_have_their_order_and_know_their_error() -> Result<()> {
    let density = |x: f64| exp(-0.5 * x * x) / TAU.sqrt();
    let found = trapezoid(density, -1.96, 1.96, 100)?;
    // The rule's sum, and then the true 2Φ(1.96) − 1, both as R computes them.
    assert!((found.value() - 0.949974875).abs() < 1e-9 && found.evaluations() == 101);
    assert!((found.value() - 0.950004210).abs() <= found.error());

    type Rule = fn(fn(f64) -> f64, f64, f64, u64) -> Result<Solution>;
    for (rule, gain) in [(trapezoid as Rule, 4.0), (simpson, 16.0)] {
        let true_error =
            |intervals| rule(exp, 0.0, 1.0, intervals).map(|found| found.value() - exp_m1(1.0));
        assert!(nearly_equal(true_error(20)? / true_error(40)?, gain, 0.01));
        assert!(nearly_equal(rule(exp, 0.0, 1.0, 20)?.error(), true_error(20)?, 0.05));
        assert!(matches!(cause(rule(ln, 0.0, 1.0, 10)), Cause::NonFinite { .. }));
        assert!(rule(exp, 0.0, 1.0, 0).is_err() && rule(exp, 0.0, 1.0, 1 << 60).is_err());
    }
    assert!(simpson(exp, 0.0, 1.0, 5).is_err());
    Ok(())
}

#[test]
fn a_peak_at_a_breakpoint_is_found_beside_other_mass() -> Result<()> {
    let normal = |x: f64, mean: f64, sd: f64| {
        let z = (x - mean) / sd;
        buffon_numeric::math::exp(-0.5 * z * z) / (sd * std::f64::consts::TAU.sqrt())
    };
    for place in [0.5, 5.0, 100.0, -1e4] {
        for sd in [1.0, 1e-2, 1e-4, 1e-6] {
            let named = Quadrature::new().breakpoints(&[place]);
            let two_peaks = |x| normal(x, 0.0, 1.0) + normal(x, place, sd);
            let on_line = named.integrate(two_peaks, f64::NEG_INFINITY, f64::INFINITY)?;
            let on_floor = named.integrate(|x| 1e-5 + normal(x, place, sd), -5e4, 5e4)?;
            for area in [on_line, on_floor] {
                let miss = (area.value() - 2.0).abs();
                assert!(miss <= area.error() && miss < 1e-5, "{place}, {sd}: {area}");
            }
        }
    }
    Ok(())
}
