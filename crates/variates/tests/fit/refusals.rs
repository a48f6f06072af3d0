//! Bad input to a fit gets an error that names its cause.

use crate::families::{NAMES, Request, fit};
use buffon_testkit::extremes::{config, real};
use proptest::prelude::*;

#[track_caller]
fn assert_refused(name: &str, data: &[f64], fixed: &[(&str, f64)], censored: &[bool], words: &str) {
    let request =
        Request { data: data.to_vec(), is_censored: censored.to_vec(), fixed: fixed.to_vec() };
    let message = fit(name, &request).unwrap_err().to_string();
    assert!(message.contains(words), "{name}: {message}");
}

#[test]
fn bad_data() {
    assert_refused("normal", &[], &[], &[], "too few values");
    assert_refused("normal", &[1.0], &[], &[], "too few values");
    assert_refused("normal", &[1.0, f64::NAN], &[], &[], "data[1] is NaN");
    assert_refused("gamma", &[1.0, 2.0, 0.0], &[], &[], "data[2] is 0, but must be positive");
    assert_refused("beta", &[0.5, 1.0], &[], &[], "strictly between 0 and 1");
    assert_refused("binomial", &[3.0, 11.0], &[("trials", 10.0)], &[], "data[1] is 11");
    assert_refused("pareto", &[3.0, 1.0], &[("minimum", 2.0)], &[], "data[1] is 1");
    assert_refused(
        "generalized_pareto",
        &[3.0, 1.0, 4.0],
        &[("location", 2.0)],
        &[],
        "data[1] is 1",
    );

    let needs_spread =
        ["normal", "laplace", "cauchy", "gumbel", "located_t", "skew_normal", "gamma"];
    let more =
        ["weibull", "log_normal", "pareto", "beta", "uniform", "inverse_gaussian", "von_mises"];
    for name in needs_spread.into_iter().chain(more) {
        assert_refused(name, &[0.3; 7], &[], &[], "all equal");
    }
}

#[test]
fn bad_settings() {
    let data = [1.0, 2.0, 4.0];
    assert_refused("gamma", &data, &[("scale", 1.0)], &[], "parameters: shape, rate");
    assert_refused("gamma", &data, &[("shape", 1.0), ("shape", 2.0)], &[], "fixed twice");
    assert_refused("gamma", &data, &[("shape", -1.0)], &[], "shape is -1");
    assert_refused("gamma", &data, &[("rate", -1.0)], &[], "rate is -1");
    assert_refused("weibull", &data, &[("scale", 0.0)], &[], "scale is 0");
    assert_refused("normal", &data, &[("mean", f64::NAN)], &[], "mean is NaN");
    assert_refused("binomial", &data, &[], &[], "\"trials\" is a parameter that is not estimated");
    assert_refused("binomial", &data, &[("trials", 7.5)], &[], "whole number");
    assert_refused("normal", &data, &[], &[true], "censoring flags is 1, but must be 3");
    assert_refused("normal", &data, &[], &[true; 3], "not censored");
    assert_refused("uniform", &data, &[], &[false, false, true], "censored");
}

#[test]
fn likelihoods_with_no_maximum() {
    // The density at a value that more than half share grows without limit as the scale shrinks.
    let request = Request { data: vec![1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 5.0], ..Request::default() };
    assert!(fit("cauchy", &request).is_err());

    // So does that of the one failure, if nothing is known to have outlasted it.
    let request =
        Request { data: vec![1.0, 2.0, 3.0], is_censored: vec![true, true, false], fixed: vec![] };
    assert!(fit("weibull", &request).is_err());
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn extreme_data_give_numbers_or_an_error(data in [real(), real(), real(), real()]) {
        let request = Request { data: data.map(f64::abs).to_vec(), ..Request::default() };
        for name in NAMES {
            if let Ok(answer) = fit(name, &request) {
                let ends = answer.intervals.iter().flat_map(|interval| [interval.low(), interval.high()]);
                let mut numbers = answer.estimates.iter().chain(&answer.std_errors).copied().chain(ends);
                prop_assert!(!numbers.any(f64::is_nan), "{} {:?}", name, answer);
                prop_assert!(answer.ln_likelihood.is_finite());
            }
        }
    }
}

#[test]
fn degenerate_maxima_are_refused_or_warn() {
    assert_refused("cauchy", &[1.0, 1.0, 2.0, 2.0], &[], &[], "half of the data");
    assert_refused(
        "located_t",
        &[1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 5.0],
        &[],
        &[],
        "shrinks onto one value",
    );
    assert_refused("skew_normal", &[1.0, 2.0, 3.0, 4.0, 5.0], &[], &[], "near 0");

    let is_flagged = |name, request: Request<'_>| {
        !fit(name, &request).is_ok_and(|answer| answer.warnings.is_empty())
    };
    let data = vec![10.1, 10.2, 10.6, 11.7, 24.0];
    assert!(is_flagged("generalized_extreme_value", Request { data, ..Request::default() }));

    let data =
        vec![60.5, 27.7, 11.4, 7.9, 27.8, 11.9, 34.1, 7.5, 74.2, 14.0, 10.2, 9.9, 32.0, 8.3, 50.9];
    let is_censored = data.iter().map(|x| ![7.9, 11.9, 14.0, 32.0].contains(x)).collect();
    let request = Request { data, is_censored, fixed: vec![] };
    assert!(is_flagged("generalized_extreme_value", request));

    // These are best fitted by the limit of an infinite scale, the uniform.
    let request = Request {
        data: vec![0.05, 0.1, 0.5, 0.9, 0.95],
        is_censored: vec![],
        fixed: vec![("low", 0.0), ("high", 1.0)],
    };
    assert!(is_flagged("truncated_normal", request));
}
