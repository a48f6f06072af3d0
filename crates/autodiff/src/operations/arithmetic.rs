//! The four operators and negation.
//!
//! A sum or a product stores no partial derivatives: they are constants, or the other operand.

use crate::internal::edge::{Rule, Weight};
use crate::internal::lanes::{LANES, load_last, store_last};
use crate::internal::memory::split;
use crate::internal::mistakes::Recorded;
use crate::internal::slot::Slot;
use crate::internal::{Fused, Input, Reduction};
use crate::ndarray::{ArrayBase, Data, Dimension};
use crate::{Memory, Operand, Tape, Var};
use buffon_core::internal::kernel::*;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
}

impl<'t> Tape<'t> {
    #[inline]
    fn add(&'t self, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        if are_scalars(inputs) {
            return self.fuse_scalars(inputs, |[a, b]| (a + b, [1.0, 1.0]));
        }
        self.combine(Operator::Add, inputs)
    }

    #[inline]
    fn sub(&'t self, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        if are_scalars(inputs) {
            return self.fuse_scalars(inputs, |[a, b]| (a - b, [1.0, -1.0]));
        }
        self.combine(Operator::Subtract, inputs)
    }

    #[inline]
    fn mul(&'t self, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        if are_scalars(inputs) {
            return self.fuse_scalars(inputs, |[a, b]| (a * b, [b, a]));
        }
        self.combine(Operator::Multiply, inputs)
    }

    fn div(&'t self, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        let kernel = |node: &mut Fused<'_, 2>| {
            dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[a, b]| {
                let quotient = a / b;
                let reciprocal = f64x8::splat(simd, 1.0) / b;
                (quotient, [reciprocal, -quotient * reciprocal])
            }));
        };
        self.fuse(inputs, Reduction::Each, |[a, b]| (a / b, [1.0 / b, -(a / b) / b]), kernel)
    }

    #[inline(always)]
    fn combine(&'t self, operator: Operator, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        let [left, right] = &*inputs;
        if left.slot.is_scalar() {
            let sign = if operator == Operator::Subtract { -1.0 } else { 1.0 };
            self.combine_with_scalar(operator, right, left, [sign, 1.0])
        } else if right.slot.is_scalar() {
            let sign = if operator == Operator::Subtract { -1.0 } else { 1.0 };
            self.combine_with_scalar(operator, left, right, [1.0, sign])
        } else {
            self.combine_arrays(operator, inputs)
        }
    }

    /// Each operator is then an affine map of the array, which rounds as the operator alone does. In
    /// a sum or a difference, the array and the scalar have these signs.
    #[inline(never)]
    fn combine_with_scalar(
        &'t self,
        operator: Operator,
        array: &Input<'_>,
        scalar: &Input<'_>,
        [array_sign, scalar_sign]: [f64; 2],
    ) -> Var<'t> {
        self.record(|memory| {
            let number = scalar.first(&memory.values);
            let (slope, shift, scalar_weight) = if operator == Operator::Multiply {
                // Adding −0 changes no number, not even a zero.
                (number, -0.0, memory.factor_of(scalar.slot, array)?)
            } else {
                (array_sign, scalar_sign * number, Weight::Constant(scalar_sign))
            };

            let output = memory.allocate(array.slot, array.varies() || scalar.varies())?;
            let (earlier, results) = split(&mut memory.values, output);
            let (values, len) = (array.values(earlier), results.len());
            dispatch!(simd => zip(simd, values, values, results, #[inline(always)] |x, _| x * slope + shift));

            memory.push_edge(Rule::Elementwise(Weight::Constant(slope)), array.slot, output, len);
            memory.push_edge(Rule::Broadcast(scalar_weight), scalar.slot, output, len);
            Ok(output)
        })
    }

    #[inline(never)]
    fn combine_arrays(&'t self, operator: Operator, inputs: &mut [Input<'_>; 2]) -> Var<'t> {
        let common = self.broadcast_together(inputs);
        let [left, right] = &*inputs;
        if left.slot.is_scalar() || right.slot.is_scalar() {
            // The shapes did not fit, and the tape has the mistake.
            return self.var(Slot::NAN);
        }
        self.record(|memory| {
            let (left_weight, right_weight) = match operator {
                Operator::Add => (Weight::Constant(1.0), Weight::Constant(1.0)),
                Operator::Subtract => (Weight::Constant(1.0), Weight::Constant(-1.0)),
                Operator::Multiply => {
                    (memory.factor_of(left.slot, right)?, memory.factor_of(right.slot, left)?)
                }
            };

            let output = memory.allocate(common, left.varies() || right.varies())?;
            let (earlier, results) = split(&mut memory.values, output);
            let (a, b, len) = (left.values(earlier), right.values(earlier), results.len());
            dispatch!(simd => match operator {
                Operator::Add => zip(simd, a, b, results, #[inline(always)] |a, b| a + b),
                Operator::Subtract => zip(simd, a, b, results, #[inline(always)] |a, b| a - b),
                Operator::Multiply => zip(simd, a, b, results, #[inline(always)] |a, b| a * b),
            });

            memory.push_edge(Rule::Elementwise(left_weight), left.slot, output, len);
            memory.push_edge(Rule::Elementwise(right_weight), right.slot, output, len);
            Ok(output)
        })
    }
}

impl Memory {
    /// The derivative of a product in `slot`, which is the other factor, an array. Data are copied for it.
    #[inline]
    fn factor_of(&mut self, slot: Slot, other: &Input<'_>) -> Recorded<Weight> {
        if slot.varies() && other.data.is_some() {
            Ok(Weight::Stored(self.copy(other, false)?.start()))
        } else {
            Ok(Weight::Stored(other.slot.start()))
        }
    }
}

#[inline]
fn are_scalars([left, right]: &[Input<'_>; 2]) -> bool {
    left.slot.is_scalar() && right.slot.is_scalar()
}

/// Combines two inputs of the length of the results.
#[inline(always)]
fn zip<S: Simd>(
    simd: S,
    left: &[f64],
    right: &[f64],
    results: &mut [f64],
    combine: impl Fn(f64x8<S>, f64x8<S>) -> f64x8<S>,
) {
    let (left_vectors, _) = left.as_chunks::<LANES>();
    let (right_vectors, _) = right.as_chunks::<LANES>();
    let (vectors, rest) = results.as_chunks_mut::<LANES>();
    let has_rest = !rest.is_empty();

    for ((result, a), b) in vectors.iter_mut().zip(left_vectors).zip(right_vectors) {
        combine(f64x8::from_slice(simd, a), f64x8::from_slice(simd, b)).store_slice(result);
    }
    if has_rest {
        store_last(combine(load_last(simd, left), load_last(simd, right)), results);
    }
}

impl Neg for Var<'_> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

macro_rules! operator {
    ($trait:ident $method:ident, $assigning_trait:ident $assigning_method:ident) => {
        impl<'t, R: Operand<'t>> $trait<R> for Var<'t> {
            type Output = Self;

            #[inline]
            fn $method(self, right: R) -> Self {
                Tape::$method(self.tape, &mut [self.as_input(), right.input(self.tape)])
            }
        }

        impl<'t, R: Operand<'t>> $assigning_trait<R> for Var<'t> {
            #[inline]
            fn $assigning_method(&mut self, right: R) {
                *self = $trait::$method(*self, right);
            }
        }

        operator!(@data_on_the_left $trait $method:
            [] f64;
            [] &f64;
            [] &[f64];
            [] &Vec<f64>;
            [const N: usize] [f64; N];
            [const N: usize] &[f64; N];
            [S: Data<Elem = f64>, D: Dimension] ArrayBase<S, D>;
            [S: Data<Elem = f64>, D: Dimension] &ArrayBase<S, D>;
        );
    };
    (@data_on_the_left $trait:ident $method:ident: $([$($generics:tt)*] $data:ty;)+) => {$(
        impl<'t, $($generics)*> $trait<Var<'t>> for $data {
            type Output = Var<'t>;

            #[inline]
            fn $method(self, right: Var<'t>) -> Var<'t> {
                Tape::$method(right.tape, &mut [self.input(right.tape), right.as_input()])
            }
        }
    )+};
}

operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div, DivAssign div_assign);
