//! Operations that users define.

use crate::internal::edge::Rule;
use crate::internal::memory::split;
use crate::internal::slot::Slot;
use crate::internal::{Input, Reduction};
use crate::{Memory, Operand, Shape, Tape, Var};

/// The most inputs of an operation: a choice, so that a list of them fits on the stack.
const MAX_INPUTS: usize = 8;

/// What the derivative of a [`Tape::operation`] is given, once for each input that needs one.
///
/// An adjoint is the derivative of the final scalar in a value. Matrices lie row by row.
#[derive(Debug)]
#[non_exhaustive]
#[doc(alias("vjp", "vector-Jacobian product"))]
pub struct PullBack<'a> {
    /// The values of all the inputs.
    pub inputs: &'a [&'a [f64]],
    /// Their shapes.
    pub shapes: &'a [Shape],
    /// The values of the output.
    pub output: &'a [f64],
    /// A copy of the output's adjoint, which may be overwritten.
    pub output_adjoint: &'a mut [f64],
    /// Which input's adjoint is wanted.
    pub index: usize,
    /// Where to write it. It arrives full of zeros.
    pub input_adjoint: &'a mut [f64],
}

/// A recorded operation. Its inputs are a run of the memory's list of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operation {
    pull_back: fn(PullBack<'_>),
    first_input: usize,
    input_count: usize,
    output: Slot,
}

impl Var<'_> {
    /// Applies to each element a function that returns its value and its derivative.
    ///
    /// ```
    /// use buffon_autodiff::Function;
    ///
    /// let mut cubes = Function::new(|_, x| x.map(|x| (x * x * x, 3.0 * x * x)).sum());
    /// let mut gradient = [0.0; 2];
    /// assert_eq!(cubes.value_and_gradient(&[1.0, 2.0], &mut gradient)?, 9.0);
    /// assert_eq!(gradient, [3.0, 12.0]);
    /// # Ok::<(), buffon_autodiff::Error>(())
    /// ```
    #[inline]
    pub fn map(self, mut function: impl FnMut(f64) -> (f64, f64)) -> Self {
        self.tape.fuse_elements([self.as_input()], &mut |[x]| {
            let (value, derivative) = function(x);
            (value, [derivative])
        })
    }
}

impl<'t> Tape<'t> {
    /// Applies to matching elements a function that returns its value and its partial derivatives.
    /// The inputs' shapes combine as they do for `+`.
    #[inline]
    pub fn elementwise<const N: usize>(
        &'t self,
        inputs: [&dyn Operand<'t>; N],
        mut function: impl FnMut([f64; N]) -> (f64, [f64; N]),
    ) -> Var<'t> {
        self.fuse_elements(inputs.map(|operand| operand.input(self)), &mut function)
    }

    fn fuse_elements<const N: usize>(
        &'t self,
        mut inputs: [Input<'_>; N],
        function: &mut dyn FnMut([f64; N]) -> (f64, [f64; N]),
    ) -> Var<'t> {
        if inputs.iter().all(|input| input.slot.is_scalar()) {
            return self.fuse_scalars(&inputs, function);
        }
        self.fuse_arrays(&mut inputs, Reduction::Each, &mut |node| node.by_elements(&mut *function))
    }

    /// Any operation on up to eight inputs, with an output of this shape.
    ///
    /// `value` writes the output, which arrives full of zeros. `pull_back` takes the output's
    /// adjoint back to an input. It runs later and so captures nothing: pass its data as inputs.
    ///
    /// ```
    /// use buffon_autodiff::{Function, Shape};
    ///
    /// // The differences between neighbours.
    /// let mut roughness = Function::new(|tape, x| {
    ///     let steps = tape.operation(
    ///         [&x],
    ///         Shape::Vector(x.len() - 1),
    ///         |[x], steps| (0..steps.len()).for_each(|i| steps[i] = x[i + 1] - x[i]),
    ///         |back| {
    ///             for (i, adjoint) in back.output_adjoint.iter().enumerate() {
    ///                 back.input_adjoint[i + 1] += adjoint;
    ///                 back.input_adjoint[i] -= adjoint;
    ///             }
    ///         },
    ///     );
    ///     steps.square().sum()
    /// });
    /// let mut gradient = [0.0; 3];
    /// roughness.value_and_gradient(&[0.0, 1.0, 3.0], &mut gradient)?;
    /// assert_eq!(gradient, [-2.0, -2.0, 4.0]);
    /// # Ok::<(), buffon_autodiff::Error>(())
    /// ```
    #[doc(alias("custom_vjp", "primitive"))]
    pub fn operation<const N: usize>(
        &'t self,
        inputs: [&dyn Operand<'t>; N],
        shape: Shape,
        value: impl FnOnce([&[f64]; N], &mut [f64]),
        pull_back: fn(PullBack<'_>),
    ) -> Var<'t> {
        const { assert!(N <= MAX_INPUTS, "an operation has at most eight inputs") };
        let slots = inputs.map(|operand| self.keep(&operand.input(self)).slot);
        // After a mistake an input may not have the shape that `value` counts on.
        if self.has_mistake() {
            return self.var(Slot::NAN);
        }

        self.record(|memory| {
            let varies = slots.iter().any(|slot| slot.varies());
            let output = memory.allocate(Slot::of_shape(shape)?, varies)?;
            let (earlier, results) = split(&mut memory.values, output);
            results.fill(0.0);
            value(slots.map(|slot| &earlier[slot.range()]), results);
            memory.push_operation(&slots, output, pull_back);
            Ok(output)
        })
    }
}

impl Memory {
    fn push_operation(&mut self, inputs: &[Slot], output: Slot, pull_back: fn(PullBack<'_>)) {
        let operation = self.operations.len() as u32;
        let first_input = self.operation_inputs.len();
        self.operations.push(Operation {
            pull_back,
            first_input,
            input_count: inputs.len(),
            output,
        });
        self.operation_inputs.extend_from_slice(inputs);

        for (index, &input) in (0..).zip(inputs) {
            self.push_edge(Rule::Operation { operation, index }, input, output, output.len());
            let room = input.len() + output.len();
            if input.varies() && room > self.scratch.len() {
                self.scratch.resize(room, 0.0);
            }
        }
    }

    /// Adds to `totals` the adjoint of one input of an operation.
    #[inline(never)]
    pub(crate) fn pull_back(
        &mut self,
        operation: usize,
        index: usize,
        adjoints: &[f64],
        totals: &mut [f64],
    ) {
        let Operation { pull_back, first_input, input_count, output } = self.operations[operation];
        let slots = &self.operation_inputs[first_input..][..input_count];
        let mut inputs: [&[f64]; MAX_INPUTS] = [&[]; MAX_INPUTS];
        let mut shapes = [Shape::Scalar; MAX_INPUTS];
        for (at, slot) in slots.iter().enumerate() {
            inputs[at] = &self.values[slot.range()];
            shapes[at] = slot.shape();
        }

        let (output_adjoint, rest) = self.scratch.split_at_mut(adjoints.len());
        let input_adjoint = &mut rest[..slots[index].len()];
        output_adjoint.copy_from_slice(adjoints);
        input_adjoint.fill(0.0);
        pull_back(PullBack {
            inputs: &inputs[..input_count],
            shapes: &shapes[..input_count],
            output: &self.values[output.range()],
            output_adjoint,
            index,
            input_adjoint,
        });

        for (total, adjoint) in totals.iter_mut().zip(&*input_adjoint) {
            *total += adjoint;
        }
    }
}
