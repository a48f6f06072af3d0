//! Reads a JSON file that is named after one of the `models`, and builds that model on its `data`.

use super::models::{self, Groups};
use buffon_mcmc::model::Bayesian;
use buffon_mcmc::ndarray::Array2;
use serde_json::Value;
use std::path::Path;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The models' names, which are those of their files.
pub const MODELS: [&str; 13] = [
    "eight_schools",
    "kidiq",
    "ark",
    "blr",
    "garch",
    "gauss_mix",
    "arma11",
    "gp_regr",
    "hmm",
    "radon",
    "logistic",
    "varying_intercept",
    "volatility",
];

/// The model that a file is named after, and the file's contents.
pub fn load(file: &Path) -> Outcome<(Bayesian<'static>, Value)> {
    let in_file = |error: &dyn std::fmt::Display| format!("{}: {error}", file.display());
    let text = std::fs::read_to_string(file).map_err(|error| in_file(&error))?;
    let json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| in_file(&error))?;
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    Ok((build(&name, &json["data"]).map_err(|error| in_file(&error))?, json))
}

/// The model of this name, on these data.
pub fn build(name: &str, data: &Value) -> Outcome<Bayesian<'static>> {
    let list = |key: &str| numbers(&data[key], key);
    let scalar = |key: &str| data[key].as_f64().ok_or(format!("{key} must be a number"));
    Ok(match name {
        "eight_schools" => models::eight_schools(list("y")?, list("sigma")?),
        "kidiq" => models::kidiq(list("kid_score")?, list("mom_iq")?),
        "ark" => {
            let (y, order) = (list("y")?, scalar("K")? as usize);
            if order >= y.len() {
                return Err("K must be below the length of y".into());
            }
            models::ark(y, order)
        }
        "blr" => models::blr(predictors(data)?, list("y")?),
        "garch" => models::garch(list("y")?, scalar("sigma1")?),
        "gauss_mix" => models::gauss_mix(list("y")?),
        "arma11" => models::arma11(list("y")?),
        "gp_regr" => models::gp_regr(list("x")?, list("y")?),
        "hmm" => models::hmm(list("y")?),
        "radon" => {
            let counties = groups(data, "county_idx")?;
            models::radon(list("log_radon")?, counties, list("log_uppm")?, list("floor_measure")?)
        }
        "logistic" => models::logistic_regression(predictors(data)?, list("outcome")?),
        "varying_intercept" => {
            let x = predictors(data)?.into_iter().collect();
            models::varying_intercept(x, groups(data, "group")?, list("y")?)
        }
        "volatility" => models::volatility(list("y")?),
        _ => {
            return Err(format!("the file must be named after one of {}", MODELS.join(", ")).into());
        }
    }?)
}

fn numbers(value: &Value, name: &str) -> Outcome<Vec<f64>> {
    let list = value.as_array().and_then(|list| list.iter().map(Value::as_f64).collect());
    Ok(list
        .filter(|list: &Vec<f64>| !list.is_empty())
        .ok_or(format!("{name} must be a list of numbers"))?)
}

fn predictors(data: &Value) -> Outcome<Array2<f64>> {
    let rows = data["X"].as_array().ok_or("X must be a list of rows")?;
    let rows = rows.iter().map(|row| numbers(row, "each row of X")).collect::<Outcome<Vec<_>>>()?;
    let width = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != width) {
        return Err("the rows of X must have the same length".into());
    }
    Ok(Array2::from_shape_vec((rows.len(), width), rows.concat())?)
}

/// The files count their J groups from 1.
fn groups(data: &Value, key: &str) -> Outcome<Groups> {
    let count = data["J"].as_u64().ok_or("J must be a whole number")? as usize;
    let index = |value: &Value| (value.as_u64()? as usize).checked_sub(1);
    let indices = data[key].as_array().and_then(|list| list.iter().map(index).collect());
    Ok(Groups { indices: indices.ok_or(format!("{key} must be a list of groups from 1"))?, count })
}
