//! The record of one call.

use crate::internal::Input;
use crate::internal::edge::Rule;
use crate::internal::mistakes::{Recorded, TAPE_IN_USE, wrong_shape};
use crate::internal::slot::Slot;
use crate::linalg::BorrowedMatrices;
use crate::{Error, Memory, Operand, Result, Shape, Var};
use buffon_core::internal::check;
use std::cell::{Cell, RefCell};
use std::fmt;

/// The record of one computation, from which its gradients come.
///
/// [`Function`](crate::Function) makes one for you. Make your own for inputs of several shapes, or
/// for the gradients of several outputs.
///
/// ```
/// use buffon_autodiff::{Memory, Tape};
///
/// let mut memory = Memory::new();
/// let tape = Tape::new(&mut memory);
/// let scale = tape.variable(2.0);
/// let x = tape.variable([3.0, 4.0]);
/// let y = scale * x.square();
///
/// // A row of the Jacobian: the derivatives of y[1] in scale, x[0] and x[1].
/// let mut row = [0.0; 3];
/// assert_eq!(tape.gradient(y.at(1), &mut row)?, 32.0);
/// assert_eq!(row, [16.0, 0.0, 16.0]);
/// # Ok::<(), buffon_autodiff::Error>(())
/// ```
#[doc(alias("Wengert list", "graph"))]
pub struct Tape<'t> {
    memory: RefCell<&'t mut Memory>,
    pub(crate) matrices: BorrowedMatrices<'t>,
    mistake: Cell<Option<Box<Error>>>,
    has_mistake: Cell<bool>,
    pub(crate) checks_data: bool,
}

impl<'t> Tape<'t> {
    /// The most values that a tape holds, partial derivatives included: a choice of 1 GiB. To
    /// record more is a mistake.
    pub const MAX_VALUES: usize = (1 << 27) - 1;

    /// An empty tape.
    #[inline]
    pub fn new(memory: &'t mut Memory) -> Self {
        memory.reset();
        Self {
            memory: RefCell::new(memory),
            matrices: BorrowedMatrices::new(),
            mistake: Cell::new(None),
            has_mistake: Cell::new(false),
            checks_data: false,
        }
    }

    /// An empty tape on which a NaN in any data is a mistake. That takes one more pass over the
    /// data, so use it for a first call.
    pub fn checking_data(memory: &'t mut Memory) -> Self {
        Self { checks_data: true, ..Self::new(memory) }
    }

    /// An input, with these values.
    #[inline]
    pub fn variable(&'t self, values: impl Operand<'t>) -> Var<'t> {
        self.new_variable(&values.input(self))
    }

    fn new_variable(&'t self, input: &Input<'_>) -> Var<'t> {
        self.record(|memory| {
            let slot = memory.copy(input, true)?;
            memory.variables.push(slot);
            Ok(slot)
        })
    }

    /// A copy of data, for the methods of [`Var`]. Given a `Var`, it has the same values but passes
    /// no derivative back.
    #[doc(alias("stop_gradient", "detach"))]
    #[inline]
    pub fn constant(&'t self, values: impl Operand<'t>) -> Var<'t> {
        let kept = self.keep(&values.input(self));
        self.var(kept.slot.placed(kept.slot.start(), false))
    }

    /// The value of a scalar. Its derivatives overwrite `gradient`: those in each
    /// [`variable`](Self::variable) in turn, a matrix's row by row.
    ///
    /// Where the function has no derivative, the gradient may be infinite or NaN.
    ///
    /// # Errors
    /// With the tape's first mistake, or if `output` is not a scalar, or `gradient` has the wrong
    /// length.
    #[doc(alias("backward", "grad"))]
    pub fn gradient(&'t self, output: Var<'t>, gradient: &mut [f64]) -> Result<f64> {
        let slot = output.input(self).slot;
        self.check()?;
        if !slot.is_scalar() {
            return Err(wrong_shape("the output", slot.shape(), Shape::Scalar));
        }
        self.weighted_gradient(&[(output, 1.0)], gradient)?;
        Ok(output.value())
    }

    /// The gradient of a weighted sum of scalars that are on this tape.
    #[doc(hidden)]
    pub fn weighted_gradient(
        &'t self,
        terms: &[(Var<'t>, f64)],
        gradient: &mut [f64],
    ) -> Result<()> {
        let mut memory = self.memory.try_borrow_mut().map_err(|_| TAPE_IN_USE)?;
        let len = memory.variables.iter().map(|variable| variable.len()).sum();
        if gradient.len() != len {
            check::size("the length of the gradient", gradient.len(), len)?;
        }
        memory.backward(terms, &|index| self.matrices.get(index), gradient);
        Ok(())
    }

    /// Whether all is well so far. After a mistake, values are NaN or meaningless.
    ///
    /// # Errors
    /// With the tape's first mistake.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.has_mistake.get() { self.first_mistake() } else { Ok(()) }
    }

    #[cold]
    fn first_mistake(&self) -> Result<()> {
        let mistake = self.mistake.take();
        self.mistake.set(mistake.clone());
        mistake.map_or(Ok(()), |error| Err(*error))
    }

    /// Keeps a mistake of your own, unless there was one before. It returns a NaN to go on with.
    #[cold]
    pub fn fail(&'t self, mistake: Error) -> Var<'t> {
        self.fail_boxed(Box::new(mistake))
    }

    /// Whether [`check`](Self::check) would fail.
    #[doc(hidden)]
    #[inline]
    pub fn has_mistake(&self) -> bool {
        self.has_mistake.get()
    }

    /// The input as a `Var`, which copies it if it is data.
    #[doc(hidden)]
    #[inline]
    pub fn keep(&'t self, input: &Input<'_>) -> Var<'t> {
        if input.data.is_none() { self.var(input.slot) } else { self.keep_data(input) }
    }

    fn keep_data(&'t self, input: &Input<'_>) -> Var<'t> {
        match input.data {
            Some(&[value]) if input.slot.is_scalar() => {
                self.record(|memory| memory.push_scalar(value, false))
            }
            _ => self.record(|memory| memory.copy(input, false)),
        }
    }

    /// A scalar of zero, to [`accumulate`](Self::accumulate) in.
    #[doc(hidden)]
    #[inline]
    pub fn accumulator(&'t self) -> Var<'t> {
        self.record(|memory| memory.push_scalar(0.0, true))
    }

    /// Adds a scalar to an accumulator in place, and returns the scalar's value. The accumulator
    /// must not be used in any other way until its last term is in.
    #[doc(hidden)]
    #[inline]
    pub fn accumulate(&'t self, total: Var<'t>, term: Var<'t>) -> f64 {
        let added = self.with_memory(|memory| {
            let value = memory.values[term.slot.start() as usize];
            memory.values[total.slot.start() as usize] += value;
            memory.push_edge(Rule::Scalar(1.0), term.slot, total.slot, 1);
            Ok(value)
        });
        added.unwrap_or(f64::NAN)
    }

    /// Shows an input's values to `read`, which must not use the tape.
    #[doc(hidden)]
    #[inline]
    pub fn read<T>(&'t self, input: &Input<'_>, read: impl FnOnce(&[f64]) -> T) -> Option<T> {
        self.with_memory(|memory| Ok(read(input.values(&memory.values))))
    }

    #[inline]
    pub(crate) fn var(&'t self, slot: Slot) -> Var<'t> {
        Var { tape: self, slot }
    }

    /// Runs an operation, and keeps its mistake if it makes one.
    #[inline]
    pub(crate) fn record(&'t self, work: impl FnOnce(&mut Memory) -> Recorded<Slot>) -> Var<'t> {
        self.var(self.with_memory(work).unwrap_or(Slot::NAN))
    }

    #[inline]
    pub(crate) fn with_memory<T>(
        &'t self,
        work: impl FnOnce(&mut Memory) -> Recorded<T>,
    ) -> Option<T> {
        let Ok(mut memory) = self.memory.try_borrow_mut() else {
            self.fail_in_use();
            return None;
        };
        work(&mut memory).map_err(|mistake| self.fail_boxed(mistake)).ok()
    }

    #[cold]
    fn fail_in_use(&'t self) {
        self.fail(TAPE_IN_USE);
    }

    #[cold]
    pub(crate) fn fail_boxed(&'t self, mistake: Box<Error>) -> Var<'t> {
        if !self.has_mistake.replace(true) {
            self.mistake.set(Some(mistake));
        }
        self.var(Slot::NAN)
    }
}

impl fmt::Debug for Tape<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tape").field("mistake", &self.check().err()).finish_non_exhaustive()
    }
}
