//! From the raw numbers of a run to its fits.

use super::distribution::Distribution;
use super::{BootstrapFit, Calibration, Lazy, LazyAccelerations, Pivots};
use crate::replicate::failure_warning;
use buffon_core::internal::check;
use buffon_core::{Error, Result, Warning};

/// Where the standard errors for studentising come from.
pub(crate) enum StdErrors {
    None,
    /// Those of the data. Each replicate gives its own.
    Given(Vec<f64>),
    /// Each replicate gives its own, and the data's are the replicates' spread.
    Nested,
}

/// What a run's numbers mean. A replicate holds its components, then their standard errors if there
/// are any, then its weight if the run is exact.
pub(crate) struct FitBuilder<'a> {
    pub(crate) estimates: Vec<f64>,
    pub(crate) std_errors: StdErrors,
    pub(crate) is_exact: bool,
    /// What deviations from the estimate are multiplied by.
    pub(crate) shrink: f64,
    pub(crate) accelerations: LazyAccelerations<'a>,
    /// Those that inflate the error or doubt it must be known already.
    pub(crate) calibrations: Lazy<'a, Vec<Calibration>>,
}

impl<'a> FitBuilder<'a> {
    /// For random replicates, with no standard errors and no BCa interval.
    pub(crate) fn plain(estimates: Vec<f64>, calibrations: Vec<Calibration>) -> Self {
        Self {
            estimates,
            std_errors: StdErrors::None,
            is_exact: false,
            shrink: 1.0,
            accelerations: LazyAccelerations::undefined(),
            calibrations: Lazy::ready(calibrations),
        }
    }

    /// The numbers in one replicate.
    pub(crate) fn width(&self) -> usize {
        let per_component = if matches!(self.std_errors, StdErrors::None) { 1 } else { 2 };
        self.estimates.len() * per_component + usize::from(self.is_exact)
    }

    /// A fit for each component.
    pub(crate) fn build(&self, numbers: &[f64]) -> Result<Vec<BootstrapFit<'a>>> {
        let rows = numbers.chunks_exact(self.width());
        let failures = failure_warning(rows.map(|row| self.has_failed(row)), 2)?;
        (0..self.estimates.len())
            .map(|component| self.fit(numbers, component, failures.clone()))
            .collect()
    }

    fn has_failed(&self, row: &[f64]) -> bool {
        row[..self.estimates.len()].iter().any(|value| !value.is_finite())
    }

    fn fit(
        &self,
        numbers: &[f64],
        component: usize,
        failures: Option<Warning>,
    ) -> Result<BootstrapFit<'a>> {
        let estimate = self.estimates[component];
        let shrunk = |row: &[f64]| {
            if self.shrink == 1.0 {
                row[component]
            } else {
                estimate + self.shrink * (row[component] - estimate)
            }
        };
        let rows = numbers.chunks_exact(self.width()).filter(|row| !self.has_failed(row));
        let replicates = self.distribution(rows, shrunk)?;
        check::representable("the bias", replicates.mean - estimate)?;

        let mut warnings = Vec::from_iter(failures);
        if replicates.sd == 0.0 {
            warnings.push(Warning::DegenerateBootstrap);
        }

        let mut inflation = 1.0;
        if let Some(calibrations) = self.calibrations.if_known() {
            inflation = calibrations[component].inflation;
            warnings.extend_from_slice(&calibrations[component].warnings);
        }
        check::representable("the standard error", inflation * replicates.sd)?;

        let pivots = self.pivots(numbers, component, replicates.sd);
        Ok(BootstrapFit {
            estimate,
            replicates,
            pivots,
            warnings,
            accelerations: self.accelerations.clone(),
            calibrations: self.calibrations.clone(),
            inflation,
            component,
        })
    }

    fn distribution<'n>(
        &self,
        rows: impl Iterator<Item = &'n [f64]> + Clone,
        value: impl Fn(&[f64]) -> f64,
    ) -> Result<Distribution> {
        let mut weights: Option<Vec<f64>> = None;
        if self.is_exact {
            weights = Some(rows.clone().map(|row| row[row.len() - 1]).collect());
        }
        Distribution::new(rows.map(value).collect(), weights.as_deref())
    }

    fn pivots(&self, numbers: &[f64], component: usize, replicates_sd: f64) -> Result<Pivots> {
        let std_error = match &self.std_errors {
            StdErrors::None => {
                let reason = "the run gave no standard errors; use run_studentized or run_nested";
                return Err(Error::Undefined { quantity: "the studentised interval", reason });
            }
            StdErrors::Given(errors) => errors[component],
            StdErrors::Nested => replicates_sd,
        };

        let pivot = |row: &[f64]| {
            let deviation = row[component] - self.estimates[component];
            let own_error = row[self.estimates.len() + component];
            if deviation == 0.0 && own_error == 0.0 {
                0.0
            } else if own_error > 0.0 && own_error.is_finite() {
                deviation / own_error
            } else {
                f64::NAN
            }
        };
        let rows = numbers.chunks_exact(self.width());
        let failures = failure_warning(rows.clone().map(|row| !pivot(row).is_finite()), 2)?;
        let distribution = self.distribution(rows.filter(|row| pivot(row).is_finite()), pivot)?;
        Ok(Pivots { distribution, std_error, failures })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::{Accelerations, Skewness, acceleration};
    use crate::{Interval, Jackknife, stat};
    use approx::assert_relative_eq;
    use buffon_testkit::rows;

    /// The fit of the mean, from the replicates and standard errors of scripts/tables/bootstrap.py.
    fn stored_fit() -> Result<BootstrapFit<'static>> {
        let data = rows::<1>(include_str!("../../tests/data/data.txt")).into_flattened();
        let jackknife = Jackknife::new(&data).run(stat::Mean)?;
        let builder = FitBuilder {
            std_errors: StdErrors::Given(vec![jackknife.std_error()]),
            estimates: vec![jackknife.estimate()],
            accelerations: LazyAccelerations::new(move || {
                Ok(Accelerations {
                    values: vec![acceleration(jackknife.values(), None)?],
                    ranges: vec![1.0],
                    warnings: Vec::new(),
                })
            }),
            ..FitBuilder::plain(
                Vec::new(),
                vec![Calibration::textbook(data.len() as f64, Skewness::OfReplicates(1.0))],
            )
        };
        let fit = builder
            .build(rows::<2>(include_str!("../../tests/data/replicates.txt")).as_flattened())?
            .remove(0);
        assert!(fit.replicates().contains(&fit.estimate()), "the case should have ties");
        Ok(fit)
    }

    #[test]
    fn given_the_same_replicates_intervals_equal_scipys() -> Result<()> {
        let fit = stored_fit()?;
        for [level, std_error, expected @ ..] in
            rows::<14>(include_str!("../../tests/data/scipy_intervals.txt"))
        {
            let mut found = Vec::new();
            for kind in [Interval::Basic, Interval::Percentile, Interval::Bca] {
                let both = fit.interval(kind, level)?;
                found.extend([
                    both.low(),
                    both.high(),
                    fit.lower_bound(kind, level)?.low(),
                    fit.upper_bound(kind, level)?.high(),
                ]);
            }
            assert_relative_eq!(found[..], expected[..], max_relative = 1e-12);
            assert_relative_eq!(fit.std_error(), std_error, max_relative = 1e-12);
        }
        Ok(())
    }

    #[test]
    fn given_the_same_replicates_intervals_equal_rs_but_for_interpolation() -> Result<()> {
        let fit = stored_fit()?;
        let kinds = [
            Interval::Normal,
            Interval::Basic,
            Interval::Studentized,
            Interval::Percentile,
            Interval::Bca,
        ];
        for [level, ends @ ..] in rows::<11>(include_str!("../../tests/data/r_intervals.txt")) {
            for (kind, ends) in kinds.into_iter().zip(ends.chunks(2)) {
                // One replicate's worth in each tail, and for BCa the ties that R counts as above.
                let play = match kind {
                    Interval::Normal => 1e-12,
                    Interval::Bca => 0.004 + 0.15 * (1.0 - level),
                    _ => 2.0 / 998.0,
                };
                let (inner, outer) =
                    (fit.interval(kind, level - play)?, fit.interval(kind, level + play)?);
                assert!(
                    (outer.low()..=inner.low()).contains(&ends[0]),
                    "{kind:?} {level}: {ends:?} {inner} {outer}"
                );
                assert!(
                    (inner.high()..=outer.high()).contains(&ends[1]),
                    "{kind:?} {level}: {ends:?} {inner} {outer}"
                );
            }
        }
        Ok(())
    }
}
