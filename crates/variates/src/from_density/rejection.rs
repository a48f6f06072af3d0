use super::sampler::{DEFAULT_TRIALS, Trial, budget_methods, check_bound, checked, opaque_debug};
use super::survey::highest;
use crate::law::Side;
use crate::{Distribution, Error, Law, Result, Rng, math, ziggurat};
use buffon_core::internal::check;
use std::fmt::Debug;

type LnFunction<'a, T> = Box<dyn Fn(&T) -> f64 + Send + Sync + 'a>;

/// Rejection sampling: a proposal y is kept with chance f(y) / M·g(y), where the envelope M·g is a
/// multiple of the proposal's density that lies above the target f.
///
/// It works for any type of value, counts and vectors included. A draw takes M / ∫f trials on
/// average.
///
/// ```
/// use buffon_variates::from_density::{Rejection, TrySample};
/// use buffon_variates::{Beta, DefaultRng, Law, Uniform};
///
/// let target = Beta::new(3.0, 2.0)?;
/// let sampler = Rejection::under(Uniform::standard(), 16.0 / 9.0, |x| target.ln_density(x))?;
/// let acceptance = sampler.fill(&mut DefaultRng::new(1), &mut [0.0; 10_000])?;
/// assert!((acceptance.rate() - 9.0 / 16.0).abs() < 0.02);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
pub struct Rejection<'a, P, T> {
    proposal: P,
    ln_density: LnFunction<'a, T>,
    ln_envelope: LnFunction<'a, T>,
    ln_squeeze: Option<LnFunction<'a, T>>,
    budget: u64,
}

impl<'a, P: Distribution<T>, T> Rejection<'a, P, T> {
    /// For any proposal, given ln f and ln(M·g).
    pub fn new(
        proposal: P,
        ln_density: impl Fn(&T) -> f64 + Send + Sync + 'a,
        ln_envelope: impl Fn(&T) -> f64 + Send + Sync + 'a,
    ) -> Self {
        let (ln_density, ln_envelope) = (Box::new(ln_density), Box::new(ln_envelope));
        Self { proposal, ln_density, ln_envelope, ln_squeeze: None, budget: DEFAULT_TRIALS }
    }

    /// Keeps a proposal y with chance p(y), from 0 to 1, so that the density is in proportion to p·g.
    pub fn with_chance(proposal: P, chance: impl Fn(&T) -> f64 + Send + Sync + 'a) -> Self {
        Self::new(proposal, move |y| math::ln(chance(y)), |_| 0.0)
    }

    /// Adds the logarithm of a cheap function below f, which accepts most proposals without
    /// calling f. The draws stay the same.
    #[must_use]
    pub fn squeeze(mut self, ln_squeeze: impl Fn(&T) -> f64 + Send + Sync + 'a) -> Self {
        self.ln_squeeze = Some(Box::new(ln_squeeze));
        self
    }
}

impl<'a, L: Law + Clone + Send + Sync + 'a> Rejection<'a, L, L::Value> {
    /// For a proposal that knows its density g, given M and ln f.
    ///
    /// # Errors
    /// Unless M is positive and finite.
    pub fn under(
        proposal: L,
        bound: f64,
        ln_density: impl Fn(L::Value) -> f64 + Send + Sync + 'a,
    ) -> Result<Self> {
        let (law, ln_bound) = (proposal.clone(), math::ln(check::positive("bound", bound)?));
        Ok(Self::new(proposal, move |&y| ln_density(y), move |&y| ln_bound + law.ln_density(y)))
    }
}

impl Rejection<'_, (), f64> {
    /// The least M for which M·g lies above f, plus one part in a million: a search over the
    /// quantiles of a continuous proposal, as far into its tails as a draw can reach.
    ///
    /// # Errors
    /// If f is NaN, f/g still grows at the end of a tail, or M is out of the range of `f64`. A pole
    /// between the quantiles is not seen here, but sampling reports it when a trial lands near it.
    pub fn best_bound(
        proposal: &impl Law<Value = f64>,
        ln_density: impl Fn(f64) -> f64,
    ) -> Result<f64> {
        let chances = || (0..=500).map(|step| 1.0 / (1.0 + math::exp(0.1 * f64::from(step))));
        let lower = chances().rev().map(|chance| proposal.point_anywhere(Side::Lower, chance));
        let mut points: Vec<f64> = lower
            .chain(chances().map(|chance| proposal.point_anywhere(Side::Upper, chance)))
            .collect();
        points.retain(|&x| {
            proposal.ln_density(x).is_finite() && proposal.cdf(x).min(proposal.survival(x)) > 0.0
        });
        points.dedup();
        let ln_ratio =
            |x: f64| Ok(checked("log density", &x, ln_density(x))? - proposal.ln_density(x));
        let peak = highest(&points, &ln_ratio)?;
        if peak.is_rising {
            return Err(Error::Undefined {
                quantity: "the bound",
                reason: "the proposal's tail is lighter than the target's",
            });
        }
        let rule = "from −700 to 700; add a constant to the log density";
        check::that("the logarithm of the bound", peak.value, peak.value.abs() < 700.0, rule)?;
        Ok(math::exp(peak.value + 1e-6))
    }
}

impl<P: Distribution<T>, T: Debug> Trial<T> for Rejection<'_, P, T> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<T>> {
        let y = self.proposal.sample(rng);
        let ln_envelope = checked("log envelope", &y, (self.ln_envelope)(&y))?;
        let ln_height = ln_envelope - ziggurat::exponential(rng);
        let ln_squeeze = self.ln_squeeze.as_ref().map_or(f64::NEG_INFINITY, |squeeze| squeeze(&y));
        check_bound("the squeeze", &y, checked("log squeeze", &y, ln_squeeze)?, ln_envelope)?;
        if ln_height < ln_squeeze {
            return Ok(Some(y));
        }
        let ln_density = checked("log density", &y, (self.ln_density)(&y))?;
        check_bound("the envelope", &y, ln_density, ln_envelope)?;
        check_bound("the squeeze", &y, ln_squeeze, ln_density)?;
        Ok((ln_height < ln_density).then_some(y))
    }

    budget_methods!();
}

opaque_debug!(Rejection<'a, P, T>);

/// A law given an event: it draws until the event holds, which takes 1 / P(event) trials on average.
///
/// ```
/// use buffon_variates::from_density::{Conditioned, TrySample};
/// use buffon_variates::{DefaultRng, Normal};
///
/// let hopeless = Conditioned::new(Normal::standard(), |&z| z > 10.0).max_trials(1000);
/// assert!(hopeless.sample(&mut DefaultRng::new(1)).is_err());
/// ```
#[derive(Clone, Copy)]
pub struct Conditioned<P, F> {
    law: P,
    event: F,
    budget: u64,
}

impl<P, F> Conditioned<P, F> {
    /// The draws of `law` for which `event` is true.
    pub fn new<T>(law: P, event: F) -> Self
    where
        P: Distribution<T>,
        F: Fn(&T) -> bool,
    {
        Self { law, event, budget: DEFAULT_TRIALS }
    }
}

impl<T, P: Distribution<T>, F: Fn(&T) -> bool> Trial<T> for Conditioned<P, F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<T>> {
        Ok(Some(self.law.sample(rng)).filter(&self.event))
    }

    budget_methods!();
}

opaque_debug!(Conditioned<P, F>);
