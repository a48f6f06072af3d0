//! First-order linear recurrences, of which a cumulative sum is one.

use crate::internal::Input;
use crate::internal::edge::{Rule, Weight, chain};
use crate::internal::memory::split;
use crate::internal::slot::Rank;
use crate::{Operand, Var};

impl<'t> Var<'t> {
    /// The running totals of a vector.
    #[doc(alias = "cumsum")]
    pub fn cumulative_sum(self) -> Self {
        self.linear_recurrence(1.0)
    }

    /// The vector y with y₀ = x₀ and yₜ = xₜ + cₜ·yₜ₋₁, as in an autoregression or a GARCH
    /// variance. The coefficient c is a scalar, or a vector as long as x whose first element is
    /// unused. To start from another value, [`prepend`](Self::prepend) it.
    ///
    /// ```
    /// use buffon_autodiff::{Memory, Tape};
    ///
    /// let mut memory = Memory::new();
    /// let tape = Tape::new(&mut memory);
    /// let levels = tape.variable([1.0, 1.0]).prepend(8.0).linear_recurrence(0.5);
    /// assert!(levels.values().eq([8.0, 5.0, 3.5]));
    /// ```
    #[doc(alias("scan", "lfilter", "autoregression"))]
    #[inline]
    pub fn linear_recurrence(self, coefficient: impl Operand<'t>) -> Self {
        self.recur(&coefficient.input(self.tape))
    }

    fn recur(self, coefficient: &Input<'_>) -> Self {
        if self.slot.rank() != Rank::Vector {
            return self.misshapen("the input of a recurrence", "a vector");
        }
        let coefficient = self.tape.keep(coefficient);
        let is_shared = coefficient.slot.is_scalar();
        if !is_shared && !coefficient.slot.has_shape_of(self.slot) {
            return coefficient.misshapen("the coefficient of a recurrence", self.shape());
        }
        let Some(steps) = self.len().checked_sub(1) else { return self };

        self.tape.record(|memory| {
            let output =
                memory.allocate(self.slot, self.slot.varies() || coefficient.slot.varies())?;
            let (earlier, results) = split(&mut memory.values, output);
            let terms = &earlier[self.slot.range()];
            let coefficients = &earlier[coefficient.slot.range()];
            let weight = if is_shared {
                run(terms, std::iter::repeat(coefficients[0]), results);
                Weight::Constant(coefficients[0])
            } else {
                run(terms, coefficients[1..].iter().copied(), results);
                Weight::Stored(coefficient.slot.start())
            };

            // The last edge is applied first, and completes the adjoints that the others read.
            let used = if is_shared { coefficient.slot } else { coefficient.slot.part(1, steps) };
            memory.link(used, output.part(1, steps), Weight::Stored(output.start()));
            memory.link(self.slot, output, Weight::Constant(1.0));
            memory.push_edge(Rule::Recurrence(weight), output, output, output.len());
            Ok(output)
        })
    }
}

fn run(terms: &[f64], coefficients: impl Iterator<Item = f64>, results: &mut [f64]) {
    let mut level = terms[0];
    results[0] = level;
    for ((result, term), coefficient) in results[1..].iter_mut().zip(&terms[1..]).zip(coefficients)
    {
        level = term + coefficient * level;
        *result = level;
    }
}

/// Adds to each element's adjoint what reaches it through the later elements.
#[inline(never)]
pub(crate) fn pull_back_recurrence(adjoints: &mut [f64], coefficient: Weight, arena: &[f64]) {
    let mut carried = 0.0;
    match coefficient {
        // Leaving out the test for a zero adjoint shortens the chain of dependent steps.
        Weight::Constant(coefficient) if coefficient.is_finite() => {
            for adjoint in adjoints.iter_mut().rev() {
                *adjoint += carried;
                carried = *adjoint * coefficient;
            }
        }
        _ => {
            for (position, adjoint) in adjoints.iter_mut().enumerate().rev() {
                *adjoint += carried;
                carried = match coefficient {
                    Weight::Constant(coefficient) => chain(*adjoint, coefficient),
                    Weight::Stored(start) => chain(*adjoint, arena[start as usize + position]),
                };
            }
        }
    }
}
