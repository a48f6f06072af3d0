use crate::{SQRT_EPSILON, Solution, Stop};
use buffon_core::internal::check;
use buffon_core::{Cause, Result};

/// A fall of this share of the log-likelihood is put down to rounding.
const ROUNDING: f64 = 1e-11;

/// The EM algorithm (Dempster, Laird and Rubin, 1977), for your own E and M steps.
///
/// It checks that the likelihood never falls, and stops when the rise still to come is small. That
/// rise is projected from the rate of convergence, so a slow run is not mistaken for a finished one.
/// The answer is a local maximum; try several starts.
///
/// ```
/// use buffon_numeric::{Em, math::ln};
///
/// // Rao's linkage counts: 125 animals lie in a cell of chance 1/2 + θ/4.
/// let mut theta = 0.5;
/// let fit = Em::new().run(
///     &mut theta,
///     |&t| Ok((125.0 * ln(2.0 + t) + 38.0 * ln(1.0 - t) + 34.0 * ln(t), 125.0 * t / (2.0 + t))),
///     |hidden| Ok((hidden + 34.0) / (hidden + 72.0)),
/// )?;
/// assert!((theta - 0.6268).abs() < 1e-4 && fit.error() < 1e-6);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Em {
    tolerance: f64,
    max_evaluations: u64,
}

impl Default for Em {
    fn default() -> Self {
        Self { tolerance: SQRT_EPSILON, max_evaluations: 100_000 }
    }
}

impl Em {
    /// A run with relative tolerance 1.5e-8 and at most 100,000 E steps.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops when the rise still to come is at most this share of 1 + |log-likelihood|.
    pub fn relative_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Limits the E steps.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Improves `parameters` in place, and returns the log-likelihood with the rise still to come
    /// as its error.
    ///
    /// `e_step` returns the observed-data log-likelihood of the parameters, and the expected
    /// statistics from which `m_step` makes the next ones.
    ///
    /// # Errors
    /// If the log-likelihood falls or is not finite, the evaluations run out, or a step fails.
    /// `parameters` then hold the best so far.
    pub fn run<P, S>(
        &self,
        parameters: &mut P,
        mut e_step: impl FnMut(&P) -> Result<(f64, S)>,
        mut m_step: impl FnMut(S) -> Result<P>,
    ) -> Result<Solution> {
        self.check()?;
        let (mut value, mut statistics) = e_step(parameters)?;
        if !value.is_finite() {
            return Err(non_finite(value).into_error("EM", &[], 1));
        }
        let (mut last_rise, mut projections) = (f64::NAN, [f64::INFINITY; 2]);
        for evaluations in 2..=self.max_evaluations {
            let proposal = m_step(statistics)?;
            let (next, next_statistics) = e_step(&proposal)?;
            let (rise, size) = (next - value, 1.0 + value.abs());
            if !next.is_finite() {
                return Err(non_finite(next).into_error("EM", &[value], evaluations));
            } else if rise < -ROUNDING * size {
                let cause = Cause::LikelihoodFell { from: value, to: next };
                return Err(cause.into_error("EM", &[value], evaluations));
            }
            let finish = |value, error: f64| {
                let stop = if error <= self.tolerance * size {
                    Stop::Converged
                } else {
                    Stop::RoundingLimit
                };
                Ok(Solution { value, error, evaluations, stop })
            };
            if rise <= 0.0 {
                return finish(value, f64::EPSILON * size - rise);
            }
            (*parameters, value, statistics) = (proposal, next, next_statistics);
            // Rises shrink geometrically. Two projections must agree, since the rate can change.
            let to_come =
                if rise < last_rise { rise / (1.0 - rise / last_rise) } else { f64::INFINITY };
            (last_rise, projections) = (rise, [projections[1], to_come]);
            if projections.iter().all(|&to_come| to_come <= self.tolerance * size) {
                return finish(value, to_come);
            }
        }
        Err(Cause::NoConvergence { error: projections[1] }.into_error(
            "EM",
            &[value],
            self.max_evaluations,
        ))
    }

    pub(crate) fn check(&self) -> Result<()> {
        check::non_negative("relative_tolerance", self.tolerance)?;
        check::that(
            "max_evaluations",
            self.max_evaluations,
            self.max_evaluations >= 2,
            "at least 2",
        )
        .map(drop)
    }
}

fn non_finite(value: f64) -> Cause {
    let reason =
        if value.is_nan() { "the log-likelihood is NaN" } else { "the log-likelihood is infinite" };
    Cause::Stalled { reason }
}
