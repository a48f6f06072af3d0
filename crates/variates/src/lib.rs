//! Random variates, one at a time or by the slice, and the functions of their laws.
//!
//! Every law has [`sample`](Distribution::sample), for one value, and [`fill`](Fill::fill), which
//! is several times faster for many. Both take any `rand` generator. Every law of one variable is
//! also a [`Law`], with a density, both tails, quantiles, moments and truncation.
//!
//! ```
//! use buffon_variates::prelude::*;
//! use buffon_variates::{Gamma, Poisson};
//!
//! let mut rng = DefaultRng::new(42);
//! let claims = Gamma::with_rate(2.5, 0.01)?;
//! let mut sizes = vec![0.0; Poisson::new(1000.0)?.sample(&mut rng) as usize];
//! claims.fill(&mut rng, &mut sizes);
//!
//! let limit = claims.upper_quantile(1e-30)?;
//! assert!(sizes.iter().all(|&size| size < limit));
//! assert!(claims.truncated(500.0, f64::INFINITY)?.mean()? > 600.0);
//! # Ok::<(), buffon_variates::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | Real values | [`Uniform`], [`Normal`], [`TruncatedNormal`], [`HalfNormal`], [`LogNormal`], [`Exponential`], [`Gamma`], [`InverseGamma`], [`Beta`], [`ChiSquare`], [`NoncentralChiSquare`], [`StudentT`], [`FisherF`], [`Cauchy`], [`Laplace`], [`Logistic`], [`Gumbel`], [`Weibull`], [`Pareto`], [`Rayleigh`], [`Triangular`], [`InverseGaussian`], [`VonMises`] |
//! | Counts and choices | [`Bernoulli`], [`DiscreteUniform`], [`Categorical`], [`Binomial`], [`Poisson`], [`Geometric`], [`NegativeBinomial`], [`Hypergeometric`], [`Zipf`] |
//! | Vectors and matrices | [`multivariate`] |
//! | Mixtures, transformations, sums, hierarchies | [`compose`] |
//! | Shuffles and samples of a list | [`population`] |
//! | Your own density | [`from_density`] |
//! | Box–Muller and its kin | [`textbook`] |
//!
//! A constructor that succeeds gives a law whose draws are prompt, finite and in range. Where a
//! heavy tail or a tiny shape reaches past the range of `f64`, draws stop at ±`f64::MAX` or round
//! to the end of the support. Constructors of named laws take constant time, so a law can be built
//! for each draw.

mod alias;
pub mod compose;
mod continuous;
mod discrete;
mod fill;
pub mod from_density;
mod law;
pub mod multivariate;
pub mod population;
mod search;
mod staircase;
mod standard_gamma;
pub mod textbook;
mod unit;
mod value;
mod ziggurat;

pub use buffon_core::{Error, Number, Result, math, ndarray, special, vector};
pub use buffon_prng::{DefaultRng, Rng, Seed};
pub use continuous::*;
pub use discrete::*;
pub use fill::Fill;
pub use law::Law;
pub use rand::distr::Distribution;
#[doc(hidden)]
pub use unit::open as open_unit;
pub use value::{Integer, Value};

/// The traits that give laws their methods, and the default generator.
pub mod prelude {
    pub use crate::from_density::TrySample;
    pub use crate::multivariate::FillRows;
    pub use crate::{DefaultRng, Distribution, Fill, Law};
}

/// Tries of a rejection loop that accepts at least one in three. A working generator needs more
/// with a chance below 10⁻⁴⁵; a stuck one gets a value in range, in place of a hang.
const MOST_TRIES: usize = 256;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
