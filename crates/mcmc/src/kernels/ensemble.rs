//! The affine-invariant ensemble sampler, with the stretch move.
//!
//! A walker at x picks another at y, and proposes y + z·(x − y). The factor z has density
//! proportional to 1/√z between 1/a and a, and in d dimensions the acceptance ratio gains z^(d−1).
//! Since the ensemble supplies the directions, a linear change of variables makes no difference.
//!
//! Source: Goodman and Weare (2010), "Ensemble samplers with affine invariance", *Communications in
//! Applied Mathematics and Computational Science* 5(1), 65–80.

use super::{StateCloner, by_clone, dimension, same_dimension};
use crate::internal::{ImproperCheck, MAX_STARTS, Position, Scratch, find_start};
use crate::{Kernel, MoveId, Walker};
use buffon_core::internal::check;
use buffon_core::{Error, Result, impl_plain, math};
use buffon_variates::{DiscreteUniform, Distribution, Normal};

/// The customary a. A larger one moves further, and is accepted less often.
const DEFAULT_STRETCH: f64 = 2.0;
/// A choice, equal to the limit on chains, since each walker is recorded as one.
const MAX_WALKERS: u64 = 1 << 16;
/// The jitter of a start, relative to its size. It is a choice: small enough to stay near a given
/// start, since the ensemble spreads geometrically anyway.
const JITTER: f64 = 1e-4;
/// The jitter shrinks by this after each try outside the support, to about rounding by the last.
const JITTER_DECAY: f64 = 0.75;

/// The affine-invariant ensemble of Goodman and Weare (2010), as in emcee: each walker stretches
/// towards or away from another.
///
/// It needs neither a gradient nor tuning, and linear correlations do not slow it. It suits up to
/// about twenty dimensions. A step moves every walker once.
///
/// Used as the whole kernel, it records each walker as a chain, so that four chains of 8 walkers
/// give 32 rows of draws. Inside another kernel, only the first walker is recorded.
///
/// ```
/// use buffon_mcmc::{Chains, Ensemble, Posterior};
///
/// let ridge = Posterior::new(2, |x| -0.5 * x[0] * x[0] - 5e5 * (x[1] - x[0]) * (x[1] - x[0]))?;
/// let draws = Chains::new(Ensemble::new(8), 1).run(&ridge)?;
/// assert_eq!(draws.values().dim(), (32, 1000, 2));
/// assert!(draws.mean("x[2]")?.interval(0.9999)?.contains(0.0));
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("emcee", "EnsembleSampler", "Goodman-Weare", "stretch move"))]
pub struct Ensemble {
    walkers: usize,
    stretch: f64,
}

impl Ensemble {
    /// With this many walkers: at least 4 and twice the dimension, and at most 65,536.
    pub fn new(walkers: usize) -> Self {
        Self { walkers, stretch: DEFAULT_STRETCH }
    }

    /// The largest factor by which a move changes a distance: 2 by default.
    pub fn stretch(self, stretch: f64) -> Self {
        Self { stretch, ..self }
    }

    /// Moves the walker at the chain's position towards or away from one of the others.
    #[inline]
    fn stretch_move(
        &self,
        memory: &mut Memory,
        partners: &DiscreteUniform<usize>,
        walker: &mut Walker<'_, Vec<f64>>,
    ) -> Result<()> {
        let partner = &memory.others[partners.sample(walker.rng)].state;
        // By inversion of its distribution function.
        let factor = math::powi(1.0 + (self.stretch - 1.0) * walker.uniform(), 2) / self.stretch;

        let proposal = memory.proposal.copy_of(partner);
        for (y, x) in proposal.iter_mut().zip(walker.state()) {
            *y += factor * (x - *y);
        }

        let ln_ratio = (proposal.len() - 1) as f64 * math::ln(factor);
        walker.propose(memory.kind, proposal, ln_ratio)?;
        Ok(())
    }
}

#[derive(Debug)]
pub struct Memory {
    kind: MoveId,
    /// Every walker but the first, which is the chain's own position.
    others: Vec<Position<Vec<f64>>>,
    improper_check: ImproperCheck,
    proposal: Scratch<Vec<f64>>,
}
impl_plain!(Memory { kind, others, improper_check, proposal });

impl Kernel<Vec<f64>> for Ensemble {
    type Memory = Memory;

    fn init(&self, walker: &mut Walker<'_, Vec<f64>>) -> Result<Memory> {
        walker.needs_whole_target()?;
        let len = dimension(walker)?;
        check::at_least("walkers", self.walkers as u64, 2 * len.max(2) as u64)?;
        check::at_most("walkers", self.walkers as u64, MAX_WALKERS)?;
        let is_valid = self.stretch > 1.0 && self.stretch.is_finite();
        check::that("stretch", self.stretch, is_valid, "finite and above 1")?;

        let others = (1..self.walkers).map(|index| jittered_start(walker, index));
        Ok(Memory {
            others: others.collect::<Result<_>>()?,
            kind: walker.register("stretch", &[self.stretch]),
            improper_check: ImproperCheck::new(walker.state()),
            proposal: Scratch::empty(),
        })
    }

    fn step(&self, memory: &mut Memory, walker: &mut Walker<'_, Vec<f64>>) -> Result<()> {
        let len = memory.others[0].state.len();
        same_dimension(walker, len)?;
        let partners = DiscreteUniform::below(memory.others.len())?;

        self.stretch_move(memory, &partners, walker)?;
        // Each other walker in turn changes places with the first, moves, and changes back.
        for index in 0..memory.others.len() {
            std::mem::swap(&mut memory.others[index], walker.position);
            self.stretch_move(memory, &partners, walker)?;
            std::mem::swap(&mut memory.others[index], walker.position);
        }
        walker.check_proper(&mut memory.improper_check)
    }

    fn companions<'m>(&self, memory: &'m Memory) -> &'m [Position<Vec<f64>>] {
        &memory.others
    }

    fn state_cloner(&self) -> Option<StateCloner<Vec<f64>>> {
        Some(by_clone)
    }
}

/// A start of the target's, jittered, since walkers that share a point or a plane can never leave
/// it.
fn jittered_start(walker: &mut Walker<'_, Vec<f64>>, index: usize) -> Result<Position<Vec<f64>>> {
    let chain = walker.context.chain;
    let start = find_start(walker.target, chain + index, walker.rng)?.state;
    same_dimension(walker, start.len())?;

    for attempt in 0..MAX_STARTS {
        let size = JITTER * math::powi(JITTER_DECAY, attempt as i32);
        let jitter =
            |x: &f64| x + size * (x.abs() + JITTER) * Normal::standard().sample(walker.rng);
        let state = start.iter().map(jitter).collect();
        let ln_density = walker.evaluate(&state)?;
        if ln_density.is_finite() {
            return Ok(Position::new(state, Some(ln_density)));
        }
    }

    let reason = "the density is zero all around its start; give a start inside the support";
    Err(Error::NoStart { chain: chain as u64, reason })
}
