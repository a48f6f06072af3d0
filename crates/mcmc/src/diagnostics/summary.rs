//! The table of all variables, with its warnings.

use super::e_bfmi::hamiltonian_warnings;
use super::ess::{CAPPED, Ess, min_reliable_ess};
use super::rhat::MAX_RHAT;
use super::variable_summary::{HEADINGS, VariableSummary};
use buffon_core::internal::{check, write_warnings};
use buffon_core::ndarray::{AsArray, Axis, Ix2, Ix3};
use buffon_core::{Result, Warning};
use std::fmt;

/// Names are padded to at most this width, so that one huge name does not swell every row.
const MAX_NAME_WIDTH: usize = 200;

/// Summaries and diagnostics of every variable. It prints as a table, with warnings in plain words.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("summarise_draws", "stansummary"))]
pub struct Summary {
    variables: Vec<VariableSummary>,
    warnings: Vec<Warning>,
}

impl Summary {
    /// Summarises draws indexed by chain, draw and variable.
    ///
    /// # Errors
    /// If there are no draws, or the names are not one for each variable.
    pub fn new<'a>(draws: impl AsArray<'a, f64, Ix3>, names: &[impl AsRef<str>]) -> Result<Self> {
        let draws = draws.into();
        let (chains, len, width) = draws.dim();
        check::size("the number of names", names.len(), width)?;
        check::at_least("draws", (chains * len) as u64, 1)?;

        let columns = names.iter().zip(draws.axis_iter(Axis(2)));
        let variables = columns.map(|(name, draws)| VariableSummary::new(name.as_ref(), draws));
        let variables = Vec::from_iter(variables);

        let mut warnings = Vec::new();
        warnings.extend(rhat_warning(&variables));
        warnings.extend(ess_warning(&variables, chains));
        warnings.extend(undefined_warnings(&variables));
        Ok(Self { variables, warnings })
    }

    /// Adds the warnings for a Hamiltonian sampler's draws from elsewhere: its count of
    /// divergences, and its energies with a row for each chain.
    #[must_use]
    pub fn with_trajectories<'a>(
        self,
        divergences: u64,
        energies: impl AsArray<'a, f64, Ix2>,
    ) -> Self {
        self.with_warnings(hamiltonian_warnings(divergences, energies.into()))
    }

    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Every variable, in order.
    pub fn variables(&self) -> &[VariableSummary] {
        &self.variables
    }

    /// The variable of this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn variable(&self, name: &str) -> Result<&VariableSummary> {
        let names = self.variables.iter().map(VariableSummary::name);
        Ok(&self.variables[buffon_model::internal::position_of(name, names)?])
    }

    /// Reasons to doubt the draws.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A variable whose diagnostic is past its limit.
struct Flagged<'a> {
    name: &'a str,
    value: f64,
}

fn names_of(flagged: &[Flagged<'_>]) -> Vec<String> {
    flagged.iter().map(|variable| variable.name.to_owned()).collect()
}

/// Names the variables whose R-hat is too high, the worst first.
fn rhat_warning(variables: &[VariableSummary]) -> Option<Warning> {
    let mut flagged = Vec::new();
    for variable in variables {
        if let Ok(rhat) = variable.rhat()
            && rhat > MAX_RHAT
        {
            flagged.push(Flagged { name: variable.name(), value: rhat });
        }
    }

    flagged.sort_by(|a, b| b.value.total_cmp(&a.value));
    let highest = flagged.first()?.value;
    Some(Warning::chains_disagree(names_of(&flagged), highest))
}

/// Names the variables whose bulk or tail ESS is too low, the worst first.
fn ess_warning(variables: &[VariableSummary], chains: usize) -> Option<Warning> {
    let mut flagged = Vec::new();
    for variable in variables {
        let ess = variable.effective_sizes().map(Ess::value).fold(f64::INFINITY, f64::min);
        if ess < min_reliable_ess(chains) {
            flagged.push(Flagged { name: variable.name(), value: ess });
        }
    }

    flagged.sort_by(|a, b| a.value.total_cmp(&b.value));
    let lowest = flagged.first()?.value;
    Some(Warning::few_effective_draws(names_of(&flagged), lowest))
}

/// One warning for each reason why a diagnostic is undefined, with the variables that it applies
/// to.
fn undefined_warnings(variables: &[VariableSummary]) -> Vec<Warning> {
    struct Group {
        reason: &'static str,
        names: Vec<String>,
    }

    let mut groups: Vec<Group> = Vec::new();
    for variable in variables {
        let Some(reason) = variable.undefined_reason() else { continue };
        let name = variable.name().to_owned();
        match groups.iter_mut().find(|group| group.reason == reason) {
            Some(group) => group.names.push(name),
            None => groups.push(Group { reason, names: vec![name] }),
        }
    }
    groups.into_iter().map(|group| Warning::undiagnosed(group.names, group.reason)).collect()
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![HEADINGS.map(String::from).to_vec()];
        rows.extend(self.variables.iter().map(VariableSummary::cells));
        write_table(f, &rows)?;

        if self.variables.iter().flat_map(VariableSummary::effective_sizes).any(Ess::is_capped) {
            write!(f, "\n* {CAPPED}")?;
        }
        write_warnings(f, &self.warnings)
    }
}

/// Aligns the names to the left, and the numbers to the right.
fn write_table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let mut widths = [0; HEADINGS.len()];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let name_width = widths[0].min(MAX_NAME_WIDTH);

    for (index, row) in rows.iter().enumerate() {
        if index > 0 {
            writeln!(f)?;
        }
        write!(f, "{:name_width$}", row[0])?;
        for (cell, width) in row.iter().zip(widths).skip(1) {
            write!(f, "  {cell:>width$}")?;
        }
    }
    Ok(())
}
