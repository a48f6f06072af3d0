//! Bayesian models, apart from the methods that fit them.
//!
//! `buffon-mcmc` and `buffon-montecarlo` re-export this crate as `model`.
//!
//! | For | See |
//! |---|---|
//! | What every sampler takes | [`Target`] |
//! | A log density over named, constrained parameters | [`Posterior`], [`Parameters`], [`Support`] |

#[doc(hidden)]
pub mod internal;
mod target;

pub use buffon_core::{Error, Estimate, Fallible, Result, Warning, math, ndarray};
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use target::{Parameters, Posterior, Support, Target};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
