//! Shared among the Buffon crates. It is not public API, and changes without notice.

pub mod check;
mod digits;
mod order;

pub use crate::vector::kernel;
pub use crate::warning::write_warnings;
pub use digits::{Digits, Grouped};
pub use order::sorted_quantile;
