//! Monte Carlo estimates that carry their error, with the same bits on any number of threads.
//!
//! | To | Use |
//! |---|---|
//! | Average a closure; find a probability or a quantile | [`MonteCarlo`] |
//! | Integrate, with variance reduction or [`quasi`]-random points | [`MonteCarlo::over`] |
//! | Reweight draws to a target | [`MonteCarlo::importance`] |
//! | Find the limit of ever finer simulations | [`Multilevel`] |
//! | Filter a time series, or find a model's evidence | [`smc`] |
//! | Fit a model that has no likelihood | [`Abc`] |
//! | Measure bias, coverage or power | [`study`] |
//!
//! The distributions to draw from are in [`variates`], and portable maths is in [`math`] and
//! [`vector`].
//!
//! ```
//! use buffon_montecarlo::variates::{Distribution, Normal};
//! use buffon_montecarlo::{MonteCarlo, math};
//!
//! let normal = Normal::standard();
//! let estimate = MonteCarlo::new(42).until_std_error(1e-3).mean(|rng| math::cos(normal.sample(rng)))?;
//! println!("{estimate}");
//! assert!((estimate.value() - math::exp(-0.5)).abs() < 5e-3);
//! # Ok::<(), buffon_montecarlo::Error>(())
//! ```

mod abc;
mod importance;
mod integral;
mod multilevel;
mod plain;
pub mod quasi;
mod shared;
pub mod smc;
pub mod study;

pub use abc::{Abc, AbcFit};
pub use buffon_core::{
    ConfidenceInterval, Error, Estimate, Executor, Fallible, Moments, Number, Plain, Result,
    Warning, describe, executor, math, ndarray, vector,
};
pub use buffon_model as model;
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use importance::{Resampling, WeightedSample};
pub use integral::{Domain, Integral, Strata};
pub use multilevel::{Multilevel, MultilevelFit};
pub use plain::{
    Delta, MonteCarlo, Proportion, Quantile, VectorEstimate, draws_for_interval,
    draws_for_std_error,
};
pub use shared::{MAX_STORED, Reduced};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
