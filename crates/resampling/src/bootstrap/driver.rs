//! Runs a bootstrap under any scheme, from the statistic of the data to the fit.

use super::acceleration::BcaJackknife;
use super::exact::Multisets;
use super::influence::Influence;
use super::resampler::Resampler;
use super::scheme::Scheme;
use super::{Bootstrap, Design, Fit, calibrate};
use crate::data::{Data, Layout};
use crate::fit::{Calibration, FitBuilder, Lazy, LazyAccelerations, Skewness, StdErrors};
use crate::replicate::{ReplicateId, Worker};
use crate::stat::{Numbers, Statistic, checked_estimates};
use buffon_core::Result;
use buffon_core::internal::{Input, check};
use buffon_variates::DefaultRng;
use std::sync::Arc;

/// The rows of a series whose influence is measured, with a call of a closure for each. It is a
/// choice: they give an autocorrelation to ±0.05, for 5% of the default replicates.
const MAX_SERIES_CALLS: usize = 500;

/// Writes a replicate's standard errors, given its resample.
pub(super) type Studentize<'w, 'a, T> = Box<
    dyn FnMut(&mut Resampler<'w, 'a, T>, &mut DefaultRng, ReplicateId, &mut [f64]) -> Result<()>
        + 'w,
>;

impl<'a, D: Layout + ?Sized> Bootstrap<'a, D> {
    /// Applies `statistic` to the data and to each resample, and returns a
    /// [`BootstrapFit`](crate::BootstrapFit), or a [`VectorFit`](crate::VectorFit) for a vector.
    /// Replicates on which it fails are left out, and counted in a warning.
    ///
    /// # Errors
    /// If the data has fewer than 2 rows or more than 2³² − 1, or holds NaN or an infinity; if a
    /// setting is out of range; or if the statistic fails on the data or on nearly all replicates.
    pub fn run<'s, S: Statistic<D> + 's>(&self, statistic: S) -> Result<Fit<'s, S::Output>>
    where
        D::Row: 's,
    {
        self.execute(&Arc::new(statistic), StdErrors::None, 1, &|| Box::new(|_, _, _, _| Ok(())))
    }

    /// `resamples_per_replicate` is 1, or the number of inner resamples. `new_studentize` is called
    /// once for each worker.
    pub(super) fn execute<'s, 'w, S: Statistic<D> + 's>(
        &'w self,
        statistic: &Arc<S>,
        std_errors: StdErrors,
        resamples_per_replicate: u64,
        new_studentize: &(dyn Fn() -> Studentize<'w, 'a, D::Row> + Sync),
    ) -> Result<Fit<'s, S::Output>>
    where
        D::Row: 's,
    {
        let Design { data, scheme } = self.design()?;
        statistic.check(&data.lengths)?;
        let estimates = checked_estimates(&statistic.evaluate(&data.rows, &data.lengths))?;
        let components = estimates.len();
        if let StdErrors::Given(given) = &std_errors {
            check::size("the number of standard errors", given.len(), components)?;
        }

        let is_exact = matches!(scheme, Scheme::Exact);
        let mut settings = self.settings.clone();
        if is_exact {
            settings.replicates = Some(Multisets { n: data.rows.len() }.count());
            settings.target = None;
        }

        let (resample_size, shrink) = match *scheme {
            Scheme::MOutOfN { size, shrink } => (size, shrink),
            _ => (data.rows.len(), 1.0),
        };
        let accelerations = self.accelerations(statistic.clone(), estimates.clone())?;
        let calibrations = self.calibrations(statistic, &estimates)?;
        let builder =
            FitBuilder { estimates, std_errors, is_exact, shrink, accelerations, calibrations };

        let ranked = statistic.ranked(&data.rows);
        let ranked = ranked.as_ref();
        let statistic = &**statistic;
        let worker = || -> Worker<'_> {
            let mut resampler = Resampler::new(data, scheme);
            let mut studentize = new_studentize();
            Box::new(move |rng, replicate, out| {
                resampler.draw(rng, replicate)?;

                // The order of the numbers is that which `FitBuilder` reads.
                let (out, weight) = out.split_at_mut(out.len() - usize::from(is_exact));
                let (values, std_errors) = out.split_at_mut(components);
                weight.fill(resampler.indices.weight);
                resampler.apply(statistic, ranked, values);
                studentize(&mut resampler, rng, replicate, std_errors)
            })
        };

        let identity = || {
            scheme
                .identify(data.identity("bootstrap", &builder.estimates))
                .exact(Input::Method, &resamples_per_replicate)
        };
        let cost = resamples_per_replicate * resample_size as u64;
        settings.run(&identity, &builder, cost, &worker).map(S::Output::fit)
    }

    /// The scheme's calibration for each component. For independent rows only an interval needs it.
    fn calibrations<'s, S: Statistic<D> + 's>(
        &self,
        statistic: &Arc<S>,
        estimates: &[f64],
    ) -> Result<Lazy<'s, Vec<Calibration>>>
    where
        D::Row: 's,
    {
        let Design { data, scheme } = self.design()?;
        let n = data.rows.len();
        let influence = Influence::<D, S> { data, statistic, estimates };
        let from_replicates =
            |multiple| Calibration::textbook(n as f64, Skewness::OfReplicates(multiple));
        let calibrations = match scheme {
            Scheme::Ordinary | Scheme::Exact => {
                let find = calibrate::rows::<D, S>;
                return Ok(deferred(find, data.clone(), statistic.clone(), estimates.to_vec()));
            }
            Scheme::Strata(strata) => {
                let by_component = influence.of_strata(strata);
                by_component.iter().map(|measured| calibrate::strata(measured, strata)).collect()
            }
            Scheme::Clusters(clusters) => {
                let by_component = influence.of_clusters(clusters);
                by_component
                    .iter()
                    .map(|measured| calibrate::clusters(measured, clusters))
                    .collect()
            }
            &Scheme::Blocks { scheme, length } => {
                let by_component = influence.of_series(MAX_SERIES_CALLS);
                by_component
                    .iter()
                    .map(|shifts| calibrate::blocks(shifts, n, scheme, length))
                    .collect()
            }
            &Scheme::MOutOfN { size, .. } => {
                let calibration = from_replicates((size as f64 / n as f64).sqrt());
                vec![Calibration { suits_extremes: true, ..calibration }; estimates.len()]
            }
            Scheme::Parametric(_) => {
                vec![Calibration { is_parametric: true, ..from_replicates(1.0) }; estimates.len()]
            }
        };
        Ok(Lazy::ready(calibrations))
    }

    /// BCa's accelerations, for the schemes that have a jackknife.
    fn accelerations<'s, S: Statistic<D> + 's>(
        &self,
        statistic: Arc<S>,
        estimates: Vec<f64>,
    ) -> Result<LazyAccelerations<'s>>
    where
        D::Row: 's,
    {
        let Design { data, scheme } = self.design()?;
        let (clusters, strata) = match scheme {
            Scheme::Ordinary | Scheme::Exact => (None, None),
            Scheme::Clusters(clusters) => (Some(clusters.clone()), None),
            Scheme::Strata(strata) => (None, Some(strata.clone())),
            _ => return Ok(LazyAccelerations::undefined()),
        };
        let jackknife = BcaJackknife {
            data: data.clone(),
            statistic,
            estimates,
            clusters,
            strata,
            executor: self.settings.executor.clone(),
            replicates: self.settings.expected_replicates(),
        };
        Ok(jackknife.deferred(BcaJackknife::run::<D>))
    }
}

/// Calibrations that are found when first needed. A pointer hides the layout, as in [`BcaJackknife`].
fn deferred<'s, T: Send + Sync + 's, S: Send + Sync + 's>(
    find: fn(&Data<T>, &S, &[f64]) -> Vec<Calibration>,
    data: Data<T>,
    statistic: Arc<S>,
    estimates: Vec<f64>,
) -> Lazy<'s, Vec<Calibration>> {
    Lazy::new(move || Ok(find(&data, &statistic, &estimates)))
}
