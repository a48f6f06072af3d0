//! Shared with the crates that fit models. It is not public API, and changes without notice.

mod improper_check;
mod names;
mod quantities;
mod shapes;
pub mod slice;
mod start;

pub use crate::target::{MAX_VARIABLES, NO_DENSITY, NO_GRADIENT};
pub use improper_check::ImproperCheck;
pub use names::{check_names, element_count, element_names, position_of};
pub use quantities::Quantities;
pub use shapes::gather;
pub(crate) use start::random_start;
pub use start::{MAX_STARTS, Start, find_start};
