//! Priors whose density is 1 wherever the parameter may be.

use super::Density;
use super::internal::{Breach, Constraint, Event, Formulas, Input, Kind, Limits, Reduction};
use crate::{DefaultRng, Error, Operand, Result, Shape, Support, Tape, Var, transforms};

/// No prior: a density of 1 on the whole line.
///
/// The data must then make the posterior proper. Nothing can be drawn from a flat prior, so a model
/// with one has no prior predictive distribution and no evidence.
#[doc(alias = "improper")]
#[inline]
pub fn flat<'t>() -> impl Density<'t> {
    flat_on(Support::Real)
}

/// A density of 1 between limits, which may be infinite or depend on parameters. It is what Stan
/// gives a bounded parameter that has no prior.
pub fn flat_between<'t>(low: impl Operand<'t>, high: impl Operand<'t>) -> impl Density<'t> {
    flat().truncated(low, high)
}

/// A density of 1 on any support. That of a vector applies to each row of a matrix.
#[inline]
pub fn flat_on<'t>(support: Support) -> impl Density<'t> {
    Flat { support }
}

struct Flat {
    support: Support,
}

impl<'t> Formulas<'t> for Flat {
    #[inline]
    fn kind(&self) -> Kind {
        let event = match self.support {
            support if support.is_elementwise() => Event::Number,
            support if support.is_matrix() => Event::Matrix,
            _ => Event::Row,
        };
        Kind { is_flat: true, ..Kind::continuous(event) }
    }

    #[inline]
    fn shape(&self, _: &'t Tape<'t>) -> Shape {
        Shape::Scalar
    }

    #[inline]
    fn constraint(&self, _: &'t Tape<'t>) -> Result<Constraint<'t>> {
        Ok(Constraint::Fixed(self.support))
    }

    #[inline]
    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        match reduction {
            Reduction::Sum => tape.constant(0.0),
            Reduction::Each => tape.constant(0.0).broadcast(self.kind().event.terms_of(x.shape())),
        }
    }

    fn check(&self, _: &'t Tape<'t>, _: Shape) -> Result<()> {
        if self.support.is_elementwise() {
            transforms::free_len(self.support, 1)?;
        }
        Ok(())
    }

    fn first_breach(&self, _: Var<'t>, _: usize) -> Option<Breach> {
        None
    }

    fn draw(
        &self,
        _: &'t Tape<'t>,
        _: Shape,
        _: Option<Limits<'t>>,
        _: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        Err(Error::Incompatible {
            problem: "nothing can be drawn from a flat prior",
            remedy: "give it a proper one, such as `normal` or `uniform`",
        })
    }
}
