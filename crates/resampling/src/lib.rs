//! The bootstrap of any statistic, with the same bits on any number of threads.
//!
//! [`Bootstrap`] resamples the data and applies a built-in [`stat`] or your closure. The
//! [`BootstrapFit`] gives the standard error, the bias and each kind of [`Interval`].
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
mod fit;
mod interval;
mod jackknife;
pub mod stat;

pub use bootstrap::Bootstrap;
pub use buffon_core::{
    ConfidenceInterval, Error, Executor, Number, Result, Warning, executor, math, vector,
};
pub use buffon_variates::Seed;
pub use fit::BootstrapFit;
pub use interval::Interval;
pub use ndarray;
pub use stat::Statistic;

/// The data values that a block of work touches, once blocks have grown to their full size.
const VALUES_PER_BLOCK: u64 = 1 << 16;
