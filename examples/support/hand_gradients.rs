//! Six models from posteriordb with hand-written gradients, which the `cluster` example and the
//! benchmarks of NUTS use. Each takes the `data` of its JSON file.

use buffon_mcmc::Support::{Between, Ordered, Positive, Real, Simplex};
use buffon_mcmc::math::{exp, ln, ln_1p};
use buffon_mcmc::vector::{self, dot};
use buffon_mcmc::{Parameters, Posterior};
use serde_json::Value;
use std::path::Path;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The models' names, which are those of their files.
pub const MODELS: [&str; 6] = ["eight_schools", "kidiq", "ark", "blr", "garch", "gauss_mix"];

/// The estimated effects of coaching in eight schools, and their standard errors (Rubin, 1981).
pub const SCHOOLS: [[f64; 8]; 2] = [
    [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0],
    [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0],
];

/// The model that a file is named after, and the file's contents.
pub fn load(file: &Path) -> Outcome<(Posterior<'static>, Value)> {
    let in_file = |error: &dyn std::fmt::Display| format!("{}: {error}", file.display());
    let text = std::fs::read_to_string(file).map_err(|error| in_file(&error))?;
    let json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| in_file(&error))?;
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    Ok((model(&name, &json["data"]).map_err(|error| in_file(&error))?, json))
}

fn numbers(value: &Value, name: &str) -> Outcome<Vec<f64>> {
    let list = value.as_array().and_then(|list| list.iter().map(Value::as_f64).collect());
    Ok(list
        .filter(|list: &Vec<f64>| !list.is_empty())
        .ok_or(format!("{name} must be a list of numbers"))?)
}

fn model(name: &str, data: &Value) -> Outcome<Posterior<'static>> {
    let list = |key: &str| numbers(&data[key], key);
    let scalar = |key: &str| data[key].as_f64().ok_or(format!("{key} must be a number"));
    let betas = |count| Parameters::new().vector("beta", count, Real);
    match name {
        "eight_schools" => eight_schools(list("y")?, list("sigma")?),
        "kidiq" => {
            let (y, iq) = (list("kid_score")?, list("mom_iq")?);
            regression(betas(2), vec![vec![1.0; y.len()], iq], y, 0.0, |sigma| {
                half_cauchy(sigma, 2.5)
            })
        }
        "ark" => {
            let (y, order) = (list("y")?, scalar("K")? as usize);
            let response = y.get(order..).ok_or("K must be below the length of y")?.to_vec();
            let lags = (1..=order).map(|lag| y[order - lag..y.len() - lag].to_vec());
            let columns = [vec![1.0; response.len()]].into_iter().chain(lags).collect();
            let parameters = Parameters::new().scalar("alpha", Real).vector("beta", order, Real);
            regression(parameters, columns, response, 0.01, |sigma| half_cauchy(sigma, 2.5))
        }
        "blr" => {
            let rows = data["X"].as_array().ok_or("X must be a list of rows")?;
            let rows = rows
                .iter()
                .map(|row| numbers(row, "each row of X"))
                .collect::<Outcome<Vec<_>>>()?;
            let width = rows.iter().map(Vec::len).max().unwrap_or(0);
            let columns =
                (0..width).map(|j| rows.iter().filter_map(|row| row.get(j).copied()).collect());
            regression(betas(width), columns.collect(), list("y")?, 0.01, |sigma| {
                normal(sigma, 10.0)
            })
        }
        "garch" => garch(list("y")?, scalar("sigma1")?),
        "gauss_mix" => gauss_mix(list("y")?),
        _ => Err(format!("the file must be named after one of {}", MODELS.join(", ")).into()),
    }
}

/// A log density and its slope.
type Prior = (f64, f64);

fn normal(x: f64, sd: f64) -> Prior {
    (-0.5 * x * x / (sd * sd), -x / (sd * sd))
}

fn half_cauchy(x: f64, scale: f64) -> Prior {
    let square = scale * scale + x * x;
    (-ln(square), -2.0 * x / square)
}

/// A hierarchy of normal effects, each written as mu + tau·z, which removes the funnel.
pub fn eight_schools(y: Vec<f64>, sigma: Vec<f64>) -> Outcome<Posterior<'static>> {
    let count = y.len();
    if sigma.len() != count {
        return Err("y and sigma must have the same length".into());
    }
    let precisions = Vec::from_iter(sigma.iter().map(|sigma| 1.0 / (sigma * sigma)));
    let parameters =
        Parameters::new().scalar("mu", Real).scalar("tau", Positive).vector("z", count, Real);
    let posterior = Posterior::with_gradient(parameters, move |x, gradient| {
        let (mu, tau) = (x[0], x[1]);
        let ((mu_prior, mut by_mu), (tau_prior, mut by_tau)) =
            (normal(mu, 5.0), half_cauchy(tau, 5.0));
        let mut ln_density = mu_prior + tau_prior;
        for ((z, by_z), (y, precision)) in
            x[2..].iter().zip(&mut gradient[2..]).zip(y.iter().zip(&precisions))
        {
            let residual = y - mu - tau * z;
            let pull = residual * precision;
            ln_density -= 0.5 * (z * z + residual * pull);
            (*by_z, by_mu, by_tau) = (pull * tau - z, by_mu + pull, by_tau + pull * z);
        }
        (gradient[0], gradient[1]) = (by_mu, by_tau);
        ln_density
    })?;
    Ok(posterior.vector("theta", count, |x, theta| {
        theta.iter_mut().zip(&x[2..]).for_each(|(theta, z)| *theta = x[0] + x[1] * z);
    }))
}

/// Normal errors of scale sigma about a linear fit, whose coefficients have this prior precision.
fn regression(
    coefficients: Parameters,
    columns: Vec<Vec<f64>>,
    y: Vec<f64>,
    precision: f64,
    sigma_prior: fn(f64) -> Prior,
) -> Outcome<Posterior<'static>> {
    if columns.iter().any(|column| column.len() != y.len()) {
        return Err("the predictors and the response must have the same length".into());
    }
    Ok(Posterior::with_gradient(coefficients.scalar("sigma", Positive), move |x, gradient| {
        let (sigma, count, mut residuals) = (x[columns.len()], y.len() as f64, y.clone());
        for (column, beta) in columns.iter().zip(x) {
            residuals
                .iter_mut()
                .zip(column)
                .for_each(|(residual, value)| *residual -= beta * value);
        }
        let (mut ln_density, by_sigma) = sigma_prior(sigma);
        let weight = 1.0 / (sigma * sigma);
        for ((column, beta), slope) in columns.iter().zip(x).zip(&mut *gradient) {
            *slope = weight * dot(column, &residuals) - precision * beta;
            ln_density -= 0.5 * precision * beta * beta;
        }
        let squares = weight * dot(&residuals, &residuals);
        gradient[columns.len()] = by_sigma + (squares - count) / sigma;
        ln_density - 0.5 * squares - count * ln(sigma)
    })?)
}

/// GARCH(1, 1). A flat prior on alpha1 + beta1 < 1 is a flat prior on a simplex.
fn garch(y: Vec<f64>, first_sd: f64) -> Outcome<Posterior<'static>> {
    let parameters = Parameters::new()
        .scalar("mu", Real)
        .scalar("alpha0", Positive)
        .vector("shares", 3, Simplex);
    let posterior = Posterior::with_gradient(parameters, move |x, gradient| {
        let (mu, alpha0, alpha1, beta1) = (x[0], x[1], x[2], x[3]);
        // The variance, and its slopes in the four parameters.
        let (mut variance, mut slopes, mut ln_density) = (first_sd * first_sd, [0.0; 4], 0.0);
        for error in y.iter().map(|y| y - mu) {
            let (square, precision) = (error * error, 1.0 / variance);
            ln_density -= 0.5 * (ln(variance) + square * precision);
            gradient[0] += error * precision;
            let direct = [-2.0 * alpha1 * error, 1.0, square, variance];
            for ((total, slope), direct) in gradient.iter_mut().zip(&mut slopes).zip(direct) {
                *total += 0.5 * precision * (square * precision - 1.0) * *slope;
                *slope = direct + beta1 * *slope;
            }
            variance = alpha0 + alpha1 * square + beta1 * variance;
        }
        ln_density
    })?;
    Ok(posterior.scalar("alpha1", |x| x[2]).scalar("beta1", |x| x[3]))
}

/// Two normal components, told apart by the order of their means.
fn gauss_mix(y: Vec<f64>) -> Outcome<Posterior<'static>> {
    let parameters = Parameters::new()
        .vector("mu", 2, Ordered)
        .vector("sigma", 2, Positive)
        .scalar("theta", Between(0.0, 1.0));
    Ok(Posterior::with_gradient(parameters, move |x, gradient| {
        let (theta, mut ln_density) = (x[4], 4.0 * (ln(x[4]) + ln_1p(-x[4])));
        gradient[4] = 4.0 / theta - 4.0 / (1.0 - theta);
        for (value, slope) in x.iter().zip(&mut gradient[..4]) {
            let prior = normal(*value, 2.0);
            (ln_density, *slope) = (ln_density + prior.0, prior.1);
        }
        let (weights, rates) = ([theta, 1.0 - theta], [1.0 / x[2], 1.0 / x[3]]);
        let heights = [0, 1].map(|k| ln(weights[k] * rates[k]));
        let mut totals = Vec::with_capacity(y.len());
        for y in &y {
            let z = [0, 1].map(|k| (y - x[k]) * rates[k]);
            let terms = [0, 1].map(|k| heights[k] - 0.5 * z[k] * z[k]);
            let odds = exp(-(terms[0] - terms[1]).abs());
            let first = if terms[0] > terms[1] { 1.0 } else { odds } / (1.0 + odds);
            ln_density += terms[0].max(terms[1]);
            totals.push(1.0 + odds);
            for (k, share) in [first, 1.0 - first].into_iter().enumerate() {
                gradient[k] += share * z[k] * rates[k];
                gradient[2 + k] += share * (z[k] * z[k] - 1.0) * rates[k];
            }
            gradient[4] += (first - theta) / (theta * (1.0 - theta));
        }
        vector::ln(&mut totals);
        ln_density + vector::sum(&totals)
    })?)
}
