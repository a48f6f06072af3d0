//! The run that gives values on their own scale: of parameters, derived values and observations.

use super::context::{Declaration, Pass};
use super::{Bayesian, with_memory};
use crate::distributions::internal::{Formulas, Input, Reduction};
use crate::{DefaultRng, Result, Shape, Tape, Var};
use std::cell::{Cell, RefCell};

/// Where parameters get their values.
pub(super) enum Source<'a> {
    /// The unconstrained values of those that are still to come.
    State(Cell<&'a [f64]>),
    /// The same on their own scale.
    Draw(Cell<&'a [f64]>),
    Prior(&'a RefCell<DefaultRng>),
}

/// What is written for each observation.
#[derive(Clone, Copy)]
pub(super) enum Observations<'a> {
    Nothing,
    NewData(&'a RefCell<DefaultRng>),
    LnLikelihoods,
}

struct ValuesPass<'a> {
    source: Source<'a>,
    /// Whether parameters and derived values are written.
    writes_variables: bool,
    observations: Observations<'a>,
    /// The room that is left. The layout gives its size.
    output: Cell<&'a mut [f64]>,
}

impl ValuesPass<'_> {
    fn write(&self, values: &[f64]) {
        let output = self.output.take();
        // Only a run that has made a mistake can have more to write.
        if let Some((place, rest)) = output.split_at_mut_checked(values.len()) {
            place.copy_from_slice(values);
            self.output.set(rest);
        }
    }

    fn write_var(&self, value: Var<'_>) {
        value.tape().read(&value.as_input(), |values| self.write(values));
    }
}

/// A variable of this shape, from the front of the values that are left.
fn take<'t>(tape: &'t Tape<'t>, rest: &Cell<&[f64]>, shape: Shape) -> Var<'t> {
    let (values, later) = rest.get().split_at(shape.len());
    rest.set(later);
    tape.variable(values).reshape(shape)
}

impl<'t> Pass<'t> for ValuesPass<'_> {
    fn parameter(&self, tape: &'t Tape<'t>, declared: &Declaration<'_, 't>) -> Result<Var<'t>> {
        let shape = declared.shape;
        let value = match &self.source {
            Source::State(rest) => {
                let free = take(tape, rest, declared.free_shape);
                declared.constraint.constrain(free, shape).value
            }
            Source::Draw(rest) => take(tape, rest, shape),
            Source::Prior(rng) => {
                tape.variable(declared.draw(tape, &mut rng.borrow_mut())?).reshape(shape)
            }
        };
        self.record(value);
        Ok(value)
    }

    fn observe(&self, tape: &'t Tape<'t>, x: &Input<'_>, law: &dyn Formulas<'t>) -> Result<()> {
        match self.observations {
            Observations::Nothing => {}
            Observations::NewData(rng) => {
                law.check(tape, x.shape())?;
                self.write(&law.draw(tape, x.shape(), None, &mut rng.borrow_mut())?);
            }
            Observations::LnLikelihoods => self.write_var(law.ln_density(tape, x, Reduction::Each)),
        }
        Ok(())
    }

    fn record(&self, value: Var<'t>) {
        if self.writes_variables {
            self.write_var(value);
        }
    }

    fn add(&self, terms: Var<'t>, is_pointwise: bool) {
        if is_pointwise && matches!(self.observations, Observations::LnLikelihoods) {
            self.write_var(terms);
        }
    }
}

impl Bayesian<'_> {
    /// Runs the model once, and writes the values that are asked for in its own order.
    pub(super) fn write_row<'a>(
        &self,
        source: Source<'a>,
        writes_variables: bool,
        observations: Observations<'a>,
        row: &'a mut [f64],
    ) -> Result<()> {
        let pass = ValuesPass { source, writes_variables, observations, output: Cell::new(row) };
        with_memory(|memory| self.run(&Tape::new(memory), &pass))
    }
}
