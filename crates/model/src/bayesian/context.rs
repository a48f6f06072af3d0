//! What a model's closure makes its statements through.

use super::Definition;
use super::density::DensityPass;
use super::layout::{Form, Role, Script};
use crate::distributions::Density;
use crate::distributions::internal::{Constraint, Formulas, Input, Reduction, Side};
use crate::internal::MAX_VARIABLES;
use crate::{Error, Operand, Result, Shape, Tape, Var};
use std::cell::{Cell, OnceCell};
use std::fmt;
use std::marker::PhantomData;

/// A parameter as its statement declares it.
pub(super) struct Declaration<'a, 't> {
    pub(super) name: &'a str,
    pub(super) shape: Shape,
    pub(super) free_shape: Shape,
    pub(super) constraint: Constraint<'t>,
    pub(super) prior: &'a dyn Formulas<'t>,
}

/// One way to run a model. It sees only statements that follow the layout.
pub(super) trait Pass<'t> {
    fn parameter(&self, tape: &'t Tape<'t>, declared: &Declaration<'_, 't>) -> Result<Var<'t>>;

    fn observe(&self, _tape: &'t Tape<'t>, _x: &Input<'_>, _law: &dyn Formulas<'t>) -> Result<()> {
        Ok(())
    }

    fn record(&self, _value: Var<'t>) {}

    /// Takes terms of the log likelihood, which have a name if they are pointwise.
    fn add(&self, _terms: Var<'t>, _is_pointwise: bool) {}
}

/// The pass of a run. That of the density is run at every step, so its statements are compiled into
/// the closure, where their shapes and kinds are known. The others share one copy of the code.
#[derive(Clone, Copy)]
pub(super) enum AnyPass<'t> {
    Density(&'t DensityPass<'t>),
    Other(&'t dyn Pass<'t>),
}

impl<'t> AnyPass<'t> {
    #[inline]
    fn erased(self) -> &'t dyn Pass<'t> {
        match self {
            Self::Density(pass) => pass,
            Self::Other(pass) => pass,
        }
    }
}

/// The `m` of a [`Bayesian`](crate::Bayesian) model's closure.
///
/// No method returns a `Result`. The first mistake is kept, and comes out of whatever ran the
/// model. A function that takes part of a model is written `fn part<'t>(m: &Context<'t, '_>) ->
/// Var<'t>`.
pub struct Context<'t, 'data: 't> {
    tape: &'t Tape<'t>,
    script: Script<'t>,
    pass: AnyPass<'t>,
    /// The number of named statements so far.
    position: Cell<usize>,
    /// Where the tape's mistake came to light.
    place: OnceCell<String>,
    /// Tells the compiler that what the closure borrows outlasts the tape.
    data: PhantomData<&'data ()>,
}

impl<'t, 'data> Context<'t, 'data> {
    /// A parameter, which its prior keeps within its support.
    ///
    /// It has the shape that the prior gives it: a scalar for `normal(0.0, 1.0)`, a vector for
    /// `normal(&means, 1.0)` or `dirichlet(&counts)`, and a matrix for `lkj(3, 2.0)`.
    #[inline(always)]
    pub fn parameter(&self, name: &str, prior: impl Density<'t>) -> Var<'t> {
        self.declare(name, None, &prior)
    }

    /// A vector of `len` parameters, which may be none.
    #[inline(always)]
    pub fn parameters(&self, name: &str, len: usize, prior: impl Density<'t>) -> Var<'t> {
        self.declare(name, Some(Shape::Vector(len)), &prior)
    }

    /// A matrix of parameters. A prior for a vector applies to each row.
    #[inline]
    pub fn parameter_matrix(
        &self,
        name: &str,
        rows: usize,
        columns: usize,
        prior: impl Density<'t>,
    ) -> Var<'t> {
        self.declare(name, Some(Shape::Matrix(rows, columns)), &prior)
    }

    /// Keeps a derived value with each draw, and returns it. That never changes the draws.
    #[doc(alias("Deterministic", "transformed parameters", "generated quantities"))]
    #[inline]
    pub fn record(&self, name: &str, value: impl Operand<'t>) -> Var<'t> {
        self.derive(name, &value)
    }

    /// States that data follow a distribution: each element, or each row if it is one of vectors.
    ///
    /// The value may also be a `Var`, such as residuals. No Jacobian is added for it.
    #[doc(alias("sample", "likelihood", "observed"))]
    #[inline(always)]
    pub fn observe(&self, name: &str, value: impl Operand<'t>, distribution: impl Density<'t>) {
        match self.pass {
            AnyPass::Density(pass) => self.condition_in(pass, name, &value, &distribution),
            AnyPass::Other(pass) => self.condition_in_any(pass, name, &value, &distribution),
        }
    }

    /// Adds the sum of any terms to the log density, as Stan's `target +=` does.
    ///
    /// They count as likelihood, so SMC tempers them and draws from the prior ignore them.
    #[doc(alias("target", "factor", "Potential"))]
    #[inline]
    pub fn add(&self, terms: impl Operand<'t>) {
        self.add_terms(None, &terms);
    }

    /// As [`add`](Self::add), for terms that are each the log likelihood of one observation. They
    /// then appear in [`ln_likelihoods`](crate::Bayesian::ln_likelihoods), under this name.
    #[inline]
    pub fn add_pointwise(&self, name: &str, ln_likelihoods: impl Operand<'t>) {
        self.add_terms(Some(name), &ln_likelihoods);
    }

    /// The log density of each element, or of each row for a distribution of vectors. Nothing is
    /// added to the model, and an impossible value gives −∞.
    #[doc(alias("lpdf", "lpmf", "log_prob"))]
    #[inline]
    pub fn ln_density(&self, value: impl Operand<'t>, distribution: impl Density<'t>) -> Var<'t> {
        self.evaluate(&value, &distribution, None)
    }

    /// The log probability of a value at most each element.
    #[doc(alias = "lcdf")]
    #[inline]
    pub fn ln_cdf(&self, value: impl Operand<'t>, distribution: impl Density<'t>) -> Var<'t> {
        self.evaluate(&value, &distribution, Some(Side::Lower))
    }

    /// The log probability of a value above each element.
    #[doc(alias = "lccdf")]
    #[inline]
    pub fn ln_survival(&self, value: impl Operand<'t>, distribution: impl Density<'t>) -> Var<'t> {
        self.evaluate(&value, &distribution, Some(Side::Upper))
    }

    /// A copy of data as a `Var`, to start a loop from or to call its methods on.
    #[inline]
    pub fn constant(&self, values: impl Operand<'t>) -> Var<'t> {
        self.tape.constant(values)
    }

    /// One vector of the elements of all the parts, such as scalars computed in a loop.
    #[inline]
    pub fn concat(&self, parts: impl IntoIterator<Item: Operand<'t>>) -> Var<'t> {
        self.tape.concat(parts)
    }

    /// The tape, for operations of your own. Declare no variable on it.
    #[inline]
    pub fn tape(&self) -> &'t Tape<'t> {
        self.tape
    }

    /// Runs a model, and returns its first mistake with the place where that was made.
    pub(super) fn run(
        definition: &'t dyn Definition<'data>,
        tape: &'t Tape<'t>,
        script: Script<'t>,
        pass: AnyPass<'t>,
    ) -> Result<()> {
        let (position, place) = (Cell::new(0), OnceCell::new());
        let context = Self { tape, script, pass, position, place, data: PhantomData };
        definition.run(&context);

        match (tape.check(), context.place.into_inner()) {
            (Ok(()), _) => script.finish(context.position.get()),
            (Err(cause @ Error::ModelChanged { .. }), _) | (Err(cause), None) => Err(cause),
            (Err(cause), Some(place)) => Err(Error::InModel { place, cause: Box::new(cause) }),
        }
    }

    #[inline(always)]
    fn declare(&self, name: &str, shape: Option<Shape>, prior: &impl Formulas<'t>) -> Var<'t> {
        match self.pass {
            AnyPass::Density(pass) => self.declare_in(pass, name, shape, prior),
            AnyPass::Other(pass) => self.declare_in_any(pass, name, shape, prior),
        }
    }

    #[inline(never)]
    fn declare_in_any(
        &self,
        pass: &dyn Pass<'t>,
        name: &str,
        shape: Option<Shape>,
        prior: &dyn Formulas<'t>,
    ) -> Var<'t> {
        self.declare_in(pass, name, shape, prior)
    }

    #[inline(always)]
    fn declare_in(
        &self,
        pass: &dyn Pass<'t>,
        name: &str,
        shape: Option<Shape>,
        prior: &dyn Formulas<'t>,
    ) -> Var<'t> {
        let shape = match shape {
            Some(shape) => shape,
            None => prior.shape(self.tape),
        };
        let declared = self.state(
            Role::Parameter,
            Some(name),
            #[inline(always)]
            || {
                if prior.kind().is_discrete {
                    return Err(Error::Incompatible {
                        problem: "a parameter cannot have a discrete prior",
                        remedy: "sum it out, as `mixture` and `ln_sum_exp` do",
                    });
                }
                let constraint = prior.constraint(self.tape)?;
                let free_shape = constraint.free_shape(shape)?;
                self.follow(name, Form { role: Role::Parameter, shape, inner: free_shape })?;
                pass.parameter(
                    self.tape,
                    &Declaration { name, shape, free_shape, constraint, prior },
                )
            },
        );
        declared.unwrap_or_else(|| self.placeholder(shape))
    }

    /// What the rest of the closure works on after a mistake. It has the shape that was asked for,
    /// since the closure may count on that.
    #[cold]
    fn placeholder(&self, shape: Shape) -> Var<'t> {
        let nan = self.tape.constant(f64::NAN);
        if shape.len() <= MAX_VARIABLES { nan.broadcast(shape) } else { nan }
    }

    #[inline]
    fn derive(&self, name: &str, value: &dyn Operand<'t>) -> Var<'t> {
        let value = self.tape.keep(&value.input(self.tape));
        self.state(Role::Derived, Some(name), || {
            let shape = value.shape();
            self.follow(name, Form { role: Role::Derived, shape, inner: shape })?;
            if let AnyPass::Other(pass) = self.pass {
                pass.record(value);
            }
            Ok(())
        });
        value
    }

    #[inline(never)]
    fn condition_in_any(
        &self,
        pass: &dyn Pass<'t>,
        name: &str,
        value: &dyn Operand<'t>,
        law: &dyn Formulas<'t>,
    ) {
        self.condition_in(pass, name, value, law);
    }

    #[inline(always)]
    fn condition_in(
        &self,
        pass: &dyn Pass<'t>,
        name: &str,
        value: &dyn Operand<'t>,
        law: &dyn Formulas<'t>,
    ) {
        self.state(
            Role::Observation,
            Some(name),
            #[inline(always)]
            || {
                let x = value.input(self.tape);
                let inner = law.kind().event.terms_of(x.shape());
                self.follow(name, Form { role: Role::Observation, shape: x.shape(), inner })?;
                pass.observe(self.tape, &x, law)
            },
        );
    }

    fn add_terms(&self, name: Option<&str>, terms: &dyn Operand<'t>) {
        self.state(Role::Likelihood, name, || {
            let terms = self.tape.keep(&terms.input(self.tape));
            if let Some(name) = name {
                let shape = terms.shape();
                self.follow(name, Form { role: Role::Likelihood, shape, inner: shape })?;
            }
            self.pass.erased().add(terms, name.is_some());
            Ok(())
        });
    }

    fn evaluate(
        &self,
        value: &dyn Operand<'t>,
        law: &dyn Formulas<'t>,
        tail: Option<Side>,
    ) -> Var<'t> {
        let x = value.input(self.tape);
        if let Script::Learning(_) = self.script
            && let Err(mistake) = law.check(self.tape, x.shape().joined(law.shape(self.tape)))
        {
            return self.tape.fail(mistake);
        }
        match tail {
            Some(side) => law.ln_tail(self.tape.keep(&x), side),
            None => law.ln_density(self.tape, &x, Reduction::Each),
        }
    }

    /// Carries out a statement, unless there has been a mistake.
    #[inline(always)]
    fn state<T>(
        &self,
        role: Role,
        name: Option<&str>,
        work: impl FnOnce() -> Result<T>,
    ) -> Option<T> {
        if self.tape.has_mistake() {
            self.blame("in or before", role, name);
            return None;
        }
        match work() {
            Ok(result) if !self.tape.has_mistake() => return Some(result),
            Ok(_) => {}
            Err(mistake) => drop(self.tape.fail(mistake)),
        }
        self.blame("in", role, name);
        None
    }

    #[inline(always)]
    fn follow(&self, name: &str, form: Form) -> Result<()> {
        let position = self.position.replace(self.position.get() + 1);
        self.script.follow(position, name, form)
    }

    #[cold]
    fn blame(&self, relation: &str, role: Role, name: Option<&str>) {
        self.place.get_or_init(|| match name {
            Some(name) => format!("{relation} {role} {name:?}"),
            None => format!("{relation} a term given to `add`"),
        });
    }
}

impl fmt::Debug for Context<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("position", &self.position.get()).finish_non_exhaustive()
    }
}
