//! The handle to a value on a tape.

use crate::internal::Input;
use crate::internal::mistakes::wrong_shape;
use crate::internal::slot::Slot;
use crate::{Shape, Tape};
use std::cmp::Ordering;
use std::fmt;

/// A scalar, a vector or a matrix on a [`Tape`].
///
/// `+`, `-`, `*`, `/` and the functions of one number work element by element. Two operands must
/// have the same shape, with two exceptions: a scalar meets every element, and a vector meets every
/// row of a matrix. Any [`Operand`](crate::Operand) can stand on the right of an operator, and
/// numbers, slices and arrays of `f64` on the left too.
///
/// Scalars compare by value, so `if x > 0.0` works. Indices count from zero.
///
/// A function of `Var`s names their lifetime once:
///
/// ```
/// use buffon_autodiff::{Function, Var};
///
/// fn huber<'t>(residual: Var<'t>, limit: f64) -> Var<'t> {
///     if residual.abs() <= limit {
///         0.5 * residual.square()
///     } else {
///         limit * (residual.abs() - 0.5 * limit)
///     }
/// }
///
/// let mut loss = Function::new(|tape, x| tape.concat(x.iter().map(|x| huber(x, 1.0))).sum());
/// let mut gradient = [0.0; 2];
/// loss.value_and_gradient(&[0.5, -3.0], &mut gradient)?;
/// assert_eq!(gradient, [0.5, -1.0]);
/// # Ok::<(), buffon_autodiff::Error>(())
/// ```
#[derive(Clone, Copy)]
#[doc(alias("Tensor", "Variable"))]
pub struct Var<'t> {
    pub(crate) tape: &'t Tape<'t>,
    pub(crate) slot: Slot,
}

impl<'t> Var<'t> {
    /// The tape that it is on.
    #[inline]
    pub fn tape(self) -> &'t Tape<'t> {
        self.tape
    }

    /// Its shape.
    #[inline]
    pub fn shape(self) -> Shape {
        self.slot.shape()
    }

    /// The number of its elements.
    #[inline]
    pub fn len(self) -> usize {
        self.slot.len()
    }

    /// Whether it has no elements.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The value of a scalar. No derivative passes through what is computed from it.
    #[inline]
    pub fn value(self) -> f64 {
        if !self.slot.is_scalar() {
            self.tape.fail(wrong_shape("a Var used as a number", self.shape(), Shape::Scalar));
            return f64::NAN;
        }
        let start = self.slot.start() as usize;
        self.tape.with_memory(|memory| Ok(memory.values[start])).unwrap_or(f64::NAN)
    }

    /// The values of its elements, a matrix's row by row.
    pub fn values(self) -> impl ExactSizeIterator<Item = f64> + DoubleEndedIterator {
        self.iter().map(Self::value)
    }

    /// It as the input of an operation on its own tape.
    #[doc(hidden)]
    #[inline]
    pub fn as_input(self) -> Input<'static> {
        Input::on_tape(self.slot)
    }

    /// Keeps the mistake that its shape does not suit.
    #[cold]
    pub(crate) fn misshapen(self, subject: &'static str, expected: impl ToString) -> Self {
        self.tape.fail(wrong_shape(subject, self.shape(), expected))
    }
}

impl fmt::Debug for Var<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = Vec::from_iter(self.values());
        f.debug_struct("Var").field("shape", &self.shape()).field("values", &values).finish()
    }
}

impl PartialEq for Var<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value()
    }
}

impl PartialOrd for Var<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.value().partial_cmp(&other.value())
    }
}

impl PartialEq<f64> for Var<'_> {
    fn eq(&self, other: &f64) -> bool {
        self.value() == *other
    }
}

impl PartialOrd<f64> for Var<'_> {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.value().partial_cmp(other)
    }
}
