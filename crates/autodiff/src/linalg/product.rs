//! Products of matrices and vectors on the tape.

use super::kernels::{add_row_dots, add_weighted_rows};
use crate::{Operand, PullBack, Shape, Var};

impl<'t> Var<'t> {
    /// The matrix product. A vector is a row on the left and a column on the right, so two vectors
    /// give a scalar. With a matrix of data on the left, use the function [`matmul`](crate::matmul).
    #[inline]
    pub fn matmul(self, right: impl Operand<'t>) -> Self {
        self.times(self.tape.keep(&right.input(self.tape)))
    }

    /// The matrix of the products of each element of this vector with each of another.
    pub fn outer(self, right: impl Operand<'t>) -> Self {
        let right = self.tape.keep(&right.input(self.tape));
        let column = self.reshape(Shape::Matrix(self.len(), 1));
        column.times(right.reshape(Shape::Matrix(1, right.len())))
    }

    fn times(self, right: Self) -> Self {
        if self.slot.is_scalar() {
            return self.misshapen("the left factor of a product", "a vector or a matrix");
        }
        let inner = self.shape().columns();
        let shape = match (self.shape(), right.shape()) {
            (Shape::Vector(_), Shape::Vector(len)) if len == inner => Shape::Scalar,
            (Shape::Matrix(rows, _), Shape::Vector(len)) if len == inner => Shape::Vector(rows),
            (Shape::Vector(_), Shape::Matrix(len, columns)) if len == inner => {
                Shape::Vector(columns)
            }
            (Shape::Matrix(rows, _), Shape::Matrix(len, columns)) if len == inner => {
                Shape::Matrix(rows, columns)
            }
            _ => {
                let expected =
                    format_args!("a vector of length {inner} or a matrix with as many rows");
                return right.misshapen("the right factor of a product", expected);
            }
        };

        let width = width_of(right.shape());
        let value = |[left, right]: [&[f64]; 2], results: &mut [f64]| {
            if width == 1 {
                return add_row_dots(left, right, results);
            }
            for (row, results) in rows(left, inner).zip(results.chunks_mut(width.max(1))) {
                add_weighted_rows(right, row, results);
            }
        };
        self.tape.operation([&self, &right], shape, value, pull_back_product)
    }
}

/// The number of columns of a right factor or a right-hand side.
pub(super) fn width_of(shape: Shape) -> usize {
    if let Shape::Matrix(_, columns) = shape { columns } else { 1 }
}

/// The rows of a matrix, or none if they are empty.
fn rows(matrix: &[f64], width: usize) -> impl Iterator<Item = &[f64]> {
    matrix.chunks(width.max(1))
}

/// For C = AB, the adjoint of A is C̄Bᵀ, and that of B is AᵀC̄.
fn pull_back_product(step: PullBack<'_>) {
    let (left, right) = (step.inputs[0], step.inputs[1]);
    let (inner, width) = (step.shapes[0].columns(), width_of(step.shapes[1]));
    let adjoint_rows = rows(step.output_adjoint, width);

    if step.index == 0 {
        for (adjoints, results) in adjoint_rows.zip(step.input_adjoint.chunks_mut(inner.max(1))) {
            if let [adjoint] = adjoints {
                add_multiple(results, *adjoint, right);
            } else {
                add_row_dots(right, adjoints, results);
            }
        }
    } else if width == 1 {
        add_weighted_rows(left, step.output_adjoint, step.input_adjoint);
    } else {
        for (adjoints, row) in adjoint_rows.zip(rows(left, inner)) {
            for (results, &entry) in step.input_adjoint.chunks_mut(width).zip(row) {
                add_multiple(results, entry, adjoints);
            }
        }
    }
}

/// Adds `factor` times each value to its total.
#[inline]
pub(super) fn add_multiple(totals: &mut [f64], factor: f64, values: &[f64]) {
    for (total, value) in totals.iter_mut().zip(values) {
        *total += factor * value;
    }
}
