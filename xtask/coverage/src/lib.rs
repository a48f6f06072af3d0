//! Measures how often each method's 95% interval covers the truth, warns, or misses in silence.
//!
//! `cargo xtask coverage` runs every problem, and the tests run the quick ones. A new problem is one
//! entry in a list under `problems/`.

mod problem;
mod problems;
mod tally;

pub use problem::{Difficulty, Problem};
pub use problems::all;
pub use tally::{RUNS, Tally};
