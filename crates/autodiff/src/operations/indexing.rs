//! Taking values apart and putting them together.
//!
//! An element, a slice, a row or a new shape is a view of the same values, and records nothing.

use crate::internal::edge::{Rule, Weight, scatter};
use crate::internal::memory::split;
use crate::internal::mistakes::{Recorded, out_of_range};
use crate::internal::slot::{Rank, Slot};
use crate::{Error, Memory, Operand, Shape, Tape, Var};
use buffon_core::internal::kernel::{self, dispatch};
use std::ops::{Bound, Range, RangeBounds};

impl<'t> Var<'t> {
    /// An element of a vector, or a row of a matrix. So `matrix.at(i).at(j)` is an entry.
    #[doc(alias("get", "index", "row"))]
    #[inline]
    pub fn at(self, index: usize) -> Self {
        let (slot, columns) = (self.slot, self.slot.columns() as usize);
        match slot.rank() {
            Rank::Vector if index < columns => {
                self.tape.var(Slot::scalar(slot.start() + index as u32, slot.varies()))
            }
            Rank::Matrix if index < slot.rows() as usize => {
                self.tape.var(slot.part(index * columns, columns))
            }
            _ => self.bad_index(index),
        }
    }

    /// A range of the elements of a vector, or of the rows of a matrix.
    #[inline]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Self {
        let count = self.count();
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => count,
        };
        if self.slot.is_scalar() || start > end || end > count {
            return self.bad_range(start..end);
        }

        if self.slot.rank() == Rank::Vector {
            return self.tape.var(self.slot.part(start, end - start));
        }
        let columns = self.slot.columns() as usize;
        self.view(start * columns, Shape::Matrix(end - start, columns))
    }

    /// Its elements as scalars, a matrix's row by row.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + Clone {
        let flat = self.flatten();
        (0..flat.len()).map(move |index| flat.at(index))
    }

    /// Its elements as one vector.
    #[inline]
    pub fn flatten(self) -> Self {
        self.tape.var(self.slot.part(0, self.len()))
    }

    /// The same elements, in another shape with as many.
    #[inline]
    pub fn reshape(self, shape: Shape) -> Self {
        if shape.len() == self.len() { self.view(0, shape) } else { self.bad_size(shape) }
    }

    /// The elements from `offset` on, as many as fill this shape.
    #[doc(hidden)]
    #[inline]
    pub fn view(self, offset: usize, shape: Shape) -> Self {
        match Slot::of_shape(shape) {
            Ok(like) if offset.saturating_add(like.len()) <= self.len() => {
                self.tape.var(like.placed(self.slot.start() + offset as u32, self.slot.varies()))
            }
            Ok(_) => self.bad_size(shape),
            Err(mistake) => self.tape.fail_boxed(mistake),
        }
    }

    /// A scalar repeated to fill a shape, or a vector repeated as each row of a matrix.
    #[doc(alias("repeat", "rep_vector", "rep_matrix", "tile"))]
    pub fn broadcast(self, shape: Shape) -> Self {
        match (self.shape(), shape) {
            (own, _) if own == shape => self,
            (Shape::Scalar, _) => self.gathered(shape, |_| 0),
            (Shape::Vector(len), Shape::Matrix(_, columns)) if len == columns => {
                self.gathered(shape, |position| position % columns)
            }
            _ => self.misshapen("an operand", shape),
        }
    }

    /// The elements of a vector, or the rows of a matrix, at these indices: each observation's
    /// group effect, say.
    #[doc(alias("take", "select"))]
    pub fn gather(self, indices: &[usize]) -> Self {
        if self.slot.rank() == Rank::Vector {
            return self.tape.record(|memory| {
                let listed = memory.list_indices(indices, self.len())?;
                memory.gather(self.slot, listed, Slot::of_shape(Shape::Vector(indices.len()))?)
            });
        }

        let Shape::Matrix(rows, columns) = self.shape() else { return self.bad_index(0) };
        if let Some(&index) = indices.iter().find(|&&index| index >= rows) {
            return self.bad_index(index);
        }
        self.gathered(Shape::Matrix(indices.len(), columns), |position| {
            indices[position / columns] * columns + position % columns
        })
    }

    /// The sums of a vector's elements within each of `count` groups, given each element's group.
    #[doc(alias("segment_sum", "scatter_add", "bincount"))]
    pub fn sum_by_group(self, groups: &[usize], count: usize) -> Self {
        if self.shape() != Shape::Vector(groups.len()) {
            return self.misshapen("what is summed by group", Shape::Vector(groups.len()));
        }
        self.tape.record(|memory| {
            let like = Slot::of_shape(Shape::Vector(count))?;
            let listed = memory.list_indices(groups, count)?;
            memory.scatter(self.slot, listed, like)
        })
    }

    /// The vector of these elements, followed by those of `last`.
    pub fn append(self, last: impl Operand<'t>) -> Self {
        self.tape.concat([self, self.tape.keep(&last.input(self.tape))])
    }

    /// The vector of the elements of `first`, followed by these.
    pub fn prepend(self, first: impl Operand<'t>) -> Self {
        self.tape.concat([self.tape.keep(&first.input(self.tape)), self])
    }

    /// A value of this shape, each of whose elements is the one that `source` names.
    pub(crate) fn gathered(self, shape: Shape, source: impl Fn(usize) -> usize) -> Self {
        self.tape.record(|memory| {
            let like = Slot::of_shape(shape)?;
            let listed = memory.compute_indices(like.len(), &source)?;
            memory.gather(self.slot, listed, like)
        })
    }

    /// A value of this shape, to whose zeros each element is added where `destination` says.
    pub(crate) fn scattered(self, shape: Shape, destination: impl Fn(usize) -> usize) -> Self {
        self.tape.record(|memory| {
            let like = Slot::of_shape(shape)?;
            let listed = memory.compute_indices(self.len(), &destination)?;
            memory.scatter(self.slot, listed, like)
        })
    }

    /// How many things an index chooses among.
    #[inline]
    fn count(self) -> usize {
        (if self.slot.rank() == Rank::Matrix { self.slot.rows() } else { self.slot.columns() })
            as usize
    }

    #[cold]
    fn bad_size(self, shape: Shape) -> Self {
        self.misshapen("a reshaped value", format_args!("the size of {shape}"))
    }

    #[cold]
    fn bad_index(self, index: usize) -> Self {
        if self.slot.is_scalar() {
            return self.misshapen("what is indexed", "a vector or a matrix");
        }
        self.tape.fail(out_of_range(index, self.count()))
    }

    #[cold]
    fn bad_range(self, range: Range<usize>) -> Self {
        if range.start > range.end {
            let name = "the start of a slice";
            let value = (range.start as u64).into();
            return self.tape.fail(Error::InvalidParameter {
                name,
                value,
                rule: "at most its end",
            });
        }
        self.bad_index(range.end.saturating_sub(1))
    }
}

impl<'t> Tape<'t> {
    /// One vector of the elements of all the parts, such as scalars computed in a loop.
    /// [`reshape`](Var::reshape) makes a matrix of concatenated rows.
    #[doc(alias("stack", "concatenate", "collect"))]
    pub fn concat(&'t self, parts: impl IntoIterator<Item: Operand<'t>>) -> Var<'t> {
        let Some(first) = self.with_memory(|memory| Ok(memory.parts.len())) else {
            return self.var(Slot::NAN);
        };
        // Making a part may itself use the tape, so all are listed before any is copied.
        for part in parts {
            let slot = self.keep(&part.input(self)).slot;
            if self.has_mistake() {
                break;
            }
            self.with_memory(|memory| memory.list_part(slot));
        }
        self.record(|memory| {
            let joined = memory.join_parts(first);
            memory.parts.truncate(first);
            joined
        })
    }
}

impl Memory {
    fn list_part(&mut self, part: Slot) -> Recorded<()> {
        Slot::of_shape(Shape::Vector(self.parts.len()))?;
        self.parts.push(part);
        Ok(())
    }

    fn join_parts(&mut self, first: usize) -> Recorded<Slot> {
        let parts = &self.parts[first..];
        let len = parts.iter().fold(0_usize, |len, part| len.saturating_add(part.len()));
        let varies = parts.iter().any(|part| part.varies());
        let output = self.allocate(Slot::of_shape(Shape::Vector(len))?, varies)?;

        let mut offset = 0;
        for index in first..self.parts.len() {
            let part = self.parts[index];
            let place = output.part(offset, part.len());
            self.values.copy_within(part.range(), place.start() as usize);
            self.link(part, place, Weight::Constant(1.0));
            offset += part.len();
        }
        Ok(output)
    }

    /// Keeps the caller's indices, each of which must be below `count`.
    fn list_indices(&mut self, indices: &[usize], count: usize) -> Recorded<Range<usize>> {
        let listed = self.reserve_indices(indices.len())?;
        let places = &mut self.indices[listed.clone()];
        let largest = dispatch!(_simd => {
            let mut largest = 0;
            for (place, &index) in places.iter_mut().zip(indices) {
                *place = index as u32;
                largest = largest.max(index);
            }
            largest
        });
        if largest >= count && !indices.is_empty() {
            return Err(out_of_range(largest, count).into());
        }
        Ok(listed)
    }

    fn compute_indices(
        &mut self,
        len: usize,
        index_at: &dyn Fn(usize) -> usize,
    ) -> Recorded<Range<usize>> {
        let listed = self.reserve_indices(len)?;
        for (position, place) in self.indices[listed.clone()].iter_mut().enumerate() {
            *place = index_at(position) as u32;
        }
        Ok(listed)
    }

    fn gather(&mut self, input: Slot, listed: Range<usize>, like: Slot) -> Recorded<Slot> {
        let output = self.allocate(like, input.varies())?;
        if !listed.is_empty() {
            let (earlier, results) = split(&mut self.values, output);
            kernel::gather(&earlier[input.range()], &self.indices[listed.clone()], results);
            self.push_edge(Rule::Gather(listed.start as u32), input, output, listed.len());
        }
        Ok(output)
    }

    fn scatter(&mut self, input: Slot, listed: Range<usize>, like: Slot) -> Recorded<Slot> {
        let output = self.allocate(like, input.varies())?;
        let (earlier, totals) = split(&mut self.values, output);
        totals.fill(0.0);
        scatter(&self.indices[listed.clone()], &earlier[input.range()], totals);
        self.push_edge(Rule::Scatter(listed.start as u32), input, output, listed.len());
        Ok(output)
    }
}
