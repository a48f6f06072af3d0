//! Multilevel Monte Carlo (MLMC).
//!
//! The mean at the finest level is the mean at the coarsest, plus the mean difference between each
//! level and the one before. A difference whose two sides share their randomness varies little, so
//! the costly levels need few draws.
//!
//! Giles (2008), "Multilevel Monte Carlo path simulation", Operations Research 56(3), 607–617.

mod bias;
mod estimator;
mod fit;
mod level;
mod thin_levels;

pub use estimator::Multilevel;
pub use fit::MultilevelFit;
