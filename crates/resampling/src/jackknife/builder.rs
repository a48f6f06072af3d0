//! Chooses what the jackknife leaves out, and runs it.

use super::fit::JackknifeFit;
use super::{doubts, leave_out};
use crate::data::{Data, Layout, Pairs, groups};
use crate::fit::effective_count;
use crate::stat::{Numbers, Statistic, checked_estimates};
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Executor, Result, Warning};
use std::fmt;

/// The jackknife: the statistic with each observation, or each group, left out in turn.
///
/// It needs no seed, and suits smooth statistics only: for a median or another quantile its
/// standard error is not consistent, so use the bootstrap. A closure is called once for each
/// observation; for a large sample, leave out [`groups`](Self::groups).
///
/// ```
/// use buffon_resampling::{Jackknife, stat};
///
/// let fit = Jackknife::new(&[2.0, 2.0, 1.0, 1.0, 5.0, 4.0, 4.0, 3.0, 2.0, 1.0]).run(stat::Mean)?;
/// assert!((fit.std_error() - 0.453382).abs() < 1e-6 && (fit.influence()[4] - 2.5).abs() < 1e-12);
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[must_use]
pub struct Jackknife<D: Layout + ?Sized> {
    data: Result<Data<D::Row>>,
    groups: Option<Result<Vec<Vec<u32>>>>,
    executor: Executor,
}

impl Jackknife<[f64]> {
    /// For values: a borrowed slice, `Vec`, array or one-dimensional ndarray.
    pub fn new<'d>(data: impl AsArray<'d, f64>) -> Self {
        Self::of(Data::of_values(data.into()))
    }
}

impl Jackknife<Pairs> {
    /// For paired values.
    pub fn pairs<'d>(x: impl AsArray<'d, f64>, y: impl AsArray<'d, f64>) -> Self {
        Self::of(Data::of_pairs(x.into(), y.into()))
    }
}

impl<T: Clone + Send + Sync> Jackknife<[T]> {
    /// For rows of any type.
    pub fn rows(rows: &[T]) -> Self {
        Self::of(Data::of_rows(rows))
    }

    fn of(data: Result<Data<T>>) -> Self {
        Self { data, groups: None, executor: Executor::default() }
    }

    /// Leaves out one of `count` groups at a time: observation i is in group i mod `count`.
    pub fn groups(self, count: usize) -> Self {
        let rows = self.data.as_ref().map_or(0, |data| data.rows.len());
        let is_in_range = (2..=rows).contains(&count);
        match check::that("groups", count, is_in_range, "from 2 to the number of observations") {
            Ok(_) => self.clusters(&(0..rows).map(|row| row % count).collect::<Vec<_>>()),
            Err(error) => Self { groups: Some(Err(error)), ..self },
        }
    }

    /// Leaves out together the observations that share a label. Groups are listed in order of first
    /// appearance, and the formulas take them to be of about one size.
    pub fn clusters<L: Ord>(mut self, labels: &[L]) -> Self {
        let rows = self.data.as_ref().map_or(0, |data| data.rows.len());
        self.groups =
            Some(check::size("the number of labels", labels.len(), rows).map(|()| groups(labels)));
        self
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(mut self, executor: Executor) -> Self {
        self.executor = executor;
        self
    }

    /// Returns a [`JackknifeFit`], or one for each component of a vector statistic.
    ///
    /// # Errors
    /// If the data is not finite or too short, or the statistic fails on it or with something left
    /// out, which the error names.
    pub fn run<S: Statistic<[T]>>(
        &self,
        statistic: S,
    ) -> Result<<S::Output as Numbers>::Jackknife> {
        let data = self.data.as_ref().map_err(Clone::clone)?;
        let groups = match &self.groups {
            Some(groups) => Some(groups.as_deref().map_err(Clone::clone)?),
            None => None,
        };
        if let Some(groups) = groups {
            check::at_least("groups", groups.len() as u64, 2)?;
        }
        statistic.check(&data.lengths)?;

        let estimates = checked_estimates(&statistic.evaluate(&data.rows, &data.lengths))?;
        let shifts = leave_out::shifts(data, &statistic, &estimates, groups, &self.executor)?;

        // Unequal groups count by their squared sizes, as the bootstrap's clusters do.
        let squared_size = |rows: &Vec<u32>| rows.len() as f64 * rows.len() as f64;
        let units = groups.map(|groups| effective_count(groups.iter().map(squared_size)));

        let mut fits = Vec::new();
        for (component, own_shifts) in shifts.by_component.iter().enumerate() {
            let mut fit = JackknifeFit::new(estimates[component], own_shifts)?;
            fit.units = units.unwrap_or(fit.units);
            fit.warnings.clone_from(&shifts.warnings);
            fit.warnings.extend(fit.doubt_about_size());
            if doubts::is_rough(data, groups, &statistic, &estimates, component, own_shifts) {
                fit.warnings.push(Warning::RoughStatistic);
            } else {
                fit.warnings.extend(doubts::of_influence(fit.influence()));
            }
            fits.push(fit);
        }
        Ok(S::Output::jackknife(fits))
    }
}

impl<D: Layout + ?Sized> fmt::Debug for Jackknife<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jackknife").finish_non_exhaustive()
    }
}
