//! Sequential Monte Carlo: particle filters, tempering, and any sequence of targets.
//!
//! [`Smc`] makes independent runs, and measures every error from their spread.
//!
//! ```
//! use buffon_montecarlo::DefaultRng;
//! use buffon_montecarlo::smc::{Smc, StateSpace};
//! use buffon_montecarlo::variates::{Distribution, Law, Normal};
//!
//! struct NoisyWalk(Normal);
//!
//! impl StateSpace for NoisyWalk {
//!     type State = f64;
//!     type Observation = f64;
//!
//!     fn transition(&self, _: usize, previous: Option<&f64>, rng: &mut DefaultRng) -> f64 {
//!         previous.unwrap_or(&0.0) + self.0.sample(rng)
//!     }
//!
//!     fn ln_likelihood(&self, _: usize, state: &f64, seen: &f64) -> f64 {
//!         self.0.ln_density(seen - state)
//!     }
//! }
//!
//! let fit = Smc::new(1).bootstrap_filter(&NoisyWalk(Normal::standard()), &[1.0, 2.0], |&x| [x])?;
//! assert!(fit.means()[1][0].interval(0.9999)?.contains(1.4));
//! println!("log evidence {}", fit.ln_evidence());
//! # Ok::<(), buffon_montecarlo::Error>(())
//! ```

mod fit;
mod forgetting;
mod hamiltonian;
mod independent_runs;
mod particle_filter;
mod particle_system;
mod tempering;

pub use fit::SmcFit;
pub use hamiltonian::TemperedDraws;
pub use particle_filter::{Guided, StateSpace};
pub use tempering::{Stage, Tempered, Tempering};

use crate::Resampling;
use buffon_core::Executor;
use buffon_variates::{DefaultRng, Seed};

/// A sequence of unnormalised targets π₀, π₁, …, and a way to move a particle from each to the
/// next. A log weight of −∞ is a weight of zero.
pub trait Sequential: Sync {
    /// A particle.
    type State: Clone + Send;

    /// The number of targets.
    fn steps(&self) -> usize;

    /// A draw from a proposal g₀, and ln(π₀/g₀) there.
    fn start(&self, rng: &mut DefaultRng) -> (Self::State, f64);

    /// Moves a particle on to target `step`, from 1 up, by a proposal gₖ. Returns ln(πₖ/(πₖ₋₁gₖ)).
    fn advance(&self, step: usize, state: &mut Self::State, rng: &mut DefaultRng) -> f64;

    /// A move that leaves target `step` invariant, such as a few MCMC steps, to part the copies
    /// that resampling makes. It is called before each advance, and by default does nothing.
    fn rejuvenate(&self, step: usize, state: &mut Self::State, rng: &mut DefaultRng) {
        let _ = (step, state, rng);
    }
}

/// When to resample. The evidence is right under each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    /// When the effective sample size is below this share of the particles.
    EssBelow(f64),
    /// After every so many steps.
    Every(usize),
    /// With this probability after each step.
    Random(f64),
    /// Never: plain sequential importance sampling.
    Never,
}

/// The settings of sequential Monte Carlo.
///
/// Runs are shared between threads, and cancellation takes effect between runs. If an estimate
/// warns that the weights have collapsed or that the runs share a bias, use more particles, not more runs.
#[doc(alias("sequential Monte Carlo", "particle filter"))]
#[derive(Clone, Debug)]
#[must_use]
pub struct Smc {
    seed: Seed,
    particles: usize,
    runs: u64,
    resampling: Resampling,
    trigger: Trigger,
    executor: Executor,
}

impl Smc {
    /// 64 runs of 1,000 particles, with systematic resampling when the ESS falls below half.
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self {
            seed: seed.into(),
            particles: 1000,
            runs: 64,
            resampling: Resampling::default(),
            trigger: Trigger::EssBelow(0.5),
            executor: Executor::default(),
        }
    }

    /// The particles in each run.
    pub fn particles(self, particles: usize) -> Self {
        Self { particles, ..self }
    }

    /// The number of independent runs. Under 22, estimates warn that their errors are uncertain.
    pub fn runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// How to resample.
    pub fn resampling(self, resampling: Resampling) -> Self {
        Self { resampling, ..self }
    }

    /// When to resample.
    pub fn trigger(self, trigger: Trigger) -> Self {
        Self { trigger, ..self }
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(self, executor: Executor) -> Self {
        Self { executor, ..self }
    }
}
