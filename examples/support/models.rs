//! Ten models from posteriordb, and three more for benchmarks, each written as one closure.

use buffon_mcmc::model::distributions::*;
use buffon_mcmc::model::{Bayesian, Shape, matmul};
use buffon_mcmc::ndarray::Array2;
use buffon_mcmc::{Result, Support};

/// A model that owns its data.
pub type Built = Result<Bayesian<'static>>;

/// A hierarchy of normal effects, each written as mu + tau·z, which removes the funnel.
pub fn eight_schools(effects: Vec<f64>, errors: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", half_cauchy(5.0));
        let z = m.parameters("z", effects.len(), normal(0.0, 1.0));
        let theta = m.record("theta", mu + tau * z);
        m.observe("y", &effects, normal(theta, &errors));
    })
}

/// A straight line, with flat priors on its coefficients.
pub fn kidiq(kid_score: Vec<f64>, mom_iq: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let beta = m.parameters("beta", 2, flat());
        let sigma = m.parameter("sigma", half_cauchy(2.5));
        m.observe("kid_score", &kid_score, normal(beta.at(0) + beta.at(1) * &mom_iq, sigma));
    })
}

/// An autoregression, as a regression on the last `order` values.
pub fn ark(y: Vec<f64>, order: usize) -> Built {
    let len = y.len().saturating_sub(order);
    let lags = Array2::from_shape_fn((len, order), |(t, lag)| y[t + order - 1 - lag]);
    Bayesian::with_data(lags, move |m, lags| {
        let alpha = m.parameter("alpha", normal(0.0, 10.0));
        let beta = m.parameters("beta", order, normal(0.0, 10.0));
        let sigma = m.parameter("sigma", half_cauchy(2.5));
        m.observe("y", &y[y.len() - len..], normal(alpha + matmul(lags, beta), sigma));
    })
}

/// A linear regression.
pub fn blr(x: Array2<f64>, y: Vec<f64>) -> Built {
    Bayesian::with_data(x, move |m, x| {
        let beta = m.parameters("beta", x.ncols(), normal(0.0, 10.0));
        let sigma = m.parameter("sigma", half_normal(10.0));
        m.observe("y", &y, normal(matmul(x, beta), sigma));
    })
}

/// GARCH(1, 1), where one parameter's bound depends on another.
pub fn garch(y: Vec<f64>, first_sd: f64) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameter("mu", flat());
        let alpha0 = m.parameter("alpha0", flat_on(Support::Positive));
        let alpha1 = m.parameter("alpha1", flat_between(0.0, 1.0));
        let beta1 = m.parameter("beta1", flat_between(0.0, 1.0 - alpha1));
        let shocks = alpha0 + alpha1 * (&y[..y.len() - 1] - mu).square();
        let variances = shocks.prepend(first_sd * first_sd).linear_recurrence(beta1);
        m.observe("y", &y, normal(mu, variances.sqrt()));
    })
}

/// Two normal components, told apart by the order of their means.
pub fn gauss_mix(y: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameters("mu", 2, normal(0.0, 2.0).ordered());
        let sigma = m.parameters("sigma", 2, half_normal(2.0));
        let theta = m.parameter("theta", beta(5.0, 5.0));
        let components = [0, 1].map(|k| normal(mu.at(k), sigma.at(k)));
        m.observe("y", &y, mixture([theta, 1.0 - theta], components));
    })
}

/// ARMA(1, 1), whose errors follow a recurrence. They explode if |theta| exceeds 1, and a chain that
/// starts there may not find its way back, so theta starts at zero.
pub fn arma11(y: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameter("mu", normal(0.0, 10.0));
        let phi = m.parameter("phi", normal(0.0, 2.0));
        let theta = m.parameter("theta", normal(0.0, 2.0));
        let sigma = m.parameter("sigma", half_cauchy(2.5));
        let previous = mu.append(&y[..y.len() - 1]);
        let errors = (&y - mu - phi * previous).linear_recurrence(-theta);
        m.observe("errors", errors, normal(0.0, sigma));
    })?
    .starting_at("theta", 0.0)
}

/// A Gaussian process with a squared exponential kernel.
pub fn gp_regr(x: Vec<f64>, y: Vec<f64>) -> Built {
    let squares = Array2::from_shape_fn((x.len(), x.len()), |(i, j)| (x[i] - x[j]) * (x[i] - x[j]));
    Bayesian::new(move |m| {
        let rho = m.parameter("rho", gamma_with_rate(25.0, 4.0));
        let alpha = m.parameter("alpha", half_normal(2.0));
        let sigma = m.parameter("sigma", half_normal(1.0));
        let kernel = alpha.square() * (-0.5 / rho.square() * &squares).exp();
        m.observe("y", &y, multivariate_normal(0.0, kernel.add_diagonal(sigma)));
    })
}

/// A hidden Markov model, whose two states are summed out by the forward algorithm.
pub fn hmm(y: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let rows = ["theta1", "theta2"].map(|name| m.parameters(name, 2, dirichlet(1.0)));
        let mu = m.parameter("mu", normal([3.0, 10.0], 1.0).positive_ordered());
        let ln_arrivals = m.concat(rows).reshape(Shape::Matrix(2, 2)).transpose().ln();
        let mut ln_forward = m.ln_density(y[0], normal(mu, 1.0));
        for y in &y[1..] {
            let ln_predicted = (ln_arrivals + ln_forward).row_ln_sum_exp();
            ln_forward = ln_predicted + m.ln_density(y, normal(mu, 1.0));
        }
        m.add(ln_forward.ln_sum_exp());
    })
}

/// The group of each observation, counted from zero.
#[derive(Clone, Debug)]
pub struct Groups {
    /// Each observation's.
    pub indices: Vec<usize>,
    /// How many there are.
    pub count: usize,
}

/// Radon in homes, with an intercept for each county.
pub fn radon(log_radon: Vec<f64>, counties: Groups, log_uppm: Vec<f64>, floor: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let z = m.parameters("z", counties.count, normal(0.0, 1.0));
        let mu_alpha = m.parameter("mu_alpha", normal(0.0, 10.0));
        let beta = m.parameters("beta", 2, normal(0.0, 10.0));
        let sigma_alpha = m.parameter("sigma_alpha", half_normal(1.0));
        let sigma_y = m.parameter("sigma_y", half_normal(1.0));
        let alpha = mu_alpha + sigma_alpha * z;
        let mean = alpha.gather(&counties.indices) + beta.at(0) * &log_uppm + beta.at(1) * &floor;
        m.observe("log_radon", &log_radon, normal(mean, sigma_y));
    })
}

/// A logistic regression.
pub fn logistic_regression(x: Array2<f64>, outcome: Vec<f64>) -> Built {
    Bayesian::with_data(x, move |m, x| {
        let alpha = m.parameter("alpha", normal(0.0, 5.0));
        let beta = m.parameters("beta", x.ncols(), normal(0.0, 1.0));
        m.observe("outcome", &outcome, bernoulli_logit(alpha + matmul(x, beta)));
    })
}

/// A regression on one predictor, with an intercept for each group.
pub fn varying_intercept(x: Vec<f64>, groups: Groups, y: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", half_normal(2.0));
        let sigma = m.parameter("sigma", half_normal(2.0));
        let beta = m.parameter("beta", normal(0.0, 5.0));
        let z = m.parameters("z", groups.count, normal(0.0, 1.0));
        m.observe("y", &y, normal((mu + tau * z).gather(&groups.indices) + beta * &x, sigma));
    })
}

/// Stochastic volatility: the log variance is a stationary autoregression.
pub fn volatility(y: Vec<f64>) -> Built {
    Bayesian::new(move |m| {
        let mu = m.parameter("mu", cauchy(0.0, 10.0));
        let sigma = m.parameter("sigma", half_cauchy(5.0));
        let phi = m.parameter("phi", uniform(-1.0, 1.0));
        let steps = sigma * m.parameters("shocks", y.len(), normal(0.0, 1.0));
        let first = steps.at(0) / (1.0 - phi.square()).sqrt();
        let h = steps.slice(1..).prepend(first).linear_recurrence(phi);
        m.observe("y", &y, normal(0.0, (0.5 * (mu + h)).exp()));
    })
}
