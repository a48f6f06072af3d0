//! Distributions made from other distributions.
//!
//! | To | Use |
//! |---|---|
//! | Cut a distribution to a range | [`Law::truncated`](crate::Law::truncated) |
//! | Shift and scale it | [`Law::affine`](crate::Law::affine) |
//! | Map it one to one, and keep its density | [`Transformed`] |
//! | Map it any way, for draws only | [`Distribution::map`](crate::Distribution::map) |
//! | Draw from one of several | [`Mixture`], with [`AnyLaw`] if their types differ |
//! | Add independent draws | [`Sum`] |
//! | Draw a parameter, and then from the distribution that has it | [`Hierarchical`] |

mod affine;
mod any_law;
mod hierarchical;
mod mixture;
mod sum;
mod transformed;
mod truncated;

pub use affine::Affine;
pub use any_law::AnyLaw;
pub use hierarchical::Hierarchical;
pub use mixture::Mixture;
pub use sum::Sum;
pub use transformed::Transformed;
pub use truncated::Truncated;
