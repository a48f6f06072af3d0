//! Importance sampling, with weights that the caller works out.
//!
//! Draws from a proposal stand in for draws from a target, each weighted by the ratio of the two
//! densities. `weighted_sample` makes estimates from them, `psis` judges and smooths the largest
//! weights, and `resampling` turns them into equally weighted draws.

mod resampling;
mod tail;
mod weighted_sample;

use buffon_model::internal::psis;
pub use resampling::Resampling;
pub(crate) use tail::{is_bounded, judge_tails};
pub use weighted_sample::WeightedSample;
