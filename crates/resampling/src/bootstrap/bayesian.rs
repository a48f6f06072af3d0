//! The Bayesian bootstrap.
//!
//! It reweights the observations in place of resampling them. The weights are Dirichlet(1, …, 1),
//! drawn as standard exponentials over their sum.
//!
//! Rubin (1981), doi:10.1214/aos/1176345338.

use super::scheme::Scheme;
use super::{Bootstrap, Design, Fit, undefined};
use crate::fit::{Calibration, FitBuilder, Reference, Skewness};
use crate::replicate::Worker;
use crate::stat::{Output, checked_estimates};
use buffon_core::{Result, vector};
use buffon_variates::{Exponential, Fill};

impl<T: Clone + Send + Sync> Bootstrap<'_, [T]> {
    /// The Bayesian bootstrap (Rubin, 1981): `statistic` takes the rows and weights that sum to 1,
    /// which are equal for the estimate and uniform on the simplex for each replicate. The
    /// replicates are then draws from a posterior, and their quantiles are a credible interval. That
    /// covers too seldom, so the fit's intervals are widened to the width of Student's.
    ///
    /// ```
    /// use buffon_resampling::{Bootstrap, vector};
    ///
    /// let fit = Bootstrap::new(&[1.0, 2.0, 1.0, 4.0], 1).run_bayesian(vector::dot)?;
    /// assert!((fit.std_error() - 0.3_f64.sqrt()).abs() < 0.02);
    /// # Ok::<(), buffon_resampling::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if a scheme was chosen.
    #[doc(alias = "bayesboot")]
    pub fn run_bayesian<O: Output>(
        &self,
        statistic: impl Fn(&[T], &[f64]) -> O + Sync,
    ) -> Result<Fit<'static, O>> {
        let Design { data, scheme: Scheme::Ordinary } = self.design()? else {
            return Err(undefined("the Bayesian bootstrap takes no scheme"));
        };
        let rows = &data.rows;
        let equal_weights = vec![1.0 / rows.len() as f64; rows.len()];
        let estimates = checked_estimates(&statistic(rows, &equal_weights))?;
        // Exponential weights are twice as skewed as the counts of a resample.
        let skewness = Skewness::OfReplicates(0.5);
        // The weights keep (n − 1)/(n + 1) of the unbiased variance.
        let n = rows.len() as f64;
        let calibration = Calibration {
            widening: ((n + 1.0) / (n - 1.0).max(1.0)).sqrt(),
            reference: Reference::Student,
            cure: "get more data, or fit a parametric model",
            ..Calibration::textbook(n, skewness)
        };
        let calibrations = vec![calibration; estimates.len()];
        let builder = FitBuilder::plain(estimates, calibrations);

        let statistic = &statistic;
        let worker = || -> Worker<'_> {
            let mut weights = equal_weights.clone();
            Box::new(move |rng, _, out| {
                Exponential::standard().fill(rng, &mut weights);
                let scale = 1.0 / vector::sum(&weights);
                for weight in &mut weights {
                    *weight *= scale;
                }
                statistic(rows, &weights).write(out);
                Ok(())
            })
        };

        let identity = || data.identity("Bayesian bootstrap", &builder.estimates);
        self.settings.run(&identity, &builder, rows.len() as u64, &worker).map(O::fit)
    }
}
