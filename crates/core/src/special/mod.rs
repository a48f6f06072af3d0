//! Special functions, with the same bits on every platform.
//!
//! Like `f64::sqrt`, they return NaN outside their domain.

mod normal;

pub use normal::{normal_cdf, normal_quantile};
