//! Where a value lies, and its shape, packed small enough to pass around freely.

use super::mistakes::{Recorded, too_many_values};
use crate::{Shape, Tape};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Scalar = 0,
    Vector = 1,
    Matrix = 2,
}

// The fields of a slot, from its lowest bit. A position or a length is at most `Tape::MAX_VALUES`.
const START_BITS: u32 = 27;
const VARIES_AT: u32 = START_BITS;
const RANK_AT: u32 = VARIES_AT + 1;
const RANK_BITS: u32 = 2;
/// For a matrix, how many of the size's bits are its number of columns.
const SPLIT_AT: u32 = RANK_AT + RANK_BITS;
const SPLIT_BITS: u32 = 5;
/// A length, or a matrix's rows above its columns. Two numbers together take at most one bit more
/// than their product does.
const SIZE_AT: u32 = SPLIT_AT + SPLIT_BITS;
const _: () = assert!(Tape::MAX_VALUES < 1 << START_BITS && SIZE_AT + START_BITS < u64::BITS);

/// A run of the arena. An element, a slice or a row of a value is a slot within its slot.
///
/// It is packed into one word, so that a `Var` travels in two registers. In a small model, copying
/// a struct of these fields costs more than the arithmetic does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    bits: u64,
}

impl Slot {
    /// What a mistaken operation returns. The arena begins with a NaN, and a scalar suits any
    /// operation that follows.
    pub(crate) const NAN: Self = Self::sized(Rank::Scalar, 1);

    #[inline]
    const fn sized(rank: Rank, size: u64) -> Self {
        Self { bits: size << SIZE_AT | (rank as u64) << RANK_AT }
    }

    #[inline]
    const fn field(self, at: u32, bits: u32) -> u32 {
        (self.bits >> at & ((1 << bits) - 1)) as u32
    }

    #[inline]
    pub(crate) fn scalar(start: u32, varies: bool) -> Self {
        Self::NAN.placed(start, varies)
    }

    /// A slot of this shape that has no place yet.
    #[inline]
    pub(crate) fn of_shape(shape: Shape) -> Recorded<Self> {
        match shape {
            Shape::Scalar => Ok(Self::NAN),
            Shape::Vector(len) if len <= Tape::MAX_VALUES => {
                Ok(Self::sized(Rank::Vector, len as u64))
            }
            _ => Self::of_matrix(shape),
        }
    }

    /// It also refuses any shape that is too large.
    fn of_matrix(shape: Shape) -> Recorded<Self> {
        let largest = shape.len().max(shape.rows()).max(shape.columns());
        if largest > Tape::MAX_VALUES {
            return Err(too_many_values(largest));
        }
        let (rows, columns) = (shape.rows() as u64, shape.columns() as u64);
        let split = u64::from(u64::BITS - columns.leading_zeros());
        Ok(Self {
            bits: Self::sized(Rank::Matrix, rows << split | columns).bits | split << SPLIT_AT,
        })
    }

    /// The same shape in another place.
    #[inline]
    pub(crate) fn placed(self, start: u32, varies: bool) -> Self {
        let shape = self.bits >> RANK_AT << RANK_AT;
        Self { bits: shape | u64::from(varies) << VARIES_AT | u64::from(start) }
    }

    #[inline]
    pub(crate) fn start(self) -> u32 {
        self.field(0, START_BITS)
    }

    /// Whether it depends on a variable. No edge leads to one that does not.
    #[inline]
    pub(crate) fn varies(self) -> bool {
        self.field(VARIES_AT, 1) == 1
    }

    #[inline]
    pub(crate) fn rank(self) -> Rank {
        if self.is_matrix() {
            Rank::Matrix
        } else if self.is_scalar() {
            Rank::Scalar
        } else {
            Rank::Vector
        }
    }

    #[inline]
    pub(crate) fn has_more_axes_than(self, other: Self) -> bool {
        self.field(RANK_AT, RANK_BITS) > other.field(RANK_AT, RANK_BITS)
    }

    #[inline]
    pub(crate) fn is_scalar(self) -> bool {
        self.field(RANK_AT, RANK_BITS) == Rank::Scalar as u32
    }

    #[inline]
    fn is_matrix(self) -> bool {
        self.field(RANK_AT, RANK_BITS) & Rank::Matrix as u32 != 0
    }

    #[inline]
    fn size(self) -> u32 {
        (self.bits >> SIZE_AT) as u32
    }

    #[inline]
    pub(crate) fn rows(self) -> u32 {
        if self.is_matrix() { self.size() >> self.field(SPLIT_AT, SPLIT_BITS) } else { 1 }
    }

    #[inline]
    pub(crate) fn columns(self) -> u32 {
        if self.is_matrix() {
            self.field(SIZE_AT, self.field(SPLIT_AT, SPLIT_BITS))
        } else {
            self.size()
        }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        if self.is_matrix() {
            self.rows() as usize * self.columns() as usize
        } else {
            self.size() as usize
        }
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        match self.rank() {
            Rank::Scalar => Shape::Scalar,
            Rank::Vector => Shape::Vector(self.size() as usize),
            Rank::Matrix => Shape::Matrix(self.rows() as usize, self.columns() as usize),
        }
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start() as usize..self.start() as usize + self.len()
    }

    #[inline]
    pub(crate) fn has_shape_of(self, other: Self) -> bool {
        self.bits >> RANK_AT == other.bits >> RANK_AT
    }

    /// The `len` elements from `offset`, as a vector. The caller has checked that they exist.
    #[inline]
    pub(crate) fn part(self, offset: usize, len: usize) -> Self {
        Self::sized(Rank::Vector, len as u64).placed(self.start() + offset as u32, self.varies())
    }
}

/// An operand as an operation sees it: on the tape, or borrowed for just that operation.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub(crate) slot: Slot,
    /// If this is present, the slot gives only the shape.
    pub(crate) data: Option<&'a [f64]>,
}

impl<'a> Input<'a> {
    /// Its shape.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.slot.shape()
    }

    /// Whether it depends on a variable.
    #[inline]
    pub fn varies(&self) -> bool {
        self.slot.varies()
    }

    #[inline]
    pub(crate) fn on_tape(slot: Slot) -> Self {
        Self { slot, data: None }
    }

    #[inline]
    pub(crate) fn values<'b>(&self, arena: &'b [f64]) -> &'b [f64]
    where
        'a: 'b,
    {
        match self.data {
            Some(data) => data,
            None => &arena[self.slot.range()],
        }
    }

    /// The value of a scalar.
    #[inline]
    pub(crate) fn first(&self, arena: &[f64]) -> f64 {
        match self.data {
            Some(data) => data[0],
            None => arena[self.slot.start() as usize],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_up_to_the_limit_survives_packing() {
        let sizes = (0..=START_BITS).flat_map(|bits| [(1 << bits) - 1, 1 << bits]);
        let matrices = sizes.clone().flat_map(|rows| {
            let widest = Tape::MAX_VALUES / usize::max(rows, 1);
            [0, 1, widest, widest + 1].map(|columns| Shape::Matrix(rows, columns))
        });
        for shape in matrices.chain(sizes.map(Shape::Vector)).chain([Shape::Scalar]) {
            let fits = shape.len().max(shape.rows()).max(shape.columns()) <= Tape::MAX_VALUES;
            let slot = Slot::of_shape(shape).map(|like| like.placed(Tape::MAX_VALUES as u32, true));
            let unpacked = slot.ok().map(|slot| (slot.shape(), slot.len(), slot.start() as usize));
            assert_eq!(unpacked, fits.then_some((shape, shape.len(), Tape::MAX_VALUES)));
        }
    }
}
