use crate::{assert_close, fails_with, normals};
use buffon_core::Moments;
use buffon_model::math::{exp, ln, powi};
use buffon_model::ndarray::{Array3, ShapeBuilder, s};
use buffon_model::{DefaultRng, Elpd, Warning, compare, loo, waic};
use buffon_testkit::{rows, seed, stats};

const DATA: [f64; 12] = [-1.9, -1.1, -0.7, -0.4, -0.2, 0.0, 0.1, 0.3, 0.6, 1.0, 1.7, 4.5];

/// Four chains of normal log likelihoods, less ln √(2π), whose mean follows an autoregression.
fn ln_likelihoods(
    data: &[f64],
    noise: &[f64],
    [centre, scale, spread, rho]: [f64; 4],
) -> Array3<f64> {
    let mut level = 0.0;
    let means = Vec::from_iter(noise.iter().map(|noise| {
        level = rho * level + (1.0 - rho * rho).sqrt() * noise;
        centre + spread * level
    }));
    let len = noise.len() / 4;
    Array3::from_shape_fn((4, len, data.len()), |(chain, draw, at)| {
        -0.5 * powi((data[at] - means[chain * len + draw]) / scale, 2) - ln(scale)
    })
}

/// The models of scripts/tables/loo.py.
fn tabled_models() -> [Array3<f64>; 3] {
    const MODULUS: u64 = (1 << 31) - 1;
    let mut state = 1;
    let mut uniform = || {
        state = state * 48271 % MODULUS;
        state as f64 / MODULUS as f64
    };
    let noise = Vec::from_iter((0..4 * 501).map(|_| (0..12).fold(-6.0, |sum, _| sum + uniform())));
    [[0.0, 1.0, 0.4, 0.0], [0.3, 2.5, 0.5, 0.8], [0.0, 0.6, 0.2, -0.3]]
        .map(|model| ln_likelihoods(&DATA, &noise, model))
}

#[test]
fn scores_and_their_comparison_agree_with_arviz() {
    let models = tabled_models();
    let scores = models.each_ref().map(|model| loo(model).unwrap());
    let table = rows::<3>(include_str!("../data/loo.txt"));
    for (model, rows) in table.chunks(DATA.len()).enumerate() {
        let by_waic = waic(&models[model]).unwrap();
        for (at, &[elpd_loo, pareto_k, elpd_waic]) in rows.iter().enumerate() {
            let what = format!("model {model}, observation {at}");
            assert_close(scores[model].pointwise()[at], elpd_loo, 1e-9, &what);
            assert_close(scores[model].pareto_k()[at], pareto_k, 1e-9, &what);
            assert_close(by_waic.pointwise()[at], elpd_waic, 1e-9, &what);
        }
    }

    let comparison = compare(&[("0", &scores[0]), ("1", &scores[1]), ("2", &scores[2])]).unwrap();
    let table = rows::<3>(include_str!("../data/compare.txt"));
    for (model, [shortfall, error, weight]) in table.into_iter().enumerate() {
        let row = comparison.model(&model.to_string()).unwrap();
        assert_close(row.difference(), -shortfall, 1e-9, "difference");
        assert_close(row.difference_std_error(), error, 1e-9, "its error");
        // ArviZ's optimiser stops at about this.
        assert_close(row.weight(), weight, 2e-3, "weight");
    }
    assert_eq!(comparison.models()[0].difference(), 0.0);
}

/// For a normal mean under a flat prior, leaving one out has a closed form.
#[test]
fn monte_carlo_errors_cover_the_exact_scores() {
    const REPEATS: usize = 150;
    let data = &DATA[..11];
    let (count, mean) = (11.0, data.iter().sum::<f64>() / 11.0);
    let ln_normal = |gap: f64, variance: f64| -0.5 * (gap * gap / variance + ln(variance));
    let inflation = count / (count - 1.0);
    let exact_loo = data.iter().map(|y| ln_normal((y - mean) * inflation, inflation)).sum();
    let penalty = |y: &f64| powi(y - mean, 2) / count + 0.5 / (count * count);
    let exact_waic = data.iter().map(|y| ln_normal(y - mean, 1.0 + 1.0 / count) - penalty(y)).sum();

    let mut rng = DefaultRng::new(seed(10));
    for rho in [0.0, 0.7] {
        let mut hits = [0, 0];
        let mut squares = Moments::new();
        for _ in 0..REPEATS {
            let values = ln_likelihoods(
                data,
                &normals(&mut rng, 2000),
                [mean, 1.0, count.sqrt().recip(), rho],
            );
            let z = |elpd: Elpd, exact: f64| (elpd.value() - exact) / elpd.monte_carlo_error();
            let scores =
                [z(loo(&values).unwrap(), exact_loo), z(waic(&values).unwrap(), exact_waic)];
            for (hits, z) in hits.iter_mut().zip(scores) {
                *hits += usize::from(z.abs() < 1.96);
            }
            squares.push(scores[0] * scores[0]).unwrap();
        }
        for hits in hits {
            stats::count("coverage", hits, REPEATS, 0.95).unwrap();
        }
        let (mean_square, error) = (squares.mean().unwrap(), (2.0 / REPEATS as f64).sqrt());
        stats::near("the mean square of z", mean_square, 1.0, error).unwrap();
    }
}

#[test]
fn influential_observations_are_named() {
    let noise = normals(&mut DefaultRng::new(seed(11)), 4000);
    let values = ln_likelihoods(&[0.1, -0.2, 60.0, 0.3, 1e6], &noise, [0.0, 1.0, 0.1, 0.0]);
    let elpd = loo(&values).unwrap();
    let is_named = |warning: &Warning| matches!(warning, Warning::InfluentialObservations { observations, .. } if observations == &[4, 2]);
    assert!(elpd.warnings().iter().any(is_named), "{elpd}");
    assert!(elpd.value().is_finite() && elpd.monte_carlo_error().is_finite());
    assert!(waic(&values).unwrap().to_string().contains("observations 4, 2, counted from 0"));

    let mild = values.slice(s![.., .., ..2]);
    assert!(loo(mild).unwrap().warnings().is_empty() && waic(mild).unwrap().warnings().is_empty());
    let sticky = ln_likelihoods(&[0.1, -0.2], &noise, [0.0, 1.0, 0.1, 0.999]);
    assert!(loo(&sticky).unwrap().to_string().contains("too few effective draws"));
}

#[test]
fn memory_order_offsets_and_constants_do_no_harm() {
    let [values, ..] = tabled_models();
    let mut by_columns = Array3::zeros(values.dim().f());
    by_columns.assign(&values);
    let elpd = loo(&values).unwrap();
    assert_eq!(loo(&by_columns).unwrap(), elpd);
    assert_close(loo(&(&values - 1e5)).unwrap().value() + 12e5, elpd.value(), 1e-8, "shifted");

    let constant = loo(&Array3::from_elem((30, 1, 2), -1.5)).unwrap();
    assert_eq!((constant.value(), constant.monte_carlo_error()), (-3.0, 0.0));
    assert_eq!(constant.pareto_k(), [f64::NEG_INFINITY; 2]);
}

/// At the best weights, no model's mean density over the mixture's is above 1.
#[test]
fn stacking_finds_the_best_mixture() {
    let mut rng = DefaultRng::new(seed(12));
    for (count, spread) in [(2, 1.0), (3, 1e3), (6, 0.01), (10, 0.3), (10, 3.0)] {
        let mut scores = Vec::from_iter((0..count).map(|_| {
            let terms = normals(&mut rng, 40);
            waic(&Array3::from_shape_fn((1, 25, 40), |(_, _, at)| spread * terms[at])).unwrap()
        }));
        scores.push(scores[0].clone());
        let names = Vec::from_iter((0..scores.len()).map(|index| index.to_string()));
        let comparison =
            compare(&Vec::from_iter(names.iter().map(String::as_str).zip(&scores))).unwrap();

        let models = comparison.models();
        assert_close(models.iter().map(|model| model.weight()).sum(), 1.0, 1e-12, "the total");
        for model in models {
            let ratio = |at: usize| {
                let own = model.elpd().pointwise()[at];
                let weighted = models.iter().filter(|other| other.weight() > 0.0);
                1.0 / weighted
                    .map(|other| other.weight() * exp(other.elpd().pointwise()[at] - own))
                    .sum::<f64>()
            };
            assert!(
                model.weight() >= 0.0 && (0..40).map(ratio).sum::<f64>() / 40.0 < 1.0 + 1e-7,
                "{comparison}"
            );
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let [values, ..] = tabled_models();
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1e300] {
        let mut values = values.clone();
        values[[1, 7, 3]] = bad;
        fails_with(loo(&values), "observation 3, in draw 7 of chain 1");
        fails_with(waic(&values), "observation 3, in draw 7 of chain 1");
    }
    fails_with(loo(values.slice(s![.., ..6, ..])), "too few draws");
    fails_with(loo(values.slice(s![..0, .., ..])), "too few draws");
    fails_with(loo(values.slice(s![.., .., ..1])), "too few observations");

    let (all, fewer) = (loo(&values).unwrap(), loo(values.slice(s![.., .., 1..])).unwrap());
    fails_with(compare(&[("a", &all), ("b", &fewer)]), "11 observations, but \"a\" has 12");
    fails_with(compare(&[("a", &all), ("b", &waic(&values).unwrap())]), "use one method");
    fails_with(compare(&[("a", &all), ("a", &all)]), "used twice");
    fails_with(compare(&[("a", &all)]), "too few models");
}
