//! Poisson processes: one engine, seen in time or in space.

mod source;
mod space;
mod time;

pub use space::SpatialPoisson;
pub use time::PoissonProcess;
