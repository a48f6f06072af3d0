//! The jackknife, which Quenouille proposed for bias and Tukey for standard errors.
//!
//! Leaving out one of n observations moves a smooth statistic by about 1/n of that observation's
//! influence. `leave_out` finds those shifts, which the bootstrap uses too, and `fit` scales them
//! up to a bias and a standard error.

mod builder;
mod doubts;
mod fit;
pub(crate) mod grouped;
pub(crate) mod leave_out;

pub use builder::Jackknife;
pub use fit::JackknifeFit;
