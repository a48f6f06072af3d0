//! Tests of whether data follow a distribution, continuous or discrete.
//!
//! | You have | Use |
//! |---|---|
//! | A distribution chosen without looking at the data | [`kolmogorov_smirnov()`], or [`anderson_darling()`], which weighs the tails more |
//! | The same, or counts with fitted parameters | [`chi_square()`] or [`chi_square_with_edges`] |
//! | A distribution that was fitted to the data | [`ParametricBootstrap`] |
//! | Two samples | [`kolmogorov_smirnov_two_samples`] |
//! | Counts of categories, and their probabilities | [`chi_square_of_counts`] |
//!
//! A fitted distribution lies closer to its data than the true one does. So the plain
//! Kolmogorov–Smirnov and Anderson–Darling p-values are then far too large, and a poor model passes.
//!
//! ```
//! use buffon_variates::Normal;
//! use buffon_variates::goodness_of_fit::{Alternative, anderson_darling, kolmogorov_smirnov};
//!
//! let data = [0.61, -1.32, 0.27, 2.05, -0.48, 0.93, -0.11, 9.4];
//! let normal = Normal::standard();
//! assert!(kolmogorov_smirnov(&data, &normal, Alternative::TwoSided)?.p_value() > 0.4);
//! assert!(anderson_darling(&data, &normal)?.p_value() < 0.01);
//! # Ok::<(), buffon_variates::Error>(())
//! ```

mod anderson_darling;
mod anderson_darling_p_value;
mod band_crossing;
mod bootstrap;
mod cells;
mod chi_square;
mod kolmogorov_p_value;
mod kolmogorov_smirnov;
mod sample;
mod test_result;
mod two_samples;

pub use anderson_darling::anderson_darling;
pub use bootstrap::ParametricBootstrap;
pub use buffon_core::{Alternative, Executor, Warning};
pub use chi_square::{chi_square, chi_square_of_counts, chi_square_with_edges};
pub use kolmogorov_smirnov::kolmogorov_smirnov;
pub use test_result::TestResult;
pub use two_samples::kolmogorov_smirnov_two_samples;
