//! A Bayesian model written as one closure.
//!
//! The closure makes statements through a [`Context`]. Each run hands them to a `Pass`, which
//! decides where parameters get their values and what becomes of observations:
//!
//! | Pass | Parameters | Gives |
//! |---|---|---|
//! | `density` | From a state | The log density and its gradient |
//! | `survey` | At the centre | The `layout` that every later run must follow, and checks of the data |
//! | `values` | From a state, a draw or the prior | Recorded values, new data or log likelihoods |
//! | `state` | From the prior, or given by name | A state |

mod constraint;
mod context;
mod density;
mod layout;
mod predictive;
mod state;
mod survey;
mod target;
mod values;

pub use context::Context;

use crate::{Operand, Result, Tape};
use buffon_autodiff::Memory;
use context::{AnyPass, Pass};
use layout::{Layout, Script};
use state::GivenStart;
use std::cell::Cell;
use std::fmt;

/// A model written once, as a closure, with no gradient to derive.
///
/// It is a [`Target`](crate::Target) for every sampler of real parameters, and a
/// [`PriorAndLikelihood`](crate::PriorAndLikelihood) for SMC. It also gives predictive draws and
/// each observation's log likelihood.
///
/// ```
/// use buffon_model::distributions::*;
/// use buffon_model::{Bayesian, Target};
///
/// let effects = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
/// let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
/// let schools = Bayesian::new(|m| {
///     let mu = m.parameter("mu", normal(0.0, 5.0));
///     let tau = m.parameter("tau", half_cauchy(5.0));
///     let z = m.parameters("z", 8, normal(0.0, 1.0));
///     let theta = m.record("theta", mu + tau * z);
///     m.observe("y", &effects, normal(theta, &errors));
/// })?;
///
/// assert_eq!(schools.names()[..3], ["mu", "tau", "z[1]"]);
/// assert_eq!(schools.prior_predictive(100, 1)?.array("y")?.shape(), [1, 100, 8]);
/// # Ok::<(), buffon_model::Error>(())
/// ```
///
/// The closure is ordinary Rust, and may loop and branch on values. It runs at every step, so
/// prepare data outside it. Every run must declare the same parameters, derived values and
/// observations in the same order, and must depend on nothing that changes.
///
/// Chains move on an unconstrained scale. They start uniformly between −2 and 2 on it, but for
/// parameters that are given a [start](Self::starting_at).
#[must_use]
#[doc(alias("Model", "probabilistic program"))]
pub struct Bayesian<'data> {
    definition: Box<dyn Definition<'data> + 'data>,
    layout: Layout,
    starts: Vec<GivenStart>,
}

/// A closure, with any data that it owns.
trait Definition<'data>: Send + Sync {
    fn run<'t>(&'t self, context: &Context<'t, 'data>);
}

struct WithData<D, F> {
    data: D,
    closure: F,
}

impl<'data, D: Send + Sync, F> Definition<'data> for WithData<D, F>
where
    F: for<'t> Fn(&Context<'t, 'data>, &'t D) + Send + Sync,
{
    fn run<'t>(&'t self, context: &Context<'t, 'data>) {
        (self.closure)(context, &self.data);
    }
}

impl<'data> Bayesian<'data> {
    /// From a closure, which is run once here to learn the model's parts and to check its data.
    ///
    /// # Errors
    /// With the model's first mistake, which names the parameter or the observation: lengths that
    /// differ, a name used twice, data outside the support, or a missing value. Also if there is no
    /// parameter, or there are more than 2²² parameters and derived values.
    pub fn new(
        definition: impl for<'t> Fn(&Context<'t, 'data>) + Send + Sync + 'data,
    ) -> Result<Self> {
        Self::with_data((), move |context, ()| definition(context))
    }

    /// From data that the model owns, and lends to the closure for as long as
    /// [`matmul`](crate::matmul) needs. Use it to return a regression from the function that loads
    /// its data.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_data<D: Send + Sync + 'data>(
        data: D,
        definition: impl for<'t> Fn(&Context<'t, 'data>, &'t D) + Send + Sync + 'data,
    ) -> Result<Self> {
        Self::from_definition(Box::new(WithData { data, closure: definition }))
    }

    fn from_definition(definition: Box<dyn Definition<'data> + 'data>) -> Result<Self> {
        let layout = survey::survey(&*definition)?;
        Ok(Self { definition, layout, starts: Vec::new() })
    }

    /// Starts every chain with this value of one parameter, on its own scale. A scalar serves every
    /// element. The other parameters still start at random.
    ///
    /// # Errors
    /// If no parameter has this name, or the value has another shape or is outside the support.
    #[doc(alias("init", "inits", "initvals"))]
    pub fn starting_at(self, name: &str, value: impl for<'t> Operand<'t>) -> Result<Self> {
        self.with_start(name, &value)
    }

    /// Runs the closure through a pass.
    #[inline]
    fn run<'t>(&'t self, tape: &'t Tape<'t>, pass: &'t dyn Pass<'t>) -> Result<()> {
        Context::run(&*self.definition, tape, Script::Known(&self.layout), AnyPass::Other(pass))
    }
}

/// Lends this thread's memory for a tape.
#[inline]
fn with_memory<T>(work: impl FnOnce(&mut Memory) -> T) -> T {
    // It is taken out while in use, so that a model may evaluate another.
    thread_local!(static MEMORY: Cell<Option<Box<Memory>>> = const { Cell::new(None) });
    let mut memory = MEMORY.take().unwrap_or_default();
    let result = work(&mut memory);
    MEMORY.set(Some(memory));
    result
}

impl fmt::Debug for Bayesian<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bayesian")
            .field("statements", &self.layout.statements)
            .finish_non_exhaustive()
    }
}
