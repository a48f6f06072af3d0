//! Pearson's chi-square test: the sum of (observed − expected)² / expected over cells.

use super::cells::{self, Cell};
use super::{TestResult, sample};
use crate::{Law, Result, special};
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{CompensatedSum, Warning};

pub(super) const SYMBOL: &str = "χ²";
/// How far from 1 probabilities may sum: about the square root of `f64::EPSILON`, as in R.
const SUM_TOLERANCE: f64 = 1.5e-8;

/// Tests whether `data` follow `distribution`, by their counts in cells that it chooses.
///
/// Every cell expects at least 5 of the n values. A continuous distribution gets about 2·n^0.4 cells
/// of equal probability. Counts get a cell for each value, with rare values and tails pooled, unless
/// that would make more than twice as many.
///
/// The degrees of freedom are the number of cells, less 1, less `fitted_parameters`. That is right
/// for parameters that were fitted to the cells' counts. If they were fitted to the data themselves,
/// the p-value is somewhat too small, most of all with few cells of continuous data;
/// [`ParametricBootstrap`](super::ParametricBootstrap) has no such fault.
///
/// ```
/// use buffon_variates::{Poisson, goodness_of_fit::chi_square};
///
/// // Bortkiewicz's deaths by horse kick, in 200 corps-years.
/// let deaths = [vec![0; 109], vec![1; 65], vec![2; 22], vec![3; 3], vec![4; 1]].concat();
/// let test = chi_square(&deaths, &Poisson::new(0.61)?, 1)?;
/// assert!(test.degrees_of_freedom() == Some(1) && test.p_value() > 0.5);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Errors
/// If the data are empty or not finite, or too few to leave a degree of freedom.
#[doc(alias("chisquare", "chisq_test", "pearson"))]
pub fn chi_square<'a, L: Law>(
    data: impl AsArray<'a, L::Value>,
    distribution: &L,
    fitted_parameters: u64,
) -> Result<TestResult> {
    let data = data.into();
    let sorted = sample::sorted("data", data)?;
    let edges = cells::automatic_edges(distribution, sorted.len());
    let name = "cells that expect 5 or more of the data";
    check::at_least(name, edges.len() as u64 + 1, fitted_parameters.saturating_add(2))?;

    // Rounded values fall unevenly into cells whose edges take no account of the rounding.
    let mut warnings = warnings(&sorted, distribution);
    warnings.extend(sample::ties_warning(&sorted));
    test_cells(&cells::tabulate(&sorted, distribution, &edges), fitted_parameters, warnings)
}

/// [`chi_square()`] with your own cells: one up to each of the ascending `edges`, that edge included,
/// and one beyond the last.
///
/// A cell that expects fewer than 5 values gives a warning. One that has no probability and no data
/// is left out, so the ends of the support may be among the edges.
///
/// # Errors
/// As for [`chi_square()`], and if the edges are not strictly ascending.
pub fn chi_square_with_edges<'a, 'b, L: Law>(
    data: impl AsArray<'a, L::Value>,
    distribution: &L,
    edges: impl AsArray<'b, L::Value>,
    fitted_parameters: u64,
) -> Result<TestResult> {
    let sorted = sample::sorted("data", data.into())?;
    let edges = edges.into().to_vec();
    cells::check_edges(&edges)?;
    let cells = cells::tabulate(&sorted, distribution, &edges);
    test_cells(&cells, fitted_parameters, warnings(&sorted, distribution))
}

/// Tests whether the `counts` of some categories follow their `probabilities`.
///
/// Warnings and degrees of freedom are as for [`chi_square_with_edges`].
///
/// ```
/// use buffon_variates::goodness_of_fit::chi_square_of_counts;
///
/// // Mendel's peas, against 9 : 3 : 3 : 1.
/// let test = chi_square_of_counts(&[315, 108, 101, 32], &[0.5625, 0.1875, 0.1875, 0.0625], 0)?;
/// assert_eq!(test.to_string(), "p = 0.925 (χ² = 0.4700, df = 3)");
/// # Ok::<(), buffon_variates::Error>(())
/// ```
///
/// # Errors
/// If the lengths differ, every count is zero, the probabilities are negative or do not sum to 1, or
/// no degree of freedom is left.
pub fn chi_square_of_counts<'a, 'b>(
    counts: impl AsArray<'a, u64>,
    probabilities: impl AsArray<'b, f64>,
    fitted_parameters: u64,
) -> Result<TestResult> {
    let counts = sample::checked("counts", counts.into())?;
    let probabilities = probabilities.into();
    check::size("the number of probabilities", probabilities.len(), counts.len())?;
    check::each("probabilities", probabilities, |p| (0.0..=1.0).contains(&p), "from 0 to 1")?;
    let sum = probabilities.iter().copied().collect::<CompensatedSum>().value();
    check::that("the sum of the probabilities", sum, (sum - 1.0).abs() <= SUM_TOLERANCE, "1")?;

    let total: f64 = counts.iter().map(|&count| count as f64).sum();
    check::at_least("observations", total as u64, 1)?;
    let cell = |(&count, &p)| Cell { observed: count as f64, expected: total * p / sum };
    let cells: Vec<Cell> = counts.iter().zip(probabilities).map(cell).collect();

    let impossible_cells = cells.iter().filter(|cell| cell.expected == 0.0);
    let impossible = impossible_cells.map(|cell| cell.observed).sum::<f64>() as u64;
    let warning = (impossible > 0).then(|| Warning::impossible_values(impossible));
    test_cells(&cells, fitted_parameters, warning.into_iter().collect())
}

pub(super) fn warnings<L: Law>(data: &[L::Value], distribution: &L) -> Vec<Warning> {
    Vec::from_iter(sample::impossible_warning(data, |x| sample::is_impossible(distribution, x)))
}

pub(super) fn statistic(cells: &[Cell]) -> f64 {
    let term = |cell: &Cell| {
        let excess = cell.observed - cell.expected;
        if excess == 0.0 { 0.0 } else { excess * excess / cell.expected }
    };
    cells.iter().map(term).sum()
}

fn test_cells(
    cells: &[Cell],
    fitted_parameters: u64,
    mut warnings: Vec<Warning>,
) -> Result<TestResult> {
    let statistic = sample::require_number(statistic(cells))?;
    let possible = || cells.iter().filter(|cell| cell.expected > 0.0);
    let count = possible().count() as u64;
    check::at_least("cells with some probability", count, fitted_parameters.saturating_add(2))?;
    let degrees_of_freedom = count - 1 - fitted_parameters;

    let sparse = possible().filter(|cell| cell.is_sparse()).count();
    if sparse > 0 {
        warnings.push(Warning::sparse_cells(sparse as u64));
    }

    let p_value = special::gamma_q(0.5 * degrees_of_freedom as f64, 0.5 * statistic);
    let mut result = TestResult::new(SYMBOL, statistic, p_value, warnings);
    result.degrees_of_freedom = Some(degrees_of_freedom);
    Ok(result)
}
