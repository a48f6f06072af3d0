//! Named distributions rebuilt as `Custom`, formulas as users write them, and users' mistakes.
//!
//! The truth is the named distribution, which `named.rs` checks against mpmath, or a closed form.

use crate::battery::{TestValue, judge_paths};
use crate::named::{Named, build};
use buffon_testkit::{seed, stats};
use buffon_variates::compose::{AnyLaw, Mixture};
use buffon_variates::math::{exp, ln, ln_1p};
use buffon_variates::multivariate::GaussianCopula;
use buffon_variates::special::{ln_gamma, normal_cdf, normal_quantile};
use buffon_variates::*;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

const LINE: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;
const POSITIVE: RangeInclusive<f64> = 0.0..=f64::INFINITY;
const TAILS: [f64; 9] = [0.47, 0.21, 0.013, 7e-4, 1e-6, 1e-13, 1e-30, 1e-100, 1e-280];

const CASES: &[(&str, &[f64])] = &[
    ("uniform", &[-2.0, 5.0]),
    ("normal", &[0.0, 1.0]),
    ("normal", &[1e9, 1e3]),
    ("normal", &[-3e-12, 1e-12]),
    ("normal", &[5.0, 1e12]),
    ("log_normal", &[1.0, 1.5]),
    ("exponential", &[1e12]),
    ("gamma", &[0.3, 2.0]),
    ("gamma", &[1e6, 1e-3]),
    ("inverse_gamma", &[6.0, 2.0]),
    ("beta", &[0.5, 0.7]),
    ("beta", &[30.0, 2.0]),
    ("fisher_f", &[3.0, 12.0]),
    ("student_t", &[7.0]),
    ("cauchy", &[1e3, 1e-2]),
    ("laplace", &[0.3, 2.0]),
    ("gumbel", &[-7.0, 0.1]),
    ("weibull", &[0.6, 1e-12]),
    ("pareto", &[0.5, 3.0]),
    ("triangular", &[1.0, 1.7, 4.0]),
    ("inverse_gaussian", &[2.0, 0.5]),
    ("poisson", &[0.01]),
    ("poisson", &[40.0]),
    ("poisson", &[1e7]),
    ("binomial", &[20.0, 0.9]),
    ("negative_binomial", &[0.4, 0.01]),
    ("geometric", &[1e-3]),
    ("hypergeometric", &[500.0, 200.0, 60.0]),
    ("zipf", &[1e4, 1.2]),
];

fn is_close(found: f64, expected: f64, allowed: f64) -> bool {
    found == expected || (found - expected).abs() <= allowed
}

/// How the tails and quantiles of two distributions differ.
fn tail_mismatches<V: TestValue>(
    custom: &impl Law<Value = V>,
    truth: &impl Law<Value = V>,
    tails: &[f64],
) -> Vec<String> {
    let mut failures = Vec::new();
    for &tail in tails {
        let lower = (custom.quantile(tail).unwrap(), truth.quantile(tail).unwrap());
        let upper = (custom.upper_quantile(tail).unwrap(), truth.upper_quantile(tail).unwrap());
        for (found, x) in [lower, upper].into_iter().filter(|(_, x)| x.as_f64().is_finite()) {
            // A quantile is as uncertain as the tail, divided by the density.
            let allowed = 1e-9 * exp(ln(tail) - truth.ln_density(x)) + 1e-14 * x.as_f64().abs();
            if !is_close(found.as_f64(), x.as_f64(), allowed + 1e-300) {
                failures.push(format!("quantile at {tail:e}: {found:?} is not {x:?}"));
            }
            for (what, found, expected) in [
                ("ln_density", custom.ln_density(x), truth.ln_density(x)),
                ("ln_cdf", custom.ln_cdf(x), truth.ln_cdf(x)),
                ("ln_survival", custom.ln_survival(x), truth.ln_survival(x)),
                ("cdf", ln(custom.cdf(x)), ln(truth.cdf(x))),
                ("survival", ln(custom.survival(x)), ln(truth.survival(x))),
            ] {
                if !is_close(found, expected, 1e-9) {
                    failures.push(format!("{what} at {x:?}: {found} is not {expected}"));
                }
            }
        }
    }
    failures
}

fn summary_mismatches<V: TestValue>(custom: &Custom<V>, truth: &AnyLaw<V>) -> Vec<String> {
    let spread = truth.quantile(0.999).unwrap().as_f64() - truth.quantile(0.2).unwrap().as_f64();
    let height = |x| Ok(truth.ln_density(x));
    let mut failures = Vec::new();
    for (what, found, expected, unit) in [
        ("median", Ok(custom.median().as_f64()), Ok(truth.median().as_f64()), spread),
        ("density at the mode", height(custom.mode()), height(truth.mode()), 1.0),
        ("mean", custom.mean(), truth.mean(), spread),
        ("variance", custom.variance(), truth.variance(), 0.0),
        ("entropy", custom.entropy(), truth.entropy(), 1.0),
        ("skewness", custom.skewness(), truth.skewness(), 1.0),
        ("kurtosis", custom.excess_kurtosis(), truth.excess_kurtosis(), 1.0),
    ] {
        let agrees = match (&found, &expected) {
            (&Ok(found), &Ok(expected)) => {
                is_close(found, expected, 1e-6 * (unit + expected.abs().min(found.abs())))
            }
            _ => found.is_err() && expected.is_err(),
        };
        if !agrees {
            failures.push(format!("{what}: {found:?} is not {expected:?}"));
        }
    }
    failures
}

fn from_density<V: Value>(truth: &AnyLaw<V>, ln_factor: f64) -> CustomBuilder<V> {
    let (low, high) = truth.support();
    let truth = truth.clone();
    Custom::builder(move |x| truth.ln_density(x) + ln_factor, low..=high)
}

fn rebuild<V: TestValue>(truth: &AnyLaw<V>) -> Result<Vec<String>> {
    let [for_cdf, for_survival, for_quantile, for_sampler] = [(); 4].map(|()| truth.clone());
    let alone = from_density(truth, 17.0).build()?;
    // This CDF has no digits in either tail.
    let with_cdf = from_density(truth, 0.0).cdf(move |x| 1.0 - for_cdf.survival(x)).build()?;
    let with_all = from_density(truth, 0.0)
        .survival(move |x| for_survival.survival(x))
        .quantile(move |p| for_quantile.quantile(p).unwrap())
        .sampler(move |rng| for_sampler.sample(rng))
        .build()?;

    let mut failures = summary_mismatches(&alone, truth);
    for custom in [&alone, &with_cdf, &with_all] {
        failures.extend(tail_mismatches(custom, truth, &TAILS));
    }
    failures.extend(judge_paths(&alone, truth, 1 << 16).err());
    assert!(is_close(alone.ln_area(), 17.0, 1e-9), "{}", alone.ln_area());
    Ok(failures)
}

#[test]
fn named_distributions_are_rebuilt() {
    let mut failures = Vec::new();
    for &(name, parameters) in CASES {
        let found = match build(name, parameters).unwrap() {
            Named::Real(truth) => rebuild(&truth),
            Named::Count(truth) => rebuild(&truth),
        };
        for failure in found.unwrap_or_else(|error| vec![error.to_string()]) {
            failures.push(format!("{name} {parameters:?}: {failure}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn random_shapes_locations_and_scales_are_rebuilt() {
    let rng = &mut DefaultRng::new(seed(1));
    let mut power_of_ten = |from, to| math::powf(10.0, Uniform::new(from, to).unwrap().sample(rng));
    let mut failures = Vec::new();
    for round in 0..120 {
        let shape = power_of_ten(-1.0, 2.0);
        let scale = power_of_ten(-12.0, 12.0);
        let location = -scale * power_of_ten(-3.0, 9.0);
        let truth = match round % 6 {
            0 => Gamma::with_scale(shape, scale).unwrap().boxed(),
            1 => StudentT::new(shape).unwrap().affine(location, scale).unwrap().boxed(),
            2 => Laplace::new(location, scale).unwrap().boxed(),
            3 => Weibull::new(shape, scale).unwrap().affine(0.0, -1.0).unwrap().boxed(),
            4 => Logistic::new(location, scale).unwrap().boxed(),
            _ => Pareto::new(shape, scale).unwrap().boxed(),
        };
        let found = from_density(&truth, -3.0).build().map_or_else(
            |error| vec![error.to_string()],
            |custom| tail_mismatches(&custom, &truth, &TAILS[..6]),
        );
        let case = format!("{round}: {shape}, {location:e}, {scale:e}");
        failures.extend(found.iter().map(|failure| format!("{case}: {failure}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn formulas_as_users_write_them_are_accepted() {
    let mut failures = Vec::new();
    let mut check = |name, f: fn(f64) -> f64, support, x: f64, cdf: f64| {
        let found = Custom::builder(f, support).build().map(|custom| custom.cdf(x));
        if !found.as_ref().is_ok_and(|&found| is_close(found, cdf, 1e-7 * cdf)) {
            failures.push(format!("{name}: {found:?} is not {cdf}"));
        }
    };
    check("underflow", |x| ln(exp(-0.5 * x * x)), LINE, -30.0, normal_cdf(-30.0));
    check("overflow", |x| ln(exp(x) / ((1.0 + exp(x)) * (1.0 + exp(x)))), LINE, 0.0, 0.5);
    check("Cauchy", |x| -ln(1.0 + x * x), LINE, -1e100, 1e-100 / PI);
    check(
        "Lévy",
        |x| ln(math::powf(x, -1.5) * exp(-0.5 / x)),
        POSITIVE,
        1.0,
        2.0 * normal_cdf(-1.0),
    );
    check("arcsine", |x| -0.5 * ln(1.0 - x * x), -1.0..=1.0, 0.5, 2.0 / 3.0);
    check("semicircle", |x| 0.5 * ln((1.0 - x * x).max(0.0)), LINE, 0.0, 0.5);
    check(
        "cosine",
        |x| ln(1.0 + math::cos(x)),
        -PI..=PI,
        1.0,
        (PI + 1.0 + math::sin(1.0)) / PI / 2.0,
    );
    check("cancellation", |x| ln(1.0 - exp(-x)) - x, POSITIVE, ln(2.0), 0.25);
    check("0/0", |x| ln(x / math::sinh(x)), LINE, 0.0, 0.5);
    check("inner pole", |x| -0.5 * ln((x - 0.3).abs()), -0.7..=4.3, 0.3, 1.0 / 3.0);
    check("strong pole", |x| -0.99 * ln(x), 0.0..=1.0, 1e-100, 0.1);
    check("far pole", |x| -0.5 * ln(x - 1e9), 1e9..=1e9 + 1.0, 1e9 + 0.25, 0.5);
    check("very heavy", |x| -1.01 * ln(x), 1.0..=f64::INFINITY, 1e100, 0.9);
    check("histogram", |x| ln(x.ceil()), 0.0..=100.0, 10.0, 55.0 / 5050.0);
    check("gap", |x| ln(f64::from(x.abs() > 1.0)), -2.0..=4.0, 0.0, 0.25);
    check("ripples", |x| ln(1.0 + math::sin(50.0 * x)) - x * x, LINE, 40.0, 1.0);
    check("slash", |x| ln((1.0 - exp(-0.5 * x * x)) / (x * x)), LINE, 0.0, 0.5);
    check("far steps", |x| x.ceil(), f64::NEG_INFINITY..=0.0, -100.0, exp(-100.0));
    check("huge constant", |x| -1e6 - x, POSITIVE, ln(2.0), 0.5);
    check("far peak", |x| ln(exp(-x * x) + exp(-(x - 1e4) * (x - 1e4))), LINE, 50.0, 0.5);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn integers_may_be_signed_sparse_or_heavy_tailed() {
    let laplace = Custom::builder(|k: i64| -ln(2.0) * (k as f64).abs(), i64::MIN..=i64::MAX);
    let laplace = laplace.build().unwrap();
    assert!(is_close(laplace.cdf(-1), 1.0 / 3.0, 1e-14));
    assert!(is_close(laplace.variance().unwrap(), 4.0, 1e-12));

    let even = |k: u32| ln(f64::from(k.is_multiple_of(2))) - 1e-3 * f64::from(k);
    let even = Custom::builder(even, 0..=u32::MAX).build().unwrap();
    assert!(is_close(ln(even.survival(199_999)), -200.0, 1e-10));
    assert!(even.sample_iter(DefaultRng::new(seed(2))).take(100_000).all(|k| k % 2 == 0));

    // Yule–Simon, by a difference that loses all of its digits far out.
    let yule = |k: u64| ln_gamma(k as f64) - ln_gamma((k + 3) as f64);
    let yule = Custom::builder(yule, 1..=u64::MAX).build().unwrap();
    assert!(is_close(yule.survival(1000), 2.0 / 1001.0 / 1002.0, 1e-13));

    assert!(is_close(yule.mean().unwrap(), 2.0, 1e-9));
    assert!(yule.variance() == Ok(f64::INFINITY) && yule.skewness().is_err());

    let zeta = Custom::builder(|k: u64| -2.0 * ln(k as f64), 1..=u64::MAX).build().unwrap();
    assert!(is_close(zeta.ln_area(), ln(PI * PI / 6.0), 1e-13));

    // These are too wide to sum, so most of their panels are integrated.
    for truth in [
        Poisson::new(1e9).unwrap().boxed(),
        Geometric::trials(1e-7).unwrap().boxed(),
        Zipf::new(3_000_000, 1.2).unwrap().boxed(),
    ] {
        let custom = from_density(&truth, 0.0).build().unwrap();
        assert_eq!(tail_mismatches(&custom, &truth, &TAILS), [""; 0]);
        let variance = truth.variance().unwrap();
        assert!(is_close(custom.variance().unwrap(), variance, 1e-9 * variance));
    }

    let die = Custom::builder(|_: u8| 0.0, 1..=10).build().unwrap();
    assert!((1..=10).all(|k| die.quantile(f64::from(k) / 10.0) == Ok(k)));
    assert_eq!(Custom::builder(|_| 0.0, 7..=7).build().unwrap().median(), 7);
}

#[test]
fn a_narrow_peak_far_from_zero_has_its_summaries() {
    let custom = Custom::builder(|x| -0.5 * (x - 1e9) * (x - 1e9), LINE).build().unwrap();
    assert!(is_close(custom.mean().unwrap(), 1e9, 1e-6));
    assert!(is_close(custom.variance().unwrap(), 1.0, 1e-5));
    assert!(is_close(custom.entropy().unwrap(), 0.5 + 0.5 * ln(2.0 * PI), 1e-11));
    judge_paths(&custom, &Normal::new(1e9, 1.0).unwrap(), 1 << 14).unwrap();
}

#[test]
fn a_hidden_peak_is_found_by_its_mode_or_by_the_cdf() {
    let near = Normal::standard();
    let far = Normal::new(1.234e7, 1e-2).unwrap();
    let ln_density = move |x| ln(0.9 * near.density(x) + 0.1 * far.density(x));
    let builder = Custom::builder(ln_density, LINE);
    for builder in [
        builder.clone().modes([1.234e7]),
        builder.cdf(move |x| 0.9 * near.cdf(x) + 0.1 * far.cdf(x)),
    ] {
        let custom = builder.build().unwrap();
        assert!(is_close(custom.survival(100.0), 0.1, 1e-10));
        let draws = custom.sample_iter(DefaultRng::new(seed(3))).take(20_000);
        stats::count("far draws", draws.filter(|&x| x > 100.0).count(), 20_000, 0.1).unwrap();
    }
}

#[test]
fn custom_distributions_compose() {
    let gamma = Gamma::with_rate(2.5, 1.0).unwrap();
    let custom = Custom::builder(|x| 1.5 * ln(x) - x, POSITIVE).build().unwrap();
    let compose = |part: AnyLaw<f64>| {
        let far = part.clone().truncated(60.0, 70.0).unwrap().boxed();
        let mirrored = part.affine(3.0, -2.0).unwrap().boxed();
        Mixture::new(&[0.3, 0.7], [far, mirrored]).unwrap()
    };
    let mixture = compose(custom.clone().boxed());
    let truth = compose(gamma.boxed());
    assert_eq!(tail_mismatches(&mixture, &truth, &TAILS[..5]), [""; 0]);
    judge_paths(&mixture, &truth, 1 << 14).unwrap();

    let draw = |marginal: AnyLaw<f64>| {
        let copula = GaussianCopula::new(&ndarray::array![[1.0, 0.7], [0.7, 1.0]]).unwrap();
        let copula = copula.with_marginals([marginal.clone(), marginal]).unwrap();
        copula.sample(&mut DefaultRng::new(seed(4)))
    };
    let pairs = draw(custom.boxed()).into_iter().zip(draw(gamma.boxed()));
    assert!(pairs.into_iter().all(|(found, expected)| is_close(found, expected, 1e-10)));

    let by_quantile = from_density(&Normal::standard().boxed(), 0.0).quantile(normal_quantile);
    judge_paths(&by_quantile.build().unwrap(), &Normal::standard(), 1 << 16).unwrap();
}

#[test]
fn mistakes_are_named() {
    #[track_caller]
    fn says<V: Value>(builder: CustomBuilder<V>, words: &str) {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let normal = || from_density(&Normal::standard().boxed(), 0.0);
    says(Custom::builder(|_| 0.0, 1.0..=f64::NAN), "upper end");
    says(normal().modes([f64::NAN]), "modes[0]");
    says(Custom::builder(|_| f64::NAN, LINE), "wherever it was tried");
    says(Custom::builder(|x| ln(x) - x, LINE), "returned NaN at -");
    says(Custom::builder(|k: u64| ln(3.5 - k as f64), 0..=9), "returned NaN at 4");
    for improper in [|_| 0.0, |x| x, |x| -ln(x) - x, |x| -ln_1p(x), |x| -0.5 * ln_1p(x * x)] {
        says(Custom::builder(improper as fn(f64) -> f64, POSITIVE), "no finite integral");
    }
    says(Custom::builder(|x| -ln(x) - ln_1p(ln(x) * ln(x)), POSITIVE), "too heavy for f64");
    says(Custom::builder(|x| -1e30 * (x - 1e9) * (x - 1e9), LINE), "too sharp");

    says(Custom::builder(|x| -0.5 * x * x, LINE).cdf(normal_cdf), "total of the density is 2.5066");
    says(normal().cdf(|x| normal_cdf(-x)), "must never fall");
    says(normal().cdf(|x| normal_cdf(1.001 * x)), "by the density");
    says(normal().cdf(|x| 0.99 * normal_cdf(x)), "P(X ≤ x) is 1.0000");
    says(normal().cdf(special::erf), "from 0 to 1");
    says(normal().cdf(f64::sqrt), "CDF returned NaN");
    says(normal().survival(normal_cdf), "must never rise");
    says(normal().quantile(|p| -normal_quantile(p)), "must invert the CDF");
    says(normal().sampler(|rng| 0.3 + Normal::standard().sample(rng)), "do not follow");
    says(normal().sampler(|_| f64::NAN), "a draw of the sampler is NaN");

    let poisson = Poisson::new(3.0).unwrap();
    let strictly_below = move |k| poisson.cdf(k) - poisson.density(k);
    says(from_density(&poisson.boxed(), 0.0).cdf(strictly_below), "P(X ≤ x)");
}

#[test]
fn a_far_peak_is_found_in_any_units() {
    for unit in [1e-20, 1e-12, 1.0, 1e12, 1e30] {
        let peak = |z: f64| -0.5 * z * z;
        let two_peaks = move |x: f64| peak(x / unit).max(peak(x / unit - 1e4));
        let custom = Custom::builder(two_peaks, f64::NEG_INFINITY..=f64::INFINITY).build().unwrap();
        assert!(is_close(custom.cdf(5000.0 * unit), 0.5, 1e-9), "{unit}");
    }
}
