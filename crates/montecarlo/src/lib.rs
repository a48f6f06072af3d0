//! Monte Carlo estimates that carry their error, with the same bits on any number of threads.
//!
//! [`MonteCarlo`] averages a closure, for a number of draws or until the standard error is small
//! enough. The laws to draw from are in [`variates`], and portable maths is in [`math`] and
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

mod mean;
mod stopping;

pub use buffon_core::{
    ConfidenceInterval, Error, Estimate, Executor, Number, Result, Warning, executor, math, vector,
};
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use mean::MonteCarlo;
