//! Shared with the crates that fit models. It is not public API, and changes without notice.

pub mod autocovariance;
pub mod centred_chains;
mod effective_size;
mod fft;
mod improper_check;
mod names;
pub mod psis;
mod quantities;
mod shapes;
pub mod slice;
mod start;
mod weights;

pub use crate::target::{MAX_VARIABLES, NO_DENSITY, NO_GRADIENT};
pub use centred_chains::CentredChains;
pub use effective_size::{EffectiveSize, MIN_CHAIN_LEN, effective_size};
pub use improper_check::ImproperCheck;
pub use names::{check_names, element_count, element_names, position_of};
pub use quantities::Quantities;
pub use shapes::gather;
pub(crate) use start::random_start;
pub use start::{MAX_STARTS, Start, find_start};
pub use weights::{exp_over_mean, has_collapsed};
