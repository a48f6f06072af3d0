use crate::interval::{bca_levels, bias_correction};
use crate::{Interval, Statistic, jackknife};
use buffon_core::executor::Finish;
use buffon_core::internal::{Digits, Grouped, check, sorted_quantile, write_warnings};
use buffon_core::{ConfidenceInterval, Error, Executor, Moments, Result, Warning};
use std::fmt;
use std::sync::OnceLock;

/// The replicates of a [`Bootstrap`](crate::Bootstrap), and what follows from them.
#[derive(Clone)]
pub struct BootstrapFit<S> {
    estimate: f64,
    bias: f64,
    std_error: f64,
    replicates: Vec<f64>,
    warnings: Vec<Warning>,
    sorted: OnceLock<Vec<f64>>,
    // The jackknife can cost more than the bootstrap, so it waits until BCa needs it.
    acceleration: OnceLock<f64>,
    data: Vec<f64>,
    statistic: S,
    executor: Executor,
}

impl<S> BootstrapFit<S> {
    pub(crate) fn new(
        data: Vec<f64>,
        statistic: S,
        estimate: f64,
        mut replicates: Vec<f64>,
        finish: Finish,
        executor: Executor,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        if finish == Finish::Cancelled {
            if replicates.len() < 2 {
                return Err(Error::Cancelled);
            }
            warnings.push(Warning::Cancelled);
        }
        warnings.extend(remove_failures(&mut replicates)?);
        let moments = Moments::of(&replicates)?;
        if moments.min() == moments.max() {
            warnings.push(Warning::DegenerateBootstrap);
        }
        Ok(Self {
            estimate,
            bias: check::representable("the bias", moments.mean()? - estimate)?,
            std_error: moments.std_dev()?,
            replicates,
            warnings,
            sorted: OnceLock::new(),
            acceleration: OnceLock::new(),
            data,
            statistic,
            executor,
        })
    }

    /// The statistic of the data.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The mean of the B replicates, less the estimate. Its own noise is the standard error over √B.
    pub fn bias(&self) -> f64 {
        self.bias
    }

    /// The standard deviation of the B replicates, with divisor B − 1.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// The finite replicates, in the order drawn.
    pub fn replicates(&self) -> &[f64] {
        &self.replicates
    }

    /// Reasons to doubt the fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<S: Statistic> BootstrapFit<S> {
    /// A two-sided interval with equal tails. It warns if an end lies beyond the second most
    /// extreme replicate.
    ///
    /// # Errors
    /// If `level` is outside (0, 1). For BCa, also if the statistic is not finite with a value
    /// left out, or if the executor was cancelled before a closure's jackknife was done.
    pub fn interval(&self, kind: Interval, level: f64) -> Result<ConfidenceInterval> {
        let tail = 0.5 * (1.0 - check::level(level)?);
        let sorted = self.sorted.get_or_init(|| {
            let mut sorted = self.replicates.clone();
            sorted.sort_unstable_by(f64::total_cmp);
            sorted
        });
        let mut warnings = self.warnings.clone();
        let levels = match (kind, bias_correction(sorted, self.estimate)) {
            (Interval::Bca, Some(bias)) => bca_levels(tail, bias, self.acceleration()?),
            (Interval::Bca, None) => {
                warnings.push(Warning::OneSidedReplicates);
                [tail, 1.0 - tail]
            }
            (Interval::Percentile, _) => [tail, 1.0 - tail],
        };
        if levels.iter().any(|p| p.min(1.0 - p) * ((sorted.len() - 1) as f64) < 1.0) {
            warnings.push(Warning::ExtremeReplicates);
        }
        let [low, high] = levels.map(|p| sorted_quantile(sorted, p));
        Ok(ConfidenceInterval::new(low, high, level, warnings))
    }

    fn acceleration(&self) -> Result<f64> {
        if let Some(&known) = self.acceleration.get() {
            return Ok(known);
        }
        // Computed outside the cell, since rayon may re-enter this method while it waits.
        let found = jackknife::acceleration(&self.data, &self.statistic, &self.executor)?;
        Ok(*self.acceleration.get_or_init(|| found))
    }
}

fn remove_failures(replicates: &mut Vec<f64>) -> Result<Option<Warning>> {
    let Some(first) = replicates.iter().position(|value| !value.is_finite()) else {
        return Ok(None);
    };
    let (drawn, value) = (replicates.len(), replicates[first]);
    replicates.retain(|value| value.is_finite());
    if replicates.len() < 2 {
        let (function, place) = ("statistic", "on nearly all replicates, first on replicate");
        return Err(Error::NonFiniteOutput {
            function,
            place,
            position: Some(first as u64),
            value,
        });
    }
    Ok(Some(Warning::failed_replicates((drawn - replicates.len()) as u64, first as u64)))
}

impl<S> fmt::Display for BootstrapFit<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::for_error(self.std_error);
        let [estimate, error, bias] =
            [self.estimate, self.std_error, self.bias].map(|x| digits.show(x));
        let count = Grouped(self.replicates.len() as u64);
        write!(f, "{estimate} ± {error} (bias {bias}, {count} replicates)")?;
        write_warnings(f, &self.warnings)
    }
}

impl<S> fmt::Debug for BootstrapFit<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BootstrapFit")
            .field("estimate", &self.estimate)
            .field("bias", &self.bias)
            .field("std_error", &self.std_error)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stat::Mean;
    use approx::assert_relative_eq;
    use buffon_testkit::rows;

    #[test]
    fn given_the_same_replicates_intervals_equal_scipys() -> Result<()> {
        let column = |text| rows::<1>(text).into_flattened();
        let data = column(include_str!("../tests/data/scipy_data.txt"));
        let replicates = column(include_str!("../tests/data/scipy_replicates.txt"));
        let estimate = data.iter().sum::<f64>() / data.len() as f64;
        assert!(replicates.contains(&estimate), "the case should have ties");
        let fit = BootstrapFit::new(
            data,
            Mean,
            estimate,
            replicates,
            Finish::Completed,
            Executor::serial(),
        )?;
        for [level, expected @ ..] in rows::<6>(include_str!("../tests/data/scipy_intervals.txt")) {
            let (percentile, bca) =
                (fit.interval(Interval::Percentile, level)?, fit.interval(Interval::Bca, level)?);
            let found =
                [fit.std_error(), percentile.low(), percentile.high(), bca.low(), bca.high()];
            assert_relative_eq!(found[..], expected[..], max_relative = 1e-12);
        }
        Ok(())
    }
}
