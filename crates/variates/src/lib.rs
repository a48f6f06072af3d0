//! Random variates, one at a time or by the slice.
//!
//! Every law has [`sample`](Distribution::sample), for one value, and [`fill`](Fill::fill), which
//! is several times faster for many. Both take any `rand` generator. A constructor that succeeds
//! gives a law whose draws are prompt, finite and in range.
//!
//! ```
//! use buffon_variates::{DefaultRng, DiscreteUniform, Distribution, Fill, Normal};
//!
//! let mut rng = DefaultRng::new(42);
//! let mut heights = vec![0.0; 10_000];
//! Normal::new(170.0, 10.0)?.fill(&mut rng, &mut heights);
//!
//! let roll = DiscreteUniform::inclusive(1, 6)?.sample(&mut rng);
//! assert!((1..=6).contains(&roll));
//! # Ok::<(), buffon_variates::Error>(())
//! ```

mod alias;
mod continuous;
mod discrete;
mod fill;
mod unit;
mod ziggurat;

pub use buffon_core::{Error, Number, Result, math, vector};
pub use buffon_prng::{DefaultRng, Rng, Seed};
pub use continuous::*;
pub use discrete::*;
pub use fill::Fill;
pub use rand::distr::Distribution;

/// Tries of a rejection loop that accepts at least one in three. A working generator needs more
/// with a chance below 10⁻⁴⁵; a stuck one gets a value in range, in place of a hang.
const MOST_TRIES: usize = 256;
