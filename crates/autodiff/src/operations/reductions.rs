//! Sums, products and extremes.

use super::PullBack;
use crate::internal::edge::Weight;
use crate::{Operand, Shape, Var};
use buffon_core::vector;

impl<'t> Var<'t> {
    /// The sum of all elements.
    pub fn sum(self) -> Self {
        if self.slot.is_scalar() {
            return self;
        }
        self.tape.record(|memory| {
            let total = vector::sum(&memory.values[self.slot.range()]);
            let output = memory.push_scalar(total, self.slot.varies())?;
            memory.link(self.slot, output, Weight::Constant(1.0));
            Ok(output)
        })
    }

    /// The mean of all elements, which is NaN for none.
    pub fn mean(self) -> Self {
        self.sum() / self.len() as f64
    }

    /// The vector of the sums of each row.
    pub fn row_sums(self) -> Self {
        let shape = self.shape();
        self.scattered(Shape::Vector(shape.rows()), |position| position / shape.columns())
    }

    /// The vector of the sums of each column.
    pub fn column_sums(self) -> Self {
        let columns = self.shape().columns();
        self.scattered(Shape::Vector(columns), |position| position % columns)
    }

    /// The sum of the products of matching elements. For matrices, see [`matmul`](Self::matmul).
    pub fn dot(self, other: impl Operand<'t>) -> Self {
        let other = self.tape.keep(&other.input(self.tape));
        if !other.slot.has_shape_of(self.slot) {
            return other.misshapen("the second factor of a dot product", self.shape());
        }
        (self * other).sum()
    }

    /// The product of all elements.
    #[doc(alias = "prod")]
    pub fn product(self) -> Self {
        let value = |[x]: [&[f64]; 1], product: &mut [f64]| product[0] = x.iter().product();
        self.tape.operation([&self], Shape::Scalar, value, pull_back_product)
    }

    /// The greatest element, or a NaN if there is one. Of equals it is the first.
    pub fn largest(self) -> Self {
        self.extreme(|value, best| value > best)
    }

    /// The least element, or a NaN if there is one. Of equals it is the first.
    pub fn smallest(self) -> Self {
        self.extreme(|value, best| value < best)
    }

    fn extreme(self, is_better: fn(f64, f64) -> bool) -> Self {
        let position = self.tape.read(&self.as_input(), |values| {
            let mut best = 0;
            for (position, &value) in values.iter().enumerate() {
                if is_better(value, values[best]) || value.is_nan() {
                    best = position;
                }
            }
            best
        });
        self.flatten().at(position.unwrap_or(0))
    }
}

/// Each derivative is the product of the elements before and after, so a zero does no harm.
fn pull_back_product(step: PullBack<'_>) {
    let mut before = step.output_adjoint[0];
    for (adjoint, value) in step.input_adjoint.iter_mut().zip(step.inputs[0]) {
        *adjoint = before;
        before *= value;
    }

    let mut after = 1.0;
    for (adjoint, value) in step.input_adjoint.iter_mut().zip(step.inputs[0]).rev() {
        *adjoint *= after;
        after *= value;
    }
}
