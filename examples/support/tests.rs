//! What takes several crates at once: the example models, and gradients that feed the solvers.

use crate::model_files::{self, MODELS};
use buffon_autodiff::{Function, math, special};
use buffon_mcmc::Target;
use buffon_mcmc::model::distributions::{dirichlet, gamma_with_rate, multinomial, poisson};
use buffon_mcmc::model::{Bayesian, ModeSearch};
use buffon_montecarlo::smc::Smc;
use buffon_numeric::{MaximumLikelihood, Optimizer};
use serde_json::Value;

/// The table is made by `scripts/tables/model_gradients.py`.
#[test]
fn every_model_has_the_density_and_gradient_that_jax_finds() {
    let lines = include_str!("../tests/data/model_gradients.jsonl").lines();
    let cases = Vec::from_iter(lines.map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(cases.len(), MODELS.len());

    for (case, name) in cases.iter().zip(MODELS) {
        let list = |key: &str| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap();
        let model = model_files::build(name, &case["data"]).unwrap();
        let mut found = list("state");
        let ln_density = model.ln_density_and_gradient(&list("state"), &mut found).unwrap();
        found.push(ln_density);

        let expected = list("gradient").into_iter().chain(case["ln_density"].as_f64());
        for (found, expected) in found.into_iter().zip(expected) {
            let is_close = (found - expected).abs() < 1e-11 * (1.0 + expected.abs());
            assert!(is_close, "{name}: {found} is not {expected}");
        }
    }
}

#[test]
fn a_function_feeds_bfgs_and_lbfgs() {
    let mut rosenbrock = Function::new(|_, x| {
        let (earlier, later) = (x.slice(..x.len() - 1), x.slice(1..));
        (100.0 * (later - earlier.square()).square() + (1.0 - earlier).square()).sum()
    });
    let small = rosenbrock.solve_with(|f| Optimizer::minimize().bfgs(f, &[-1.2, 1.0])).unwrap();
    let large = rosenbrock.solve_with(|f| Optimizer::minimize().lbfgs(f, &[0.0; 40])).unwrap();
    assert!(small.point().iter().chain(large.point()).all(|x| (x - 1.0).abs() < 1e-5));

    let mut mistaken = Function::new(|_, x| x.at(2).square());
    let error = mistaken.solve_with(|f| Optimizer::minimize().bfgs(f, &[1.0; 2])).unwrap_err();
    assert!(error.to_string().starts_with("the index 2 is past the end"), "{error}");
}

#[test]
fn a_function_feeds_maximum_likelihood() {
    // The log of a Poisson mean has the estimate ln(mean), with variance 1 / total.
    let counts = [3.0, 5.0, 2.0, 6.0];
    let mut ln_likelihood = Function::new(|_, x| (x.at(0) * counts - x.at(0).exp()).sum());
    let fit = ln_likelihood.solve_with(|f| MaximumLikelihood::new().fit_with_score(f, &[0.0]));
    let fit = fit.unwrap();
    assert!((fit.estimates()[0] - math::ln(4.0)).abs() < 1e-7);
    assert!((fit.covariance()[(0, 0)] - 1.0 / 16.0).abs() < 1e-6);
}

#[test]
fn one_model_gives_its_mode_and_its_evidence() {
    let model = Bayesian::new(|m| {
        let rate = m.parameter("rate", gamma_with_rate(2.0, 1.0));
        let shares = m.parameters("shares", 3, dirichlet(1.0));
        m.observe("total", 40, poisson(9.0 * rate));
        m.observe("kinds", [10, 12, 18], multinomial(40, shares));
    });
    let model = model.unwrap();

    // The total is negative binomial, and all 41·42/2 ways to split it are equally likely.
    let of_total = special::ln_choose(41, 1) + 2.0 * math::ln(0.1) + 40.0 * math::ln(0.9);
    let exact = of_total - math::ln(861.0);

    let mode = ModeSearch::new(1).mode(&model).unwrap();
    assert!((mode.value("rate").unwrap() - 4.1).abs() < 1e-5);
    assert!((mode.value("shares[3]").unwrap() - 0.45).abs() < 1e-5);

    let seed = buffon_testkit::seed(1);
    let laplace = ModeSearch::new(seed).laplace(&model).unwrap().reweighted_ln_evidence().clone();
    let tempered = Smc::new(seed).particles(200).runs(32).temper_hamiltonian(&model).unwrap();
    for evidence in [laplace, tempered.ln_evidence().clone()] {
        assert!(evidence.std_error() < 0.05, "{evidence}");
        assert!(
            evidence.interval(1.0 - 1e-6).unwrap().contains(exact),
            "{evidence} is not {exact}"
        );
    }
}
