mod fit;
mod information;

pub use fit::LikelihoodFit;

use crate::optimize::scale_of;
use crate::{Optimizer, Optimum, RootFinder, Stop};
use buffon_core::Result;
use information::Probe;

type Function<'a> = dyn FnMut(&[f64], &mut [f64]) -> f64 + 'a;
type Method = fn(Optimizer, &mut Function<'_>, &[f64]) -> Result<Optimum<Vec<f64>>>;

/// Maximum likelihood, with standard errors from the observed information.
///
/// The log-likelihood returns −∞ outside the parameter space. Its curvature comes from
/// differences whose steps adapt to each parameter, so the standard errors have about six digits
/// in any units.
///
/// # Errors
/// Those of the search, and [`Cause::NoPeak`](crate::Cause::NoPeak) if the likelihood is flat in
/// some direction or the maximum lies on a boundary. The error then holds the estimate.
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
    /// 4k² more.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Searches directly, by Nelder–Mead, which suits up to about ten parameters.
    pub fn fit(
        &self,
        mut ln_likelihood: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        self.search(&mut |x, _| ln_likelihood(x), start, |optimizer, f, start| {
            optimizer.nelder_mead(|x| f(x, &mut []), start)
        })
    }

    /// Searches by BFGS. The function returns the log-likelihood and writes its gradient, the
    /// score, to its second argument.
    pub fn fit_with_score(
        &self,
        mut ln_likelihood: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<LikelihoodFit> {
        self.search(&mut ln_likelihood, start, |optimizer, f, start| optimizer.bfgs(f, start))
    }

    /// Finds the root of one parameter's score between `low` and `high`. The function returns the
    /// log-likelihood and the score.
    pub fn solve_score(
        &self,
        mut both: impl FnMut(f64) -> (f64, f64),
        low: f64,
        high: f64,
    ) -> Result<LikelihoodFit> {
        let finder = RootFinder::new().max_evaluations(self.max_evaluations);
        let tolerance = 1e-14 * low.abs().min(high.abs()).min(1.0);
        let root = finder.absolute_tolerance(tolerance).brent(|x| both(x).1, low, high)?;
        conclude(
            &mut |x| both(x[0]).0,
            &[root.value()],
            root.error(),
            root.evaluations(),
            root.stop(),
        )
    }

    /// An optimiser's tolerance follows the size of its start. If the estimates turn out much
    /// smaller than that, the search is repeated from them.
    fn search(&self, f: &mut Function<'_>, start: &[f64], method: Method) -> Result<LikelihoodFit> {
        let (mut start, mut score, mut spent) = (start.to_vec(), start.to_vec(), 0);
        // Every round evaluates the function, so the limit on evaluations bounds this loop.
        loop {
            let optimizer = Optimizer::maximize()
                .max_evaluations(self.max_evaluations.saturating_sub(spent).max(1));
            let peak = method(optimizer, f, &start)?;
            spent += peak.evaluations();
            let fit =
                conclude(&mut |x| f(x, &mut score), peak.point(), peak.error(), spent, peak.stop());
            let is_shrunk = |index: usize| {
                let error = fit.as_ref().map_or(0.0, |fit| fit.std_errors[index]);
                (1e-290..0.01 * scale_of(start[index]))
                    .contains(&peak.point()[index].abs().max(error))
            };
            if !(0..start.len()).any(is_shrunk) || fit.is_err() && spent > self.max_evaluations / 10
            {
                return fit;
            }
            start = peak.point().to_vec();
        }
    }
}

fn conclude(
    f: &mut dyn FnMut(&[f64]) -> f64,
    estimates: &[f64],
    error: f64,
    evaluations: u64,
    stop: Stop,
) -> Result<LikelihoodFit> {
    let mut probe = Probe::new(f, estimates, evaluations);
    match probe.covariance() {
        Ok(covariance) => Ok(LikelihoodFit {
            estimates: estimates.to_vec(),
            std_errors: covariance.diag().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            ln_likelihood: probe.peak,
            error,
            evaluations: probe.evaluations,
            stop,
        }),
        Err(cause) => Err(cause.into_error("maximum likelihood", estimates, probe.evaluations)),
    }
}
