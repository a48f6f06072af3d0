//! Where a value lies, and its shape, packed small enough to pass around freely.

use super::mistakes::{Recorded, too_many_values};
use crate::{Shape, Tape};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Scalar,
    Vector,
    Matrix,
}

/// A run of the arena. An element, a slice or a row of a value is a slot within its slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) start: u32,
    pub(crate) rows: u32,
    pub(crate) columns: u32,
    pub(crate) rank: Rank,
    /// Whether it depends on a variable. No edge leads to one that does not.
    pub(crate) varies: bool,
}

impl Slot {
    /// What a mistaken operation returns. The arena begins with a NaN, and a scalar suits any
    /// operation that follows.
    pub(crate) const NAN: Self = Self::scalar(0, false);

    #[inline]
    pub(crate) const fn scalar(start: u32, varies: bool) -> Self {
        Self { start, rows: 1, columns: 1, rank: Rank::Scalar, varies }
    }

    /// A slot of this shape that has no place yet.
    #[inline]
    pub(crate) fn of_shape(shape: Shape) -> Recorded<Self> {
        let largest = shape.len().max(shape.rows()).max(shape.columns());
        if largest > Tape::MAX_VALUES {
            return Err(too_many_values(largest));
        }
        let rank = match shape {
            Shape::Scalar => Rank::Scalar,
            Shape::Vector(_) => Rank::Vector,
            Shape::Matrix(..) => Rank::Matrix,
        };
        Ok(Self { rows: shape.rows() as u32, columns: shape.columns() as u32, rank, ..Self::NAN })
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        match self.rank {
            Rank::Scalar => Shape::Scalar,
            Rank::Vector => Shape::Vector(self.columns as usize),
            Rank::Matrix => Shape::Matrix(self.rows as usize, self.columns as usize),
        }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.rows as usize * self.columns as usize
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }

    #[inline]
    pub(crate) fn is_scalar(self) -> bool {
        self.rank == Rank::Scalar
    }

    #[inline]
    pub(crate) fn has_shape_of(self, other: Self) -> bool {
        self.rank == other.rank && self.rows == other.rows && self.columns == other.columns
    }

    /// The `len` elements from `offset`, as a vector. The caller has checked that they exist.
    #[inline]
    pub(crate) fn part(self, offset: usize, len: usize) -> Self {
        let start = self.start + offset as u32;
        Self { start, rows: 1, columns: len as u32, rank: Rank::Vector, varies: self.varies }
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
        self.slot.varies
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
            None => arena[self.slot.start as usize],
        }
    }
}
