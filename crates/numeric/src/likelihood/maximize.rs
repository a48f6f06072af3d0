//! The search for the maximum of a log-likelihood.

use super::fit::LikelihoodFit;
use super::information::Information;
use super::wald;
use crate::optimize::{
    Bounds, Function, MAX_DENSE_COORDINATES, Objective, bfgs, check_start, nelder_mead,
    rounding_error,
};
use crate::{Bounded, Optimizer, Optimum, RootFinder, Stop};
use buffon_core::{Cause, Error, Result};
use std::ops::RangeInclusive;

const METHOD: &str = "maximum likelihood";
/// The score's root is placed to this share of the nearer end's size, or of 1 if that is less. It
/// is a choice, about 45 ε.
const SCORE_TOLERANCE: f64 = 1e-14;
/// If that is more than this share of the standard error, it is placed as well as floats allow.
const MAX_ROOT_ERROR: f64 = 1e-8;
/// Rounding of a tenth of the fall at one standard error leaves no curvature to measure.
const MAX_ROUNDING_ERROR: f64 = 0.05;

/// Maximum likelihood, with standard errors from the observed information.
///
/// The log-likelihood returns −∞ outside the parameter space. Its curvature comes from
/// differences whose steps adapt to each parameter, so the standard errors have about six digits
/// in any units. Where it has kinks, as the Laplace likelihood does, the curvature is measured over
/// two standard errors to either side, and so is only as good as the data within that reach.
///
/// # Errors
/// Those of the search, and [`Cause::NoPeak`](crate::Cause::NoPeak) if the likelihood is flat in
/// some direction or the maximum lies at the edge of a region where it is −∞. The error then holds
/// the estimate. A maximum on one of the [`bounds`](Self::bounds) is a fit.
///
/// ```
/// use buffon_numeric::{MaximumLikelihood, math};
///
/// let waits = [0.043, 0.502];
/// let ln_likelihood = |rate: &[f64]| match rate[0] {
///     rate if rate > 0.0 => waits.iter().map(|wait| math::ln(rate) - rate * wait).sum(),
///     _ => f64::NEG_INFINITY,
/// };
/// let fit = MaximumLikelihood::new().fit(ln_likelihood, &[1.0])?;
/// assert!((fit.estimates()[0] - 3.669725).abs() < 1e-6);
/// assert!((fit.std_errors()[0] - 2.594887).abs() < 1e-5);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("MLE", "mle", "fitdistr"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct MaximumLikelihood {
    max_evaluations: u64,
}

impl Default for MaximumLikelihood {
    fn default() -> Self {
        Self { max_evaluations: 200_000 }
    }
}

impl MaximumLikelihood {
    /// A fit whose search takes at most 200,000 evaluations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the search's calls of the function. The standard errors of k parameters take about
    /// 6k² more.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Keeps each parameter within its range, which fixes it if the ends are equal. Give any other
    /// settings first. [`LikelihoodFit::parameters_at_bounds`] names the estimates that end on a
    /// bound, where standard errors do not hold.
    ///
    /// ```
    /// use buffon_numeric::{MaximumLikelihood, math::powi};
    ///
    /// let ln_likelihood = |mean: &[f64]| -0.5 * powi(mean[0] + 0.3, 2);
    /// let search = MaximumLikelihood::new().bounds([0.0..=f64::INFINITY]);
    /// let fit = search.fit(ln_likelihood, &[1.0])?;
    /// assert_eq!((fit.estimates(), fit.parameters_at_bounds()), (&[0.0][..], &[0][..]));
    /// # Ok::<(), buffon_numeric::Error>(())
    /// ```
    pub fn bounds(self, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Bounded<Self> {
        Bounded { solver: self, ranges: ranges.into_iter().collect() }
    }

    /// Searches directly, by Nelder–Mead, which suits up to about ten parameters.
    pub fn fit(
        &self,
        mut ln_likelihood: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        self.search(&mut |x, _| ln_likelihood(x), start, None, nelder_mead::minimize)
    }

    /// Searches by BFGS. The function returns the log-likelihood and writes its gradient, the
    /// score, to its second argument. If BFGS stalls, as it does at a kink, Nelder–Mead goes on.
    pub fn fit_with_score(
        &self,
        mut ln_likelihood: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        self.search_with_score(&mut ln_likelihood, start, None)
    }

    /// Finds the root of one parameter's score between `low` and `high`. The function returns the
    /// log-likelihood and the score.
    pub fn solve_score(
        &self,
        mut both: impl FnMut(f64) -> (f64, f64),
        low: f64,
        high: f64,
    ) -> Result<LikelihoodFit> {
        let mut evaluations = 0;
        let mut fit_to = |tolerance: f64| {
            let finder = RootFinder::new().max_evaluations(self.max_evaluations);
            let score = |x: f64| {
                let (_, score) = both(x);
                score
            };
            let root = finder.absolute_tolerance(tolerance).brent(score, low, high)?;

            let mut ln_likelihood = |x: &[f64], _: &mut [f64]| {
                let (ln_likelihood, _) = both(x[0]);
                ln_likelihood
            };
            let mut objective = self.objective(&mut ln_likelihood, Bounds::none(1))?;
            objective.evaluations = evaluations + root.evaluations();
            let maximum =
                Maximum { estimates: &[root.value()], error: root.error(), stop: root.stop() };
            let fit = maximum.with_std_errors(&mut objective);
            evaluations = objective.evaluations;
            fit
        };

        let tolerance = SCORE_TOLERANCE * low.abs().min(high.abs()).min(1.0);
        match fit_to(tolerance) {
            Ok(fit) if tolerance > MAX_ROOT_ERROR * fit.std_errors[0] => fit_to(0.0),
            Err(error) if cause(&error) == Some(&Cause::NoPeak) => fit_to(0.0).or(Err(error)),
            fit => fit,
        }
    }

    fn search_with_score(
        &self,
        f: &mut Function<'_>,
        start: &[f64],
        ranges: Option<&[RangeInclusive<f64>]>,
    ) -> Result<LikelihoodFit> {
        let mut unused_score = vec![0.0; start.len()];
        let mut function = |x: &[f64], score: &mut [f64]| {
            unused_score.fill(0.0);
            f(x, if score.is_empty() { &mut unused_score } else { score })
        };
        self.search(&mut function, start, ranges, |objective, start| {
            let optimum = bfgs::minimize(objective, start);
            objective.has_gradient = false;
            match optimum {
                Err(error) if matches!(cause(&error), Some(Cause::Stalled { .. })) => {
                    let best = objective.best.x.clone();
                    nelder_mead::minimize(objective, &best).map_err(|other| match cause(&other) {
                        Some(Cause::NoConvergence { .. }) => error,
                        _ => other,
                    })
                }
                optimum => optimum,
            }
        })
    }

    fn search<'a>(
        &self,
        f: &'a mut Function<'a>,
        start: &[f64],
        ranges: Option<&[RangeInclusive<f64>]>,
        minimize: impl Fn(&mut Objective<'_>, &[f64]) -> Result<Optimum<Vec<f64>>>,
    ) -> Result<LikelihoodFit> {
        check_start(start, MAX_DENSE_COORDINATES)?;
        let mut objective = self.objective(f, Bounds::new(ranges, start.len())?)?;
        let optimum = minimize(&mut objective, start).map_err(|error| match cause(&error) {
            Some(Cause::Flat) => {
                Cause::NoPeak.into_error(METHOD, &objective.best.x, objective.evaluations)
            }
            _ => error,
        })?;
        let maximum =
            Maximum { estimates: optimum.point(), error: optimum.error(), stop: optimum.stop() };
        maximum.with_std_errors(&mut objective)
    }

    fn objective<'a>(&self, f: &'a mut Function<'a>, bounds: Bounds) -> Result<Objective<'a>> {
        let optimizer = Optimizer::maximize().max_evaluations(self.max_evaluations.max(1));
        let mut objective = optimizer.objective(METHOD, f, bounds)?;
        objective.unit = 1.0;
        Ok(objective)
    }
}

impl Bounded<MaximumLikelihood> {
    /// [`MaximumLikelihood::fit`] within the bounds.
    pub fn fit(
        &self,
        mut ln_likelihood: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        let ranges = Some(&self.ranges[..]);
        self.solver.search(&mut |x, _| ln_likelihood(x), start, ranges, nelder_mead::minimize)
    }

    /// [`MaximumLikelihood::fit_with_score`] within the bounds.
    pub fn fit_with_score(
        &self,
        mut ln_likelihood: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        self.solver.search_with_score(&mut ln_likelihood, start, Some(&self.ranges))
    }
}

fn cause(error: &Error) -> Option<&Cause> {
    match error {
        Error::Unsolved(failure) => Some(failure.cause()),
        _ => None,
    }
}

/// Where a search ended.
struct Maximum<'a> {
    estimates: &'a [f64],
    error: f64,
    stop: Stop,
}

impl Maximum<'_> {
    fn with_std_errors(&self, objective: &mut Objective<'_>) -> Result<LikelihoodFit> {
        objective.lift_evaluation_limit();
        let peak = objective.start(self.estimates)?;
        if rounding_error(peak.value) > MAX_ROUNDING_ERROR {
            let reason = "the log-likelihood is so large that rounding hides its peak; drop its \
                          constant terms";
            return Err(Cause::Stalled { reason }.into_error(
                METHOD,
                self.estimates,
                objective.evaluations,
            ));
        }
        let information = match Information::measure(objective, &peak) {
            Ok(Some(information)) => information,
            // The only failure left is a likelihood that rises without limit from the estimates.
            Ok(None) | Err(_) => {
                return Err(Cause::NoPeak.into_error(
                    METHOD,
                    self.estimates,
                    objective.evaluations,
                ));
            }
        };

        let Information { covariance, at_bounds, level_radius } = information;
        let warnings = wald::warnings(objective, &peak, &covariance, &at_bounds);
        Ok(LikelihoodFit {
            estimates: self.estimates.to_vec(),
            std_errors: covariance.diag().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            bounds: objective.bounds.clone(),
            ln_likelihood: -peak.value,
            error: self.error.max(level_radius),
            evaluations: objective.evaluations,
            stop: if at_bounds.is_empty() { self.stop } else { Stop::AtBound },
            at_bounds,
            warnings,
        })
    }
}
