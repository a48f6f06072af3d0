//! A target over any type of state.

use crate::Target;
use buffon_core::{Fallible, Result};
use buffon_model::internal::{NO_DENSITY, Quantities};
use buffon_variates::DefaultRng;
use std::fmt;

type Density<'a, S> = Box<dyn Fn(&S) -> Result<f64> + Send + Sync + 'a>;

/// A [`Target`] over any type of state, from closures: integers, lattices, or a number of
/// parameters that varies.
///
/// ```
/// use buffon_mcmc::variates::Rng;
/// use buffon_mcmc::{Chains, Metropolis, Model};
///
/// // Probabilities that halve with each step from zero.
/// let model = Model::new(|_| 0_i64, |x| -std::f64::consts::LN_2 * x.abs() as f64)
///     .scalar("square", |x| (x * x) as f64);
/// let step = Metropolis::symmetric(|x: &mut i64, rng| *x += [-1, 1][rng.next_u32() as usize % 2]);
/// let draws = Chains::new(step, 1).draws(20_000).run(&model)?;
/// assert!(draws.mean("square")?.interval(0.9999)?.contains(4.0));
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
#[must_use]
pub struct Model<'a, S> {
    start: Box<dyn Fn(&mut DefaultRng) -> S + Send + Sync + 'a>,
    ln_density: Option<Density<'a, S>>,
    recorded: Quantities<'a, S>,
}

impl<'a, S> Model<'a, S> {
    /// From a random start and the log density, up to a constant.
    pub fn new<R: Fallible<f64>>(
        start: impl Fn(&mut DefaultRng) -> S + Send + Sync + 'a,
        ln_density: impl Fn(&S) -> R + Send + Sync + 'a,
    ) -> Self {
        let ln_density: Density<'a, S> = Box::new(move |state| ln_density(state).into_result());
        Self { ln_density: Some(ln_density), ..Self::without_density(start) }
    }

    /// For a chain of [`Gibbs`](crate::Gibbs) updates alone, which need no density.
    pub fn without_density(start: impl Fn(&mut DefaultRng) -> S + Send + Sync + 'a) -> Self {
        Self { start: Box::new(start), ln_density: None, recorded: Quantities::default() }
    }

    /// Records a number of each draw.
    pub fn scalar(mut self, name: &str, value: impl Fn(&S) -> f64 + Send + Sync + 'a) -> Self {
        self.recorded.add(name, None, Box::new(move |state, out| out[0] = value(state)));
        self
    }

    /// Records `len` numbers of each draw, as `name[1]` and so on.
    pub fn vector(
        mut self,
        name: &str,
        len: usize,
        write: impl Fn(&S, &mut [f64]) + Send + Sync + 'a,
    ) -> Self {
        self.recorded.add(name, Some(len), Box::new(write));
        self
    }
}

impl<S> Target for Model<'_, S> {
    type State = S;

    fn ln_density(&self, state: &S) -> Result<f64> {
        match &self.ln_density {
            Some(ln_density) => ln_density(state),
            None => Err(NO_DENSITY),
        }
    }

    fn start(&self, _: usize, rng: &mut DefaultRng) -> Result<S> {
        Ok((self.start)(rng))
    }

    fn names(&self) -> Vec<String> {
        self.recorded.names.clone()
    }

    fn record(&self, state: &S, values: &mut [f64]) {
        self.recorded.record(state, values);
    }

    fn has_density(&self) -> bool {
        self.ln_density.is_some()
    }
}

impl<S> fmt::Debug for Model<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("names", &self.recorded.names).finish_non_exhaustive()
    }
}
