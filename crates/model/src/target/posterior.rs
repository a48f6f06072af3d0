//! A target over named real parameters, with their transforms applied.

use super::layout::Layout;
use super::{NO_GRADIENT, Parameters, Target};
use crate::internal::{Quantities, random_start};
use buffon_core::internal::check;
use buffon_core::{Fallible, Result};
use buffon_variates::DefaultRng;
use std::cell::Cell;
use std::fmt;

/// Takes constrained values, and a zeroed gradient that it may ignore.
type Density<'a> = Box<dyn Fn(&[f64], &mut [f64]) -> Result<f64> + Send + Sync + 'a>;

/// A [`Target`] over named real parameters, from a closure.
///
/// Write the log density of the parameters on their own scale. Chains move on a free scale, such
/// as the logarithm of a positive parameter; the Jacobian and the chain rule are added for you,
/// and the closure never sees a value on or beyond a bound. Draws come back on their own scale.
/// A kernel made from your own closure sees the free scale, which differs only where a
/// [`Support`](super::Support) is not `Real`.
///
/// Chains start uniformly between −2 and 2 on the free scale, or nearer zero if the density
/// vanishes there, unless [`starts`](Self::starts) are given. The front page of `buffon_mcmc`
/// has an example.
#[must_use]
#[doc(alias("logp", "log_prob", "log posterior"))]
pub struct Posterior<'a> {
    pub(super) layout: Layout,
    pub(super) density: Density<'a>,
    pub(super) has_gradient: bool,
    derived: Quantities<'a, [f64]>,
    starts: Vec<Vec<f64>>,
}

impl<'a> Posterior<'a> {
    /// From the log density, up to a constant.
    ///
    /// # Errors
    /// If there are no parameters or more than 2²², a name is used twice, or a support is empty or
    /// does not suit its shape.
    pub fn new<R: Fallible<f64>>(
        parameters: impl Into<Parameters>,
        ln_density: impl Fn(&[f64]) -> R + Send + Sync + 'a,
    ) -> Result<Self> {
        let posterior = Self::with_gradient(parameters, move |x, _| ln_density(x))?;
        Ok(Self { has_gradient: false, ..posterior })
    }

    /// From a closure that returns the log density and writes its gradient, which arrives full of
    /// zeros. [`check_gradient`](Self::check_gradient) tests it.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_gradient<R: Fallible<f64>>(
        parameters: impl Into<Parameters>,
        ln_density: impl Fn(&[f64], &mut [f64]) -> R + Send + Sync + 'a,
    ) -> Result<Self> {
        Ok(Self {
            layout: Layout::new(parameters.into())?,
            density: Box::new(move |x, gradient| ln_density(x, gradient).into_result()),
            has_gradient: true,
            derived: Quantities::default(),
            starts: Vec::new(),
        })
    }

    /// Starts the chains at these points in turn, given on the parameters' own scale.
    ///
    /// # Errors
    /// If there is no point, or one has the wrong length or lies outside the support.
    #[doc(alias("init", "inits", "initvals"))]
    pub fn starts(mut self, points: impl IntoIterator<Item: AsRef<[f64]>>) -> Result<Self> {
        let unconstrained = points.into_iter().map(|point| self.layout.unconstrain(point.as_ref()));
        self.starts = unconstrained.collect::<Result<_>>()?;
        check::at_least("starts", self.starts.len() as u64, 1)?;
        Ok(self)
    }

    /// Also records a function of the parameters.
    #[doc(alias("Deterministic", "generated quantities"))]
    pub fn scalar(mut self, name: &str, value: impl Fn(&[f64]) -> f64 + Send + Sync + 'a) -> Self {
        self.derived.add(name, None, Box::new(move |x, out| out[0] = value(x)));
        self
    }

    /// Also records `len` functions of the parameters, as `name[1]` and so on.
    pub fn vector(
        mut self,
        name: &str,
        len: usize,
        write: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
    ) -> Self {
        self.derived.add(name, Some(len), Box::new(write));
        self
    }

    /// The parameters on their own scale, from a chain's state.
    ///
    /// # Errors
    /// If the state has the wrong length.
    pub fn values(&self, state: &[f64]) -> Result<Vec<f64>> {
        self.with_constrained(state, |_, constrained, _| Ok(constrained.to_vec()))
    }

    /// Whether any parameter is transformed.
    #[doc(hidden)]
    pub fn has_jacobian(&self) -> bool {
        !self.layout.is_all_real
    }

    /// The log density of a recorded draw, without the Jacobian. Its derived values are written
    /// anew.
    #[doc(hidden)]
    pub fn evaluate_draw(&self, variables: &mut [f64]) -> Result<f64> {
        let (parameters, derived) = variables.split_at_mut(self.layout.names.len());
        derived.fill(f64::NAN);
        self.derived.record(parameters, derived);
        (self.density)(parameters, &mut vec![0.0; parameters.len()])
    }

    /// Calls `work` with the log Jacobian, the constrained values, and room for their gradient.
    #[inline]
    fn with_constrained<T>(
        &self,
        unconstrained: &[f64],
        work: impl FnOnce(f64, &[f64], &mut [f64]) -> Result<T>,
    ) -> Result<T> {
        // It is taken out while in use, so that a density may evaluate another posterior.
        thread_local!(static SCRATCH: Cell<Vec<f64>> = const { Cell::new(Vec::new()) });
        check::size("the length of the state", unconstrained.len(), self.layout.unconstrained_len)?;

        let len = self.layout.names.len();
        let mut scratch = SCRATCH.take();
        scratch.resize(2 * len, 0.0);
        let (constrained, gradient) = scratch.split_at_mut(len);

        let ln_jacobian = self.layout.constrain(unconstrained, constrained);
        let result = work(ln_jacobian, constrained, gradient);
        SCRATCH.set(scratch);
        result
    }

    /// The log density plus `ln_jacobian`, with its gradient in the constrained values.
    #[inline]
    fn evaluate(&self, ln_jacobian: f64, constrained: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if ln_jacobian == f64::NEG_INFINITY {
            return Ok(ln_jacobian);
        }
        gradient.fill(0.0);
        let ln_density = (self.density)(constrained, gradient)?;
        Ok(ln_density + ln_jacobian)
    }

    /// The log density with its gradient on the unconstrained scale, with or without the Jacobian.
    #[inline]
    fn differentiate(
        &self,
        state: &[f64],
        has_jacobian: bool,
        gradient: &mut [f64],
    ) -> Result<f64> {
        check::size("the length of the gradient", gradient.len(), self.layout.unconstrained_len)?;
        if !self.has_gradient {
            return Err(NO_GRADIENT);
        }
        if self.layout.is_all_real && state.len() == gradient.len() {
            return self.evaluate(0.0, state, gradient);
        }

        self.with_constrained(state, |ln_jacobian, constrained, own_gradient| {
            if ln_jacobian == f64::NEG_INFINITY {
                return Ok(ln_jacobian);
            }
            let weight = f64::from(has_jacobian);
            let ln_density = self.evaluate(weight * ln_jacobian, constrained, own_gradient)?;
            self.layout.pull_back(state, constrained, own_gradient, weight, gradient);
            Ok(ln_density)
        })
    }
}

impl Target for Posterior<'_> {
    type State = Vec<f64>;

    fn ln_density(&self, state: &Vec<f64>) -> Result<f64> {
        self.with_constrained(state, |ln_jacobian, constrained, gradient| {
            self.evaluate(ln_jacobian, constrained, gradient)
        })
    }

    fn ln_density_and_gradient(&self, state: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.differentiate(state, true, gradient)
    }

    fn without_jacobian(&self, state: &[f64], gradient: &mut [f64]) -> Option<Result<f64>> {
        Some(self.differentiate(state, false, gradient))
    }

    fn ln_jacobian(&self, state: &Vec<f64>) -> f64 {
        if self.layout.is_all_real {
            return 0.0;
        }
        self.with_constrained(state, |ln_jacobian, _, _| Ok(ln_jacobian)).unwrap_or(f64::NAN)
    }

    fn start(&self, chain: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.start_again(0, chain, rng)
    }

    fn as_posterior(&self) -> Option<&Posterior<'_>> {
        Some(self)
    }

    fn against_bound(&self, values: &[f64]) -> Option<usize> {
        self.layout.against_bound(values)
    }

    fn start_again(&self, failures: u32, chain: usize, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        if !self.starts.is_empty() {
            return Ok(self.starts[chain % self.starts.len()].clone());
        }

        random_start(self.layout.unconstrained_len, failures, rng)
    }

    fn names(&self) -> Vec<String> {
        [&self.layout.names[..], &self.derived.names].concat()
    }

    fn record(&self, state: &Vec<f64>, values: &mut [f64]) {
        if state.len() != self.layout.unconstrained_len {
            return values.fill(f64::NAN);
        }
        let (constrained, derived) = values.split_at_mut(self.layout.names.len());
        self.layout.constrain(state, constrained);
        self.derived.record(constrained, derived);
    }
}

impl fmt::Debug for Posterior<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Posterior").field("names", &self.names()).finish_non_exhaustive()
    }
}
