//! Markov chains, in discrete and continuous time.

mod analysis;
mod autoregression;
mod classes;
mod continuous;
mod elimination;
mod finite;
mod fit;
mod reactions;
mod walk;

pub use autoregression::Autoregression;
pub use classes::Class;
pub use continuous::ContinuousChain;
pub use finite::MarkovChain;
pub use fit::MarkovFit;
pub use reactions::ReactionNetwork;
pub use walk::{RandomWalk, UnitSteps, kernel_path};

use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use buffon_core::{Error, Result, vector};

type Rows = Vec<Vec<f64>>;

const MOST_STATES: u64 = 4096;
/// A sum may miss by this share, which allows for entries typed to eight digits.
const ROUNDING: f64 = 1e-7;
const DEFAULT_EVENTS: u64 = 10_000_000;

/// The rows of a square matrix with no negative entry, or none off the diagonal.
fn checked_rows(
    name: &'static str,
    matrix: ArrayView2<'_, f64>,
    checks_diagonal: bool,
) -> Result<Rows> {
    check::at_least("states", matrix.nrows() as u64, 1)?;
    check::at_most("states", matrix.nrows() as u64, MOST_STATES)?;
    check::size("the number of columns", matrix.ncols(), matrix.nrows())?;
    check::finite_matrix(name, matrix)?;
    match matrix.indexed_iter().find(|&((i, j), &value)| value < 0.0 && (checks_diagonal || i != j))
    {
        Some(((row, column), &value)) => Err(Error::InvalidEntry {
            name,
            row: row as u64,
            column: column as u64,
            value,
            rule: "at least 0",
        }),
        None => Ok(matrix.rows().into_iter().map(|row| row.to_vec()).collect()),
    }
}

fn checked_law(law: ArrayView1<'_, f64>, states: usize) -> Result<Vec<f64>> {
    check::size("the length of the law", law.len(), states)?;
    check::each("law", law, |chance| chance >= 0.0, "at least 0")?;
    let total: f64 = law.iter().sum();
    check::that("the sum of the law", total, (total - 1.0).abs() <= ROUNDING, "1")?;
    Ok(normalised(law.to_vec()))
}

fn checked_state(state: usize, states: usize) -> Result<usize> {
    check::that("a state", state, state < states, "below the number of states, counting from 0")
}

fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let total = vector::sum(&weights);
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

fn add_scaled(sum: &mut [f64], scale: f64, terms: &[f64]) {
    if scale != 0.0 {
        sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += scale * term);
    }
}

/// A law one step on. Renormalising keeps rounding from compounding under repeated squaring.
fn stepped(law: &[f64], matrix: &Rows) -> Vec<f64> {
    let mut next = vec![0.0; law.len()];
    law.iter().zip(matrix).for_each(|(&chance, row)| add_scaled(&mut next, chance, row));
    normalised(next)
}

fn product(a: &Rows, b: &Rows) -> Rows {
    a.iter().map(|row| stepped(row, b)).collect()
}

fn identity(size: usize) -> Rows {
    (0..size).map(|i| (0..size).map(|j| f64::from(u8::from(i == j))).collect()).collect()
}

fn to_matrix(rows: &Rows) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, j)| rows[i][j])
}

fn to_vector(values: Vec<f64>) -> Array1<f64> {
    values.into()
}
