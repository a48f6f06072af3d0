//! The EM (expectation–maximisation) algorithm.
//!
//! The E step takes the expected complete-data statistics under the current parameters, and the M
//! step maximises the likelihood as if those had been observed. The observed-data likelihood never
//! falls, and near a maximum its rises shrink geometrically, which gives the stopping rule here.
//! `ascent.rs` takes those steps, and `momentum.rs` lengthens them.
//!
//! Source: Dempster, Laird and Rubin (1977), "Maximum likelihood from incomplete data via the EM
//! algorithm", Journal of the Royal Statistical Society B 39, 1–38.

mod ascent;
mod momentum;

use crate::{SQRT_EPSILON, Solution};
use ascent::Ascent;
use buffon_core::Result;
use buffon_core::internal::check;

/// The EM algorithm (Dempster, Laird and Rubin, 1977), for your own E and M steps.
///
/// It checks that the likelihood never falls, and stops when the rise still to come is small. That
/// rise is projected from the rate of convergence, which sees through a slow run, though not one whose
/// slow part is still hidden under a fast one. The answer is a local maximum; try several starts.
///
/// ```
/// use buffon_numeric::{Em, math::ln};
///
/// // Rao's linkage counts: 125 animals lie in a cell of probability 1/2 + θ/4.
/// let mut theta = 0.5;
/// let fit = Em::new().run(
///     &mut theta,
///     |&t| Ok((125.0 * ln(2.0 + t) + 38.0 * ln(1.0 - t) + 34.0 * ln(t), 125.0 * t / (2.0 + t))),
///     |hidden| Ok((hidden + 34.0) / (hidden + 72.0)),
/// )?;
/// assert!((theta - 0.6268).abs() < 1e-4 && fit.error() < 1e-6);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("expectation maximization", "expectation maximisation"))]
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
        let mut ascent = Ascent::start(*self, parameters, &mut e_step, &mut m_step)?;
        loop {
            let update = ascent.update()?;
            if let Some(error) = ascent.step_to(update)?.or(ascent.small_remaining_rise()) {
                return Ok(ascent.solution(error));
            }
        }
    }

    /// As [`run`](Self::run), for a vector of parameters, and far faster where EM crawls.
    ///
    /// After 100 plain steps it carries each one further by Nesterov's momentum, and keeps the longer step only if the
    /// likelihood rises. That step may leave the parameter space: `e_step` should then return an
    /// error or a log-likelihood that is not finite. Every E step counts as an evaluation.
    ///
    /// ```
    /// use buffon_numeric::Em;
    ///
    /// // Each plain step closes a thousandth of the gap to 3.
    /// let mut mean = vec![0.0];
    /// let fit = Em::new().run_accelerated(
    ///     &mut mean,
    ///     |p| Ok((-(p[0] - 3.0) * (p[0] - 3.0), p[0])),
    ///     |old| Ok(vec![0.999 * old + 0.003]),
    /// )?;
    /// assert!((mean[0] - 3.0).abs() < 1e-4 && fit.evaluations() < 1000);
    /// # Ok::<(), buffon_numeric::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if `m_step` changes the number of parameters.
    #[doc(alias("Nesterov", "SQUAREM", "turboEM"))]
    pub fn run_accelerated<S>(
        &self,
        parameters: &mut Vec<f64>,
        mut e_step: impl FnMut(&[f64]) -> Result<(f64, S)>,
        mut m_step: impl FnMut(S) -> Result<Vec<f64>>,
    ) -> Result<Solution> {
        let count = parameters.len();
        let mut e_step = |parameters: &Vec<f64>| e_step(parameters);
        let mut m_step = |statistics| {
            let next = m_step(statistics)?;
            let found = next.len() as u64;
            check::that(
                "the M step's length",
                found,
                next.len() == count,
                "that of the parameters",
            )?;
            Ok(next)
        };
        momentum::run(Ascent::start(*self, parameters, &mut e_step, &mut m_step)?)
    }

    pub(crate) fn check(&self) -> Result<()> {
        check::non_negative("relative_tolerance", self.tolerance)?;
        let limit = self.max_evaluations;
        check::that("max_evaluations", limit, limit >= 2, "at least 2")?;
        Ok(())
    }
}
