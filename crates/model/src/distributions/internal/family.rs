//! A named distribution, as a family and the arguments that pick one member of it.

use super::{Breach, Constraint, Formulas, Input, Kind, Limits, NOT_UNIVARIATE, Reduction, Side};
use crate::{DefaultRng, Operand, Result, Shape, Tape, Var};

/// The most arguments that a family has.
const MAX_ARGUMENTS: usize = 3;

/// A family's arguments. Any past its own number are zero.
#[derive(Clone, Copy)]
pub(crate) struct Arguments<'a, 't> {
    pub(crate) tape: &'t Tape<'t>,
    operands: [&'a dyn Operand<'t>; MAX_ARGUMENTS],
}

impl<'a, 't> Arguments<'a, 't> {
    #[inline(always)]
    pub(crate) fn input(&self, index: usize) -> Input<'a> {
        self.operands[index].input(self.tape)
    }

    /// The argument on the tape, which copies it if it is data.
    pub(crate) fn var(&self, index: usize) -> Var<'t> {
        self.tape.keep(&self.input(index))
    }
}

/// The methods of [`Formulas`], for any arguments.
pub(crate) trait Family: Sync {
    fn kind(&self) -> Kind;

    fn shape(&self, arguments: &Arguments<'_, '_>) -> Shape;

    fn constraint<'t>(&self, _arguments: &Arguments<'_, 't>) -> Constraint<'t> {
        Constraint::Fixed(crate::Support::Real)
    }

    fn ln_density<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: &Input<'_>,
        reduction: Reduction,
    ) -> Var<'t>;

    fn ln_tail<'t>(&self, arguments: &Arguments<'_, 't>, _x: Var<'t>, _side: Side) -> Var<'t> {
        arguments.tape.fail(NOT_UNIVARIATE)
    }

    fn check(&self, arguments: &Arguments<'_, '_>, shape: Shape) -> Result<()>;

    fn first_breach<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        x: Var<'t>,
        from: usize,
    ) -> Option<Breach>;

    fn draw<'t>(
        &self,
        arguments: &Arguments<'_, 't>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>>;
}

pub(crate) struct Named<F: 'static, A, B, C> {
    family: &'static F,
    first: A,
    second: B,
    third: C,
}

impl<F, A> Named<F, A, f64, f64> {
    #[inline]
    pub(crate) fn of_one(family: &'static F, first: A) -> Self {
        Self { family, first, second: 0.0, third: 0.0 }
    }
}

impl<F, A, B> Named<F, A, B, f64> {
    #[inline]
    pub(crate) fn of_two(family: &'static F, first: A, second: B) -> Self {
        Self { family, first, second, third: 0.0 }
    }
}

impl<'t, F, A: Operand<'t>, B: Operand<'t>, C: Operand<'t>> Named<F, A, B, C> {
    #[inline]
    pub(crate) fn of_three(family: &'static F, first: A, second: B, third: C) -> Self {
        Self { family, first, second, third }
    }

    #[inline(always)]
    fn arguments(&self, tape: &'t Tape<'t>) -> Arguments<'_, 't> {
        Arguments { tape, operands: [&self.first, &self.second, &self.third] }
    }
}

impl<'t, F: Family, A: Operand<'t>, B: Operand<'t>, C: Operand<'t>> Formulas<'t>
    for Named<F, A, B, C>
{
    #[inline(always)]
    fn kind(&self) -> Kind {
        self.family.kind()
    }

    #[inline(always)]
    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.family.shape(&self.arguments(tape))
    }

    #[inline(always)]
    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>> {
        Ok(self.family.constraint(&self.arguments(tape)))
    }

    #[inline(always)]
    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        self.family.ln_density(&self.arguments(tape), x, reduction)
    }

    fn ln_tail(&self, x: Var<'t>, side: Side) -> Var<'t> {
        self.family.ln_tail(&self.arguments(x.tape()), x, side)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        self.family.check(&self.arguments(tape), shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        self.family.first_breach(&self.arguments(x.tape()), x, from)
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        self.family.draw(&self.arguments(tape), shape, limits, rng)
    }
}
