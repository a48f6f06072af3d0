//! A model's first run, which learns its layout and checks everything that depends on no parameter.

use super::context::{AnyPass, Declaration, Pass};
use super::layout::{Layout, Script};
use super::{Context, Definition, with_memory};
use crate::distributions::internal::{Formulas, Input, Reduction};
use crate::{Error, Result, Support, Tape, Var, transforms};
use std::cell::RefCell;

pub(super) fn survey(definition: &dyn Definition<'_>) -> Result<Layout> {
    let layout = RefCell::default();
    with_memory(|memory| {
        let tape = Tape::checking_data(memory);
        Context::run(
            definition,
            &tape,
            Script::Learning(&layout),
            AnyPass::Other(&Survey { layout: &layout }),
        )
    })?;

    let layout: Layout = layout.into_inner();
    layout.check()?;
    Ok(layout)
}

/// Refuses an observation that no values of the parameters could make possible.
#[cold]
pub(super) fn check_observation<'t>(
    tape: &'t Tape<'t>,
    x: &Input<'_>,
    law: &dyn Formulas<'t>,
) -> Result<()> {
    if law.kind().is_flat {
        return Err(Error::Incompatible {
            problem: "data cannot follow a flat distribution",
            remedy: "leave the observation out",
        });
    }
    law.check(tape, x.shape())?;
    if x.varies() {
        return Ok(());
    }
    let x = tape.keep(x);
    law.first_breach(x, 0).map_or(Ok(()), |breach| Err(breach.into_error("data", x)))
}

struct Survey<'a> {
    layout: &'a RefCell<Layout>,
}

impl<'t> Pass<'t> for Survey<'_> {
    fn parameter(&self, tape: &'t Tape<'t>, declared: &Declaration<'_, 't>) -> Result<Var<'t>> {
        declared.prior.check(tape, declared.shape)?;
        let support = declared.constraint.fixed_support();
        if let Some(limits @ Support::Between(..)) = support {
            // Truncation may have left a prior no room.
            transforms::free_len(limits, 1)?;
        }
        if let Some(statement) = self.layout.borrow_mut().statements.last_mut() {
            statement.support = support;
        }

        let centre = tape.variable(0.0).broadcast(declared.free_shape);
        let value = declared.constraint.constrain(centre, declared.shape).value;
        declared.prior.ln_density(tape, &value.as_input(), Reduction::Sum);
        Ok(value)
    }

    fn observe(&self, tape: &'t Tape<'t>, x: &Input<'_>, law: &dyn Formulas<'t>) -> Result<()> {
        check_observation(tape, x, law)?;
        law.ln_density(tape, x, Reduction::Sum);
        Ok(())
    }
}
