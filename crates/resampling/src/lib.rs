//! The bootstrap, the jackknife and permutation tests, for any statistic, with the same bits on
//! any number of threads.
//!
//! | To | Use |
//! |---|---|
//! | Find a standard error, bias or interval | [`Bootstrap`], for values, pairs, rows or several samples |
//! | The same for strata, clusters, time series or a fitted model | [`Bootstrap`] with a scheme |
//! | The same for least-squares coefficients | [`RegressionBootstrap`] |
//! | The same with clustered errors, or a test of one coefficient | [`WildClusters`] |
//! | Find each observation's influence | [`Jackknife`] |
//! | Test for a difference or an association, also within strata or by clusters | [`Permutation`] |
//! | Test many statistics at once | [`Permutation::run_max_t`] |
//!
//! A statistic is a closure, or one of the faster built-in ones in [`stat`].
//!
//! ```
//! use buffon_resampling::{Bootstrap, Interval, stat};
//!
//! let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
//! let fit = Bootstrap::new(&hours, 42).replicates(10_000).run(stat::Mean)?;
//! let bca = fit.interval(Interval::Bca, 0.95)?;
//! println!("{fit}\n{bca}");
//! assert!(bca.contains(200.0));
//! # Ok::<(), buffon_resampling::Error>(())
//! ```

mod bootstrap;
mod data;
mod fit;
mod jackknife;
mod permutation;
mod replicate;
pub mod stat;

pub use bootstrap::{
    AfterBootstrap, BlockScheme, Bootstrap, Multiplier, RegressionBootstrap, WildClusters,
};
pub use buffon_core::Alternative;
pub use buffon_core::{
    ConfidenceInterval, Error, Executor, Number, Plain, Result, Warning, describe, executor, math,
    ndarray, vector,
};
pub use buffon_variates::{self as variates, DefaultRng, Seed};
pub use data::{Pairs, Samples};
pub use fit::{BootstrapFit, Interval, VectorFit};
pub use jackknife::{Jackknife, JackknifeFit};
pub use permutation::{MaxTTest, Permutation, PermutationTest};
pub use stat::{Output, Statistic};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
