//! Random variates, one at a time or by the slice, and the functions of their distributions.
//!
//! Every distribution has [`sample`](Distribution::sample), for one value, and
//! [`fill`](Fill::fill), which is several times faster for many. Both take any `rand` generator.
//! Every distribution of one variable is also a [`Law`], with a density, both tails, quantiles,
//! moments and truncation.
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
//! | Real values | [`Uniform`], [`Normal`], [`TruncatedNormal`], [`HalfNormal`], [`SkewNormal`], [`LogNormal`], [`Exponential`], [`Gamma`], [`InverseGamma`], [`Beta`], [`ChiSquare`], [`NoncentralChiSquare`], [`StudentT`], [`NoncentralT`], [`FisherF`], [`NoncentralF`], [`Cauchy`], [`HalfCauchy`], [`Laplace`], [`Logistic`], [`Gumbel`], [`GeneralizedExtremeValue`], [`Weibull`], [`Pareto`], [`GeneralizedPareto`], [`Rayleigh`], [`Triangular`], [`InverseGaussian`], [`VonMises`] |
//! | Counts and choices | [`Bernoulli`], [`DiscreteUniform`], [`Categorical`], [`Binomial`], [`BetaBinomial`], [`Poisson`], [`Geometric`], [`NegativeBinomial`], [`Hypergeometric`], [`Zipf`] |
//! | Vectors and matrices | [`multivariate`] |
//! | Mixtures, transformations, sums, hierarchies | [`compose`] |
//! | Parameters estimated from data | [`fit`] |
//! | Shuffles and samples of a list | [`population`] |
//! | Your own distribution | [`Custom`] |
//! | Your own density | [`from_density`] |
//! | Whether data follow a distribution | [`goodness_of_fit`] |
//! | Box–Muller and its kin | [`textbook`] |
//!
//! A constructor that succeeds gives a distribution whose draws are prompt, finite and in range.
//! Where a heavy tail or a tiny shape reaches past the range of `f64`, draws stop at ±`f64::MAX` or
//! round to the end of the support. Constructors of named distributions take constant time, so a
//! distribution can be built for each draw.

mod algorithms;
pub mod compose;
mod continuous;
mod custom;
mod discrete;
mod fill;
pub mod fit;
mod formulas;
mod forward;
pub mod from_density;
pub mod goodness_of_fit;
mod law;
pub mod multivariate;
mod numerical;
pub mod population;
mod slice_density;
pub mod textbook;
mod value;

#[doc(hidden)]
pub use algorithms::unit_interval::open as open_unit;
pub use buffon_core::{Error, Number, Result, math, ndarray, special, vector};
pub use buffon_prng::{DefaultRng, Rng, Seed};
pub use continuous::*;
pub use custom::{Custom, CustomBuilder};
pub use discrete::*;
pub use fill::Fill;
pub use law::Law;
pub use rand::distr::Distribution;
pub use value::{Integer, Value};

/// The traits that give distributions their methods, and the default generator.
pub mod prelude {
    pub use crate::fit::Fit as _;
    pub use crate::from_density::TrySample;
    pub use crate::multivariate::FillRows;
    pub use crate::{DefaultRng, Distribution, Fill, Law};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
