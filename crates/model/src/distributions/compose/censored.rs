//! Observations of which some are known only to lie beyond a limit.

use super::truncated::{Limited, just_below};
use super::{Composite, reduce};
use crate::distributions::internal::{
    Breach, Constraint, Domain, Formulas, Input, Kind, Limits, Reduction, Side, element,
};
use crate::{DefaultRng, Error, Operand, Result, Shape, Tape, Var};

const NOT_A_PRIOR: Error = Error::Incompatible {
    problem: "a censored distribution cannot be a prior",
    remedy: "use `truncated` to keep a parameter between limits",
};

/// The first breach of `base`, from `from` on, at a position that is not censored.
fn first_uncensored_breach<'t>(
    base: &dyn Formulas<'t>,
    x: Var<'t>,
    mut from: usize,
    is_censored: impl Fn(usize) -> bool,
) -> Option<Breach> {
    while let Some(breach) = base.first_breach(x, from) {
        if !is_censored(breach.position) || !element(x, breach.position).is_finite() {
            return Some(breach);
        }
        from = breach.position + 1;
    }
    None
}

pub(crate) struct Censored<D, L, H> {
    pub(crate) base: D,
    pub(crate) low: L,
    pub(crate) high: H,
}

impl<'t, D: Formulas<'t>, L: Operand<'t>, H: Operand<'t>> Composite<'t> for Censored<D, L, H> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a,
    {
        CensoredView(Limited { base: &self.base, low: &self.low, high: &self.high })
    }
}

struct CensoredView<'a, 't>(Limited<'a, 't>);

impl<'t> Formulas<'t> for CensoredView<'_, 't> {
    fn kind(&self) -> Kind {
        self.0.base.kind()
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.0.shape(tape)
    }

    fn constraint(&self, _: &'t Tape<'t>) -> Result<Constraint<'t>> {
        Err(NOT_A_PRIOR)
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        let (base, Limits { low, high }) = (self.0.base, self.0.limits(tape));
        let inside = base.ln_density(tape, x, Reduction::Each);
        let at_low = base.ln_tail(low, Side::Lower);
        let at_high = base.ln_tail(just_below(base, high), Side::Upper);

        let inputs: [&dyn Operand<'t>; 6] =
            [&inside, &at_low, &at_high, &tape.keep(x), &low, &high];
        let terms = tape.elementwise(inputs, |point @ [_, _, _, x, low, high]| {
            let chosen = match x {
                _ if x < low || x > high || x.is_infinite() => {
                    return (f64::NEG_INFINITY, [0.0; 6]);
                }
                _ if low == high => return (0.0, [0.0; 6]),
                _ if x == low => 1,
                _ if x == high => 2,
                _ => 0,
            };
            (point[chosen], std::array::from_fn(|input| f64::from(input == chosen)))
        });
        reduce(terms, reduction)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        self.0.check(tape, shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        let limits = self.0.limits(x.tape());
        let is_censored =
            |at| [element(limits.low, at), element(limits.high, at)].contains(&element(x, at));
        let of_base = first_uncensored_breach(self.0.base, x, from, is_censored);
        Breach::earlier(of_base, limits.first_breach(x, from))
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        let Limits { low, high } = self.0.limits(tape);
        let mut values = self.0.base.draw(tape, shape, None, rng)?;
        for (position, value) in values.iter_mut().enumerate() {
            *value = value.max(element(low, position)).min(element(high, position));
        }
        Ok(values)
    }
}

pub(crate) struct RightCensored<D, F> {
    pub(crate) base: D,
    pub(crate) is_censored: F,
}

impl<'t, D: Formulas<'t>, F: Operand<'t>> Composite<'t> for RightCensored<D, F> {
    fn view<'a>(&'a self) -> impl Formulas<'t>
    where
        't: 'a,
    {
        RightCensoredView { base: &self.base, is_censored: &self.is_censored }
    }
}

struct RightCensoredView<'a, 't> {
    base: &'a dyn Formulas<'t>,
    is_censored: &'a dyn Operand<'t>,
}

impl<'t> RightCensoredView<'_, 't> {
    fn flags(&self, tape: &'t Tape<'t>) -> Var<'t> {
        tape.keep(&self.is_censored.input(tape))
    }
}

impl<'t> Formulas<'t> for RightCensoredView<'_, 't> {
    fn kind(&self) -> Kind {
        self.base.kind()
    }

    fn shape(&self, tape: &'t Tape<'t>) -> Shape {
        self.base.shape(tape).joined(self.is_censored.input(tape).shape())
    }

    fn constraint(&self, _: &'t Tape<'t>) -> Result<Constraint<'t>> {
        Err(NOT_A_PRIOR)
    }

    fn ln_density(&self, tape: &'t Tape<'t>, x: &Input<'_>, reduction: Reduction) -> Var<'t> {
        let flags = self.flags(tape);
        let observed = self.base.ln_density(tape, x, Reduction::Each);

        // A tail from −∞ costs nothing, which spares those of the values that are not censored.
        let limits = tape.elementwise([&flags, &tape.keep(x)], |[flag, x]| {
            if flag == 0.0 { (f64::NEG_INFINITY, [0.0; 2]) } else { (x, [0.0, 1.0]) }
        });
        let censored = self.base.ln_tail(limits, Side::Upper);

        let terms =
            tape.elementwise([&flags, &observed, &censored], |[flag, observed, censored]| {
                if flag == 0.0 { (observed, [0.0, 1.0, 0.0]) } else { (censored, [0.0, 0.0, 1.0]) }
            });
        reduce(terms, reduction)
    }

    fn check(&self, tape: &'t Tape<'t>, shape: Shape) -> Result<()> {
        self.base.check(tape, shape)?;
        Domain::Binary.check_for("is_censored", self.flags(tape), shape)
    }

    fn first_breach(&self, x: Var<'t>, from: usize) -> Option<Breach> {
        let flags = self.flags(x.tape());
        first_uncensored_breach(self.base, x, from, |position| element(flags, position) != 0.0)
    }

    fn draw(
        &self,
        tape: &'t Tape<'t>,
        shape: Shape,
        _: Option<Limits<'t>>,
        rng: &mut DefaultRng,
    ) -> Result<Vec<f64>> {
        self.base.draw(tape, shape, None, rng)
    }
}
