//! One variable's row of the summary.

use super::ess::{Ess, bulk_ess_of, tail_ess_of};
use super::internal::variable::Variable;
use super::mcse::{mcse_of_mean, mcse_of_std_dev};
use super::rhat::rhat_of;
use buffon_core::internal::Digits;
use buffon_core::ndarray::ArrayView2;
use buffon_core::{Error, Result};

/// The headings of [`VariableSummary::cells`].
pub(super) const HEADINGS: [&str; 10] =
    ["", "mean", "mcse", "sd", "5%", "50%", "95%", "ess_bulk", "ess_tail", "rhat"];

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
    pub(super) fn new(name: &str, draws: ArrayView2<'_, f64>) -> Self {
        let variable = Variable::new(draws).map_err(|_| Error::Undefined {
            quantity: "the summary",
            reason: "some draws are NaN or infinite",
        });
        let variable = || variable.as_ref().map_err(Error::clone);
        Self {
            name: name.to_owned(),
            mean: variable().and_then(Variable::mean),
            std_dev: variable().and_then(Variable::std_dev),
            quantiles: variable().map(|draws| [0.05, 0.5, 0.95].map(|p| draws.quantile(p))),
            mcse_mean: variable().and_then(mcse_of_mean),
            mcse_std_dev: variable().and_then(mcse_of_std_dev),
            ess_bulk: variable().and_then(bulk_ess_of),
            ess_tail: variable().and_then(tail_ess_of),
            rhat: variable().and_then(rhat_of),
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

    /// The Monte Carlo standard error of the standard deviation. For an interval, which must allow
    /// for skewness, use [`std_dev`](super::std_dev).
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

    /// See [`rhat`](super::rhat()).
    pub fn rhat(&self) -> Result<f64> {
        self.rhat.clone()
    }

    /// The bulk and the tail ESS, where they are defined.
    pub(super) fn effective_sizes(&self) -> impl Iterator<Item = &Ess> {
        self.ess_bulk.iter().chain(&self.ess_tail)
    }

    /// Why the first undefined value is undefined.
    pub(super) fn undefined_reason(&self) -> Option<&'static str> {
        let errors = [
            self.std_dev.as_ref().err(),
            self.rhat.as_ref().err(),
            self.mcse_mean.as_ref().err(),
            self.ess_bulk.as_ref().err(),
            self.ess_tail.as_ref().err(),
        ];
        errors.into_iter().find_map(|error| match error {
            Some(Error::Undefined { reason, .. }) => Some(*reason),
            _ => None,
        })
    }

    /// Its row of the table, to the digits that its Monte Carlo error supports.
    pub(super) fn cells(&self) -> Vec<String> {
        let digits = Digits::for_error(self.mcse_mean().or(self.std_dev()).unwrap_or(0.0));
        let show = |value: f64| digits.show(value);
        let show_quantile = |index: usize| self.quantiles().map(|quantiles| show(quantiles[index]));
        let show_ess = |ess: Ess| {
            let mark = if ess.is_capped() { "*" } else { "" };
            format!("{:.0}{mark}", ess.value())
        };

        let cells = [
            Ok(self.name.clone()),
            self.mean().map(show),
            self.mcse_mean().map(show),
            self.std_dev().map(show),
            show_quantile(0),
            show_quantile(1),
            show_quantile(2),
            self.ess_bulk().map(show_ess),
            self.ess_tail().map(show_ess),
            self.rhat().map(|rhat| format!("{rhat:.3}")),
        ];
        cells.into_iter().map(|cell| cell.unwrap_or("-".into())).collect()
    }
}
