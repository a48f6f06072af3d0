//! Fits to draws from known distributions, at many parameters, shifts and scales.

use crate::families::{Answer, NAMES, Request, draw, fit};
use buffon_testkit::{seed, stats};
use buffon_variates::fit::Fit;
use buffon_variates::*;

const INFINITY: f64 = f64::INFINITY;

/// A family, the indices of the parameters that are fixed, and sets of true values.
type Cases = (&'static str, &'static [(usize, &'static str)], &'static [&'static [f64]]);

/// Locations and scales: plain, far from zero, tiny and huge.
const PLACES: &[&[f64]] =
    &[&[3.0, 2.0], &[1e12, 50.0], &[-1.7e9, 1.0], &[0.0, 1e-12], &[1e200, 1e200]];
const SCALES: &[&[f64]] = &[&[2.0], &[1e-200], &[1e200]];

const CASES: &[Cases] = &[
    ("normal", &[], PLACES),
    ("cauchy", &[], PLACES),
    ("laplace", &[], PLACES),
    ("logistic", &[], PLACES),
    ("gumbel", &[], PLACES),
    ("log_normal", &[], &[&[3.0, 2.0], &[-300.0, 20.0], &[20.0, 1e-9]]),
    ("student_t", &[], &[&[0.2], &[4.0], &[INFINITY]]),
    ("located_t", &[], &[&[3.0, 2.0, 0.5], &[1e12, 50.0, 4.0], &[0.0, 1e-12, INFINITY]]),
    ("skew_normal", &[], &[&[3.0, 2.0, 0.0], &[1e12, 50.0, 4.0], &[0.0, 1e-12, -30.0]]),
    (
        "generalized_extreme_value",
        &[],
        &[&[3.0, 2.0, 1.5], &[1e12, 50.0, 0.0], &[0.0, 1e-12, -0.4]],
    ),
    ("generalized_extreme_value", &[(2, "shape")], &[&[3.0, 2.0, 1.5], &[3.0, 2.0, -0.4]]),
    ("generalized_pareto", &[], &[&[3.0, 2.0, 1.5], &[1e9, 50.0, 0.0], &[0.0, 1e-12, -0.3]]),
    (
        "truncated_normal",
        &[(2, "low"), (3, "high")],
        &[&[1.0, 1.0, 0.0, INFINITY], &[1e9, 1.0, 1e9 - 2.0, 1e9 + 3.0]],
    ),
    ("uniform", &[], &[&[-1.0, 3.0], &[1e9, 1e9 + 1.0], &[0.0, 1e-200]]),
    ("von_mises", &[], &[&[3.1, 1.0], &[-700.0, 1e8]]),
    ("exponential", &[], SCALES),
    ("half_normal", &[], SCALES),
    ("half_cauchy", &[], SCALES),
    ("rayleigh", &[], SCALES),
    ("gamma", &[], &[&[0.05, 1e-12], &[2.5, 1e200], &[1e6, 1.0], &[1e18, 1e9]]),
    ("inverse_gamma", &[], &[&[0.1, 1e-12], &[2.5, 1e200], &[1e12, 1.0]]),
    ("weibull", &[], &[&[0.1, 1e-12], &[1.5, 1e200], &[1e9, 1.7e9]]),
    ("pareto", &[], &[&[0.1, 1e-12], &[2.5, 1e200], &[1e6, 1.0]]),
    ("inverse_gaussian", &[], &[&[3.0, 2.0], &[1e-12, 1e-13], &[1e9, 1e27]]),
    ("beta", &[], &[&[0.05, 3.0], &[0.8, 0.9], &[2.0, 1e12], &[1e9, 3e9]]),
    ("chi_square", &[], &[&[0.1], &[7.0], &[1e12]]),
    ("noncentral_chi_square", &[], &[&[3.0, 0.0], &[0.5, 4.0]]),
    ("noncentral_t", &[], &[&[3.0, -2.0]]),
    ("fisher_f", &[], &[&[0.5, 2.0], &[5.0, INFINITY], &[30.0, 20.0]]),
    ("noncentral_f", &[(0, "numerator_df")], &[&[3.0, 10.0, 4.0]]),
    ("binomial", &[(0, "trials")], &[&[20.0, 0.3], &[1e12, 1e-11], &[3.0, 1.0]]),
    (
        "beta_binomial",
        &[(0, "trials")],
        &[&[20.0, 0.2, 0.3], &[1e3, 30.0, 500.0], &[10.0, 1e9, 2e9]],
    ),
    ("poisson", &[], &[&[0.0], &[0.3], &[1e12]]),
    ("geometric", &[], &[&[0.7], &[1e-12]]),
    ("negative_binomial", &[], &[&[0.05, 30.0], &[3.0, 1e9], &[INFINITY, 4.0]]),
    ("zipf", &[(0, "ranks")], &[&[30.0, 0.0], &[1e12, 1.5]]),
];

/// Twice the log-likelihood ratio has at most three degrees of freedom, or four for two ends, and
/// passes this with probability 4e-9.
const MAX_DEVIANCE: f64 = 45.0;

/// Checks a fit against the likelihood of the truth, which it must reach and cannot far exceed.
fn check_fit(
    name: &str,
    truth: &[f64],
    request: &Request<'_>,
) -> std::result::Result<Answer, String> {
    let answer = fit(name, request).map_err(|error| error.to_string())?;
    let fixed = answer.names.iter().copied().zip(truth.iter().copied()).collect();
    let at_truth =
        fit(name, &Request { fixed, ..request.clone() }).map_err(|error| error.to_string())?;

    let deviance = 2.0 * (answer.ln_likelihood - at_truth.ln_likelihood);
    // An estimate far from zero is rounded, which costs a little of the likelihood.
    let is_maximum = (-1e-6..MAX_DEVIANCE).contains(&deviance);
    let has_errors = answer.std_errors.iter().all(|&error| error >= 0.0);
    if is_maximum && has_errors {
        Ok(answer)
    } else {
        Err(format!("deviance {deviance}: {answer:?}"))
    }
}

fn check_all_cases(censors: bool) -> Result<()> {
    let mut rng = DefaultRng::new(seed(1));
    let mut failures = Vec::new();
    for &(name, fixed, truths) in CASES {
        if censors && ["uniform", "von_mises"].contains(&name) {
            continue;
        }
        for &truth in truths {
            let mut request =
                Request { data: draw(name, truth, 301, &mut rng)?, ..Request::default() };
            request.fixed = fixed.iter().map(|&(index, name)| (name, truth[index])).collect();
            if censors {
                // Each value is watched until the larger of two other draws, so a third are censored.
                let limits = draw(name, truth, 2 * request.data.len(), &mut rng)?;
                for (x, pair) in request.data.iter_mut().zip(limits.chunks(2)) {
                    let limit = pair[0].max(pair[1]);
                    request.is_censored.push(*x > limit);
                    *x = x.min(limit);
                }
            }
            if let Err(failure) = check_fit(name, truth, &request) {
                failures.push(format!("{name} {truth:?}: {failure}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(NAMES.iter().all(|name| CASES.iter().any(|(other, ..)| name == other)));
    Ok(())
}

#[test]
fn every_family_finds_its_maximum() -> Result<()> {
    check_all_cases(false)
}

#[test]
fn every_family_finds_its_maximum_under_censoring() -> Result<()> {
    check_all_cases(true)
}

/// The families whose errors come from formulas that SciPy's differences cannot check.
#[test]
fn intervals_of_kinks_and_ends_cover() -> Result<()> {
    const RUNS: usize = 2000;
    let mut rng = DefaultRng::new(seed(2));
    for (name, truth) in [("laplace", [3.0, 2.0]), ("uniform", [-1.0, 3.0]), ("pareto", [2.5, 7.0])]
    {
        let mut covered = [0; 2];
        for _ in 0..RUNS {
            let request =
                Request { data: draw(name, &truth, 1001, &mut rng)?, ..Request::default() };
            for (index, interval) in fit(name, &request)?.intervals.iter().enumerate() {
                covered[index] += usize::from(interval.contains(truth[index]));
            }
        }
        for hits in covered {
            stats::count(name, hits, RUNS, 0.95).unwrap();
        }
    }
    Ok(())
}

#[test]
fn the_covariance_is_the_inverse_information() -> Result<()> {
    let mut rng = DefaultRng::new(seed(3));
    for shape in [0.3, 40.0] {
        let data: Vec<f64> =
            Gamma::with_rate(shape, 7.0)?.sample_iter(&mut rng).take(200).collect();
        let fit = Gamma::fit(&data)?;
        let (shape, rate) = (fit.distribution().shape(), fit.distribution().rate());

        let trigamma = special::trigamma(shape);
        let inverse_information = ndarray::array![[shape, rate], [rate, trigamma * rate * rate]]
            / (200.0 * (shape * trigamma - 1.0));
        let ratios = fit.covariance() / inverse_information;
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-5), "{ratios}");
        assert_eq!(fit.aic(), 4.0 - 2.0 * fit.ln_likelihood());
        assert!((fit.bic() - fit.aic() - 2.0 * (math::ln(200.0) - 2.0)).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn estimates_at_a_limit_warn() -> Result<()> {
    let request = |data: &[f64]| Request { data: data.to_vec(), ..Request::default() };

    let underdispersed = fit("negative_binomial", &request(&[3.0, 4.0, 4.0, 5.0, 4.0]))?;
    assert_eq!(underdispersed.estimates[0], INFINITY);
    assert!((underdispersed.estimates[1] - 4.0).abs() < 1e-6);
    assert!(
        underdispersed.intervals[0].low() > 0.0 && underdispersed.intervals[0].high() == INFINITY
    );
    assert!(underdispersed.warnings[0].to_string().contains("standard error of size"));

    let overdispersed =
        fit("negative_binomial", &request(&[0.0, 0.0, 0.0, 0.0, 1000.0].repeat(4)))?;
    assert!(overdispersed.intervals[0].high() < 1.0);

    let light_tails = fit("located_t", &request(&[9.4, 10.1, 10.5, 10.8, 11.1]))?;
    assert!(light_tails.estimates[2] > 1e6 && light_tails.warnings.len() == 1);

    let none = fit("poisson", &request(&[0.0; 10]))?;
    assert!(none.estimates == [0.0] && none.std_errors[0] > 0.0 && none.warnings.len() == 1);

    let heads = Bernoulli::fit(&[true; 8])?;
    assert!(heads.estimates() == [1.0] && heads.to_string().contains("at a limit"));
    assert_eq!(Bernoulli::fit(&[true, false, false, false])?.estimates(), [0.25]);
    Ok(())
}

#[test]
fn order_and_layout_do_not_matter() -> Result<()> {
    let data = ndarray::array![3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0];
    let reversed = data.slice(ndarray::s![..;-1]);
    assert_eq!(Weibull::fit(&data)?, Weibull::fit(reversed)?);

    // Angles on another turn give the same direction.
    let angles = [3.0, -3.0, 2.8, -2.9, 3.1];
    let on_one_turn = angles.map(|angle: f64| angle.rem_euclid(std::f64::consts::TAU));
    let [wrapped, plain] = [angles, on_one_turn].map(|angles| VonMises::fit(&angles).unwrap());
    assert!((wrapped.ln_likelihood() - plain.ln_likelihood()).abs() < 1e-9);
    Ok(())
}

/// Large samples are condensed for the search, which must not move the maximum.
#[test]
fn large_samples_solve_the_likelihood_equations() -> Result<()> {
    let mut rng = DefaultRng::new(seed(4));
    let smooth = draw("gamma", &[0.4, 3.0], 100_000, &mut rng)?;
    let with_gap: Vec<f64> = smooth.iter().map(|&x| if x > 0.1 { x + 50.0 } else { x }).collect();
    for data in [smooth, with_gap] {
        let count = data.len() as f64;
        let mean = data.iter().sum::<f64>() / count;
        let mean_ln = data.iter().map(|&x| math::ln(x)).sum::<f64>() / count;

        let fit = Gamma::fit(&data)?;
        let (shape, rate) = (fit.distribution().shape(), fit.distribution().rate());
        // A standard error is about 4e-3 of each estimate.
        assert!((shape / rate / mean - 1.0).abs() < 1e-6);
        assert!((special::digamma(shape) - math::ln(rate) - mean_ln).abs() < 1e-6 / shape);
    }
    Ok(())
}
