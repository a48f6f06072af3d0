//! Reverse-mode gradients of ordinary Rust, with the same bits on every platform.
//!
//! A [`Var`] is a `Copy` handle to a scalar, a vector or a matrix. Its operators and methods work
//! on whole vectors, and take numbers, slices, `Vec`s and ndarray arrays beside it. Each call is
//! recorded afresh, so loops and branches are right, and a call allocates nothing after the first.
//!
//! ```
//! use buffon_autodiff::ndarray::array;
//! use buffon_autodiff::{Function, matmul};
//!
//! // The log likelihood of a logistic regression.
//! let predictors = array![[1.0, 0.5], [1.0, -1.5], [1.0, 2.0]];
//! let outcomes = [1.0, 0.0, 1.0];
//! let mut ln_likelihood = Function::new(|_, beta| {
//!     let logits = matmul(&predictors, beta);
//!     (logits * outcomes - logits.ln_1p_exp()).sum()
//! });
//!
//! let mut score = [0.0; 2];
//! ln_likelihood.value_and_gradient(&[0.0, 0.0], &mut score)?;
//! assert_eq!(score, [0.5, 2.0]);
//! # Ok::<(), buffon_autodiff::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Differentiate a function of one vector, or hand it to an optimiser | [`Function`] |
//! | Have several inputs or outputs | [`Tape`] |
//! | Compute | the operators and methods of [`Var`], and [`matmul`] |
//! | Add an operation | [`Var::map`], [`Tape::elementwise`] or [`Tape::operation`] |
//!
//! No operation returns a `Result` or panics. The tape keeps the first mistake, such as lengths
//! that differ, and returns it in place of the gradient. A value outside a function's domain is no
//! mistake: it gives NaN, as it does for an `f64`.

mod function;
#[doc(hidden)]
pub mod internal;
mod linalg;
mod operand;
mod operations;
mod shape;
mod tape;
mod var;

pub use buffon_core::{Error, Result, math, ndarray, special};
pub use function::{Function, Objective, Scope};
pub use internal::memory::Memory;
pub use linalg::{LeftFactor, matmul};
pub use operand::{Element, Operand};
pub use operations::PullBack;
pub use shape::Shape;
pub use tape::Tape;
pub use var::Var;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
