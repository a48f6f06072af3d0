//! The operators and methods of `Var`, but for linear algebra.

mod arithmetic;
mod custom;
mod elementary;
mod indexing;
mod logarithms;
mod recurrence;
mod reductions;
mod special;

pub(crate) use custom::Operation;
pub use custom::PullBack;
pub(crate) use recurrence::pull_back_recurrence;
pub use special::digamma_step;

/// Defines methods from the value of a function at x, and its derivative given x and that value.
macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident = $value:expr, |$x:pat_param, $y:pat_param| $derivative:expr;)+) => {
        impl $crate::Var<'_> {$(
            $(#[$doc])*
            pub fn $name(self) -> Self {
                self.map(|argument| {
                    let value: f64 = $value(argument);
                    let ($x, $y) = (argument, value);
                    (value, $derivative)
                })
            }
        )+}
    };
}
use functions;
