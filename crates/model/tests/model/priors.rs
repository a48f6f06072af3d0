//! Every constraint: its gradient, and its Jacobian against independent draws from the prior.

use crate::{assert_close, assert_gradient, assert_mean_is_zero, normals};
use buffon_model::distributions::*;
use buffon_model::ndarray::Array2;
use buffon_model::{Bayesian, Context, DefaultRng, PriorAndLikelihood, Support, Target};
use buffon_testkit::seed;

const INFINITY: f64 = f64::INFINITY;

type Prior = for<'t> fn(&Context<'t, 'static>);

/// Priors that between them use every constraint, with limits that are fixed and that are not.
const PRIORS: [Prior; 16] = [
    |m| _ = m.parameters("x", 3, gamma_with_rate([0.7, 2.0, 9.0], 2.0)),
    |m| _ = m.parameter_matrix("x", 2, 2, beta([0.8, 3.0], 2.0)),
    |m| {
        _ = m
            .parameter("x", normal(0.0, 1.0).truncated([-INFINITY, 0.0, 1.0], [0.5, INFINITY, 2.0]))
    },
    |m| {
        let low = m.parameter("low", normal(0.0, 1.0));
        let high = low + m.parameter("width", log_normal(0.0, 0.3));
        m.parameters("inside", 2, uniform(low, high));
        m.parameter("above", logistic(0.0, 1.0).truncated(low, INFINITY));
        m.parameter("below", student_t(9.0, 0.0, 1.0).truncated(-INFINITY, high));
    },
    |m| {
        let minima = m.parameters("minima", 2, gamma_with_scale(9.0, 0.1));
        m.parameter("x", pareto(9.0, minima));
    },
    |m| _ = m.parameters("x", 4, normal(m.parameter("mu", normal(0.0, 1.0)), 2.0).ordered()),
    |m| _ = m.parameter("x", normal([1.0, 2.0], 1.0).positive_ordered()),
    |m| _ = m.parameters("x", 3, beta(2.0, 3.0).ordered()),
    |m| {
        let end = m.parameter("end", normal(0.0, 0.5));
        m.parameters("below", 3, normal(0.0, 1.0).truncated(-INFINITY, end).ordered());
        m.parameters("above", 2, normal(0.0, 1.0).truncated(end, INFINITY).ordered());
    },
    |m| _ = m.parameter_matrix("x", 2, 3, dirichlet(m.parameters("a", 3, log_normal(1.0, 0.2)))),
    |m| _ = m.parameters("x", 4, zero_sum_normal(m.parameter("sd", log_normal(0.0, 0.3)))),
    |m| _ = m.parameter("x", lkj(4, m.parameter("eta", uniform(1.0, 3.0)))),
    |m| {
        let factor = m.parameter("factor", lkj_cholesky(3, 9.0));
        m.parameter_matrix("x", 2, 3, multivariate_normal_cholesky(0.0, factor));
    },
    |m| _ = m.parameter("x", wishart(m.parameter("df", uniform(6.0, 9.0)), Array2::<f64>::eye(3))),
    |m| _ = m.parameter("x", inverse_wishart(9.0, Array2::<f64>::eye(2) + 0.5)),
    |m| _ = m.parameters("x", 2, mixture([1, 2], (beta(3.0, 3.0), gamma_with_rate(4.0, 2.0)))),
];

#[test]
fn every_constraint_has_its_gradient() {
    let rng = &mut DefaultRng::new(seed(50));
    for (index, prior) in PRIORS.into_iter().enumerate() {
        let model = Bayesian::new(prior).unwrap();
        for _ in 0..5 {
            let state = model.draw_prior(rng).unwrap();
            assert_gradient(&model, &state, state.len(), &format!("prior {index}"));
        }
    }
}

/// Stein's identity: if u has the log density f, then g(u)·f′(u) + g′(u) has mean zero, here for g
/// equal to 1 and to tanh.
/// Draws know nothing of the Jacobian, so a wrong one breaks it.
#[test]
fn draws_from_each_prior_follow_its_unconstrained_density() {
    let rng = &mut DefaultRng::new(seed(51));
    for (index, prior) in PRIORS.into_iter().enumerate() {
        let model = Bayesian::new(prior).unwrap();
        let len = model.draw_prior(rng).unwrap().len();
        let (mut gradient, mut samples) = (vec![0.0; len], vec![Vec::new(); 2 * len]);
        for _ in 0..3_000 {
            let state = model.draw_prior(rng).unwrap();
            assert!(model.ln_density_and_gradient(&state, &mut gradient).unwrap().is_finite());
            for (at, (u, score)) in state.iter().zip(&gradient).enumerate() {
                let bounded = buffon_model::math::tanh(*u);
                samples[2 * at].push(*score);
                samples[2 * at + 1].push(bounded * score + 1.0 - bounded * bounded);
            }
        }
        for (at, sample) in samples.iter().enumerate() {
            assert_mean_is_zero(sample, &format!("prior {index}, identity {at}"));
        }
    }
}

#[test]
fn flat_priors_leave_only_the_jacobian() {
    let rng = &mut DefaultRng::new(seed(52));
    let model = Bayesian::new(|m| {
        let share = m.parameter("share", flat_between(0.0, 1.0));
        m.parameter("rest", flat_between(0.0, 1.0 - share));
        m.parameters("cuts", 3, flat().positive_ordered());
        m.parameters("shares", 3, flat_on(Support::Simplex));
        m.parameter_matrix("factor", 2, 2, flat_on(Support::CovarianceCholesky));
    });
    let (model, state) = (model.unwrap(), normals(rng, 10));
    assert_close(model.ln_density(&state).unwrap(), model.ln_jacobian(&state), 1e-14, "flat");
    assert_gradient(&model, &state, 10, "flat");

    let mut gradient = [f64::NAN; 10];
    assert_eq!(model.without_jacobian(&state, &mut gradient), Some(Ok(0.0)));
    assert_eq!(gradient, [0.0; 10]);
}

#[test]
fn empty_vectors_and_matrices_add_nothing() {
    let no_predictors = Array2::zeros((2, 0));
    let model = Bayesian::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 1.0));
        let beta = m.parameters("beta", 0, normal(mu, 1.0));
        m.parameters("scales", 0, half_cauchy(1.0));
        m.parameters("cuts", 0, normal(0.0, 1.0).ordered());
        m.parameters("shares", 0, dirichlet(1.0));
        m.parameters("effects", 0, zero_sum_normal(2.0));
        m.parameter("correlations", lkj(0, 2.0));
        m.parameter_matrix("rows", 0, 3, dirichlet(1.0));
        m.observe("none", [0.0; 0], poisson_log(mu));
        m.observe("y", [1.0, 1.0], normal(mu + buffon_model::matmul(&no_predictors, beta), 1.0));
    });
    let (model, mut gradient) = (model.unwrap(), [0.0]);
    let ln_density = model.ln_density_and_gradient(&[0.0], &mut gradient).unwrap();
    assert_close(
        ln_density,
        -1.0 - 1.5 * buffon_model::math::ln(std::f64::consts::TAU),
        1e-14,
        "empty",
    );
    assert_eq!(gradient, [2.0]);
    assert_eq!(model.prior_predictive(2, 1).unwrap().names(), ["mu", "y[1]", "y[2]"]);
}

#[test]
fn no_state_is_an_error_however_far_out() {
    let rng = &mut DefaultRng::new(seed(53));
    for (index, prior) in PRIORS.into_iter().enumerate() {
        let model = Bayesian::new(prior).unwrap();
        let len = model.draw_prior(rng).unwrap().len();
        for scale in [3.0, 30.0, 700.0, 1e10, 1e300, INFINITY, f64::NAN].repeat(10) {
            let state = Vec::from_iter(normals(rng, len).iter().map(|u| scale * u));
            let ln_density = model.ln_density_and_gradient(&state, &mut vec![0.0; len]).unwrap();
            assert!(ln_density < INFINITY, "prior {index} has {ln_density} at {state:?}");
        }
    }
}

#[test]
fn a_vague_prior_whose_draws_underflow_still_gives_states() {
    let model = Bayesian::new(|m| {
        m.parameter("precision", gamma_with_rate(0.001, 0.001));
        m.parameter("share", beta(0.01, 0.01));
    });
    let (model, rng) = (model.unwrap(), &mut DefaultRng::new(seed(54)));
    for _ in 0..200 {
        assert!(model.ln_density(&model.draw_prior(rng).unwrap()).unwrap().is_finite());
    }
}
