//! Distributions that are made from others.
//!
//! Each generic type here only holds its parts. It lends them to a view of trait objects, which has
//! the formulas and is compiled once.

mod censored;
mod mixture;
mod ordered;
mod truncated;

pub(super) use censored::{Censored, RightCensored};
pub use mixture::{Components, mixture};
pub(super) use ordered::Ordered;
pub(super) use truncated::Truncated;

use super::internal::{Breach, Constraint, Formulas, Input, Kind, Limits, Reduction, Side};
use crate::{DefaultRng, Result, Shape, Tape, Var};

/// A distribution that hands every question to a view of its parts.
pub trait Composite<'t> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a;
}

impl<'t, C: Composite<'t>> Formulas<'t> for C {
    fn kind(&self) -> Kind {
        self.view().kind()
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.view().shape(tape)
    }

    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>> {
        self.view().constraint(tape)
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        self.view().ln_density(tape, x, reduction)
    }

    fn ln_tail(&self, x: Var<'t>, side: Side) -> Var<'t> {
        self.view().ln_tail(x, side)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        self.view().check(tape, shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        self.view().first_breach(x, from)
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        self.view().draw(tape, shape, limits, rng)
    }
}

fn reduce(terms: Var<'_>, reduction: Reduction) -> Var<'_> {
    if reduction == Reduction::Sum { terms.sum() } else { terms }
}
