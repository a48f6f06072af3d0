//! The parts from which the Buffon crates write vector kernels.
//!
//! A kernel works on 512-bit vectors at every level, so its order of operations is fixed. All
//! that it calls, closures included, must be `#[inline(always)]`, or it is compiled without the
//! level's instructions.

pub use super::deviance::{Deviance, factorial_remainder_lanes};
pub use super::exp::exp_lanes;
pub use super::gather::{gather, lookup};
pub use super::level::token;
pub use super::ln::ln_lanes;
pub use super::map::{Flags, map_and_flag, map_in_place, map_rows_and_flag};
pub use super::primitives::{dispatch, padded, patch, polynomial, sum_lanes};
pub use fearless_simd::{self, f64x8, i64x8, prelude::*, u32x16, u64x8};
