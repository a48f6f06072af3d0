//! The errors that a tape keeps. They are boxed, so that a success is cheap to return.

use crate::{Error, Shape};

pub(crate) type Recorded<T> = Result<T, Box<Error>>;

pub(crate) const TAPE_IN_USE: Error = Error::Incompatible {
    problem: "a Var was used inside the closure that defines an operation",
    remedy: "pass it to the operation as an input",
};

pub(crate) const OTHER_TAPE: Error = Error::Incompatible {
    problem: "a Var belongs to another tape",
    remedy: "bring its values over as data",
};

/// `subject` has a shape that does not suit, and `expected` is what would.
#[cold]
pub(crate) fn wrong_shape(subject: &'static str, found: Shape, expected: impl ToString) -> Error {
    Error::WrongShape { name: subject, found: found.to_string(), expected: expected.to_string() }
}

#[cold]
pub(crate) fn out_of_range(index: usize, len: usize) -> Error {
    Error::IndexOutOfRange { index: index as u64, len: len as u64 }
}

#[cold]
pub(crate) fn too_many_values(found: usize) -> Box<Error> {
    let limit = crate::Tape::MAX_VALUES as u64;
    Box::new(Error::TooMany { name: "values on a tape", found: found as u64, limit })
}
