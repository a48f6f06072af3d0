//! The draws that ABC kept, and their means.

use super::Trial;
use crate::Proportion;
use crate::shared::Z_95;
use buffon_core::internal::RunStatus;
use buffon_core::internal::stopping::noting;
use buffon_core::ndarray::{Array2, ArrayView2};
use buffon_core::{Estimate, Result, Warning, describe};

/// Among fewer draws, all may fall on one side of a summary by accident. For this many, evenly
/// placed, the probability of that is 2⁻¹⁹.
const MIN_DRAWS_TO_JUDGE_SIDES: usize = 20;

/// The draws that [`Abc`](crate::Abc) kept.
#[derive(Clone, Debug, PartialEq)]
pub struct AbcFit {
    pub(super) parameters: Array2<f64>,
    offsets: Array2<f64>,
    pub(super) means: Vec<Estimate>,
    scales: Vec<f64>,
    distance: f64,
    acceptance: Proportion,
    status: RunStatus,
}

impl AbcFit {
    /// From at least two trials, the nearest first, of `made` in all.
    pub(super) fn of(
        kept: &[Trial],
        made: u64,
        scales: Vec<f64>,
        status: RunStatus,
    ) -> Result<Self> {
        let count = kept.len();
        let width = kept[0].parameters.len();
        let parameters =
            Array2::from_shape_fn((count, width), |(row, at)| kept[row].parameters[at]);
        let offsets =
            Array2::from_shape_fn((count, scales.len()), |(row, at)| kept[row].offsets[at]);
        let mut fit = Self {
            means: Vec::new(),
            parameters,
            offsets,
            scales,
            distance: kept[count - 1].distance,
            acceptance: Proportion::counted(count as u64, made, status),
            status,
        };

        for column in fit.parameters.columns() {
            let mean = Estimate::of_mean(&describe::moments(column)?)?;
            fit.means.push(fit.with_warnings(mean));
        }
        fit.allow_for_tolerance();
        Ok(fit)
    }

    /// Widens each mean's interval to take in the adjusted one, which measures the bias of the
    /// tolerance. Where no regression can be fitted, there is no such measure.
    fn allow_for_tolerance(&mut self) {
        let Ok(adjusted) = self.adjusted() else { return };
        for (mean, adjusted) in self.means.iter_mut().zip(&adjusted.means) {
            let bias = (mean.value() - adjusted.value()).abs();
            let added_error = (adjusted.std_error() - mean.std_error()).max(0.0);
            *mean = mean.clone().with_bias_allowance(bias + Z_95 * added_error);
        }
    }

    /// Adds the run's warnings, and one if the kept draws do not surround what was observed.
    pub(super) fn with_warnings(&self, mut estimate: Estimate) -> Estimate {
        let is_one_sided = (self.offsets.columns().into_iter())
            .any(|column| column.iter().all(|&x| x > 0.0) || column.iter().all(|&x| x < 0.0));
        if self.offsets.nrows() >= MIN_DRAWS_TO_JUDGE_SIDES && is_one_sided {
            estimate = estimate.with_warning(Warning::ObservationOutside);
        }
        noting(self.status, estimate)
    }

    /// A row for each draw, the nearest first.
    pub fn parameters(&self) -> ArrayView2<'_, f64> {
        self.parameters.view()
    }

    /// For each draw, its summaries less those observed, over the [`scales`](Self::scales).
    pub fn offsets(&self) -> ArrayView2<'_, f64> {
        self.offsets.view()
    }

    /// The mean of each parameter.
    pub fn means(&self) -> &[Estimate] {
        &self.means
    }

    /// What each summary was divided by.
    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The distance of the farthest draw that was kept.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The share of the draws that were kept.
    pub fn acceptance(&self) -> &Proportion {
        &self.acceptance
    }
}
