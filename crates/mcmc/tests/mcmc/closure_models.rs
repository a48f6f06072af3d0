//! A model written as one closure, under the kernels and the driver.

use crate::{DATA, assert_agrees, fails_with};
use buffon_mcmc::model::distributions::*;
use buffon_mcmc::model::{Bayesian, Context, Var};
use buffon_mcmc::ndarray::Array2;
use buffon_mcmc::*;
use buffon_testkit::{seed, stats};

/// Exponential data under a Gamma(2, 1) prior, so that the posterior is Gamma(2 + n, 1 + Σ data).
/// Beside it is a parameter whose upper limit is the rate, and whose mean is half the rate's.
fn waiting_times(data: &[f64], records_more: bool) -> Bayesian<'_> {
    let model = Bayesian::new(move |m| {
        let rate = m.parameter("rate", gamma_with_rate(2.0, 1.0));
        let part = m.parameter("part", uniform(0.0, rate));
        if records_more {
            m.record("undefined at times", (part - 0.3).sqrt() * data);
            m.record("factor", rate.outer(part - 0.3).cholesky());
        }
        m.observe("data", data, exponential_with_rate(rate));
    });
    model.unwrap()
}

#[test]
fn it_runs_with_and_without_its_gradient() {
    let model = waiting_times(&DATA, false);
    let mean = 8.0 / (1.0 + vector::sum(&DATA));
    for draws in [
        Chains::new(Nuts::default(), seed(1)).run(&model),
        Chains::new(Slice::default(), seed(2)).run(&model),
        Chains::new(RandomWalk::default(), seed(3)).draws(10_000).run(&model),
        Chains::new(Ensemble::new(8), seed(4)).draws(2_000).run(&model),
    ] {
        let draws = draws.unwrap();
        assert_agrees(draws.mean("rate"), mean);
        assert_agrees(draws.mean("part"), 0.5 * mean);
    }
}

#[test]
fn neither_threads_nor_recording_more_change_the_draws() {
    let chains = || Chains::new(Nuts::default(), seed(5)).warm_up(200).draws(100);
    let plain = chains().run(&waiting_times(&DATA, false)).unwrap();
    let fuller = chains().executor(Executor::serial()).run(&waiting_times(&DATA, true)).unwrap();
    assert_eq!(fuller.array("factor").unwrap().shape(), [4, 100, 1, 1]);
    assert_eq!(fuller.select(plain.names()).unwrap().values(), plain.values());
}

#[test]
fn it_resumes_from_a_checkpoint_unless_its_data_changed() {
    let model = waiting_times(&DATA, false).starting_at("rate", 0.5).unwrap();
    let chains = Chains::new(Nuts::default(), seed(6)).chains(2).warm_up(100).draws(50);
    let mut session = chains.start(&model).unwrap();
    while session.advance(13).unwrap() {
        let bytes = session.checkpoint().unwrap().to_bytes();
        session = chains.resume(&model, &Checkpoint::from_bytes(&bytes).unwrap()).unwrap();
    }
    assert_eq!(session.draws(), chains.run(&model));

    let other = waiting_times(&DATA[1..], false).starting_at("rate", 0.5).unwrap();
    fails_with(chains.resume(&other, &session.checkpoint().unwrap()), "another target");
}

type Prior = for<'t> fn(&Context<'t, '_>) -> Var<'t>;

/// Simulation-based calibration (Talts and others, 2018): a draw from the prior has a uniform rank
/// among the posterior draws given data simulated from it. It tests the first and last element
/// that `prior` returns.
fn calibrate(prior: Prior) -> std::result::Result<(), String> {
    const RUNS: usize = 300;
    const DRAWS: usize = 4;
    let model_of = |y: [f64; 2]| {
        let model = Bayesian::new(move |m| {
            let x = prior(m).flatten();
            m.observe("y", y, normal(m.record("ends", [x.at(0), x.at(x.len() - 1)]), 1.0));
        });
        model.unwrap()
    };
    let simulated = model_of([0.0; 2]).prior_predictive(RUNS, seed(7)).unwrap();
    let (truths, data) = (simulated.array("ends").unwrap(), simulated.array("y").unwrap());

    let mut counts = [[0; DRAWS + 1]; 2];
    for run in 0..RUNS {
        let chains = Chains::new(Nuts::default(), Seed::from(seed(8)).stream(run as u64));
        let chains = chains.chains(1).warm_up(60).draws(DRAWS as u64).thin(10);
        let draws = chains.run(&model_of([data[[0, run, 0]], data[[0, run, 1]]])).unwrap();
        let ends = draws.array("ends").unwrap();
        for (end, counts) in counts.iter_mut().enumerate() {
            counts[(0..DRAWS)
                .filter(|&draw| ends[[0, draw, end]] < truths[[0, run, end]])
                .count()] += 1;
        }
    }
    counts
        .iter()
        .try_for_each(|counts| stats::chi_square("ranks", counts, |_| 1.0 / (DRAWS + 1) as f64))
}

#[test]
fn every_constraint_is_calibrated() {
    let priors: [Prior; 8] = [
        |m| {
            let top = m.parameter("top", gamma_with_rate(2.0, 1.0));
            top.append(m.parameter("x", normal(0.0, 1.0).truncated(-top, top)))
        },
        |m| m.parameters("x", 3, normal(0.0, 1.0).ordered()),
        |m| m.parameters("x", 2, exponential_with_rate(1.0).ordered()),
        |m| 3.0 * m.parameter("x", dirichlet([1.0, 2.0, 3.0])),
        |m| m.parameters("x", 3, zero_sum_normal(m.parameter("sd", log_normal(0.0, 0.3)))),
        |m| m.parameter("x", lkj(3, 1.0)).at(2).slice(..2),
        |m| m.parameter("x", lkj_cholesky(3, 2.0)).at(2),
        |m| m.parameter("x", wishart(3.0, Array2::<f64>::eye(2))).at(1),
    ];
    for (index, prior) in priors.into_iter().enumerate() {
        assert_eq!(calibrate(prior), Ok(()), "prior {index}");
    }
}

#[test]
fn calibration_notices_a_jacobian_that_is_counted_twice() {
    let tilted: Prior = |m| {
        let x = m.parameter("x", exponential_with_rate(2.0));
        m.add(x.ln());
        x
    };
    assert!(calibrate(tilted).is_err());
}
