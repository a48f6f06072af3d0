//! Tests of fit against SciPy, R and enumeration, and their size and power by simulation.
//!
//! The tables are made by `scripts/tables/goodness_of_fit.py` and `goodness_of_fit.R`.

use Alternative::{Greater, Less, TwoSided};
use buffon_core::executor::CancelToken;
use buffon_testkit::{seed, stats};
use buffon_variates::goodness_of_fit::*;
use buffon_variates::*;
use std::time::Duration;

const SCIPY: &str = include_str!("../data/goodness_of_fit.txt");
const R: &str = include_str!("../data/goodness_of_fit_r.txt");
const ALTERNATIVES: [Alternative; 3] = [TwoSided, Less, Greater];

fn rows(table: &str, kind: &str) -> Vec<Vec<f64>> {
    let lines = table.lines().filter_map(|line| line.strip_prefix(kind));
    let parse = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = lines.map(parse).collect();
    assert!(!rows.is_empty());
    rows
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected + 1e-305, "{found} is not {expected}");
}

fn draws<L: Law>(distribution: &L, n: usize, rng: &mut DefaultRng) -> Vec<L::Value> {
    (0..n).map(|_| distribution.sample(rng)).collect()
}

fn fit_normal(data: &[f64]) -> Result<Normal> {
    let moments = buffon_core::Moments::of(data)?;
    Normal::new(moments.mean()?, moments.variance()?.sqrt())
}

fn fit_poisson(data: &[u64]) -> Result<Poisson> {
    Poisson::new(data.iter().sum::<u64>() as f64 / data.len() as f64)
}

#[test]
fn kolmogorov_tails_match_scipy() {
    for row in rows(SCIPY, "kolmogorov") {
        let [n, d, one_sided, two_sided] = row[..] else { panic!() };
        // The empirical CDF of these values is at most d above the uniform's, and 1/2n below.
        let value = |i: usize| ((i as f64 + 0.5) / n).min(1.0 - d);
        let data: Vec<f64> = (0..n as usize).map(value).collect();
        let test = |side| kolmogorov_smirnov(&data, &Uniform::standard(), side).unwrap();
        assert_close(test(Greater).p_value(), one_sided, 1e-10);
        assert_close(test(TwoSided).p_value(), two_sided, if n > 1e4 { 1e-7 } else { 1e-9 });
    }
}

#[test]
fn tests_match_r() {
    for row in rows(R, "one") {
        for (pair, side) in row.chunks(2).zip(ALTERNATIVES) {
            let test = kolmogorov_smirnov(&row[8..], &Normal::standard(), side).unwrap();
            assert_close(test.statistic(), pair[0], 1e-12);
            assert_close(test.p_value(), pair[1], 1e-9);
        }
        let test = anderson_darling(&row[8..], &Normal::standard()).unwrap();
        assert_close(test.statistic(), row[6], 1e-12);
        // R approximates the limit to 2e-5, and in the tail its correction is not the one used here.
        assert_close(test.p_value(), row[7], if row[6] < 3.0 { 2e-5 / row[7] } else { 0.03 });
    }
    for row in rows(R, "two") {
        let (x, y) = row[7..].split_at(row[6] as usize);
        for (pair, side) in row.chunks(2).zip(ALTERNATIVES) {
            let test = kolmogorov_smirnov_two_samples(x, y, side).unwrap();
            assert!((test.statistic() - pair[0]).abs() < 1e-14);
            assert!((test.p_value() - pair[1]).abs() < 1e-12, "{test} is not {pair:?}");
        }
    }
}

#[test]
fn anderson_darling_tails_match_importance_sampling() {
    for row in rows(SCIPY, "anderson") {
        let test_at = |shift: f64| {
            let data: Vec<f64> =
                (0..row[0] as u32).map(|i| shift + f64::from(i) / row[0]).collect();
            anderson_darling(&data, &Normal::standard()).unwrap()
        };
        let mut shift = 0.0;
        for step in (0..40).map(|halvings| 8.0 * math::powi(0.5, halvings)) {
            shift += if test_at(shift + step).statistic() < row[1] { step } else { 0.0 };
        }
        assert_close(test_at(shift).p_value(), row[2], 0.03);
    }
    let outlier = anderson_darling(&[0.1, -0.4, 1e6], &Normal::standard()).unwrap();
    assert!(outlier.statistic().is_finite() && outlier.p_value() == 0.0);
    let single = anderson_darling(&[0.01], &Uniform::standard()).unwrap();
    assert_close(single.p_value(), 0.02, 1e-12);
}

#[test]
fn chi_square_matches_scipy() {
    let probabilities = [0.2, 0.4, 0.3, 0.1];
    for row in rows(SCIPY, "counts") {
        let counts: Vec<u64> = row[..4].iter().map(|&count| count as u64).collect();
        let fitted = row[4] as u64;
        let test = chi_square_of_counts(&counts, &probabilities, fitted).unwrap();
        assert_close(test.statistic(), row[5], 1e-13);
        assert_close(test.p_value(), row[6], 1e-10);
        assert_eq!(test.degrees_of_freedom(), Some(3 - fitted));

        let edges = [0.0, 0.2, 0.6, 0.9, 1.0];
        let data: Vec<f64> =
            (0..4).flat_map(|cell| vec![edges[cell + 1]; counts[cell] as usize]).collect();
        let binned = chi_square_with_edges(&data, &Uniform::standard(), &edges, fitted).unwrap();
        assert_close(binned.p_value(), row[6], 1e-10);
    }
}

#[test]
fn discrete_p_values_match_enumeration() {
    const SIZE: u32 = 5;
    for p in [0.5, 0.13, 1e-9] {
        let binomial = Binomial::new(3, p).unwrap();
        for side in ALTERNATIVES {
            let outcome = |code: u64| {
                let data: Vec<u64> = (0..SIZE).map(|place| code >> (2 * place) & 3).collect();
                let probability: f64 = data.iter().map(|&k| binomial.density(k)).product();
                (kolmogorov_smirnov(&data, &binomial, side).unwrap(), probability)
            };
            let outcomes: Vec<_> = (0..4_u64.pow(SIZE)).map(outcome).collect();
            for (test, _) in &outcomes {
                let as_extreme = outcomes
                    .iter()
                    .filter(|(other, _)| other.statistic() > test.statistic() - 1e-12);
                assert_close(test.p_value(), as_extreme.map(|(_, p)| p).sum(), 1e-10);
            }
        }
    }
}

#[test]
fn fine_discrete_distributions_approach_the_continuous_tests() {
    let fine = DiscreteUniform::below(1_u64 << 40).unwrap();
    let data = draws(&fine, 200, &mut DefaultRng::new(seed(1)));
    let reals: Vec<f64> = data.iter().map(|&k| k as f64 / (1_u64 << 40) as f64).collect();
    let continuous = kolmogorov_smirnov(&reals, &Uniform::standard(), TwoSided).unwrap();
    let discrete = kolmogorov_smirnov(&data, &fine, TwoSided).unwrap();
    assert_close(discrete.p_value(), continuous.p_value(), 1e-7);

    let simulated =
        ParametricBootstrap::new(&data, |_| Ok(fine), seed(2)).anderson_darling().unwrap();
    let continuous = anderson_darling(&reals, &Uniform::standard()).unwrap();
    assert_close(simulated.statistic(), continuous.statistic(), 1e-6);
    let hits = (simulated.p_value() * 1000.0).round() as usize - 1;
    stats::count("hits", hits, 999, continuous.p_value()).unwrap();
}

#[test]
fn two_samples_keep_far_tails_and_large_sizes() {
    let values: Vec<u32> = (0..700).collect();
    let apart = kolmogorov_smirnov_two_samples(&values[..300], &values[300..], TwoSided).unwrap();
    assert_close(apart.p_value(), 2.0 * math::exp(-special::ln_choose(700, 300)), 1e-10);

    // The sizes lie on both sides of the limit for an exact p-value, with and without ties.
    for (shift, run) in [(200, 1), (480, 1), (300, 5000)] {
        let p_value = |n: u32| {
            let x: Vec<u32> = (0..n).map(|i| 2 * (i / run)).collect();
            let y: Vec<u32> =
                (0..n).map(|i| 2 * ((i + shift) / run) + u32::from(run == 1)).collect();
            kolmogorov_smirnov_two_samples(&x, &y, TwoSided).unwrap().p_value()
        };
        // With heavy ties, one step of the statistic moves the p-value by some 5%.
        assert_close(p_value(31_623), p_value(31_622), if run == 1 { 0.02 } else { 0.05 });
    }
}

#[test]
fn p_values_are_uniform_under_the_null() {
    let rng = &mut DefaultRng::new(seed(3));
    let gamma = Gamma::with_rate(0.7, 3.0).unwrap();
    let poisson = Poisson::new(6.0).unwrap();
    let zipf = Zipf::new(1_000_000, 1.1).unwrap();
    let mut check = |what: &str, test: &dyn Fn(&mut DefaultRng) -> Result<TestResult>| {
        let results: Vec<TestResult> = (0..2000).map(|_| test(rng).unwrap()).collect();
        assert!(results.iter().all(|result| result.warnings().is_empty()), "{what}");
        stats::uniform(what, &Vec::from_iter(results.iter().map(TestResult::p_value))).unwrap();
    };
    check("two-sided", &|rng| kolmogorov_smirnov(&draws(&gamma, 15, rng), &gamma, TwoSided));
    check("less", &|rng| kolmogorov_smirnov(&draws(&gamma, 15, rng), &gamma, Less));
    check("Anderson–Darling", &|rng| anderson_darling(&draws(&gamma, 6, rng), &gamma));
    check("chi-square", &|rng| chi_square(&draws(&gamma, 300, rng), &gamma, 0));
    check("counts", &|rng| chi_square(&draws(&poisson, 300, rng), &poisson, 0));
    check("heavy counts", &|rng| chi_square(&draws(&zipf, 200, rng), &zipf, 0));
    check("two samples", &|rng| {
        kolmogorov_smirnov_two_samples(&draws(&gamma, 101, rng), &draws(&gamma, 157, rng), TwoSided)
    });
}

/// The three bootstrap p-values from 19 replicates, for each of many samples.
fn bootstrap_p_values<L: Law + Sync>(
    truth: &impl Law<Value = L::Value>,
    fit: fn(&[L::Value]) -> Result<L>,
    samples: u64,
) -> [Vec<f64>; 3] {
    let rng = &mut DefaultRng::new(seed(4));
    let mut p_values = [vec![], vec![], vec![]];
    for _ in 0..samples {
        let bootstrap = ParametricBootstrap::new(&draws(truth, 100, rng), fit, rng.next_u64());
        let bootstrap = bootstrap.replicates(19).executor(Executor::serial());
        p_values[0].push(bootstrap.kolmogorov_smirnov(TwoSided).unwrap().p_value());
        p_values[1].push(bootstrap.anderson_darling().unwrap().p_value());
        p_values[2].push(bootstrap.chi_square().unwrap().p_value());
    }
    p_values
}

fn rejections(p_values: &[f64], level: f64) -> usize {
    p_values.iter().filter(|&&p| p <= level).count()
}

#[test]
fn the_bootstrap_mends_the_size_after_a_fit_and_has_power() {
    let normal = Normal::new(1e9, 3.0).unwrap();
    let reals = bootstrap_p_values(&normal, fit_normal, 400);
    let counts = bootstrap_p_values(&Poisson::new(4.0).unwrap(), fit_poisson, 400);
    for p_values in reals.iter().chain(&counts) {
        for level in [0.05, 0.25, 0.5] {
            stats::count("size", rejections(p_values, level), 400, level).unwrap();
        }
    }

    let rng = &mut DefaultRng::new(seed(5));
    let naive = |_| {
        let data = draws(&normal, 30, rng);
        kolmogorov_smirnov(&data, &fit_normal(&data).unwrap(), TwoSided).unwrap().p_value()
    };
    assert!(stats::uniform("naive", &Vec::from_iter((0..400).map(naive))).is_err());

    let skewed = bootstrap_p_values(&Exponential::standard(), fit_normal, 40);
    let clumped = NegativeBinomial::failures(2.0, 0.3).unwrap();
    for p_values in skewed.iter().chain(&bootstrap_p_values(&clumped, fit_poisson, 40)) {
        assert!(rejections(p_values, 0.05) >= 34);
    }
}

#[test]
fn plain_tests_have_power() {
    let rng = &mut DefaultRng::new(seed(6));
    let normal = Normal::standard();
    let shifted = draws(&Normal::new(0.5, 1.0).unwrap(), 1000, rng);
    let counts = draws(&Poisson::new(4.0).unwrap(), 1000, rng);
    for test in [
        kolmogorov_smirnov(&shifted, &normal, Less),
        kolmogorov_smirnov(&counts, &Poisson::new(3.0).unwrap(), TwoSided),
        kolmogorov_smirnov_two_samples(&shifted, &draws(&normal, 2000, rng), Less),
        anderson_darling(&shifted, &normal),
        chi_square(&shifted, &normal, 0),
    ] {
        let p_value = test.unwrap().p_value();
        assert!(p_value > 0.0 && p_value < 1e-6, "{p_value}");
    }
    assert!(kolmogorov_smirnov(&shifted, &normal, Greater).unwrap().p_value() > 0.1);
}

#[test]
fn the_bootstrap_is_the_same_on_any_executor_and_resumes() {
    let data = draws(&Normal::standard(), 40, &mut DefaultRng::new(seed(7)));
    let run = |data: &[f64], executor| {
        ParametricBootstrap::new(data, fit_normal, seed(8)).executor(executor).anderson_darling()
    };
    let whole = run(&data, Executor::serial()).unwrap();
    assert_eq!(run(&data, Executor::parallel()).unwrap(), whole);
    assert!(whole.std_error() > 0.0 && whole.to_string().contains("999 replicates"));

    let path = std::env::temp_dir().join(format!("fit-{}.checkpoint", std::process::id()));
    let saving = || Executor::parallel().checkpoint(&path, Duration::from_secs(60));
    let token = CancelToken::new();
    let stopping = saving().cancel_on(&token).on_progress(move |progress| {
        if progress.done() > 100 {
            token.cancel();
        }
    });
    assert_eq!(run(&data, stopping).unwrap().warnings(), [Warning::Cancelled]);
    assert!(matches!(run(&data[1..], saving()), Err(Error::CheckpointRefused { .. })));
    assert_eq!(run(&data, saving()).unwrap(), whole);
    std::fs::remove_file(path).unwrap();
}

#[test]
fn failed_refits_are_counted() {
    let data = [-1.0, 0.5, 0.2, 0.3];
    let fussy = |sample: &[f64]| match sample[0] {
        ..0.0 => Ok(Normal::standard()),
        _ => Err(Error::caller("no convergence")),
    };
    let test = ParametricBootstrap::new(&data, fussy, seed(9)).anderson_darling().unwrap();
    let [Warning::FailedRefits { count, first_error, .. }] = test.warnings() else { panic!() };
    stats::count("failures", *count as usize, 999, 0.5).unwrap();
    assert_eq!(first_error, "no convergence");

    let only_data = |sample: &[f64]| if sample == data { fussy(sample) } else { fussy(&[1.0]) };
    let error = ParametricBootstrap::new(&data, only_data, 1).anderson_darling().unwrap_err();
    assert!(error.to_string().contains("every simulated sample"));
}

#[test]
fn bad_input_is_named() {
    let normal = Normal::standard();
    let exponential = Exponential::standard();
    let says = |result: Result<TestResult>, words: &str| {
        let text = result.map_or_else(|error| error.to_string(), |test| test.to_string());
        assert!(text.contains(words), "{text}");
    };
    says(kolmogorov_smirnov(&[0.0; 0], &normal, TwoSided), "too few data");
    says(anderson_darling(&[0.0, f64::NAN], &normal), "data[1] is NaN");
    says(kolmogorov_smirnov_two_samples(&[0.0], &[f64::INFINITY], Less), "y[0] is inf");
    says(anderson_darling(&[1, 2], &Poisson::new(1.0).unwrap()), "ParametricBootstrap");
    says(kolmogorov_smirnov(&[0.0, -0.0, 1.0], &normal, TwoSided), "ties make up 1");
    says(chi_square(&[-1.0, 0.0, 1.0].repeat(10), &normal, 0), "ties make up 27");
    says(kolmogorov_smirnov(&[-1.0, 1.0], &exponential, TwoSided), "no probability to 1");
    says(anderson_darling(&[0.0, 1.0], &exponential), "p = 0 (A² = inf)\nwarning");
    says(chi_square(&[0.1; 9], &normal, 0), "too few cells");
    says(chi_square(&[0.1; 19], &normal, 2), "too few cells");
    says(chi_square_with_edges(&[0.1; 9], &normal, &[1.0, 1.0], 0), "edges[1] is 1");
    says(chi_square_with_edges(&[0.1; 9], &normal, &[1.0], 0), "below 5 in 1");
    says(chi_square_of_counts(&[5, 5], &[0.5, 0.6], 0), "sum of the probabilities");
    says(chi_square_of_counts(&[0, 0], &[0.5, 0.5], 0), "too few observations");
    says(chi_square_of_counts(&[9, 9, 1], &[0.5, 0.5, 0.0], 0), "p = 0 (χ² = inf");
    says(
        ParametricBootstrap::new(&[1.0, 2.0], fit_normal, 1).replicates(0).anderson_darling(),
        "is 0",
    );

    let matrix = ndarray::array![[0.3, 9.0], [-1.2, 9.0], [0.8, 9.0]];
    let strided = anderson_darling(matrix.slice(ndarray::s![..;-1, 0]), &normal);
    assert_eq!(strided, anderson_darling(&[0.3, -1.2, 0.8], &normal));
}
