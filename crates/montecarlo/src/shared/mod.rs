//! The machinery that several methods share.

mod checks;
mod draws;
mod joint_moments;
mod variance;
mod variance_gain;
mod weights;

pub(crate) use buffon_variates::open_unit;
pub use checks::MAX_STORED;
pub(crate) use checks::{check_ln_weight, check_output, check_storable};
pub(crate) use draws::{blocks, collect, collect_locally, fold_draws, identity, moments_of};
pub(crate) use joint_moments::JointMoments;
pub(crate) use variance::{VariancePart, Z_95, error_of_variance, std_dev_from};
pub use variance_gain::Reduced;
pub(crate) use weights::NormalisedWeights;

/// The largest `f64` below 1.
pub(crate) const BELOW_ONE: f64 = 1.0 - 0.5 * f64::EPSILON;
