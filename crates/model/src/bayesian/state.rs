//! The run that makes a state, from the prior or as a chain's start.

use super::context::{Declaration, Pass};
use super::layout::Role;
use super::{Bayesian, with_memory};
use crate::distributions::internal::{Constraint, element};
use crate::internal::{MAX_STARTS, position_of, random_start};
use crate::{DefaultRng, Error, Operand, Result, Support, Tape, Var};
use std::cell::{Cell, RefCell};

/// The value at which a parameter starts, on its own scale.
pub(super) struct GivenStart {
    name: String,
    values: Vec<f64>,
}

impl<'t> Declaration<'_, 't> {
    /// A draw from the prior. One that has rounded onto a limit is moved just inside it, as if the
    /// tail beyond the range of `f64` were all there.
    pub(super) fn draw(&self, tape: &'t Tape<'t>, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        self.prior.check(tape, self.shape)?;
        let mut values = self.prior.draw(tape, self.shape, None, rng)?;

        let elementwise = match self.constraint {
            Constraint::OrderedBetween(limits) => Constraint::Between(limits),
            Constraint::Fixed(Support::SymmetricSimplex | Support::PositiveOrdered) => {
                Constraint::Fixed(Support::Positive)
            }
            other => other,
        };
        let Some(limits) = elementwise.limits(tape) else { return Ok(values) };
        for (position, value) in values.iter_mut().enumerate() {
            let (low, high) = (element(limits.low, position), element(limits.high, position));
            let least = low.next_up().max(low + f64::MIN_POSITIVE);
            let greatest = high.next_down().min(high - f64::MIN_POSITIVE);
            *value = value.max(least).min(greatest);
        }
        Ok(values)
    }
}

enum Choice<'a> {
    Prior(RefCell<&'a mut DefaultRng>),
    /// The state is left as it is for a parameter that has no start.
    Given {
        starts: &'a [GivenStart],
        /// Whether a start that is outside limits that depend on parameters can be tried again.
        may_retry: bool,
    },
}

struct StatePass<'a> {
    choice: Choice<'a>,
    /// The part of the state that belongs to the parameters still to come.
    rest: Cell<&'a mut [f64]>,
}

impl<'t> Pass<'t> for StatePass<'_> {
    fn parameter(&self, tape: &'t Tape<'t>, declared: &Declaration<'_, 't>) -> Result<Var<'t>> {
        let Declaration { shape, free_shape, constraint, .. } = *declared;
        let (free, rest) = self.rest.take().split_at_mut(free_shape.len());
        self.rest.set(rest);

        match &self.choice {
            Choice::Prior(rng) => {
                let values = declared.draw(tape, &mut rng.borrow_mut())?;
                free.copy_from_slice(&constraint.unconstrain(&values, shape)?);
            }
            Choice::Given { starts, may_retry } => {
                let start = starts.iter().rfind(|start| start.name == declared.name);
                match start.map(|start| constraint.unconstrain(&start.values, shape)) {
                    None => {}
                    Some(Ok(given)) => free.copy_from_slice(&given),
                    // A state with a NaN has no density, so the sampler asks for another.
                    Some(Err(_)) if *may_retry && limits_vary(constraint) => free.fill(f64::NAN),
                    Some(Err(error)) => return Err(error),
                }
            }
        }
        Ok(constraint.constrain(tape.variable(&*free).reshape(free_shape), shape).value)
    }
}

fn limits_vary(constraint: Constraint<'_>) -> bool {
    match constraint {
        Constraint::Fixed(_) => false,
        Constraint::Between(limits) | Constraint::OrderedBetween(limits) => limits.vary(),
    }
}

impl Bayesian<'_> {
    pub(super) fn with_start(
        mut self,
        name: &str,
        value: &dyn for<'t> Operand<'t>,
    ) -> Result<Self> {
        let parameters = Vec::from_iter(self.layout.with_roles(|role| role == Role::Parameter));
        let index = position_of(name, parameters.iter().map(|each| each.name.as_str()))?;
        let shape = parameters[index].form.shape;

        let values = with_memory(|memory| {
            let tape = Tape::checking_data(memory);
            let values = Vec::from_iter(tape.keep(&value.input(&tape)).broadcast(shape).values());
            tape.check().map(|()| values)
        });
        let place = format!("in the start of {name:?}");
        let values = values.map_err(|cause| Error::InModel { place, cause: Box::new(cause) })?;
        self.starts.push(GivenStart { name: name.to_owned(), values });

        let choice = Choice::Given { starts: &self.starts, may_retry: true };
        self.fill_state(choice, &mut vec![0.0; self.layout.free_len])?;
        Ok(self)
    }

    /// A start, after this many have had no density.
    pub(super) fn choose_start(&self, failures: u32, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        let mut state = random_start(self.layout.free_len, failures, rng)?;
        if !self.starts.is_empty() {
            let choice =
                Choice::Given { starts: &self.starts, may_retry: failures + 1 < MAX_STARTS };
            self.fill_state(choice, &mut state)?;
        }
        Ok(state)
    }

    pub(super) fn draw_state(&self, rng: &mut DefaultRng) -> Result<Vec<f64>> {
        let mut state = vec![0.0; self.layout.free_len];
        self.fill_state(Choice::Prior(RefCell::new(rng)), &mut state)?;
        Ok(state)
    }

    fn fill_state<'a>(&self, choice: Choice<'a>, state: &'a mut [f64]) -> Result<()> {
        let pass = StatePass { choice, rest: Cell::new(state) };
        with_memory(|memory| self.run(&Tape::new(memory), &pass))
    }
}
