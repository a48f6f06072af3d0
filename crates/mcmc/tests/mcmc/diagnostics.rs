//! Diagnostics against R's posterior package, closed forms and awkward draws.

use crate::{assert_agrees, fails_with, normal};
use buffon_mcmc::diagnostics::*;
use buffon_mcmc::ndarray::{Array2, Axis, array};
use buffon_mcmc::{DefaultRng, Warning};
use buffon_testkit::{seed, stats};

fn summary(draws: &Array2<f64>) -> Summary {
    Summary::new(draws.view().insert_axis(Axis(2)), &["x"]).unwrap()
}

fn autoregressive(chains: usize, len: usize, rho: f64) -> Array2<f64> {
    let mut rng = DefaultRng::new(seed(1));
    let mut x = 0.0;
    Array2::from_shape_simple_fn((chains, len), || {
        x = rho * x + normal(&mut rng);
        x
    })
}

/// The table is made by `scripts/tables/diagnostics.R`. A line has the number of chains, ten
/// results in the order below, and then the draws.
#[test]
fn diagnostics_match_posterior() {
    for line in include_str!("../data/diagnostics.txt").lines().skip(1) {
        let numbers =
            Vec::from_iter(line.split(' ').map(|field| field.parse().unwrap_or(f64::NAN)));
        let chains = numbers[0] as usize;
        let values = &numbers[11..];
        let draws =
            Array2::from_shape_vec((chains, values.len() / chains), values.to_vec()).unwrap();

        let table = summary(&draws);
        let size = |ess: Ess| ess.value();
        let row = &table.variables()[0];
        let found = [
            rhat(&draws),
            ess_bulk(&draws).map(size),
            ess_tail(&draws).map(size),
            ess_mean(&draws).map(size),
            ess_quantile(&draws, 0.3).map(size),
            mean(&draws).map(|mean| mean.std_error()),
            row.mcse_std_dev(),
            quantile(&draws, 0.3).map(|quantile| quantile.std_error()),
            quantile(&draws, 0.3).map(|quantile| quantile.value()),
            autocorrelation(draws.row(0), 3).map(|lags| lags[3]),
        ];
        for (index, (ours, theirs)) in found.iter().zip(&numbers[1..]).enumerate() {
            let is_same = ours
                .as_ref()
                .map_or(theirs.is_nan(), |ours| (ours - theirs).abs() <= 1e-10 * theirs.abs());
            assert!(is_same, "{:?}, column {index}: {ours:?} is not {theirs}", draws.dim());
        }
        assert_eq!((row.rhat(), row.mcse_mean()), (found[0].clone(), found[5].clone()));
        assert_eq!((row.ess_bulk(), row.ess_tail()), (ess_bulk(&draws), ess_tail(&draws)));
    }
}

/// By hand: W = 5/3 and B = 28/3, so R-hat is √2.15.
#[test]
fn the_classic_rhat_of_a_worked_example() {
    let draws = array![[1.0, 2.0, 3.0, 4.0], [2.0, 3.0, 4.0, 5.0], [4.0, 5.0, 6.0, 7.0]];
    assert!((gelman_rubin(&draws).unwrap() - 1.466288).abs() < 5e-7);
    assert_eq!(running_gelman_rubin(&draws, 2).unwrap()[1], gelman_rubin(&draws));
    fails_with(gelman_rubin(&array![[1.0, 2.0]]), "too few chains");
}

#[test]
fn long_lags_agree_with_direct_sums() {
    let chain = autoregressive(1, 1500, 0.99).remove_axis(Axis(0));
    let centred = (&chain - chain.mean().unwrap()).to_vec();
    let sum = |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let found = autocorrelation(&chain, 1499).unwrap();
    assert!((0..1500).all(|lag| (found[lag] - sum(lag) / sum(0)).abs() < 1e-12));
}

#[test]
fn batch_means_find_the_long_run_variance() {
    let chain = autoregressive(1, 1_000_007, 0.9).remove_axis(Axis(0));
    let estimate = batch_means(&chain, 200).unwrap();
    // The long-run standard deviation is 1/(1 − 0.9), over √10⁶ draws. From 200 batches, its
    // estimate has a relative error of about 1/√400.
    stats::near("error", estimate.std_error(), 0.01, 0.01 / 20.0).unwrap();
    assert_eq!((estimate.draws(), estimate.degrees_of_freedom()), (1_000_000, 199.0));
    assert_agrees(Ok(estimate), 0.0);
    assert!(matches!(
        batch_means(&chain, 200_000).unwrap().warnings(),
        [Warning::FewEffectiveDraws { .. }]
    ));
}

#[test]
fn a_stuck_chain_is_flagged_and_one_chain_will_do() {
    let mut draws = autoregressive(4, 1000, 0.0);
    draws.row_mut(2).fill(0.0);
    assert!(rhat(&draws).unwrap() > 1.1);
    assert!(summary(&draws).to_string().contains("the chains disagree on x"));
    assert!(matches!(mean(&draws).unwrap().warnings(), [Warning::ChainsDisagree { .. }]));
    let alone = ess_bulk(&autoregressive(1, 1000, 0.0)).unwrap().value();
    assert!((300.0..3000.0).contains(&alone));
}

#[test]
fn undefined_and_capped_values_say_why() {
    let draws = autoregressive(2, 100, 0.5);
    let huge = &draws * 1e200;
    fails_with(mean(&huge), "the variance overflows");
    fails_with(gelman_rubin(&huge), "overflows");
    assert!(summary(&huge).to_string().contains("undefined: the variance overflows"));
    assert_eq!(ess_bulk(&huge), ess_bulk(&draws));
    let tiny = &draws * buffon_mcmc::math::powi(0.5, 700);
    assert_eq!(ess_mean(&tiny), ess_mean(&draws));

    fails_with(rhat(&Array2::from_elem((2, 10), 0.1)), "do not vary");
    fails_with(rhat(&Array2::from_shape_fn((2, 10), |(chain, _)| chain as f64)), "stuck");
    fails_with(ess_bulk(&autoregressive(4, 5, 0.0)), "too short");
    fails_with(ess_tail(&draws.mapv(f64::signum)), "few values");
    fails_with(rhat(&array![[0.0, 1.0], [f64::NAN, 1.0]]), "draws[1, 0] is NaN");
    fails_with(rhat(&Array2::zeros((0, 5))), "too few draws");
    assert!(summary(&array![[1.0, f64::INFINITY]]).to_string().contains("NaN or infinite"));

    let alternating = autoregressive(4, 1000, -0.99);
    // The cap is 4000·log₁₀ 4000.
    assert!(ess_mean(&alternating).unwrap().to_string().starts_with("14408 (capped"));
    assert!(summary(&alternating).to_string().contains("* capped"));
}

#[test]
fn summaries_of_odd_draws_hold_no_nan() {
    let pool =
        [0.0, -0.0, 1.0, -1.0, f64::MAX, -f64::MAX, 5e-324, 1e-160, 1e154, 1.0 + f64::EPSILON];
    let mut rng = DefaultRng::new(seed(2));
    let mut below = |count: usize| (crate::uniform(&mut rng) * count as f64) as usize;
    for _ in 0..5000 {
        let shape = (1 + below(3), 1 + below(14));
        let values = [(); 3].map(|()| pool[below(10)]);
        let text = summary(&Array2::from_shape_simple_fn(shape, || values[below(3)])).to_string();
        assert!(!text.contains("NaN") && !text.contains("inf"), "{values:?}\n{text}");
    }
}

#[test]
fn the_energy_diagnostic() {
    // The squared changes sum to 4 + 1 + 16, and the squared deviations to 4 + 0 + 1 + 9.
    assert!((e_bfmi(&[1.0, 3.0, 2.0, 6.0]).unwrap() - 21.0 / 14.0).abs() < 1e-15);
    let text = summary(&autoregressive(4, 500, 0.0))
        .with_trajectories(3, &autoregressive(4, 500, 0.99))
        .to_string();
    assert!(text.contains("3 of the trajectories diverged") && text.contains("E-BFMI"));
}

#[test]
fn a_standard_deviation_has_the_error_of_the_summary() {
    let draws = autoregressive(4, 5000, 0.6);
    let estimate = std_dev(&draws).unwrap();
    assert_eq!(Ok(estimate.std_error()), summary(&draws).variables()[0].mcse_std_dev());
    // The stationary variance is 1/(1 − 0.6²).
    assert_agrees(Ok(estimate), 1.25);
    assert!(std_dev(&Array2::ones((2, 50))).is_err());
}
