//! What the examples share.

pub mod hand_gradients;
pub mod model_files;
pub mod models;
pub mod plot;
#[cfg(test)]
mod tests;

use std::process::ExitCode;

/// What an example's `main` returns.
pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Prints an error in words, where returning it from `main` would print its `Debug` form.
pub fn exit_code(outcome: Outcome) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

/// The named column of one of the plain CSV files in `examples/data`, as text.
pub fn text_column<'a>(csv: &'a str, name: &str) -> Outcome<Vec<&'a str>> {
    let mut rows = csv.lines().map(|line| line.split(',').map(|field| field.trim_matches('"')));
    let mut header = rows.next().ok_or("the file is empty")?;
    let index = header.position(|field| field == name).ok_or(format!("no column {name}"))?;
    rows.map(|mut row| Ok(row.nth(index).ok_or("a row is too short")?)).collect()
}

/// The same, as numbers.
pub fn column(csv: &str, name: &str) -> Outcome<Vec<f64>> {
    text_column(csv, name)?.into_iter().map(|field| Ok(field.parse()?)).collect()
}

/// Compiles and runs the manual's snippets as tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/clusters.md")]
#[doc = include_str!("../../docs/distributions.md")]
#[doc = include_str!("../../docs/fitting.md")]
#[doc = include_str!("../../docs/gradients.md")]
#[doc = include_str!("../../docs/model-comparison.md")]
#[doc = include_str!("../../docs/models.md")]
#[doc = include_str!("../../docs/numerics.md")]
#[doc = include_str!("../../docs/from-r-and-scipy.md")]
#[doc = include_str!("../../docs/resampling.md")]
struct Manual;
