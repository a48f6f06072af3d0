//! Private parts that the kernels and the driver share.

mod context;
mod position;
mod scratch;

pub(crate) use buffon_model::internal::{ImproperCheck, MAX_STARTS};
pub(crate) use context::{AcceptanceRule, Context};
pub(crate) use position::{Position, find_start};
pub(crate) use scratch::Scratch;
