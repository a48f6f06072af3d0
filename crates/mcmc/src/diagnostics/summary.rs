//! The table of all variables, with its warnings.

use super::ess::CAPPED;
use super::{Ess, Variable, e_bfmi};
use buffon_core::internal::{Digits, check, write_warnings};
use buffon_core::ndarray::{ArrayView2, AsArray, Axis, Ix2, Ix3};
use buffon_core::{Error, Result, Warning};
use std::fmt;

pub(crate) const RHAT_LIMIT: f64 = 1.01;
const BFMI_LIMIT: f64 = 0.3;

/// The effective draws below which diagnostics are unreliable: 100 for each of up to 4 chains.
pub(super) fn fewest_effective(chains: usize) -> f64 {
    100.0 * chains.min(4) as f64
}

/// The posterior summaries and diagnostics of one variable.
///
/// A value that is undefined is an [`Error::Undefined`] that says why.
#[derive(Clone, Debug, PartialEq)]
pub struct VariableSummary {
    name: String,
    mean: Result<f64>,
    std_dev: Result<f64>,
    quantiles: Result<[f64; 3]>,
    mcse_mean: Result<f64>,
    mcse_std_dev: Result<f64>,
    ess_bulk: Result<Ess>,
    ess_tail: Result<Ess>,
    rhat: Result<f64>,
}

impl VariableSummary {
    fn new(name: &str, draws: ArrayView2<'_, f64>) -> Self {
        let variable = Variable::new(draws).map_err(|_| Error::Undefined {
            quantity: "the summary",
            reason: "some draws are NaN or infinite",
        });
        let variable = || variable.as_ref().map_err(Error::clone);
        Self {
            name: name.to_owned(),
            mean: variable().and_then(Variable::plain_mean),
            std_dev: variable().and_then(Variable::std_dev),
            quantiles: variable().map(|draws| [0.05, 0.5, 0.95].map(|p| draws.quantile(p))),
            mcse_mean: variable().and_then(Variable::mcse_mean),
            mcse_std_dev: variable().and_then(Variable::mcse_std_dev),
            ess_bulk: variable().and_then(Variable::ess_bulk),
            ess_tail: variable().and_then(Variable::ess_tail),
            rhat: variable().and_then(Variable::rhat),
        }
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mean of all chains.
    pub fn mean(&self) -> Result<f64> {
        self.mean.clone()
    }

    /// The standard deviation of all chains.
    pub fn std_dev(&self) -> Result<f64> {
        self.std_dev.clone()
    }

    /// The 5%, 50% and 95% quantiles.
    pub fn quantiles(&self) -> Result<[f64; 3]> {
        self.quantiles.clone()
    }

    /// The Monte Carlo standard error of the mean.
    pub fn mcse_mean(&self) -> Result<f64> {
        self.mcse_mean.clone()
    }

    /// The Monte Carlo standard error of the standard deviation.
    pub fn mcse_std_dev(&self) -> Result<f64> {
        self.mcse_std_dev.clone()
    }

    /// See [`ess_bulk`](super::ess_bulk).
    pub fn ess_bulk(&self) -> Result<Ess> {
        self.ess_bulk.clone()
    }

    /// See [`ess_tail`](super::ess_tail).
    pub fn ess_tail(&self) -> Result<Ess> {
        self.ess_tail.clone()
    }

    /// See [`rhat`](super::rhat).
    pub fn rhat(&self) -> Result<f64> {
        self.rhat.clone()
    }

    fn sizes(&self) -> impl Iterator<Item = &Ess> {
        self.ess_bulk.iter().chain(&self.ess_tail)
    }

    fn first_reason(&self) -> Option<&'static str> {
        let values = [&self.std_dev, &self.rhat, &self.mcse_mean].map(|value| value.as_ref().err());
        let sizes = [&self.ess_bulk, &self.ess_tail].map(|size| size.as_ref().err());
        values.into_iter().chain(sizes).find_map(|error| match error {
            Some(Error::Undefined { reason, .. }) => Some(*reason),
            _ => None,
        })
    }

    fn cells(&self) -> Vec<String> {
        let digits = Digits::for_error(self.mcse_mean().or(self.std_dev()).unwrap_or(0.0));
        let quantile = |index: usize| self.quantiles().map(|quantiles| quantiles[index]);
        let values =
            [self.mean(), self.mcse_mean(), self.std_dev(), quantile(0), quantile(1), quantile(2)];
        let size =
            |ess: Ess| format!("{:.0}{}", ess.value(), if ess.is_capped() { "*" } else { "" });
        let cells = (values.into_iter().map(|value| value.map(|value| digits.show(value))))
            .chain([self.ess_bulk().map(size), self.ess_tail().map(size)])
            .chain([self.rhat().map(|rhat| format!("{rhat:.3}"))]);
        [self.name.clone()]
            .into_iter()
            .chain(cells.map(|cell| cell.unwrap_or("-".into())))
            .collect()
    }
}

/// Summaries and diagnostics of every variable. It prints as a table, with warnings in plain words.
#[derive(Clone, Debug, PartialEq)]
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
        let mut summary = Self { variables: variables.collect(), warnings: Vec::new() };
        summary.warnings = summary.doubts(chains);
        Ok(summary)
    }

    /// Adds the warnings for a Hamiltonian sampler's draws from elsewhere: its count of divergences,
    /// and its energies with a row for each chain.
    #[must_use]
    pub fn with_trajectories<'a>(
        self,
        divergences: u64,
        energies: impl AsArray<'a, f64, Ix2>,
    ) -> Self {
        self.with_warnings(sampler_warnings(divergences, energies.into()))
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
        Ok(&self.variables[crate::target::position_of(name, names)?])
    }

    /// Reasons to doubt the draws.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn doubts(&self, chains: usize) -> Vec<Warning> {
        let disagreeing = self.worst_first(|row| row.rhat().ok().filter(|&rhat| rhat > RHAT_LIMIT));
        let scarce = self.worst_first(|row| {
            let ess = row.sizes().map(Ess::value).reduce(f64::min)?;
            (ess < fewest_effective(chains)).then_some(-ess)
        });
        let mut undefined: Vec<(&str, Vec<String>)> = Vec::new();
        for (row, reason) in
            self.variables.iter().filter_map(|row| Some((row, row.first_reason()?)))
        {
            match undefined.iter_mut().find(|group| group.0 == reason) {
                Some(group) => group.1.push(row.name.clone()),
                None => undefined.push((reason, vec![row.name.clone()])),
            }
        }
        (disagreeing.map(|(names, rhat)| Warning::chains_disagree(names, rhat)).into_iter())
            .chain(scarce.map(|(names, ess)| Warning::few_effective_draws(names, -ess)))
            .chain(undefined.into_iter().map(|(reason, names)| Warning::undiagnosed(names, reason)))
            .collect()
    }

    /// The names that have a badness, and the largest.
    fn worst_first(
        &self,
        badness: impl Fn(&VariableSummary) -> Option<f64>,
    ) -> Option<(Vec<String>, f64)> {
        let mut bad =
            Vec::from_iter(self.variables.iter().filter_map(|row| Some((badness(row)?, row))));
        bad.sort_by(|a, b| b.0.total_cmp(&a.0));
        Some((bad.iter().map(|(_, row)| row.name.clone()).collect(), bad.first()?.0))
    }
}

pub(crate) fn sampler_warnings(divergences: u64, energies: ArrayView2<'_, f64>) -> Vec<Warning> {
    let bfmi = energies.rows().into_iter().filter_map(|chain| e_bfmi(chain).ok()).reduce(f64::min);
    ((divergences > 0).then(|| Warning::divergences(divergences)).into_iter())
        .chain(bfmi.filter(|&bfmi| bfmi < BFMI_LIMIT).map(Warning::slow_energy))
        .collect()
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = ["", "mean", "mcse", "sd", "5%", "50%", "95%", "ess_bulk", "ess_tail", "rhat"];
        let mut rows = vec![header.map(String::from).to_vec()];
        rows.extend(self.variables.iter().map(VariableSummary::cells));
        let widths =
            Vec::from_iter((0..header.len()).map(|column| {
                rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
            }));
        for (index, row) in rows.iter().enumerate() {
            write!(f, "{}{:2$}", if index == 0 { "" } else { "\n" }, row[0], widths[0].min(200))?;
            row.iter()
                .zip(&widths)
                .skip(1)
                .try_for_each(|(cell, width)| write!(f, "  {cell:>width$}"))?;
        }
        if self.variables.iter().flat_map(VariableSummary::sizes).any(Ess::is_capped) {
            write!(f, "\n* {CAPPED}")?;
        }
        write_warnings(f, &self.warnings)
    }
}
