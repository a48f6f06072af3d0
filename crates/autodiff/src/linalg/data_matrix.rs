//! A matrix of data times a vector: the one operation that borrows its data until the backward
//! pass, because a copy would cost as much as the product.

use super::kernels::{add_row_dots, add_weighted_rows};
use crate::internal::edge::Rule;
use crate::internal::memory::split;
use crate::internal::slot::Slot;
use crate::ndarray::{ArrayBase, ArrayView2, Data, Ix2};
use crate::{Error, Operand, Shape, Var};
use std::cell::{Cell, OnceCell};

/// The most matrices that a tape borrows; it copies any more. A choice, so that the list needs no
/// allocation.
const MAX_BORROWED: usize = 16;

/// The matrix product of data or a [`Var`] with a `Var`, such as a regression's Xβ.
///
/// A matrix of data that lies row by row or column by column is read in place, in both passes. So
/// it must outlast the tape, as whatever a closure borrows does. For one that does not, such as one
/// that a `move` closure owns, multiply a copy: `tape.constant(&matrix).matmul(beta)`.
///
/// The last digits of the result depend on the memory order.
#[doc(alias("dot", "gemv", "linear predictor"))]
#[inline]
pub fn matmul<'t>(left: impl LeftFactor<'t>, right: Var<'t>) -> Var<'t> {
    left.times(right)
}

/// What [`matmul`] takes first: a [`Var`], or a view of or reference to an ndarray matrix.
///
/// The trait is not for other crates to implement.
pub trait LeftFactor<'t> {
    /// The product.
    #[doc(hidden)]
    fn times(self, right: Var<'t>) -> Var<'t>;
}

impl<'t> LeftFactor<'t> for Var<'t> {
    #[inline]
    fn times(self, right: Var<'t>) -> Var<'t> {
        self.matmul(right)
    }
}

impl<'t, 'data: 't, S: Data<Elem = f64>> LeftFactor<'t> for &'data ArrayBase<S, Ix2> {
    #[inline]
    fn times(self, right: Var<'t>) -> Var<'t> {
        data_times(self.view(), right)
    }
}

impl<'t, 'data: 't> LeftFactor<'t> for ArrayView2<'data, f64> {
    #[inline]
    fn times(self, right: Var<'t>) -> Var<'t> {
        data_times(self.reborrow(), right)
    }
}

fn data_times<'t>(view: ArrayView2<'t, f64>, right: Var<'t>) -> Var<'t> {
    let tape = right.tape;
    if tape.checks_data
        && let Some(((row, column), &value)) = view.indexed_iter().find(|(_, value)| value.is_nan())
    {
        let (row, column, rule) = (row as u64, column as u64, "a number, not missing");
        return tape.fail(Error::InvalidEntry { name: "data", row, column, value, rule });
    }

    let is_vector = right.shape() == Shape::Vector(view.ncols());
    let borrowed = DataMatrix::of(view).filter(|_| is_vector);
    let Some(index) = borrowed.and_then(|matrix| tape.matrices.push(matrix)) else {
        return tape.keep(&view.input(tape)).matmul(right);
    };

    tape.record(|memory| {
        let like = Slot::of_shape(Shape::Vector(view.nrows()))?;
        let output = memory.allocate(like, right.slot.varies())?;
        let (earlier, results) = split(&mut memory.values, output);
        results.fill(0.0);
        tape.matrices.get(index).add_product(&earlier[right.slot.range()], results);
        memory.push_edge(Rule::Product(index), right.slot, output, output.len());
        Ok(output)
    })
}

/// A contiguous matrix.
#[derive(Clone, Copy, Default)]
pub(crate) struct DataMatrix<'a> {
    entries: &'a [f64],
    columns: usize,
    is_column_major: bool,
}

impl<'a> DataMatrix<'a> {
    fn of(view: ArrayView2<'a, f64>) -> Option<Self> {
        let columns = view.ncols();
        // A single column lies both ways, and is faster taken as a column.
        match view.reversed_axes().to_slice() {
            Some(entries) => Some(Self { entries, columns, is_column_major: true }),
            None => Some(Self { entries: view.to_slice()?, columns, is_column_major: false }),
        }
    }

    fn add_product(self, vector: &[f64], totals: &mut [f64]) {
        if self.is_column_major {
            add_weighted_rows(self.entries, vector, totals);
        } else {
            add_row_dots(self.entries, vector, totals);
        }
    }

    /// Adds the transpose's product with `vector` to the first of the totals.
    #[inline(never)]
    pub(crate) fn add_transposed_product(self, vector: &[f64], totals: &mut [f64]) {
        let totals = &mut totals[..self.columns];
        if self.is_column_major {
            add_row_dots(self.entries, vector, totals);
        } else {
            add_weighted_rows(self.entries, vector, totals);
        }
    }
}

/// The matrices that a tape has borrowed.
pub(crate) struct BorrowedMatrices<'t> {
    /// Left unset until it is needed, which spares most tapes clearing it.
    list: OnceCell<[Cell<DataMatrix<'t>>; MAX_BORROWED]>,
    count: Cell<u32>,
}

impl<'t> BorrowedMatrices<'t> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { list: OnceCell::new(), count: Cell::new(0) }
    }

    /// The matrix's index, if there is room for it.
    fn push(&self, matrix: DataMatrix<'t>) -> Option<u32> {
        let index = self.count.get();
        self.list.get_or_init(Default::default).get(index as usize)?.set(matrix);
        self.count.set(index + 1);
        Some(index)
    }

    pub(crate) fn get(&self, index: u32) -> DataMatrix<'t> {
        self.list.get_or_init(Default::default)[index as usize].get()
    }
}
