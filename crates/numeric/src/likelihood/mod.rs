//! Maximum likelihood: `maximize.rs` finds the estimates, `parameter.rs` sizes a step along
//! each, `information.rs` measures their covariance, and `fit.rs` holds the result.

mod fit;
mod information;
mod maximize;
mod parameter;
mod wald;

pub use fit::LikelihoodFit;
pub use maximize::MaximumLikelihood;
