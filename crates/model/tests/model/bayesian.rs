//! A model as a whole: its mistakes, starts, names and predictions.

use crate::{assert_close, assert_mean_is_zero, fails_with};
use buffon_model::distributions::*;
use buffon_model::ndarray::{Array2, Array3, array};
use buffon_model::variates::{Law, Normal};
use buffon_model::{
    Bayesian, Context, DefaultRng, DrawTable, PriorAndLikelihood, Support, Target, math, matmul,
};
use buffon_testkit::seed;

const NAN: f64 = f64::NAN;

type Part = for<'t> fn(&Context<'t, 'static>, buffon_model::Var<'t>);

#[test]
fn each_mistake_names_its_parameter_or_observation() {
    let cases: &[(Part, &str)] = &[
        (
            |m, mu| m.observe("y", [1.0; 3], normal(mu + [0.0; 2], 1.0)),
            "in the observation \"y\": the mean is a vector of length 2, but must be a vector of length 3",
        ),
        (
            |m, mu| m.observe("y", [1.0; 3], normal(mu * [1.0; 3] + [0.0; 2], 1.0)),
            "in or before the observation \"y\": an operand is a vector of length 2",
        ),
        (
            |m, mu| m.observe("y", 1.0, normal(mu, [1.0; 2])),
            "\"y\": the sd is a vector of length 2",
        ),
        (
            |m, _| _ = m.parameters("z", 3, normal([0.0; 2], 1.0)),
            "in the parameter \"z\": the mean is",
        ),
        (|m, _| _ = m.parameter("mu", flat()), "the name \"mu\" is used twice"),
        (|m, mu| m.observe("mu", 1.0, normal(mu, 1.0)), "the name \"mu\" is used twice"),
        (|m, mu| _ = m.record("", mu), "is empty"),
        (
            |m, mu| m.observe("y", [1.0, NAN], normal(mu, 1.0)),
            "\"y\": data[1] is NaN, but must be a number",
        ),
        (|m, mu| m.observe("y", [1.0; 2], normal(mu * [NAN, 1.0], 1.0)), "\"y\": data[0] is NaN"),
        (
            |m, mu| m.observe("y", [1.0, -1.0], log_normal(mu, 1.0)),
            "\"y\": data[1] is -1, but must be positive",
        ),
        (
            |m, mu| m.observe("y", [1.0, 2.5], poisson_log(mu)),
            "data[1] is 2.5, but must be a whole number",
        ),
        (|m, mu| m.observe("y", [0, 2], bernoulli_logit(mu)), "data[1] is 2, but must be 0 or 1"),
        (
            |m, mu| m.observe("y", [3, 3], binomial_logit([3, 2], mu)),
            "data[1] is 3, but must be at most",
        ),
        (
            |m, mu| m.observe("y", [1, 2], categorical_logit([mu, mu])),
            "data[1] is 2, but must be a category",
        ),
        (
            |m, mu| m.observe("y", [3], ordered_logistic(mu, [0.0, 1.0])),
            "data[0] is 3, but must be a category",
        ),
        (|m, mu| m.observe("y", [0], ordered_logistic(mu, [1.0, 0.0])), "increasing order"),
        (
            |m, mu| m.observe("y", [1, 2], multinomial_logit(4, [mu, mu])),
            "sum to the number of trials",
        ),
        (
            |m, mu| m.observe("y", [0.5, 0.6], dirichlet(mu.exp())),
            "in the observation \"y\": data[",
        ),
        (
            |m, mu| m.observe("y", [-1.0], normal(mu, 1.0).truncated(0.0, 1.0)),
            "data[0] is -1, but must be at least",
        ),
        (
            |m, mu| m.observe("y", [2.0], normal(mu, 1.0).censored(0.0, 1.0)),
            "data[0] is 2, but must be at most",
        ),
        (|m, mu| m.observe("y", [2.0], normal(mu, 1.0).right_censored([2])), "is_censored[0] is 2"),
        (
            |m, mu| {
                m.observe(
                    "y",
                    [0.0, 1.0, -1.0],
                    mixture([1, 1], (point_mass(0), log_normal(mu, 1.0))),
                )
            },
            "data[2] is -1",
        ),
        (
            |m, mu| m.observe("y", 0.0, mixture([1; 3], [normal(mu, 1.0)])),
            "the number of weights is 3",
        ),
        (
            |m, mu| m.observe("y", [0.0; 2], normal(mu, [1.0, 0.0])),
            "\"y\": the sd[1] is 0, but must be positive",
        ),
        (|m, _| _ = m.parameter("s", half_normal(-1.0)), "\"s\": the scale is -1"),
        (|m, _| _ = m.parameter("s", uniform(2.0, 1.0)), "in the parameter \"s\""),
        (
            |m, _| _ = m.parameter("s", flat_between(2.0, 1.0)),
            "\"s\": the lower limit is 2, but must be below",
        ),
        (
            |m, _| _ = m.parameter("s", half_normal(1.0).truncated(-2.0, -1.0)),
            "in the parameter \"s\"",
        ),
        (
            |m, _| _ = m.parameter("n", poisson(1.0)),
            "\"n\": a parameter cannot have a discrete prior",
        ),
        (|m, _| _ = m.parameter("p", dirichlet(1.0)), "use `parameters`, with a length"),
        (|m, _| _ = m.parameters("p", 2, dirichlet(1.0).truncated(0.0, 1.0)), "has no CDF"),
        (|m, _| _ = m.parameters("z", usize::MAX, flat()), "\"z\": too many parameters"),
        (
            |m, mu| {
                m.observe("y", [0.0; 2], multivariate_normal(mu, array![[1.0, 2.0], [2.0, 1.0]]))
            },
            "\"y\": the covariance[",
        ),
        (|m, mu| m.add(mu.at(1)), "in or before a term given to `add`"),
        (|m, mu| m.add(m.ln_density(1.0, normal(mu, -1.0))), "the sd is -1"),
    ];
    for &(part, words) in cases {
        fails_with(Bayesian::new(move |m| part(m, m.parameter("mu", normal(0.0, 1.0)))), words);
    }
    fails_with(Bayesian::new(|_| ()), "too few parameters");
}

#[test]
fn a_model_that_changes_between_runs_is_refused() {
    let cases: [(Part, &str); 5] = [
        (
            |m, mu| _ = (mu > 1.0).then(|| m.parameter("extra", flat())),
            "its end, it now has the parameter \"extra\"",
        ),
        (
            |m, mu| _ = (mu < 1.0).then(|| m.parameter("lost", flat())),
            "\"lost\" (a scalar), it now has its end",
        ),
        (
            |m, mu| _ = m.parameter(if mu > 1.0 { "b" } else { "a" }, flat()),
            "\"a\" (a scalar), it now has the parameter \"b\"",
        ),
        (
            |m, mu| _ = m.parameters("z", mu.value() as usize, flat()),
            "\"z\" (a vector of length 2)",
        ),
        (
            |m, mu| m.observe("y", if mu > 1.0 { -1 } else { 1 }, poisson_log(mu)),
            "\"y\": data is -1",
        ),
    ];
    for (part, words) in cases {
        let model = Bayesian::new(move |m| part(m, m.parameter("mu", normal(0.0, 1.0)))).unwrap();
        let len = model.names().len();
        assert!(model.ln_density(&vec![0.5; len]).unwrap().is_finite());
        fails_with(model.ln_density(&vec![2.0; len]), words);
    }
}

#[test]
fn a_scale_that_overflows_or_turns_negative_rejects_the_step() {
    for len in [1, 20] {
        let y = vec![1.0; len];
        let scales: [Part; 3] = [
            |m, x| m.observe("y", 1.0, normal(0.0, x.exp())),
            |m, x| m.observe("y", [1.0; 20], normal(0.0, (x * [1.0; 20]).exp())),
            |m, x| {
                m.observe("y", [1.0; 2], multivariate_normal(0.0, x.exp() * Array2::<f64>::eye(2)))
            },
        ];
        for part in scales {
            let model = Bayesian::new(move |m| part(m, m.parameter("x", flat()))).unwrap();
            for far in [-1e3, 1e3] {
                assert_eq!(
                    model.ln_density_and_gradient(&[far], &mut [0.0]),
                    Ok(f64::NEG_INFINITY)
                );
            }
        }

        let model = Bayesian::new(|m| {
            let tau = m.parameter("tau", half_cauchy(1.0));
            let sd = m.parameter("sd", flat());
            m.observe("y", &y, normal(tau * 0.0, sd));
        });
        let model = model.unwrap();
        assert!(model.ln_density(&vec![0.0, 1.0]).unwrap().is_finite());
        for state in [[1e3, 1.0], [-1e3, 1.0], [0.0, -1.0], [0.0, 0.0]] {
            assert_eq!(model.ln_density(&state.to_vec()), Ok(f64::NEG_INFINITY));
        }
    }
}

fn recorded(model: &Bayesian<'_>, state: &Vec<f64>) -> Vec<f64> {
    let mut values = vec![0.0; model.names().len()];
    model.record(state, &mut values);
    values
}

fn bounded_model() -> Bayesian<'static> {
    let model = Bayesian::new(|m| {
        let top = m.parameter("top", uniform(0.0, 10.0));
        let inner = m.parameters("inner", 2, uniform(0.0, top));
        m.parameter("shares", dirichlet([1.0, 1.0]));
        m.record("table", inner.outer(inner).slice(..1));
    });
    model.unwrap()
}

#[test]
fn some_parameters_start_where_they_are_told_and_the_rest_at_random() {
    let model = bounded_model().starting_at("inner", 6.0).unwrap();
    let model = model.starting_at("shares", [0.25, 0.75]).unwrap();
    let names =
        ["top", "inner[1]", "inner[2]", "shares[1]", "shares[2]", "table[1,1]", "table[1,2]"];
    assert_eq!(model.names(), names);

    let rng = &mut DefaultRng::new(seed(60));
    let mut start =
        || recorded(&model, &buffon_model::internal::find_start(&model, 0, rng).unwrap().state);
    let (first, second) = (start(), start());
    assert!(first[0] != second[0] && first[0] > 6.0);
    for (found, expected) in first[1..].iter().zip([6.0, 6.0, 0.25, 0.75, 36.0, 36.0]) {
        assert_close(*found, expected, 1e-12, "a start");
    }

    fails_with(bounded_model().starting_at("tpo", 1.0), "is not among top, inner, shares");
    fails_with(bounded_model().starting_at("top", 11.0), "in the parameter \"top\"");
    fails_with(bounded_model().starting_at("inner", [1.0; 3]), "in the start of \"inner\"");
    fails_with(bounded_model().starting_at("shares", [0.5, 0.6]), "in the parameter \"shares\"");
    let hopeless = bounded_model().starting_at("inner", 11.0).unwrap();
    fails_with(buffon_model::internal::find_start(&hopeless, 0, rng), "in the parameter \"inner\"");
}

#[test]
fn a_draw_within_rounding_of_a_bound_is_noticed() {
    let model = bounded_model();
    assert_eq!(model.against_bound(&recorded(&model, &vec![0.0; 4])), None);
    assert_eq!(model.against_bound(&recorded(&model, &vec![33.0, 0.0, 0.0, 0.0])), Some(0));
}

fn regression(x: Array2<f64>, y: Vec<f64>) -> Bayesian<'static> {
    let model = Bayesian::with_data(x, move |m, x| {
        let beta = m.parameters("beta", 2, normal([1.0, -1.0], 2.0));
        let sd = m.parameter("sd", uniform(1.0, 2.0));
        m.observe("y", &y, normal(m.record("fitted", matmul(x, beta)), sd));
        m.add_pointwise("own", -beta.square());
        m.add(-sd);
    });
    model.unwrap()
}

#[test]
fn the_prior_and_the_likelihood_come_apart() {
    let model = regression(array![[1.0, 0.5], [1.0, 2.0]], vec![0.3, -0.2]);
    let (state, mut gradients) = (vec![0.5, 0.25, 0.0], [[0.0; 3]; 3]);
    let parts = model.ln_densities(&state, 0.0, &mut gradients[0]).unwrap();
    assert_eq!(model.ln_densities(&state, 0.25, &mut gradients[1]), Ok(parts));
    let whole = model.ln_density_and_gradient(&state, &mut gradients[2]).unwrap();

    let ln_normal = |x, mean, sd| Normal::new(mean, sd).unwrap().ln_density(x);
    let prior = ln_normal(0.5, 1.0, 2.0) + ln_normal(0.25, -1.0, 2.0) + math::ln(0.25);
    let terms = [ln_normal(0.3, 0.625, 1.5), ln_normal(-0.2, 1.0, 1.5), -0.25, -0.0625];
    assert_close(parts.prior, prior, 1e-14, "the prior");
    assert_close(parts.likelihood, terms.iter().sum::<f64>() - 1.5, 1e-14, "the likelihood");
    assert_close(whole, parts.prior + parts.likelihood, 1e-14, "their sum");
    assert_eq!(gradients[0], [0.125, -0.3125, 0.0]);
    for (at, &tempered) in gradients[1].iter().enumerate() {
        assert_close(
            tempered,
            0.75 * gradients[0][at] + 0.25 * gradients[2][at],
            1e-14,
            "tempered",
        );
    }

    // The draws need only the parameters, in any order.
    let names = ["sd", "other", "beta[2]", "beta[1]"].map(String::from);
    let draws = DrawTable::new(names.into(), array![[[1.5, 9.0, 0.25, 0.5]]]).unwrap();
    let pointwise = model.ln_likelihoods(&draws).unwrap();
    assert_eq!(pointwise.names(), ["y[1]", "y[2]", "own[1]", "own[2]"]);
    for (found, expected) in pointwise.values().iter().zip(terms) {
        assert_close(*found, expected, 1e-14, "a pointwise term");
    }
    let lacking = DrawTable::new(vec!["sd".into()], Array3::ones((1, 1, 1))).unwrap();
    fails_with(model.ln_likelihoods(&lacking), "\"beta[1]\" is a parameter that the draws lack");
}

#[test]
fn predictions_have_the_right_moments_and_follow_their_seed() {
    let model = regression(array![[1.0, 0.5], [1.0, 2.0]], vec![0.3, -0.2]);
    let prior = model.prior_predictive(5_000, seed(61)).unwrap();
    assert_eq!(prior, model.prior_predictive(5_000, seed(61)).unwrap());
    assert_ne!(prior, model.prior_predictive(5_000, seed(62)).unwrap());

    // At (1, 2), y has mean −1 and variance 4 + 16 + 7/3, and at (1, 3), −2 and 4 + 36 + 7/3.
    let elsewhere = regression(array![[1.0, 3.0]], vec![0.0]);
    let predicted = elsewhere.posterior_predictive(&prior, seed(63)).unwrap();
    for (table, name, mean, variance) in
        [(&prior, "y[2]", -1.0, 20.0), (&predicted, "y[1]", -2.0, 40.0)]
    {
        let deviations = Vec::from_iter(table.array(name).unwrap().iter().map(|y| y - mean));
        assert_mean_is_zero(&deviations, name);
        let excesses =
            deviations.iter().map(|deviation| deviation * deviation - variance - 7.0 / 3.0);
        assert_mean_is_zero(&Vec::from_iter(excesses), name);
    }

    fails_with(model.prior_predictive(0, 1), "too few draws");
    fails_with(model.prior_predictive(usize::MAX, 1), "too many numbers");
    let improper = Bayesian::new(|m| _ = m.parameter("s", flat_on(Support::Positive))).unwrap();
    fails_with(improper.prior_predictive(1, 1), "\"s\": nothing can be drawn from a flat prior");
    fails_with(improper.draw_prior(&mut DefaultRng::new(1)), "flat prior");
}
