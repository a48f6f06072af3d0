//! The run that gives the log density and its gradient.

use super::context::{AnyPass, Context, Declaration, Pass};
use super::layout::Script;
use super::survey::check_observation;
use super::{Bayesian, with_memory};
use crate::distributions::internal::{Formulas, Input, Reduction};
use crate::{Result, Tape, Var};
use buffon_core::internal::check;
use std::cell::Cell;

/// The parts of a log density, or the weights that they have in a gradient.
#[derive(Clone, Copy)]
pub(super) struct Parts<T> {
    pub(super) jacobian: T,
    pub(super) prior: T,
    pub(super) likelihood: T,
}

impl Parts<f64> {
    pub(super) const WHOLE: Self = Self { jacobian: 1.0, prior: 1.0, likelihood: 1.0 };

    fn is_rejected(self) -> bool {
        [self.jacobian, self.prior, self.likelihood].contains(&f64::NEG_INFINITY)
    }

    /// The sum, which is −∞ if any part is, whatever the others have become.
    pub(super) fn total(self) -> f64 {
        if self.is_rejected() {
            f64::NEG_INFINITY
        } else {
            self.jacobian + self.prior + self.likelihood
        }
    }
}

/// The gradient of a weighted sum of the parts.
pub(super) struct Gradient<'a> {
    pub(super) weights: Parts<f64>,
    pub(super) values: &'a mut [f64],
}

/// One part of the log density.
struct Sum<'t> {
    total: Var<'t>,
    /// Whether a term was −∞. Later ones may then be NaN, which must not hide it.
    is_zero: Cell<bool>,
}

impl<'t> Sum<'t> {
    #[inline]
    fn new(tape: &'t Tape<'t>) -> Self {
        Self { total: tape.accumulator(), is_zero: Cell::new(false) }
    }

    /// Adds a scalar, and tells whether it is finite.
    #[inline(always)]
    fn add(&self, term: Var<'t>) -> bool {
        let value = self.total.tape().accumulate(self.total, term);
        if value == f64::NEG_INFINITY {
            self.is_zero.set(true);
        }
        value.is_finite()
    }

    #[inline]
    fn value(&self) -> f64 {
        if self.is_zero.get() { f64::NEG_INFINITY } else { self.total.value() }
    }
}

pub(super) struct DensityPass<'t> {
    state: Var<'t>,
    /// How many of its values parameters have taken.
    taken: Cell<usize>,
    sums: Parts<Sum<'t>>,
}

/// A term that is not finite is checked again, since a branch may reach data that the first run did
/// not.
impl<'t> Pass<'t> for DensityPass<'t> {
    #[inline(always)]
    fn parameter(&self, tape: &'t Tape<'t>, declared: &Declaration<'_, 't>) -> Result<Var<'t>> {
        let offset = self.taken.replace(self.taken.get() + declared.free_shape.len());
        let free = self.state.view(offset, declared.free_shape);
        let constrained = declared.constraint.constrain(free, declared.shape);
        if let Some(ln_jacobian) = constrained.ln_jacobian {
            self.sums.jacobian.add(ln_jacobian);
        }

        let term = declared.prior.ln_density(tape, &constrained.value.as_input(), Reduction::Sum);
        if !self.sums.prior.add(term) {
            declared.prior.check(tape, declared.shape)?;
        }
        Ok(constrained.value)
    }

    #[inline(always)]
    fn observe(&self, tape: &'t Tape<'t>, x: &Input<'_>, law: &dyn Formulas<'t>) -> Result<()> {
        if !self.sums.likelihood.add(law.ln_density(tape, x, Reduction::Sum)) {
            check_observation(tape, x, law)?;
        }
        Ok(())
    }

    fn add(&self, terms: Var<'t>, _: bool) {
        self.sums.likelihood.add(terms.sum());
    }
}

impl Bayesian<'_> {
    /// The parts of the log density at a state. Where one is −∞, the gradient is zero.
    pub(super) fn evaluate(
        &self,
        state: &[f64],
        gradient: Option<Gradient<'_>>,
    ) -> Result<Parts<f64>> {
        check::size("the length of the state", state.len(), self.layout.free_len)?;
        with_memory(|memory| {
            let tape = &Tape::new(memory);
            let state = tape.variable(state);
            let sums = Parts {
                jacobian: Sum::new(tape),
                prior: Sum::new(tape),
                likelihood: Sum::new(tape),
            };
            let pass = DensityPass { state, taken: Cell::new(0), sums };
            let script = Script::Known(&self.layout);
            Context::run(&*self.definition, tape, script, AnyPass::Density(&pass))?;

            let Parts { jacobian, prior, likelihood } = &pass.sums;
            let parts = Parts {
                jacobian: jacobian.value(),
                prior: prior.value(),
                likelihood: likelihood.value(),
            };
            match gradient {
                None => {}
                Some(Gradient { values, .. }) if parts.is_rejected() => values.fill(0.0),
                Some(Gradient { weights, values }) => {
                    let seeds = [
                        (jacobian.total, weights.jacobian),
                        (prior.total, weights.prior),
                        (likelihood.total, weights.likelihood),
                    ];
                    tape.weighted_gradient(&seeds, values)?;
                }
            }
            Ok(parts)
        })
    }
}
