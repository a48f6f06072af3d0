//! The steps that the diagnostics share: sorting, splitting, ranking, centring and autocovariances.

mod sorting;
pub(super) mod variable;

pub(super) use buffon_model::internal::centred_chains;
