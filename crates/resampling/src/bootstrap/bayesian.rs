//! The Bayesian bootstrap.
//!
//! It reweights the observations in place of resampling them. The weights are Dirichlet(1, …, 1),
//! drawn as standard exponentials over their sum.
//!
//! Rubin (1981), doi:10.1214/aos/1176345338.

use super::scheme::Scheme;
use super::{Bootstrap, Design, Fit, undefined};
use crate::fit::{Calibration, FitBuilder, Skewness};
use crate::replicate::Worker;
use crate::stat::{Output, checked_estimates};
use buffon_core::{Result, vector};
use buffon_variates::{Exponential, Fill};

/// The weights lose 2/n of the variance, where resampling loses 1/n. At 95% that makes the shortfall
/// in coverage 0.51/n in place of 0.39/n, as if the rows were fewer by this factor.
const WORTH_OF_A_ROW: f64 = 0.77;

impl<T: Clone + Send + Sync> Bootstrap<'_, [T]> {
    /// The Bayesian bootstrap (Rubin, 1981): `statistic` takes the rows and weights that sum to 1,
    /// which are equal for the estimate and uniform on the simplex for each replicate. The
    /// percentile interval is then a credible interval.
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
        let calibration = Calibration {
            cure: "use the ordinary bootstrap's studentised interval, or get more data",
            ..Calibration::textbook(WORTH_OF_A_ROW * rows.len() as f64, Skewness::OfReplicates(0.5))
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
