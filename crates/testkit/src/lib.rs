//! What every crate's tests share. It uses no Buffon crate, so that it can judge them all.

pub mod extremes;
mod layouts;
mod seeds;
pub mod stats;
mod table;

pub use layouts::ignores_layout;
pub use seeds::{Scripted, reference_rng, seed};
pub use table::{rows, ulps_from};
