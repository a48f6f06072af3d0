//! A prior given that the elements of its vector increase.

use super::Composite;
use crate::distributions::internal::{
    Breach, Constraint, Event, Formulas, Input, Kind, Limits, Reduction, wrong_shape,
};
use crate::distributions::matrices::breach_of_support;
use crate::variates::special::ln_gamma;
use crate::{DefaultRng, Error, Result, Shape, Support, Tape, Var};

/// The most vectors drawn in search of one that increases. A choice, which serves priors that are
/// in order at least once in a thousand draws.
const MAX_TRIALS: u64 = 20_000;

const NOT_ELEMENTWISE: Error = Error::Incompatible {
    problem: "only a distribution of single numbers, with the same limits for all, can be ordered",
    remedy: "apply `ordered` last, to a prior such as `normal`",
};

pub(crate) struct Ordered<D> {
    pub(crate) base: D,
}

impl<'t, D: Formulas<'t>> Composite<'t> for Ordered<D> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a,
    {
        OrderedView { base: &self.base }
    }
}

struct OrderedView<'a, 't> {
    base: &'a dyn Formulas<'t>,
}

impl<'t> OrderedView<'_, 't> {
    /// Whether every element has the same distribution, so that all orders are as likely.
    fn is_exchangeable(&self, tape: &'t Tape<'t>) -> bool {
        self.base.shape(tape) == Shape::Scalar
    }
}

impl<'t> Formulas<'t> for OrderedView<'_, 't> {
    fn kind(&self) -> Kind {
        Kind { event: Event::Row, ..self.base.kind() }
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.base.shape(tape)
    }

    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>> {
        let limits = self.base.constraint(tape)?.limits(tape).ok_or(NOT_ELEMENTWISE)?;
        let Limits { low, high } = limits;
        if low.shape() != Shape::Scalar || high.shape() != Shape::Scalar {
            return Err(NOT_ELEMENTWISE);
        }
        Ok(match (low.value(), high.value()) {
            _ if limits.vary() => Constraint::OrderedBetween(limits),
            (f64::NEG_INFINITY, f64::INFINITY) => Constraint::Fixed(Support::Ordered),
            (0.0, f64::INFINITY) => Constraint::Fixed(Support::PositiveOrdered),
            _ => Constraint::OrderedBetween(limits),
        })
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, _: Reduction) -> Var<'t> {
        if tape.read(x, <[f64]>::is_sorted) == Some(false) {
            return tape.constant(f64::NEG_INFINITY);
        }
        let total = self.base.ln_density(tape, x, Reduction::Sum);
        if self.base.kind().is_flat || !self.is_exchangeable(tape) {
            return total;
        }
        total + ln_gamma(x.shape().len() as f64 + 1.0)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        let kind = self.base.kind();
        if kind.event != Event::Number || kind.is_discrete {
            return Err(NOT_ELEMENTWISE);
        }
        if shape != Shape::Vector(shape.len()) {
            return Err(wrong_shape("an ordered value", shape, "a vector"));
        }
        self.base.check(tape, shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        Breach::earlier(
            self.base.first_breach(x, from),
            breach_of_support(Support::Ordered, x, from),
        )
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let mut values = self.base.draw(tape, shape, None, rng)?;
        if self.is_exchangeable(tape) {
            values.sort_by(f64::total_cmp);
            return Ok(values);
        }

        // The missing constant would depend on those parameters, and so tilt their prior.
        let probe = tape.constant(&values).as_input();
        if self.base.ln_density(tape, &probe, Reduction::Sum).as_input().varies() {
            return Err(Error::Incompatible {
                problem: "an ordered prior that differs by element and depends on parameters cannot be drawn from",
                remedy: "give all its elements one prior, or put priors on their differences",
            });
        }
        for _ in 0..MAX_TRIALS {
            if values.is_sorted() {
                return Ok(values);
            }
            values = self.base.draw(tape, shape, None, rng)?;
        }
        Err(Error::NothingAccepted { trials: MAX_TRIALS })
    }
}
