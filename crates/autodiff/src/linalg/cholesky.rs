//! Cholesky factors, and the solves and determinants that follow from them.

use super::product::{add_multiple, width_of};
use crate::{Operand, PullBack, Shape, Var};
use buffon_core::vector::dot;

/// Whether a system is Lx = b or Lᵀx = b.
#[derive(Clone, Copy, PartialEq)]
enum System {
    Lower,
    Transposed,
}

impl<'t> Var<'t> {
    /// The lower triangular L with LLᵀ equal to this symmetric matrix, of which only the lower
    /// triangle is read. It is all NaN unless the matrix is positive definite.
    #[doc(alias("chol", "cholesky_decompose"))]
    pub fn cholesky(self) -> Self {
        let Some(order) = self.order() else {
            return self.misshapen("what is factored", "a square matrix");
        };
        let value = |[matrix]: [&[f64]; 1], factor: &mut [f64]| factorise(matrix, order, factor);
        self.tape.operation([&self], self.shape(), value, pull_back_cholesky)
    }

    /// The logarithm of the determinant of a symmetric positive definite matrix, or else NaN.
    #[doc(alias("log_determinant", "logdet"))]
    pub fn ln_det(self) -> Self {
        2.0 * self.cholesky().diagonal().ln().sum()
    }

    /// The x with Ax = b, for this symmetric positive definite A and a vector or matrix b.
    #[doc(alias = "mdivide_left_spd")]
    pub fn solve_positive_definite(self, b: impl Operand<'t>) -> Self {
        let factor = self.cholesky();
        factor.solve_lower_transposed(factor.solve_lower(b))
    }

    /// The x with Lx = b, where L is this matrix's lower triangle and b is a vector or matrix.
    #[doc(alias("solve_triangular", "forwardsolve"))]
    pub fn solve_lower(self, b: impl Operand<'t>) -> Self {
        self.solve_triangular(System::Lower, self.tape.keep(&b.input(self.tape)))
    }

    /// The x with Lᵀx = b, where L is this matrix's lower triangle and b is a vector or matrix.
    #[doc(alias = "backsolve")]
    pub fn solve_lower_transposed(self, b: impl Operand<'t>) -> Self {
        self.solve_triangular(System::Transposed, self.tape.keep(&b.input(self.tape)))
    }

    fn solve_triangular(self, system: System, b: Self) -> Self {
        let Some(order) = self.order() else {
            return self.misshapen("the matrix of a system", "a square matrix");
        };
        if !matches!(b.shape(), Shape::Vector(len) | Shape::Matrix(len, _) if len == order) {
            let expected = format_args!("a vector of length {order} or a matrix with as many rows");
            return b.misshapen("the right-hand side", expected);
        }

        let value = |[factor, b]: [&[f64]; 2], x: &mut [f64]| {
            x.copy_from_slice(b);
            substitute(system, factor, order, x);
        };
        let pull_back: fn(PullBack<'_>) = match system {
            System::Lower => |step| pull_back_solve(System::Lower, step),
            System::Transposed => |step| pull_back_solve(System::Transposed, step),
        };
        self.tape.operation([&self, &b], b.shape(), value, pull_back)
    }
}

/// The Cholesky–Banachiewicz algorithm, which goes row by row.
fn factorise(matrix: &[f64], order: usize, factor: &mut [f64]) {
    for i in 0..order {
        let (above, row) = factor.split_at_mut(i * order);
        for j in 0..i {
            let other = &above[j * order..][..=j];
            row[j] = (matrix[i * order + j] - dot(&row[..j], &other[..j])) / other[j];
        }

        let pivot = matrix[i * order + i] - dot(&row[..i], &row[..i]);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return factor.fill(f64::NAN);
        }
        row[i] = pivot.sqrt();
    }
}

/// The steps of [`factorise`] in reverse.
fn pull_back_cholesky(step: PullBack<'_>) {
    let order = step.shapes[0].rows();
    for i in (0..order).rev() {
        let row = &step.output[i * order..][..=i];
        let (adjoints_above, adjoints) = step.output_adjoint.split_at_mut(i * order);
        let results = &mut step.input_adjoint[i * order..][..=i];

        results[i] = 0.5 * adjoints[i] / row[i];
        add_multiple(&mut adjoints[..i], -2.0 * results[i], row);
        for j in (0..i).rev() {
            let other = &step.output[j * order..][..=j];
            results[j] = adjoints[j] / other[j];
            add_multiple(&mut adjoints[..j], -results[j], other);
            add_multiple(&mut adjoints_above[j * order..][..=j], -results[j], row);
        }
    }
}

/// Turns a right-hand side with `order` rows into the solution.
fn substitute(system: System, factor: &[f64], order: usize, x: &mut [f64]) {
    let width = x.len().checked_div(order).unwrap_or(0);
    if width == 0 {
        return;
    }
    for step in 0..order {
        let i = if system == System::Lower { step } else { order - 1 - step };
        let (entries, pivot) = (&factor[i * order..][..i], factor[i * order + i]);
        let (above, rest) = x.split_at_mut(i * width);
        let row = &mut rest[..width];

        match (system, &mut *row) {
            (System::Lower, [value]) => *value = (*value - dot(entries, above)) / pivot,
            (System::Transposed, [value]) => {
                *value /= pivot;
                add_multiple(above, -*value, entries);
            }
            (System::Lower, _) => {
                for (solved, entry) in above.chunks(width).zip(entries) {
                    add_multiple(row, -entry, solved);
                }
                row.iter_mut().for_each(|value| *value /= pivot);
            }
            (System::Transposed, _) => {
                row.iter_mut().for_each(|value| *value /= pivot);
                for (unsolved, entry) in above.chunks_mut(width).zip(entries) {
                    add_multiple(unsolved, -entry, row);
                }
            }
        }
    }
}

/// For Ax = b, the adjoint of b solves Aᵀb̄ = x̄, and that of A is −b̄xᵀ.
fn pull_back_solve(system: System, step: PullBack<'_>) {
    let (order, width) = (step.shapes[0].rows(), width_of(step.shapes[1]));
    let other = if system == System::Lower { System::Transposed } else { System::Lower };
    substitute(other, step.inputs[0], order, step.output_adjoint);
    if step.index == 1 {
        return step.input_adjoint.copy_from_slice(step.output_adjoint);
    }

    let (left, right) = match system {
        System::Lower => (&*step.output_adjoint, step.output),
        System::Transposed => (step.output, &*step.output_adjoint),
    };
    for (i, left_row) in left.chunks(width).enumerate() {
        let results = &mut step.input_adjoint[i * order..][..=i];
        for (result, right_row) in results.iter_mut().zip(right.chunks(width)) {
            *result = -dot(left_row, right_row);
        }
    }
}
