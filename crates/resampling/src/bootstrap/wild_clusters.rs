//! The wild cluster bootstrap of a linear model.
//!
//! All the residuals of a cluster share one multiplier, which keeps whatever dependence they have.
//! A test starts from the fit in which the null hypothesis holds, and compares cluster-robust t
//! statistics.
//!
//! Cameron, Gelbach and Miller (2008), "Bootstrap-based improvements for inference with clustered
//! errors", Review of Economics and Statistics 90.

use super::clustered_model::ClusteredModel;
use super::projection::Projection;
use super::regression::{Multiplier, RegressionBootstrap};
use crate::data::groups;
use crate::fit::{FitBuilder, StdErrors, VectorFit};
use crate::permutation::{NullDistribution, PermutationTest};
use crate::replicate::{Worker, bad_output};
use buffon_core::internal::{Identity, Input, check};
use buffon_core::linalg::LeastSquares;
use buffon_core::{Alternative, Result, Warning};

/// Two t statistics this near, relative to 1 or their size, are ties, as when all the multipliers
/// are equal. It is a choice, far above the rounding of a well-conditioned design.
const TIE_TOLERANCE: f64 = 1e-9;
/// A test at 5% rejects a true hypothesis over 6% of the time, or hardly ever, if fewer clusters than
/// this carry the coefficient. It is from simulations.
const MIN_CLUSTERS_TO_TEST: f64 = 8.5;

/// The wild cluster bootstrap, for regression errors that are correlated within clusters and
/// independent between them. [`RegressionBootstrap::wild_clusters`] makes one.
///
/// Standard errors within it are cluster-robust, with the factor G/(G − 1) · (n − 1)/(n − p) on the
/// variance, known as CR1. With few clusters, prefer the [`test`](Self::test) to an interval, and
/// with about 12 or fewer use [`Multiplier::Webb`].
///
/// ```
/// use buffon_resampling::{Alternative, Multiplier, RegressionBootstrap, ndarray::Array2};
///
/// let schools: Vec<usize> = (0..40).map(|pupil| pupil / 5).collect();
/// let design = Array2::from_shape_fn((40, 2), |(pupil, column)| if column == 0 { 1.0 } else { (schools[pupil] % 2) as f64 });
/// let scores: Vec<f64> = (0..40).map(|pupil| 9.0 * design[[pupil, 1]] + (pupil % 7) as f64).collect();
///
/// let run = RegressionBootstrap::new(&design, &scores, 1).wild_clusters(&schools, Multiplier::Webb);
/// assert!(run.test(1, 0.0, Alternative::TwoSided)?.p_value() < 0.05);
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[doc(alias = "boottest")]
#[derive(Clone, Debug)]
#[must_use]
pub struct WildClusters<'d> {
    regression: RegressionBootstrap<'d>,
    clusters: Vec<Vec<u32>>,
    multiplier: Multiplier,
}

impl<'d> RegressionBootstrap<'d> {
    /// The [wild cluster bootstrap](WildClusters), in which rows that share a label share a
    /// multiplier. It takes the settings that were chosen before this call.
    pub fn wild_clusters<L: Ord>(&self, labels: &[L], multiplier: Multiplier) -> WildClusters<'d> {
        WildClusters { regression: self.clone(), clusters: groups(labels), multiplier }
    }
}

impl WildClusters<'_> {
    /// A fit for each coefficient, with every interval but BCa.
    ///
    /// # Errors
    /// If an input is not finite, the sizes differ, there are no more rows than columns, a column
    /// depends on others, or there are fewer than two clusters.
    pub fn fit(&self) -> Result<VectorFit<'static>> {
        let model = &self.model()?;
        let columns = model.estimates.len();
        let std_errors = (0..columns).map(|column| model.std_error(column, &model.residuals));
        let calibrations = (0..columns).map(|column| model.calibration(column)).collect();
        let builder = FitBuilder {
            std_errors: StdErrors::Given(std_errors.collect()),
            ..FitBuilder::plain(model.estimates.clone(), calibrations)
        };

        let worker = || -> Worker<'_> {
            let mut multipliers = vec![0.0; self.clusters.len()];
            let mut noise = model.residuals.clone();
            Box::new(move |rng, _, out| {
                self.multiplier.fill(rng, &mut multipliers)?;
                let (coefficients, std_errors) = out.split_at_mut(columns);
                model.refit(&model.residuals, &multipliers, &mut noise, coefficients);
                for column in 0..columns {
                    coefficients[column] += model.estimates[column];
                    std_errors[column] = model.std_error(column, &noise);
                }
                Ok(())
            })
        };
        let identity = || self.identity("wild cluster bootstrap");
        self.regression.settings.run(&identity, &builder, model.cost(), &worker).map(VectorFit)
    }

    /// Tests that the coefficient of this column equals `value`, with that hypothesis imposed on
    /// the resamples. The statistic is the cluster-robust t.
    ///
    /// Rademacher's and Webb's multipliers are all listed if there are no more patterns of them
    /// than replicates. The p-value then has no Monte Carlo error, though its level is still
    /// approximate.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit); also if there is no such column, `value` is not finite, the
    /// standard error is 0, a target error was set, or a full list is cancelled.
    pub fn test(
        &self,
        column: usize,
        value: f64,
        alternative: Alternative,
    ) -> Result<PermutationTest> {
        let model = &self.model()?;
        let columns = model.estimates.len();
        check::that("column", column, column < columns, "less than the number of columns")?;
        check::finite("value", value)?;
        let settings = &self.regression.settings;
        if settings.target.is_some() {
            return Err(super::undefined("a test has no interval to reach a target error"));
        }

        let excess = model.estimates[column] - value;
        let observed = excess / model.std_error(column, &model.residuals);
        if !observed.is_finite() {
            return Err(bad_output(observed, "on the data", None));
        }
        let restricted = &model.restricted_residuals(column, excess);

        let identity = || {
            let identity = self.identity("wild cluster test");
            identity.reals(Input::Design, [value]).exact(Input::Design, &column)
        };
        let mut replicate_loop = settings.replicate_loop(&identity, 1, model.cost())?;
        let values = &self.multiplier.equally_likely_values();
        let patterns = (values.len() as u64).checked_pow(self.clusters.len() as u32);
        let patterns = patterns.filter(|&patterns| patterns > 0);
        if let Some(patterns) = patterns.filter(|&patterns| patterns <= replicate_loop.count) {
            replicate_loop.count = patterns;
            replicate_loop.is_random = false;
        }
        let is_exact = !replicate_loop.is_random;

        let worker = || -> Worker<'_> {
            let mut multipliers = vec![0.0; self.clusters.len()];
            let mut noise = restricted.clone();
            let mut coefficients = vec![0.0; columns];
            Box::new(move |rng, replicate, out| {
                if is_exact {
                    write_pattern(replicate.index, values, &mut multipliers);
                } else {
                    self.multiplier.fill(rng, &mut multipliers)?;
                }
                model.refit(restricted, &multipliers, &mut noise, &mut coefficients);
                out[0] = coefficients[column] / model.std_error(column, &noise);
                Ok(())
            })
        };
        let (numbers, status) = replicate_loop.collect(&worker)?;
        let mut null = NullDistribution::new(numbers, 1, status, is_exact, "sets of multipliers")?;

        let effective = model.effective_clusters(column);
        if effective < MIN_CLUSTERS_TO_TEST {
            let cure = "get more clusters in which this column varies or, if it was randomised, \
                        permute whole clusters";
            null.warnings.push(Warning::few_units(effective, cure));
        }

        let tolerance = TIE_TOLERANCE * observed.abs().max(1.0);
        Ok(PermutationTest::new(observed, null, tolerance, alternative))
    }

    fn identity(&self, method: &str) -> Identity {
        Identity::of(method)
            .exact(Input::Design, &(self.multiplier as u8))
            .exact(Input::Design, &self.clusters)
            .reals(Input::Data, self.regression.design.iter().copied())
            .reals(Input::Data, self.regression.response.iter().copied())
    }

    fn model(&self) -> Result<ClusteredModel<'_>> {
        let RegressionBootstrap { design, response, .. } = &self.regression;
        let (rows, columns) = design.dim();
        check::at_least("rows", rows as u64, columns as u64 + 1)?;
        check::at_most("rows", rows as u64, u32::MAX.into())?;
        check::size("the number of labels", self.clusters.iter().map(Vec::len).sum(), rows)?;
        check::at_least("clusters", self.clusters.len() as u64, 2)?;

        let solver = LeastSquares::new(design)?;
        let fit = solver.fit(response)?;
        let count = self.clusters.len() as f64;
        let variance_factor = count / (count - 1.0) * (rows - 1) as f64 / (rows - columns) as f64;
        Ok(ClusteredModel {
            projection: Projection::new(design.view(), &solver.pseudo_inverse()),
            clusters: &self.clusters,
            estimates: fit.coefficients().to_vec(),
            residuals: fit.residuals().to_vec(),
            small_sample_factor: variance_factor.sqrt(),
        })
    }
}

/// Makes `multipliers` the digits of `index`, with `values` as the numerals.
fn write_pattern(mut index: u64, values: &[f64], multipliers: &mut [f64]) {
    for multiplier in multipliers {
        *multiplier = values[(index % values.len() as u64) as usize];
        index /= values.len() as u64;
    }
}
