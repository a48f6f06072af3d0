//! A function of one vector, in the form that optimisers take.

use crate::internal::mistakes::wrong_shape;
use crate::{Memory, Result, Shape, Tape, Var};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

/// A function that returns its value at a point, and writes its gradient there.
pub type Objective<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> f64;

type Definition<'data> = dyn for<'t> FnMut(Scope<'t, 'data>, Var<'t>) -> Var<'t> + 'data;

/// The [`Tape`] of one call of a [`Function`], with all its methods.
///
/// Its second lifetime tells the compiler that what the closure borrows outlasts the tape, which
/// [`matmul`](crate::matmul) needs.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'t, 'data: 't> {
    tape: &'t Tape<'t>,
    data: PhantomData<&'data ()>,
}

impl<'t> Deref for Scope<'t, '_> {
    type Target = &'t Tape<'t>;

    fn deref(&self) -> &Self::Target {
        &self.tape
    }
}

/// A scalar function of a vector, with its gradient. The crate's front page has an example.
///
/// The first call also looks for NaN in the data, and takes one for a mistake.
#[doc(alias("grad", "value_and_grad"))]
pub struct Function<'data> {
    definition: Box<Definition<'data>>,
    memory: Memory,
    has_checked_data: bool,
}

impl<'data> Function<'data> {
    /// From a closure that takes the tape and the vector, and returns a scalar.
    pub fn new(
        definition: impl for<'t> FnMut(Scope<'t, 'data>, Var<'t>) -> Var<'t> + 'data,
    ) -> Self {
        Self { definition: Box::new(definition), memory: Memory::new(), has_checked_data: false }
    }

    /// The value at a point.
    ///
    /// # Errors
    /// With the closure's first mistake, or if it returns no scalar.
    pub fn value(&mut self, point: &[f64]) -> Result<f64> {
        self.evaluate(point, None)
    }

    /// The value at a point, with `gradient` overwritten by the gradient there.
    ///
    /// # Errors
    /// As for [`value`](Self::value), or if the two slices differ in length.
    pub fn value_and_gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.evaluate(point, Some(gradient))
    }

    /// Lends the function to a solver that takes a value and a gradient, such as `bfgs`, `lbfgs`
    /// and `fit_with_score` in `buffon-numeric`.
    ///
    /// ```
    /// use buffon_autodiff::Function;
    ///
    /// let mut distance = Function::new(|_, x| (x - [3.0, 4.0]).square().sum());
    /// let nearest = distance.solve_with(|objective| {
    ///     // One step of gradient descent, where a real program would call
    ///     // `Optimizer::minimize().bfgs(objective, &[0.0, 0.0])`.
    ///     let mut gradient = [0.0; 2];
    ///     objective(&[0.0, 0.0], &mut gradient);
    ///     Ok(gradient.map(|derivative| -0.5 * derivative))
    /// })?;
    /// assert_eq!(nearest, [3.0, 4.0]);
    /// # Ok::<(), buffon_autodiff::Error>(())
    /// ```
    ///
    /// # Errors
    /// With the function's first mistake, after which the solver gets only NaN, or else with the
    /// solver's own error.
    pub fn solve_with<T>(&mut self, solver: impl FnOnce(Objective<'_>) -> Result<T>) -> Result<T> {
        let mut mistake = None;
        let solution = solver(&mut |point, gradient| {
            if mistake.is_none() {
                match self.value_and_gradient(point, gradient) {
                    Ok(value) => return value,
                    Err(error) => mistake = Some(error),
                }
            }
            gradient.fill(f64::NAN);
            f64::NAN
        });
        mistake.map_or(solution, Err)
    }

    fn evaluate(&mut self, point: &[f64], gradient: Option<&mut [f64]>) -> Result<f64> {
        // A NaN in the point is not one in the data, so the check waits for a proper point.
        let checks_data = !self.has_checked_data && point.iter().all(|x| x.is_finite());
        let memory = &mut self.memory;
        let tape = if checks_data { Tape::checking_data(memory) } else { Tape::new(memory) };

        let scope = Scope { tape: &tape, data: PhantomData };
        let output = (self.definition)(scope, tape.variable(point));
        tape.check()?;
        self.has_checked_data |= checks_data;

        match gradient {
            Some(gradient) => tape.gradient(output, gradient),
            None if output.shape() == Shape::Scalar => Ok(output.value()),
            None => Err(wrong_shape("the output", output.shape(), Shape::Scalar)),
        }
    }
}

impl fmt::Debug for Function<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function").finish_non_exhaustive()
    }
}
