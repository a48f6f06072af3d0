//! The functions of a distribution that has no formula for them.

pub(crate) mod entropy;
pub(crate) mod far_tail;
pub(crate) mod mode;
pub(crate) mod moments;
pub(crate) mod sums;
