//! The jackknife behind BCa's acceleration, which a fit runs when it is first needed.

use crate::data::{Data, Layout, consecutive_groups};
use crate::fit::{Accelerations, LazyAccelerations, acceleration};
use crate::jackknife::grouped::Grouping;
use crate::jackknife::leave_out::{self, LeaveOutShifts};
use crate::stat::Evaluate;
use buffon_core::{Executor, Moments, Result};
use std::sync::Arc;

/// Up to this many units are always left out one by one. It is a choice, as is the next.
const MAX_SMALL_SAMPLE: u64 = 1000;
/// So are more, while they number at most this share of the replicates, and so take less time.
const MAX_UNITS_PER_REPLICATE: f64 = 0.75;
/// The groups number half of the replicates, within these limits. With up to a million replicates, the
/// error that they add to an end is then below its Monte Carlo error.
const MIN_GROUPS: u64 = 100;
const MAX_GROUPS: u64 = 1000;

/// All that a fit must keep to run the jackknife later.
pub(super) struct BcaJackknife<T, S> {
    pub(super) data: Data<T>,
    pub(super) statistic: Arc<S>,
    pub(super) estimates: Vec<f64>,
    pub(super) clusters: Option<Arc<[Vec<u32>]>>,
    pub(super) strata: Option<Arc<[Vec<u32>]>>,
    pub(super) replicates: u64,
    pub(super) executor: Executor,
}

impl<T: Clone + Send + Sync, S: Send + Sync> BcaJackknife<T, S> {
    /// `run` is [`run`](Self::run). The pointer hides the layout, which is only a marker and need not
    /// outlive the fit.
    pub(super) fn deferred<'s>(
        self,
        run: fn(&Self) -> Result<Accelerations>,
    ) -> LazyAccelerations<'s>
    where
        T: 's,
        S: 's,
    {
        LazyAccelerations::new(move || run(&self))
    }

    pub(super) fn run<D: Layout<Row = T> + ?Sized>(&self) -> Result<Accelerations>
    where
        S: Evaluate<D>,
    {
        let Self { data, statistic, estimates, clusters, strata, executor, .. } = self;
        let has_formula = || {
            clusters.is_none()
                && statistic.leave_one_out_shifts(&data.rows, &data.lengths).is_some()
        };
        let shifts_of =
            |groups| leave_out::shifts::<D>(data, &**statistic, estimates, groups, executor);

        // A checkpoint of format 1 may hold the jackknife of every unit, as its next job.
        if !self.is_large() || executor.follows_format_1() || has_formula() {
            let shifts = shifts_of(clusters.as_deref())?;
            return summarise(shifts, |shifts| acceleration(shifts, strata.as_deref()));
        }

        let count = (self.replicates / 2).clamp(MIN_GROUPS, MAX_GROUPS) as usize;
        let grouping = match strata {
            Some(strata) => Grouping::new(strata, count),
            None => Grouping::new(&consecutive_groups([self.units()]), count),
        };
        let rows = Vec::from_iter(grouping.groups.iter().map(|units| self.rows_of(units)));
        summarise(shifts_of(Some(&rows))?, |shifts| Ok(grouping.acceleration(shifts)))
    }

    fn units(&self) -> usize {
        self.clusters.as_ref().map_or(self.data.rows.len(), |clusters| clusters.len())
    }

    fn is_large(&self) -> bool {
        let units = self.units() as u64;
        let varies = self.strata.as_ref().is_none_or(|strata| strata.len() < self.units());
        varies
            && units > MAX_SMALL_SAMPLE
            && units as f64 > MAX_UNITS_PER_REPLICATE * self.replicates as f64
    }

    /// In ascending order.
    fn rows_of(&self, units: &[u32]) -> Vec<u32> {
        let mut rows = match &self.clusters {
            Some(clusters) => {
                units.iter().flat_map(|&unit| &clusters[unit as usize]).copied().collect()
            }
            None => units.to_vec(),
        };
        rows.sort_unstable();
        rows
    }
}

fn summarise(
    shifts: LeaveOutShifts,
    acceleration: impl Fn(&[f64]) -> Result<f64>,
) -> Result<Accelerations> {
    let mut accelerations =
        Accelerations { values: Vec::new(), ranges: Vec::new(), warnings: shifts.warnings };
    for component in &shifts.by_component {
        let moments = Moments::of(component)?;
        accelerations.values.push(acceleration(component)?);
        accelerations.ranges.push(moments.max()? - moments.min()?);
    }
    Ok(accelerations)
}
