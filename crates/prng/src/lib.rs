//! Random generators whose output depends on the seed alone.
//!
//! [`DefaultRng`] is the generator behind every Buffon method. A [`Seed`] addresses one of its
//! streams, and splits into as many independent streams as a job needs. The generators implement
//! [`rand_core`]'s traits, so they work with any code written for `rand`.
//!
//! None of them is for cryptography: their output reveals their state.
//!
//! ```
//! use buffon_prng::{DefaultRng, Rng, Seed};
//!
//! let mut rng = DefaultRng::new(42);
//! let mut third_worker = Seed::new(42).stream(3).rng();
//! assert_ne!(rng.next_u64(), third_worker.next_u64());
//! ```

mod default_rng;
mod philox;
mod seed;

pub use default_rng::DefaultRng;
pub use rand_core::{self, Rng, SeedableRng};
pub use seed::Seed;
