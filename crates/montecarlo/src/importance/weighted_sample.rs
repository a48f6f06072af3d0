//! Draws with importance weights, and the estimates that they give.

use super::psis::{ParetoTail, max_reliable_shape};
use super::resampling::Resampling;
use super::tail::judge_values;
use crate::shared::{
    NormalisedWeights, blocks, check_ln_weight, check_output, check_storable, collect_locally,
    std_dev_from,
};
use crate::{MonteCarlo, Reduced};
use buffon_core::describe::{Ecdf, Weights};
use buffon_core::internal::stopping::noting;
use buffon_core::internal::{RunStatus, check};
use buffon_core::{Error, Estimate, Moments, Result, Warning, math};
use buffon_variates::{DefaultRng, Seed, population};

impl MonteCarlo {
    /// Stores the draws of `propose`, which returns a value and its log weight: the log density of
    /// the target, less that of the proposal.
    ///
    /// ```
    /// use buffon_montecarlo::MonteCarlo;
    /// use buffon_montecarlo::variates::{Cauchy, Distribution, Law};
    ///
    /// let proposal = Cauchy::new(0.0, 1.0)?;
    /// let sample = MonteCarlo::new(1).importance(|rng| {
    ///     let x = proposal.sample(rng);
    ///     (x, -0.5 * x * x - proposal.ln_density(x))
    /// })?;
    /// assert!(sample.mean(|x| x * x)?.estimate().interval(0.9999)?.contains(1.0));
    /// assert!(sample.ln_constant()?.interval(0.9999)?.contains(0.918939));
    /// # Ok::<(), buffon_montecarlo::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`WeightedSample::new`]; if the draws are too many to store; or if a target error is
    /// set, since there is no one estimate for it to apply to.
    #[doc(alias("importance sampling", "SNIS"))]
    pub fn importance<T: Send>(
        &self,
        propose: impl Fn(&mut DefaultRng) -> (T, f64) + Sync,
    ) -> Result<WeightedSample<T>> {
        if self.stopping.has_target() {
            return Err(Error::Undefined {
                quantity: "a target error",
                reason: "a weighted sample has no one estimate; set its draws",
            });
        }

        let blocks = blocks(self.stopping.budget()?);
        let (draws, status) =
            collect_locally(&self.executor, self.seed, blocks, |_, rng| Ok(propose(rng)))?;
        let (values, ln_weights) = draws.into_iter().unzip();
        Ok(WeightedSample { status, ..WeightedSample::new(values, ln_weights)? })
    }
}

/// Independent draws from a proposal, with their importance weights.
///
/// Its estimates warn if the weights have collapsed, or their tail is too heavy.
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedSample<T> {
    values: Vec<T>,
    normalised: NormalisedWeights,
    tail: Option<ParetoTail>,
    is_smoothed: bool,
    status: RunStatus,
}

impl<T> WeightedSample<T> {
    /// From draws that were made elsewhere. A log weight of −∞ is a weight of zero.
    ///
    /// # Errors
    /// If a log weight is NaN or +∞, or all are −∞; or if the lengths differ or are below 2.
    pub fn new(values: Vec<T>, ln_weights: Vec<f64>) -> Result<Self> {
        check::size("the number of log weights", ln_weights.len(), values.len())?;
        check::at_least("draws", values.len() as u64, 2)?;
        for (index, &ln_weight) in (0..).zip(&ln_weights) {
            check_ln_weight("at draw", index, ln_weight)?;
        }

        let normalised = NormalisedWeights::new(ln_weights)?;
        Ok(Self {
            values,
            tail: ParetoTail::fit(&normalised.weights),
            normalised,
            is_smoothed: false,
            status: RunStatus::COMPLETED,
        })
    }

    /// The draws.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Their weights, scaled to average 1.
    pub fn weights(&self) -> &[f64] {
        &self.normalised.weights
    }

    /// Kish's effective sample size, (Σw)²/Σw².
    #[doc(alias = "ESS")]
    pub fn effective_size(&self) -> f64 {
        self.normalised.effective_size()
    }

    /// The shape k of a Pareto distribution fitted to the largest weights, if enough stand out. The
    /// weights have 1/k moments. Estimates warn above 0.7, or above 1 − 1/log₁₀ n if that is less.
    #[doc(alias = "khat")]
    pub fn pareto_k(&self) -> Option<f64> {
        self.tail.as_ref().map(|tail| tail.shape)
    }

    /// Pareto smoothing: replaces the largest weights by quantiles of the fitted distribution,
    /// which trades a little bias for less variance. [`pareto_k`](Self::pareto_k) stays as it was.
    #[doc(alias = "PSIS")]
    #[must_use]
    pub fn smoothed(mut self) -> Self {
        if let Some(tail) = &self.tail {
            self.is_smoothed = true;
            tail.smooth(&mut self.normalised.weights);
            self.normalised =
                NormalisedWeights::of_scaled(self.normalised.weights, self.normalised.ln_mean);
        }
        self
    }

    /// The log of the mean weight: of the target's normalising constant over the proposal's.
    ///
    /// # Errors
    /// If it does not fit an `f64`.
    pub fn ln_constant(&self) -> Result<Estimate> {
        let estimate = self.with_warnings(self.normalised.ln_mean_estimate()?, self.pareto_k());
        Ok(with_tail_of(estimate, self.weights()))
    }

    /// The self-normalised mean Σwf/Σw, which needs neither density's constant. Its bias is of
    /// order 1/n. `function` is not called where the weight is zero.
    ///
    /// # Errors
    /// If `function` is NaN or infinite.
    pub fn mean(&self, function: impl Fn(&T) -> f64) -> Result<Reduced> {
        let values = self.apply(function)?;
        let estimate = self.with_warnings(self.normalised.mean(&values)?, self.pareto_k());
        let term = |(weight, value): (&f64, &f64)| weight * (value - estimate.value());
        let terms = Vec::from_iter(self.weights().iter().zip(&values).map(term));
        let estimate = with_tail_of(estimate, &terms);
        let plain_std_dev = self.root_mean_square(&values, estimate.value())?;
        Ok(Reduced::new(estimate, plain_std_dev))
    }

    /// The unbiased mean Σwf/n, for which both densities must be normalised. Its warnings judge
    /// the tail of wf, so weights that are large only where f is zero do no harm.
    ///
    /// # Errors
    /// If `function` is NaN or infinite, or the mean does not fit an `f64`.
    pub fn plain_mean(&self, function: impl Fn(&T) -> f64) -> Result<Reduced> {
        let values = self.apply(function)?;
        // The stored weights average 1, and this restores their size.
        let scale = math::exp(self.normalised.ln_mean);
        check::that(
            "the log of the mean weight",
            self.normalised.ln_mean,
            scale.is_normal(),
            "from −708 to 709",
        )?;

        let terms = Vec::from_iter(
            self.weights().iter().zip(&values).map(|(weight, value)| weight * value),
        );
        let scaled = Estimate::of_mean(&Moments::of(&terms)?)?;
        let mean = scaled.value() * scale;
        let plain_std_dev = std_dev_from(self.root_mean_square(&values, 0.0)? * scale.sqrt(), mean);

        let tail = ParetoTail::fit(&Vec::from_iter(terms.iter().map(|term| term.abs())));
        // Smoothing hides the tail of the terms, but not its effect.
        let pareto_k = if self.is_smoothed { self.pareto_k() } else { tail.map(|tail| tail.shape) };
        let estimate = self.with_warnings(scaled.restated(mean, scale)?, pareto_k);
        Ok(Reduced::new(with_tail_of(estimate, &terms), plain_std_dev))
    }

    /// The weighted distribution function of `function`, which also gives quantiles.
    ///
    /// # Errors
    /// If `function` is NaN or infinite.
    pub fn ecdf(&self, function: impl Fn(&T) -> f64) -> Result<Ecdf> {
        Weights::new(self.weights())?.ecdf(&self.apply(function)?)
    }

    /// Importance resampling: `count` equally weighted draws from near the target, in random order.
    ///
    /// # Errors
    /// If `count` is past [`MAX_STORED`](crate::MAX_STORED).
    #[doc(alias = "SIR")]
    pub fn resample(
        &self,
        scheme: Resampling,
        count: usize,
        seed: impl Into<Seed>,
    ) -> Result<Vec<T>>
    where
        T: Clone,
    {
        check_storable("draws to store", count as u64, 1)?;
        let mut rng = seed.into().rng();
        let mut ancestors = scheme.ancestors(self.weights(), count, &mut rng);
        population::shuffle(&mut rng, &mut ancestors);
        Ok(ancestors.into_iter().map(|at| self.values[at].clone()).collect())
    }

    /// The function at each draw, or 0 where the weight is zero.
    fn apply(&self, function: impl Fn(&T) -> f64) -> Result<Vec<f64>> {
        let draws = (0..).zip(self.values.iter().zip(self.weights()));
        draws
            .map(|(at, (x, &weight))| {
                if weight > 0.0 {
                    check_output("function", "at draw", at, function(x))
                } else {
                    Ok(0.0)
                }
            })
            .collect()
    }

    /// The root of the weighted mean square of the values about `centre`.
    fn root_mean_square(&self, values: &[f64], centre: f64) -> Result<f64> {
        let terms = self
            .weights()
            .iter()
            .zip(values)
            .map(|(weight, value)| weight.sqrt() * (value - centre));
        let moments = Moments::of(&Vec::from_iter(terms))?;
        Ok(math::hypot(moments.mean()?, moments.std_dev()?))
    }

    fn with_warnings(&self, mut estimate: Estimate, pareto_k: Option<f64>) -> Estimate {
        if let Some(pareto_k) = pareto_k
            && pareto_k > max_reliable_shape(self.values.len())
        {
            estimate = estimate.with_warning(Warning::heavy_weights(pareto_k));
        }
        noting(self.status, estimate)
    }
}

/// Warns if the terms of a mean seem to have no finite variance, unless the weights are already
/// blamed.
fn with_tail_of(estimate: Estimate, terms: &[f64]) -> Estimate {
    if estimate.warnings().iter().any(|warning| matches!(warning, Warning::HeavyWeights { .. })) {
        return estimate;
    }
    judge_values(terms, terms.len() as u64).into_iter().fold(estimate, Estimate::with_warning)
}
