//! Maths on whole slices, with the widest instructions that the CPU has.
//!
//! Every function gives the same bits at every [`SimdLevel`], and an element's result depends on
//! that element alone. Results may differ from those of [`math`](crate::math) in the last digit.
//!
//! ```
//! use buffon_core::vector;
//!
//! let mut values = [0.0, std::f64::consts::LN_2, f64::NEG_INFINITY];
//! vector::exp(&mut values);
//! assert_eq!(values, [1.0, 2.0, 0.0]);
//! ```

mod deviance;
mod exp;
mod gather;
#[doc(hidden)]
pub mod kernel;
mod level;
mod ln;
mod map;
mod normal_quantile;
mod primitives;
pub(crate) mod reduce;
mod trig;

pub use exp::exp;
pub use level::SimdLevel;
pub use ln::ln;
pub use normal_quantile::normal_quantile;
pub use reduce::{dot, sum};
pub use trig::{cos, sin};
