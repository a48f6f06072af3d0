//! Laws made from other laws.
//!
//! | To | Use |
//! |---|---|
//! | Cut a law to a range | [`Law::truncated`](crate::Law::truncated) |
//! | Shift and scale it | [`Law::affine`](crate::Law::affine) |
//! | Map it one to one, and keep its density | [`Transformed`] |
//! | Map it any way, for draws only | [`Distribution::map`](crate::Distribution::map) |
//! | Draw from one of several | [`Mixture`], with [`AnyLaw`] if their types differ |
//! | Add independent draws | [`Sum`] |
//! | Draw a parameter, and then from the law that has it | [`Hierarchical`] |

mod any_law;
mod hierarchical;
mod mixture;
mod moments;
mod sum;
mod transformed;
mod truncated;

pub use any_law::AnyLaw;
pub use hierarchical::Hierarchical;
pub use mixture::Mixture;
pub use sum::Sum;
pub use transformed::{Affine, Transformed};
pub use truncated::Truncated;
