//! How much each unit of the data moves a statistic, at a bounded cost.
//!
//! A jackknife would take n calls, and hand a closure fewer rows than it may rely on. So units are
//! overwritten with another of their stratum, which makes a resample that the scheme could have
//! drawn, and large data are treated in random groups. Up to a constant in each stratum, the shift
//! is that of leaving the units out.

use crate::data::{Data, Layout};
use crate::stat::{Evaluate, Numbers};
use buffon_core::Moments;
use buffon_variates::{DefaultRng, population};
use std::collections::BTreeSet;

/// The calls of a statistic that are shared among the strata, give or take rounding. It is a
/// choice: 2% of the default replicates.
const CALLS: usize = 200;
/// A stratum is cut into at least this many groups, if it has the rows. It is a choice.
const MIN_GROUPS: usize = 10;
/// With more strata than this, only so many are measured. It is a choice, to bound the calls.
const MAX_STRATA: usize = 200;
/// With more rows, a formula saves enough time to be preferred for strata. It is a choice.
const MAX_ROWS_TO_OVERWRITE: usize = 10_000;

/// A statistic of some data, whose units can be overwritten.
pub(super) struct Influence<'i, D: Layout + ?Sized, S> {
    pub(super) data: &'i Data<D::Row>,
    pub(super) statistic: &'i S,
    pub(super) estimates: &'i [f64],
}

/// The influence within one stratum, on one component.
pub(super) struct StratumInfluence {
    pub(super) size: usize,
    /// They sum to 0, and their squares to the variance that resampling the stratum gives. If the
    /// statistic failed, there are none.
    pub(super) terms: Vec<f64>,
}

impl StratumInfluence {
    /// Each of `shifts` is that of `group_size` units, out of `size`.
    fn new(size: usize, group_size: usize, shifts: &[f64]) -> Self {
        let mean = Moments::of(shifts).and_then(|moments| moments.mean());
        let (Ok(mean), 2..) = (mean, shifts.len()) else { return Self { size, terms: Vec::new() } };

        // Centring k groups keeps k − 1 parts of their variance, where resampling keeps n − 1.
        let scale = ((size - 1) as f64 / (group_size * (shifts.len() - 1)) as f64).sqrt();
        Self { size, terms: shifts.iter().map(|shift| scale * (mean - shift)).collect() }
    }
}

impl<D: Layout + ?Sized, S: Evaluate<D>> Influence<'_, D, S> {
    /// For each component, the influence in each stratum of rows, or in a random choice of them.
    pub(super) fn of_strata(&self, strata: &[Vec<u32>]) -> Vec<Vec<StratumInfluence>> {
        // Small strata are cheap to overwrite, and a built-in statistic then has its closure's error.
        let prefers_formula = strata.len() == 1 || self.data.rows.len() > MAX_ROWS_TO_OVERWRITE;
        if prefers_formula && let Some(shifts) = self.by_formula() {
            let of_stratum = |rows: &Vec<u32>| {
                let shifts = Vec::from_iter(rows.iter().map(|&row| shifts[row as usize]));
                StratumInfluence::new(rows.len(), 1, &shifts)
            };
            return vec![strata.iter().map(of_stratum).collect()];
        }

        let mut rng = DefaultRng::new(0);
        let mut strata = strata.to_vec();
        population::shuffle(&mut rng, &mut strata);
        // The largest strata come first, since each may matter on its own.
        strata.sort_by_key(|rows| std::cmp::Reverse(self.share_of_calls(rows)));
        strata.truncate(MAX_STRATA);

        let mut sample = self.data.rows.to_vec();
        let mut by_component = Vec::from_iter(self.estimates.iter().map(|_| Vec::new()));
        for rows in &mut strata {
            population::shuffle(&mut rng, rows);
            let groups = self.share_of_calls(rows).max(MIN_GROUPS);
            let group_size = rows.len().div_ceil(groups);
            let shifts = self.overwriting(&mut sample, rows.chunks_exact(group_size), rows[0]);
            for (component, shifts) in by_component.iter_mut().zip(shifts) {
                component.push(StratumInfluence::new(rows.len(), group_size, &shifts));
            }
        }
        by_component
    }

    /// For each component, the influence of whole clusters.
    pub(super) fn of_clusters(&self, clusters: &[Vec<u32>]) -> Vec<StratumInfluence> {
        let mut order = Vec::from_iter(clusters);
        order.sort_by_key(|rows| rows.len());
        let typical = order[order.len() / 2];
        population::shuffle(&mut DefaultRng::new(0), &mut order);

        let group_size = clusters.len().div_ceil(CALLS);
        let mut shifts = vec![Vec::new(); self.estimates.len()];
        let mut sample = Vec::new();
        for group in order.chunks_exact(group_size) {
            let replaced = BTreeSet::from_iter(group.iter().map(|rows| rows[0]));
            let drawn = clusters
                .iter()
                .flat_map(|rows| if replaced.contains(&rows[0]) { typical } else { rows });
            self.data.select(&Vec::from_iter(drawn.copied()), &mut sample);
            self.push_shifts(&sample, &mut shifts);
        }
        let influence =
            |shifts: &Vec<f64>| StratumInfluence::new(clusters.len(), group_size, shifts);
        shifts.iter().map(influence).collect()
    }

    /// For each component, the shifts of consecutive rows: all of them if a formula gives them, and
    /// otherwise up to `max_calls` from the middle.
    pub(super) fn of_series(&self, max_calls: usize) -> Vec<Vec<f64>> {
        if let Some(shifts) = self.by_formula() {
            return vec![shifts];
        }
        let first = self.data.rows.len().saturating_sub(max_calls) / 2;
        let rows = Vec::from_iter((first as u32..self.data.rows.len() as u32).take(max_calls));
        self.overwriting(&mut self.data.rows.to_vec(), rows.chunks(1), rows[0])
    }

    fn share_of_calls(&self, stratum: &[u32]) -> usize {
        (CALLS as u64 * stratum.len() as u64 / self.data.rows.len() as u64) as usize
    }

    /// A built-in statistic's leave-one-out shifts, scaled to those of overwriting.
    fn by_formula(&self) -> Option<Vec<f64>> {
        let Data { rows, lengths, .. } = self.data;
        let mut shifts = self.statistic.leave_one_out_shifts(rows, lengths)?;
        let sample_sizes = lengths.iter().flat_map(|&length| std::iter::repeat_n(length, length));
        for (shift, size) in shifts.iter_mut().zip(sample_sizes) {
            *shift *= (size - 1) as f64 / size as f64;
        }
        shifts.iter().all(|shift| shift.is_finite()).then_some(shifts)
    }

    /// For each component, the shift from overwriting each group with the row `source`. `sample` is
    /// a copy of the data, before and after.
    fn overwriting<'g>(
        &self,
        sample: &mut [D::Row],
        groups: impl Iterator<Item = &'g [u32]>,
        source: u32,
    ) -> Vec<Vec<f64>> {
        let rows = &self.data.rows;
        let mut shifts = vec![Vec::new(); self.estimates.len()];
        for group in groups {
            for &row in group {
                sample[row as usize].clone_from(&rows[source as usize]);
            }
            self.push_shifts(sample, &mut shifts);
            for &row in group {
                sample[row as usize].clone_from(&rows[row as usize]);
            }
        }
        shifts
    }

    fn push_shifts(&self, sample: &[D::Row], shifts: &mut [Vec<f64>]) {
        let mut values = vec![0.0; self.estimates.len()];
        self.statistic.evaluate(sample, &self.data.lengths).write(&mut values);
        for ((shifts, value), estimate) in shifts.iter_mut().zip(values).zip(self.estimates) {
            shifts.push(value - estimate);
        }
    }
}
