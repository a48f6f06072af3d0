//! What can stand beside a `Var` in an operation.

use crate::internal::Input;
use crate::internal::mistakes::OTHER_TAPE;
use crate::internal::slot::Slot;
use crate::ndarray::{ArrayBase, ArrayRef, Data, Dimension};
use crate::{Error, Shape, Tape, Var};

/// A [`Var`], or data: a number, or a slice, array, `Vec` or ndarray array of them in any memory
/// order, or a reference to any of these. A list of `Var`s stands for their concatenation.
///
/// Data need last only for the operation. Contiguous `f64`s are read where they lie, and are copied
/// only if a derivative needs them. Integers and `bool`s are converted at each use.
///
/// The trait is not for other crates to implement.
pub trait Operand<'t> {
    /// The operand as an operation sees it.
    #[doc(hidden)]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a>;
}

/// What a list or an array can hold to be an [`Operand`]: `f64`, an integer, `bool` or [`Var`].
///
/// The trait is not for other crates to implement.
pub trait Element<'t>: Copy {
    /// Elements that lie row by row.
    #[doc(hidden)]
    #[inline]
    fn contiguous<'a>(elements: &'a [Self], shape: Shape, tape: &'t Tape<'t>) -> Input<'a> {
        Self::collected(elements.iter().copied(), shape, tape).as_input()
    }

    /// Elements that come row by row.
    #[doc(hidden)]
    fn collected(elements: impl Iterator<Item = Self>, shape: Shape, tape: &'t Tape<'t>)
    -> Var<'t>;
}

impl<'t> Tape<'t> {
    #[inline]
    fn borrow_data<'a>(&'t self, data: &'a [f64], shape: Shape) -> Input<'a> {
        if self.checks_data {
            self.refuse_nan(data);
        }
        match Slot::of_shape(shape) {
            Ok(slot) => Input { slot, data: Some(data) },
            Err(mistake) => self.fail_boxed(mistake).as_input(),
        }
    }

    fn collect_data(&'t self, data: impl Iterator<Item = f64>, shape: Shape) -> Var<'t> {
        self.record(|memory| {
            let slot = memory.allocate(Slot::of_shape(shape)?, false)?;
            let values = &mut memory.values[slot.range()];
            values.iter_mut().zip(data).for_each(|(place, value)| *place = value);
            if self.checks_data {
                self.refuse_nan(values);
            }
            Ok(slot)
        })
    }

    #[cold]
    fn refuse_nan(&'t self, data: &[f64]) {
        if let Some(position) = data.iter().position(|value| value.is_nan()) {
            let rule = "a number, not missing";
            let position = position as u64;
            self.fail(Error::InvalidData { name: "data", position, value: f64::NAN, rule });
        }
    }

    #[cold]
    fn refuse_other_tape(&'t self) -> Input<'static> {
        self.fail(OTHER_TAPE).as_input()
    }
}

impl<'t> Operand<'t> for Var<'t> {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        if std::ptr::eq(self.tape, tape) { self.as_input() } else { tape.refuse_other_tape() }
    }
}

impl<'t> Element<'t> for Var<'t> {
    fn collected(elements: impl Iterator<Item = Self>, shape: Shape, tape: &'t Tape<'t>) -> Self {
        let joined = tape.concat(elements);
        if let Shape::Vector(_) = shape { joined } else { joined.reshape(shape) }
    }
}

impl<'t> Operand<'t> for f64 {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        tape.borrow_data(std::slice::from_ref(self), Shape::Scalar)
    }
}

impl<'t> Element<'t> for f64 {
    #[inline]
    fn contiguous<'a>(elements: &'a [Self], shape: Shape, tape: &'t Tape<'t>) -> Input<'a> {
        tape.borrow_data(elements, shape)
    }

    fn collected(
        elements: impl Iterator<Item = Self>,
        shape: Shape,
        tape: &'t Tape<'t>,
    ) -> Var<'t> {
        tape.collect_data(elements, shape)
    }
}

macro_rules! converted {
    ($($type:ty => $wide:ty),+) => {$(
        impl<'t> Operand<'t> for $type {
            #[inline]
            fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
                Self::contiguous(std::slice::from_ref(self), Shape::Scalar, tape)
            }
        }

        impl<'t> Element<'t> for $type {
            fn collected(
                elements: impl Iterator<Item = Self>,
                shape: Shape,
                tape: &'t Tape<'t>,
            ) -> Var<'t> {
                tape.collect_data(elements.map(|element| element as $wide as f64), shape)
            }
        }
    )+};
}

converted!(bool => u32, u8 => u32, u16 => u32, u32 => u32, u64 => u64, usize => u64);
converted!(i8 => i32, i16 => i32, i32 => i32, i64 => i64);

impl<'t, T: Operand<'t> + ?Sized> Operand<'t> for &T {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        T::input(self, tape)
    }
}

impl<'t, T: Element<'t>> Operand<'t> for [T] {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        T::contiguous(self, Shape::Vector(self.len()), tape)
    }
}

impl<'t, T: Element<'t>, const N: usize> Operand<'t> for [T; N] {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        self.as_slice().input(tape)
    }
}

impl<'t, T: Element<'t>> Operand<'t> for Vec<T> {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        self.as_slice().input(tape)
    }
}

impl<'t, T: Element<'t>, D: Dimension> Operand<'t> for ArrayRef<T, D> {
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        let shape = match *self.shape() {
            [] => Shape::Scalar,
            [len] => Shape::Vector(len),
            [rows, columns] => Shape::Matrix(rows, columns),
            _ => {
                let found = self.ndim() as u64;
                return tape.fail(Error::TooMany { name: "axes", found, limit: 2 }).as_input();
            }
        };
        match self.as_slice() {
            Some(elements) => T::contiguous(elements, shape, tape),
            None => T::collected(self.iter().copied(), shape, tape).as_input(),
        }
    }
}

impl<'t, S: Data<Elem: Element<'t>>, D: Dimension> Operand<'t> for ArrayBase<S, D> {
    #[inline]
    fn input<'a>(&'a self, tape: &'t Tape<'t>) -> Input<'a> {
        ArrayRef::input(self, tape)
    }
}
