//! Transposes, columns and diagonals.

use crate::{Operand, Shape, Var};

impl<'t> Var<'t> {
    /// The transpose of a matrix. A scalar or a vector is its own.
    pub fn transpose(self) -> Self {
        let Shape::Matrix(rows, columns) = self.shape() else { return self };
        self.gathered(Shape::Matrix(columns, rows), |at| at % rows * columns + at / rows)
    }

    /// A column of a matrix. For a row, use [`at`](Self::at).
    pub fn column(self, index: usize) -> Self {
        let Shape::Matrix(rows, columns) = self.shape() else {
            return self.misshapen("what a column is taken from", "a matrix");
        };
        if index >= columns {
            return self.tape.fail(crate::internal::mistakes::out_of_range(index, columns));
        }
        self.gathered(Shape::Vector(rows), |row| row * columns + index)
    }

    /// The diagonal of a matrix, as a vector.
    pub fn diagonal(self) -> Self {
        let Shape::Matrix(rows, columns) = self.shape() else {
            return self.misshapen("what a diagonal is taken from", "a matrix");
        };
        self.gathered(Shape::Vector(rows.min(columns)), |row| row * (columns + 1))
    }

    /// The square matrix with this vector on its diagonal, and zeros elsewhere.
    #[doc(alias("diag", "diag_matrix"))]
    pub fn diagonal_matrix(self) -> Self {
        let Shape::Vector(order) = self.shape() else {
            return self.misshapen("a diagonal", "a vector");
        };
        self.scattered(Shape::Matrix(order, order), |row| row * (order + 1))
    }

    /// A square matrix with a scalar or a vector added to its diagonal.
    #[doc(alias("add_diag", "jitter"))]
    pub fn add_diagonal(self, diagonal: impl Operand<'t>) -> Self {
        let diagonal = self.tape.keep(&diagonal.input(self.tape));
        match self.order() {
            Some(order) => self + diagonal.broadcast(Shape::Vector(order)).diagonal_matrix(),
            None => self.misshapen("what a diagonal is added to", "a square matrix"),
        }
    }

    /// The number of rows of a square matrix.
    pub(super) fn order(self) -> Option<usize> {
        match self.shape() {
            Shape::Matrix(rows, columns) if rows == columns => Some(rows),
            _ => None,
        }
    }
}
