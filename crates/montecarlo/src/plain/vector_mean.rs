//! Means of vectors, with the correlations of their errors.

use super::MonteCarlo;
use crate::shared::{JointMoments, check_output};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, ArrayView2};
use buffon_core::{Estimate, Fallible, Result};
use buffon_variates::DefaultRng;
use std::fmt;

impl MonteCarlo {
    /// Estimates the means of the `width` values that `integrand` writes for each draw, and their
    /// correlations, at a cost of O(width²) a draw. A target error applies to each mean.
    ///
    /// ```
    /// use buffon_montecarlo::MonteCarlo;
    /// use buffon_montecarlo::variates::{Distribution, Exponential};
    ///
    /// let moments = MonteCarlo::new(1).means(2, |rng, out| {
    ///     let x = Exponential::standard().sample(rng);
    ///     out.copy_from_slice(&[x, x * x]);
    /// })?;
    /// let variance = moments.delta(|m| m[1] - m[0] * m[0])?;
    /// assert!(variance.estimate().interval(0.9999)?.contains(1.0));
    /// # Ok::<(), buffon_montecarlo::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`mean`](Self::mean), or if `width` is not from 1 to 1,024.
    pub fn means<R: Fallible<()>>(
        &self,
        width: usize,
        integrand: impl Fn(&mut DefaultRng, &mut [f64]) -> R + Sync,
    ) -> Result<VectorEstimate> {
        check::that("width", width, (1..=1024).contains(&width), "from 1 to 1,024")?;
        let draws = self.stopping.budget()?;

        let mut all = JointMoments::new(width);
        let status =
            all.extend(&self.executor, self.seed, self.stopping, draws, |index, rng, out| {
                integrand(rng, out).into_result()?;
                for &value in &*out {
                    check_output("integrand", "at draw", index, value)?;
                }
                Ok(())
            })?;

        let estimates = all
            .marginals
            .iter()
            .map(|marginal| self.stopping.conclude(Estimate::of_mean(marginal), status));
        Ok(VectorEstimate {
            estimates: estimates.collect::<Result<_>>()?,
            correlations: all.correlations(),
        })
    }
}

/// Estimates that come from the same draws. An [`Estimate`] converts to a vector of one.
#[derive(Clone, Debug, PartialEq)]
pub struct VectorEstimate {
    estimates: Vec<Estimate>,
    correlations: Array2<f64>,
}

impl From<Estimate> for VectorEstimate {
    fn from(estimate: Estimate) -> Self {
        Self { estimates: vec![estimate], correlations: Array2::ones((1, 1)) }
    }
}

impl VectorEstimate {
    /// Each component's estimate.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The correlations of the estimates' errors. A constant is uncorrelated with the rest.
    pub fn correlations(&self) -> ArrayView2<'_, f64> {
        self.correlations.view()
    }
}

impl fmt::Display for VectorEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines =
            self.estimates.iter().enumerate().map(|(index, mean)| format!("[{index}] {mean}"));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}
