//! The bias, spread and mean square error of an estimator.

use super::Study;
use super::curve::{Curve, mean};
use super::simulate::truths;
use crate::shared::check_output;
use buffon_core::internal::stopping::noting;
use buffon_core::internal::{RunStatus, check, sorted_quantile};
use buffon_core::{Estimate, Fallible, Moments, Result, math};
use buffon_variates::DefaultRng;
use std::fmt;

impl Study {
    /// The bias, spread and mean square error of `estimate`, which simulates a data set and returns
    /// its estimate of `truth`. The curve's differences are of mean square errors.
    ///
    /// # Errors
    /// If an estimate or a truth is not finite; if the grid is empty; or if there are fewer than
    /// two replicates, or too many to store.
    pub fn estimator<P: Sync, R: Fallible<f64>>(
        &self,
        grid: &[P],
        truth: impl Fn(&P) -> f64,
        estimate: impl Fn(&P, &mut DefaultRng) -> R + Sync,
    ) -> Result<Curve<Performance>> {
        let truths = truths(grid, truth)?;
        let (mut columns, status) =
            self.simulate("estimator study", grid.len(), &[], |point, at, rng| {
                check_output(
                    "estimator",
                    "on replicate",
                    at,
                    estimate(&grid[point], rng).into_result()?,
                )
            })?;

        let points = columns
            .iter()
            .zip(&truths)
            .map(|(values, &truth)| Performance::of(values, truth, status))
            .collect::<Result<_>>()?;

        for (values, truth) in columns.iter_mut().zip(truths) {
            for value in values {
                *value = (*value - truth) * (*value - truth);
            }
        }
        Ok(Curve { points, scores: columns, status })
    }
}

/// How an estimator behaves at one point, with the Monte Carlo error of each figure.
#[derive(Clone, Debug, PartialEq)]
pub struct Performance {
    bias: Estimate,
    std_dev: Estimate,
    mse: Estimate,
    sorted: Vec<f64>,
}

impl Performance {
    fn of(values: &[f64], truth: f64, status: RunStatus) -> Result<Self> {
        let moments = Moments::of(values)?;
        let sd = moments.std_dev()?;
        let error_of_variance = moments.relative_error_of_variance();
        // A root has half the relative error of its square.
        let error_of_sd = 0.5 * sd * error_of_variance.unwrap_or(0.0);
        let centre = moments.mean()?;
        let standard_square = |x: &f64| math::powi((x - centre) / sd.max(f64::MIN_POSITIVE), 2);
        let standard_squares = Moments::of(&Vec::from_iter(values.iter().map(standard_square)))?;
        let std_dev =
            Estimate::new(sd, error_of_sd, moments.count())?.with_skewness_of(&standard_squares);

        let squares = Vec::from_iter(values.iter().map(|x| (x - truth) * (x - truth)));
        check::representable("the mean square error", squares.iter().copied().fold(0.0, f64::max))?;

        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        Ok(Self {
            bias: mean(values.iter().map(|x| x - truth), status)?,
            std_dev: noting(status, std_dev.with_error_of_variance(error_of_variance)),
            mse: mean(squares.into_iter(), status)?,
            sorted,
        })
    }

    /// The mean of the estimates, less the truth.
    pub fn bias(&self) -> &Estimate {
        &self.bias
    }

    /// The standard deviation of the estimates, which is the estimator's standard error.
    pub fn std_dev(&self) -> &Estimate {
        &self.std_dev
    }

    /// The mean square error.
    pub fn mse(&self) -> &Estimate {
        &self.mse
    }

    /// The estimates, in ascending order.
    pub fn sorted_estimates(&self) -> &[f64] {
        &self.sorted
    }

    /// The range that holds `level` of the estimates, with equal tails.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    pub fn central_range(&self, level: f64) -> Result<(f64, f64)> {
        let tail = 0.5 * (1.0 - check::level(level)?);
        Ok((sorted_quantile(&self.sorted, tail), sorted_quantile(&self.sorted, 1.0 - tail)))
    }

    /// The shortest range that holds `level` of the estimates.
    ///
    /// # Errors
    /// If `level` is outside (0, 1).
    pub fn shortest_range(&self, level: f64) -> Result<(f64, f64)> {
        let count = (check::level(level)? * self.sorted.len() as f64).ceil() as usize;
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for window in self.sorted.windows(count) {
            if window[count - 1] - window[0] < high - low {
                (low, high) = (window[0], window[count - 1]);
            }
        }
        Ok((low, high))
    }
}

impl fmt::Display for Performance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bias {}\nsd   {}\nmse  {}", self.bias, self.std_dev, self.mse)
    }
}
