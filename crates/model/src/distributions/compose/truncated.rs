//! A distribution given that its value is between two limits.

use super::{Composite, reduce};
use crate::distributions::internal::{
    Breach, Constraint, Domain, Event, Formulas, Input, Kind, Limits, NOT_UNIVARIATE, Reduction,
    Side, element,
};
use crate::variates::special::ln_1m_exp;
use crate::{DefaultRng, Operand, Result, Shape, Tape, Var, math};
use buffon_core::internal::check;

pub(crate) struct Truncated<D, L, H> {
    pub(crate) base: D,
    pub(crate) low: L,
    pub(crate) high: H,
}

impl<'t, D: Formulas<'t>, L: Operand<'t>, H: Operand<'t>> Composite<'t> for Truncated<D, L, H> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a,
    {
        TruncatedView(Limited { base: &self.base, low: &self.low, high: &self.high })
    }
}

/// A distribution and two limits, as truncation and censoring both have.
pub(super) struct Limited<'a, 't> {
    pub(super) base: &'a dyn Formulas<'t>,
    pub(super) low: &'a dyn Operand<'t>,
    pub(super) high: &'a dyn Operand<'t>,
}

impl<'t> Limited<'_, 't> {
    pub(super) fn limits(&self, tape: &'t Tape<'t>) -> Limits<'t> {
        Limits { low: tape.keep(&self.low.input(tape)), high: tape.keep(&self.high.input(tape)) }
    }

    pub(super) fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        let of_limits = self.low.input(tape).shape().joined(self.high.input(tape).shape());
        self.base.shape(tape).joined(of_limits)
    }

    pub(super) fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        if self.base.kind().event != Event::Number {
            return Err(NOT_UNIVARIATE);
        }
        self.base.check(tape, shape)?;

        let limits = self.limits(tape);
        Domain::check_shape("the lower limit", limits.low, shape)?;
        Domain::check_shape("the upper limit", limits.high, shape)?;
        if limits.vary() {
            return Ok(());
        }
        for position in 0..limits.low.len().max(limits.high.len()).min(shape.len()) {
            let (low, high) = (element(limits.low, position), element(limits.high, position));
            let has_room = low < high || (low == high && self.base.kind().is_discrete);
            check::that("the lower limit", low, has_room, "below the upper one")?;
        }
        Ok(())
    }
}

/// The greatest point whose lower tail leaves x out. For a continuous distribution, x will do.
pub(super) fn just_below<'t>(base: &dyn Formulas<'t>, x: Var<'t>) -> Var<'t> {
    if base.kind().is_discrete { x.map(|x| (x.next_down(), 1.0)) } else { x }
}

/// The log probability of a value within the limits.
pub(super) fn ln_mass<'t>(base: &dyn Formulas<'t>, limits: Limits<'t>) -> Var<'t> {
    ln_mass_above(base, just_below(base, limits.low), limits.high)
}

/// The log probability of a value above `start` and at most `end`.
fn ln_mass_above<'t>(base: &dyn Formulas<'t>, start: Var<'t>, end: Var<'t>) -> Var<'t> {
    let up_to_end = base.ln_tail(end, Side::Lower);
    let up_to_start = base.ln_tail(start, Side::Lower);
    let past_start = base.ln_tail(start, Side::Upper);
    let past_end = base.ln_tail(end, Side::Upper);

    // The difference of the smaller tails loses fewer digits.
    let tails: [&dyn Operand<'t>; 4] = [&up_to_end, &up_to_start, &past_start, &past_end];
    start.tape().elementwise(tails, |[up_to_end, up_to_start, past_start, past_end]| {
        if up_to_end <= past_start {
            let (value, [by_end, by_start]) = ln_difference(up_to_end, up_to_start);
            (value, [by_end, by_start, 0.0, 0.0])
        } else {
            let (value, [by_start, by_end]) = ln_difference(past_start, past_end);
            (value, [0.0, 0.0, by_start, by_end])
        }
    })
}

/// ln(eᵃ − eᵇ) with its gradient, or −∞ unless a is the greater.
fn ln_difference(a: f64, b: f64) -> (f64, [f64; 2]) {
    if a <= b {
        return (f64::NEG_INFINITY, [0.0; 2]);
    }
    let odds = 1.0 / math::exp_m1(a - b);
    (a + ln_1m_exp(b - a), [1.0 + odds, -odds])
}

/// Divides a probability by the mass. With no mass there is no distribution, so the result is zero.
fn normalised([ln_probability, ln_mass]: [f64; 2]) -> (f64, [f64; 2]) {
    if ln_mass == f64::NEG_INFINITY {
        return (ln_mass, [0.0; 2]);
    }
    (ln_probability - ln_mass, [1.0, -1.0])
}

struct TruncatedView<'a, 't>(Limited<'a, 't>);

impl<'t> Formulas<'t> for TruncatedView<'_, 't> {
    fn kind(&self) -> Kind {
        self.0.base.kind()
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.0.shape(tape)
    }

    fn constraint(&self, tape: &'t Tape<'t>) -> Result<Constraint<'t>> {
        let of_base = self.0.base.constraint(tape)?.limits(tape).ok_or(NOT_UNIVARIATE)?;
        Ok(Constraint::Between(self.0.limits(tape).within(of_base)))
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        let base = self.0.base;
        if base.kind().is_flat {
            return base.ln_density(tape, x, reduction);
        }

        let limits = self.0.limits(tape);
        let (terms, ln_mass) = (base.ln_density(tape, x, Reduction::Each), ln_mass(base, limits));
        let inputs: [&dyn Operand<'t>; 5] =
            [&terms, &ln_mass, &tape.keep(x), &limits.low, &limits.high];
        let terms = tape.elementwise(inputs, |[term, ln_mass, x, low, high]| {
            if x < low || x > high {
                return (f64::NEG_INFINITY, [0.0; 5]);
            }
            let (value, [by_term, by_mass]) = normalised([term, ln_mass]);
            (value, [by_term, by_mass, 0.0, 0.0, 0.0])
        });
        reduce(terms, reduction)
    }

    fn ln_tail(&self, x: Var<'t>, side: Side) -> Var<'t> {
        let (base, limits) = (self.0.base, self.0.limits(x.tape()));
        let start = just_below(base, limits.low);
        let part = match side {
            Side::Lower => ln_mass_above(base, start, limits.high.min(x)),
            Side::Upper => ln_mass_above(base, start.max(x), limits.high),
        };
        x.tape().elementwise([&part, &ln_mass(base, limits)], normalised)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        self.0.check(tape, shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        let beyond_limits = self.0.limits(x.tape()).first_breach(x, from);
        Breach::earlier(self.0.base.first_breach(x, from), beyond_limits)
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        limits: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let own = self.0.limits(tape);
        self.0.base.draw(tape, shape, Some(limits.map_or(own, |outer| outer.within(own))), rng)
    }
}
