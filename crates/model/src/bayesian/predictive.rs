//! Predictive draws and pointwise log likelihoods.

use super::Bayesian;
use super::layout::Role;
use super::values::{Observations, Source};
use crate::ndarray::Array3;
use crate::{DefaultRng, DrawTable, Error, NamedDraws, Result, Seed};
use buffon_core::internal::check;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

/// The most numbers in a table: a choice of 4 GiB.
const MAX_TABLE_VALUES: u64 = 1 << 29;
/// Chains use the first streams of a seed. Predictions branch from the last, so that they are
/// independent of the draws even if both are given one seed.
const PREDICTIVE_STREAM: u64 = u64::MAX;

/// Fills a row, given its index and its draw's parameters.
type WriteFromDraw<'a> = &'a mut dyn FnMut(usize, &[f64], &mut [f64]) -> Result<()>;

fn generator(seed: Seed, draw: usize) -> RefCell<DefaultRng> {
    RefCell::new(seed.stream(PREDICTIVE_STREAM).stream(draw as u64).rng())
}

impl Bayesian<'_> {
    /// Independent draws of the parameters from their priors, each with its derived values and with
    /// new data for every observation. They come as one chain.
    ///
    /// Terms given to [`add`](super::Context::add) are ignored. Data that the closure uses as
    /// predictors, such as the past of a series, stay as they were observed.
    ///
    /// # Errors
    /// If a prior is flat, a draw gives a distribution an argument that it cannot take, or the table
    /// would have no draw or more than 2²⁹ numbers.
    #[doc(alias = "sample_prior_predictive")]
    pub fn prior_predictive(&self, draws: usize, seed: impl Into<Seed>) -> Result<DrawTable> {
        let seed = seed.into();
        let names = self.layout.names(|role| role != Role::Likelihood);
        tabulate(names, 1, draws, &mut |index, row| {
            let rng = generator(seed, index);
            self.write_row(Source::Prior(&rng), true, Observations::NewData(&rng), row)
        })
    }

    /// New data for every observation, once for each draw of the parameters.
    ///
    /// The draws may come from a model of other data, if its parameters have the same names and
    /// shapes. So to predict at new inputs, build the model again with those.
    ///
    /// # Errors
    /// If the draws lack a parameter, the model has no observation, or the table would have more
    /// than 2²⁹ numbers.
    #[doc(alias("sample_posterior_predictive", "predict"))]
    pub fn posterior_predictive(
        &self,
        draws: &dyn NamedDraws,
        seed: impl Into<Seed>,
    ) -> Result<DrawTable> {
        let seed = seed.into();
        let names = self.layout.names(|role| role == Role::Observation);
        self.replay(draws, names, &mut |index, parameters, row| {
            let source = Source::Draw(Cell::new(parameters));
            self.write_row(source, false, Observations::NewData(&generator(seed, index)), row)
        })
    }

    /// The log likelihood of each observed element under each draw, as cross-validation needs. A
    /// distribution of vectors gives one for each row. Terms given to
    /// [`add`](super::Context::add) are left out.
    ///
    /// # Errors
    /// As for [`posterior_predictive`](Self::posterior_predictive).
    #[doc(alias("log_lik", "log_likelihood", "pointwise"))]
    pub fn ln_likelihoods(&self, draws: &dyn NamedDraws) -> Result<DrawTable> {
        let observations = self.layout.with_roles(|role| !role.is_recorded());
        let names = observations.flat_map(|each| each.names(each.form.inner)).collect();
        self.replay(draws, names, &mut |_, parameters, row| {
            let source = Source::Draw(Cell::new(parameters));
            self.write_row(source, false, Observations::LnLikelihoods, row)
        })
    }

    /// A table with a row for each draw, which `write` fills from that draw's parameters.
    fn replay(
        &self,
        draws: &dyn NamedDraws,
        names: Vec<String>,
        write: WriteFromDraw<'_>,
    ) -> Result<DrawTable> {
        check::at_least("observations", names.len() as u64, 1)?;
        let columns = self.parameter_columns(draws.names())?;
        let values = draws.values();
        let (chains, len, width) = values.dim();
        check::size("the number of names", draws.names().len(), width)?;

        let mut parameters = Vec::new();
        tabulate(names, chains, len, &mut |index, row| {
            parameters.clear();
            parameters
                .extend(columns.iter().map(|&column| values[(index / len, index % len, column)]));
            check::all_finite("a draw's parameters", &parameters)?;
            write(index, &parameters, row)
        })
    }

    /// Where each element of each parameter is among these names.
    fn parameter_columns(&self, names: &[String]) -> Result<Vec<usize>> {
        let columns: HashMap<&String, usize> = names.iter().zip(0..).collect();
        let column_of = |name: String| match columns.get(&name) {
            Some(&column) => Ok(column),
            None => Err(Error::InvalidName {
                name,
                problem: "is a parameter that the draws lack".into(),
            }),
        };
        self.layout.names(|role| role == Role::Parameter).into_iter().map(column_of).collect()
    }
}

/// A table whose rows, counted through all chains, `write` fills in.
fn tabulate(
    names: Vec<String>,
    chains: usize,
    draws: usize,
    write: &mut dyn FnMut(usize, &mut [f64]) -> Result<()>,
) -> Result<DrawTable> {
    let size = (chains as u64).saturating_mul(draws as u64).saturating_mul(names.len() as u64);
    check::at_most("numbers in a table", size, MAX_TABLE_VALUES)?;

    let mut values = vec![0.0; size as usize];
    for (index, row) in values.chunks_mut(names.len()).enumerate() {
        write(index, row)?;
    }
    let values =
        Array3::from_shape_vec((chains, draws, names.len()), values).map_err(Error::caller)?;
    DrawTable::new(names, values)
}
