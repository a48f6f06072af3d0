//! How a tape works. `buffon-model` shares it, but it is not public API and changes without notice.
//!
//! Values lie in one arena (`memory`), and a `slot` says where. An operation computes its value at
//! once, and leaves an `edge` for each input: the linear map that takes the output's adjoint back
//! to that input. The backward pass applies the edges in reverse. Most operations work out their
//! partial derivatives along with their value, as one `fused` node.

pub(crate) mod edge;
mod fused;
pub mod lanes;
pub(crate) mod memory;
pub(crate) mod mistakes;
pub(crate) mod slot;

pub use crate::operations::digamma_step;
pub use fused::{Fused, Reduction};
pub use slot::Input;
