//! Fits a named distribution to data by maximum likelihood, with standard errors.
//!
//! ```
//! use buffon_variates::Weibull;
//! use buffon_variates::fit::Fit;
//!
//! let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
//! let fit = Weibull::fit(&hours)?;
//! assert!((fit.distribution().shape() - 0.7939).abs() < 1e-4);
//!
//! // Had the last two units still been working when the study ended:
//! let is_censored = hours.map(|hours| hours > 200.0);
//! let fit = Weibull::fitter().fix("shape", 1.0).censored(&is_censored).fit(&hours)?;
//! assert!((fit.distribution().scale() - 129.7).abs() < 1e-4);
//! # Ok::<(), buffon_variates::Error>(())
//! ```
//!
//! | Distribution | Parameters, in order | Notes |
//! |---|---|---|
//! | `Normal` | `mean`, `sd` | The sum of squares is divided by n |
//! | `LogNormal` | `log_mean`, `log_sd` | |
//! | `Cauchy`, `Laplace`, `Logistic`, `Gumbel` | `location`, `scale` | |
//! | `StudentT` | `df` | It can come out infinite |
//! | `Affine<StudentT>` | `location`, `scale`, `df` | Likewise |
//! | `SkewNormal` | `location`, `scale`, `shape` | The shape is kept within ±100 |
//! | `GeneralizedExtremeValue` | `location`, `scale`, `shape` | The shape is kept from −0.95 to 4 |
//! | `GeneralizedPareto` | `location`, `scale`, `shape` | Likewise. Fix `location` at a threshold |
//! | `TruncatedNormal` | `location`, `scale`, `low`, `high` | Fix `low` and `high` |
//! | `Uniform` | `low`, `high` | No censoring |
//! | `VonMises` | `mean`, `kappa` | Angles in radians, on any turn. No censoring |
//! | `Exponential` | `rate` | |
//! | `HalfNormal`, `HalfCauchy`, `Rayleigh` | `scale` | |
//! | `Gamma` | `shape`, `rate` | |
//! | `InverseGamma`, `Weibull` | `shape`, `scale` | |
//! | `Pareto` | `shape`, `minimum` | |
//! | `InverseGaussian` | `mean`, `shape` | |
//! | `Beta` | `a`, `b` | |
//! | `ChiSquare` | `df` | |
//! | `NoncentralChiSquare`, `NoncentralT` | `df`, `noncentrality` | |
//! | `FisherF` | `numerator_df`, `denominator_df` | |
//! | `NoncentralF` | `numerator_df`, `denominator_df`, `noncentrality` | |
//! | `Bernoulli` | `p` | |
//! | `Binomial` | `trials`, `p` | Fix `trials` |
//! | `BetaBinomial` | `trials`, `a`, `b` | Fix `trials` |
//! | `Poisson` | `mean` | |
//! | `Geometric` | `p` | It counts failures, from 0 |
//! | `NegativeBinomial` | `size`, `mean` | It counts failures. The size can come out infinite |
//! | `Zipf` | `ranks`, `exponent` | Fix `ranks` |
//!
//! Where the estimates have no formula, the search starts from moments or quantiles and finds a local
//! maximum. For any other model, write its log-likelihood for `buffon_numeric::MaximumLikelihood`.

mod condense;
mod families;
mod family;
mod fitted;
mod fitter;
mod likelihood;
mod parameter;
mod sample;
mod sample_size;
mod search;

pub use fitted::Fitted;
pub use fitter::{Fit, Fitter};
