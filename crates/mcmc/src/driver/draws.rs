//! The result of a run, and the estimates that it gives.

use super::ChainReport;
use super::draw_store::{DrawStore, SAMPLER_COLUMNS};
use super::run_warnings::run_warnings;
use crate::diagnostics::{Summary, Variable, mean_estimate, quantile_estimate, std_dev_estimate};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, Array3, ArrayD, ArrayView2, ArrayView3, Axis};
use buffon_core::{Estimate, Result, Warning};
use buffon_model::NamedDraws;
use buffon_model::internal::{NO_DENSITY, gather, position_of};

/// More distinct values than this are not a list of models. The number is a choice.
const MAX_DISTINCT_VALUES: u64 = 1000;

/// The draws of a run, by name and on their own scale, with the sampler's warnings.
///
/// Every estimate has a Monte Carlo standard error that allows for autocorrelation, and carries
/// those warnings and its own.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("trace", "samples", "InferenceData"))]
pub struct Draws {
    pub(super) names: Vec<String>,
    pub(super) values: Array3<f64>,
    pub(super) sampler: Array3<f64>,
    reports: Vec<ChainReport>,
    warnings: Vec<Warning>,
}

impl Draws {
    pub(super) fn new(
        store: &DrawStore,
        ending: Option<Warning>,
        spans_releases: bool,
    ) -> Result<Self> {
        check::at_least("draws after warm-up", store.kept() as u64, 1)?;
        let mut draws = Self {
            names: store.names.clone(),
            values: store.columns(0..store.names.len()),
            sampler: store.columns(store.names.len()..store.width()),
            reports: store.chains.iter().map(|chain| chain.report.clone()).collect(),
            warnings: Vec::new(),
        };

        let count = draws.values.len() / draws.names.len().max(1);
        let energies = draws.sampler_column("energy__").ok();
        let of_sampler = run_warnings(&draws.reports, &draws.names, count as u64, energies);
        draws.warnings.extend(ending);
        draws.warnings.extend(of_sampler);
        if spans_releases {
            draws.warnings.push(Warning::ResumedAcrossReleases);
        }
        Ok(draws)
    }

    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// All the draws, by chain, draw and variable.
    pub fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }

    /// One variable, with a row for each chain, as [`diagnostics`](crate::diagnostics) takes it.
    ///
    /// # Errors
    /// If none has this name.
    pub fn variable(&self, name: &str) -> Result<ArrayView2<'_, f64>> {
        Ok(self.values.index_axis(Axis(2), self.position(name)?))
    }

    /// A whole scalar, vector or matrix, such as `theta` or `Sigma`, by chain, draw and then its
    /// own axes.
    ///
    /// # Errors
    /// If none has this name, or some of its elements are missing.
    pub fn array(&self, name: &str) -> Result<ArrayD<f64>> {
        gather(name, &self.names, self.values.view().into_dyn())
    }

    /// What the sampler noted at each draw, under Stan's names. `lp__` is the log density on the
    /// parameters' own scale, without the Jacobian. HMC and NUTS add `accept_stat__`, `stepsize__`,
    /// `treedepth__`, `n_leapfrog__`, `divergent__` and `energy__`.
    ///
    /// # Errors
    /// If this run has no such column.
    #[doc(alias("sample_stats", "lp__"))]
    pub fn sampler_column(&self, name: &str) -> Result<ArrayView2<'_, f64>> {
        let index = position_of(name, self.sampler_names().iter().copied())?;
        Ok(self.sampler.index_axis(Axis(2), index))
    }

    /// Only these variables, in this order.
    ///
    /// # Errors
    /// If a name is unknown, or there is none.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        check::at_least("names", names.len() as u64, 1)?;
        let indices =
            names.iter().map(|name| self.position(name.as_ref())).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            names: names.iter().map(|name| name.as_ref().to_owned()).collect(),
            values: self.values.select(Axis(2), &indices),
            sampler: self.sampler.clone(),
            reports: self.reports.clone(),
            warnings: self.warnings.clone(),
        })
    }

    /// Each chain's acceptance rates, counts and tuning.
    pub fn reports(&self) -> &[ChainReport] {
        &self.reports
    }

    /// The sampler's doubts. [`summary`](Self::summary) adds those about convergence.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The table of all variables, with every warning. Read it before using the draws.
    #[doc(alias = "summarise_draws")]
    pub fn summary(&self) -> Summary {
        let summary = Summary::new(&self.values, &self.names).expect("there are draws, with names");
        summary.with_warnings(self.warnings.iter().cloned())
    }

    /// The mean of a variable.
    ///
    /// # Errors
    /// If the name is unknown, or as for [`diagnostics::mean`](crate::diagnostics::mean).
    pub fn mean(&self, name: &str) -> Result<Estimate> {
        self.mean_of(name, self.variable(name)?)
    }

    /// The standard deviation of a variable.
    ///
    /// # Errors
    /// If the name is unknown, or as for [`diagnostics::std_dev`](crate::diagnostics::std_dev).
    pub fn std_dev(&self, name: &str) -> Result<Estimate> {
        let variable = Variable::new(self.variable(name)?)?;
        Ok(self.with_run_warnings(std_dev_estimate(&variable, name)?))
    }

    /// The quantile of a variable at `p`.
    ///
    /// # Errors
    /// If the name is unknown, or as for [`diagnostics::quantile`](crate::diagnostics::quantile).
    pub fn quantile(&self, name: &str, p: f64) -> Result<Estimate> {
        let variable = Variable::new(self.variable(name)?)?;
        Ok(self.with_run_warnings(quantile_estimate(&variable, name, p)?))
    }

    /// The mean of a function of each draw's variables, which come in the order of their names.
    ///
    /// # Errors
    /// As for [`diagnostics::mean`](crate::diagnostics::mean).
    pub fn expectation(&self, mut function: impl FnMut(&[f64]) -> f64) -> Result<Estimate> {
        let values: Array2<f64> = self.values.map_axis(Axis(2), |draw| function(&draw.to_vec()));
        self.mean_of("the function", values.view())
    }

    /// Each value of a discrete variable, ascending, with its probability: that of each model, for
    /// a model's index.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean), or if it takes more than 1,000 values.
    pub fn frequencies(&self, name: &str) -> Result<Vec<(f64, Estimate)>> {
        let draws = self.variable(name)?;
        check::finite_matrix("draws", draws)?;

        let mut values = Vec::from_iter(draws.iter().copied());
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        check::at_most("distinct values", values.len() as u64, MAX_DISTINCT_VALUES)?;

        let frequency = |value: f64| {
            let indicators = draws.mapv(|draw| f64::from(draw == value));
            Ok((value, self.mean_of(&format!("{name} = {value}"), indicators.view())?))
        };
        values.into_iter().map(frequency).collect()
    }

    /// The variables of the draw with the highest density: a rough posterior mode.
    ///
    /// # Errors
    /// If the target has no density.
    pub fn best(&self) -> Result<Vec<f64>> {
        let ln_densities = self.sampler_column("lp__").map_err(|_| NO_DENSITY)?;
        let highest = ln_densities.indexed_iter().max_by(|(_, a), (_, b)| a.total_cmp(b));
        let (chain, draw) = highest.map_or((0, 0), |(index, _)| index);
        Ok(self.values.index_axis(Axis(0), chain).row(draw).to_vec())
    }

    pub(super) fn sampler_names(&self) -> &[&'static str] {
        &SAMPLER_COLUMNS[..self.sampler.len_of(Axis(2))]
    }

    fn position(&self, name: &str) -> Result<usize> {
        position_of(name, self.names.iter().map(String::as_str))
    }

    fn mean_of(&self, name: &str, values: ArrayView2<'_, f64>) -> Result<Estimate> {
        let variable = Variable::new(values)?;
        Ok(self.with_run_warnings(mean_estimate(&variable, name)?))
    }

    fn with_run_warnings(&self, estimate: Estimate) -> Estimate {
        self.warnings.iter().cloned().fold(estimate, Estimate::with_warning)
    }
}

impl NamedDraws for Draws {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }
}
