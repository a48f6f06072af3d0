//! What a kernel sees of its chain.

use crate::Target;
use crate::driver::{ChainReport, MoveReport};
use crate::internal::{AcceptanceRule, Context, ImproperCheck, Position};
use buffon_core::{Error, Result, impl_plain, math};
use buffon_variates::{DefaultRng, Rng, open_unit};
use std::fmt;

/// One kind of move, whose acceptance rate is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MoveId {
    index: usize,
}
impl_plain!(MoveId { index });

/// A chain as its [`Kernel`](crate::Kernel) sees it: the state, the target and the generator.
pub struct Walker<'a, S> {
    pub(crate) target: &'a dyn Target<State = S>,
    pub(crate) position: &'a mut Position<S>,
    pub(crate) rng: &'a mut DefaultRng,
    pub(crate) report: &'a mut ChainReport,
    pub(crate) context: Context,
}

impl<S> Walker<'_, S> {
    /// The current state.
    pub fn state(&self) -> &S {
        &self.position.state
    }

    /// The chain's generator.
    pub fn rng(&mut self) -> &mut DefaultRng {
        self.rng
    }

    /// Whether the kernel may still tune itself.
    pub fn is_warming_up(&self) -> bool {
        self.context.iteration < self.context.warm_up
    }

    /// The power to which tempering or annealing raises the density: otherwise 1.
    ///
    /// # Errors
    /// Under an annealing schedule that has no temperature.
    #[doc(alias("inverse_temperature", "beta"))]
    pub fn power(&self) -> Result<f64> {
        match self.context.rule {
            AcceptanceRule::Tempered(power) => Ok(power),
            AcceptanceRule::FixedProbability(_) => Err(Error::Incompatible {
                problem: "the kernel needs a temperature, and the schedule has none",
                remedy: "use Metropolis, RandomWalk or ReversibleJump",
            }),
        }
    }

    /// Declares a kind of move, in [`Kernel::init`](crate::Kernel::init). A checkpoint made with
    /// other `settings` is refused.
    pub fn register(&mut self, name: &str, settings: &[f64]) -> MoveId {
        let name = match self.context.rung {
            0 => name.to_owned(),
            rung => format!("{name}, rung {rung}"),
        };
        self.note_settings(settings);
        self.report.moves.push(MoveReport { name, proposed: 0, accepted: 0.0 });
        MoveId { index: self.report.moves.len() - 1 }
    }

    /// Adds to the settings by which a checkpoint knows the kernel.
    pub(crate) fn note_settings(&mut self, settings: &[f64]) {
        self.report.settings.add(settings);
    }

    /// The log density of the current state, not raised to any power.
    ///
    /// # Errors
    /// The target's, or if an update has left the chain where the density is zero.
    #[doc(alias("logp", "log_density"))]
    pub fn ln_density(&mut self) -> Result<f64> {
        let ln_density = match self.position.ln_density {
            Some(known) => known,
            None => self.report.check_evaluation(self.target.ln_density(&self.position.state)?)?,
        };
        self.position.ln_density = Some(ln_density);
        if ln_density.is_finite() { Ok(ln_density) } else { Err(OUTSIDE_SUPPORT) }
    }

    /// The log density of any state, not raised to any power. NaN is counted, and becomes −∞.
    ///
    /// # Errors
    /// The target's, or if it returns +∞.
    pub fn evaluate(&mut self, state: &S) -> Result<f64> {
        self.report.check_evaluation(self.target.ln_density(state)?)
    }

    /// Takes or rejects `proposal` by the Metropolis–Hastings rule, and returns the probability
    /// that it had. `ln_ratio` is ln q(back) − ln q(forth), plus any log Jacobian. If the move is
    /// taken, `proposal` is left holding the old state.
    ///
    /// # Errors
    /// As for [`evaluate`](Self::evaluate).
    pub fn propose(&mut self, kind: MoveId, proposal: &mut S, ln_ratio: f64) -> Result<f64> {
        self.report.nan_densities += u64::from(ln_ratio.is_nan());
        let current = self.ln_density()?;
        let proposed =
            if ln_ratio > f64::NEG_INFINITY { self.evaluate(proposal)? } else { f64::NEG_INFINITY };

        let probability = match self.context.rule {
            _ if proposed == f64::NEG_INFINITY => 0.0,
            AcceptanceRule::Tempered(power) => {
                math::exp((power * (proposed - current) + ln_ratio).min(0.0))
            }
            AcceptanceRule::FixedProbability(_) if proposed > current => 1.0,
            AcceptanceRule::FixedProbability(probability) => probability,
        };

        if self.accept_with(kind, probability) {
            std::mem::swap(&mut self.position.state, proposal);
            self.position.mark_moved(Some(proposed));
        }
        Ok(probability)
    }

    /// Changes the state outright, as a Gibbs update does.
    pub fn update<T>(
        &mut self,
        kind: MoveId,
        change: impl FnOnce(&mut S, &mut DefaultRng) -> T,
    ) -> T {
        self.count_move(kind, 1.0);
        self.position.mark_moved(None);
        change(&mut self.position.state, self.rng)
    }

    #[inline]
    pub(crate) fn uniform(&mut self) -> f64 {
        open_unit(self.rng.next_u64())
    }

    /// Accepts a move with this probability, and counts it.
    pub(crate) fn accept_with(&mut self, kind: MoveId, probability: f64) -> bool {
        let is_accepted = self.uniform() < probability;
        self.count_move(kind, f64::from(u8::from(is_accepted)));
        is_accepted
    }

    /// Counts a proposal, of which this share was accepted.
    pub(crate) fn count_move(&mut self, kind: MoveId, accepted: f64) {
        if let Some(tally) = self.report.moves.get_mut(kind.index) {
            tally.proposed += 1;
            tally.accepted += accepted;
        }
    }

    /// The same chain, at another position.
    pub(crate) fn with_position<'b>(&'b mut self, position: &'b mut Position<S>) -> Walker<'b, S> {
        Walker {
            target: self.target,
            position,
            rng: self.rng,
            report: self.report,
            context: self.context,
        }
    }

    /// For kernels that keep further states, which a change of target would leave out of step.
    pub(crate) fn needs_whole_target(&self) -> Result<()> {
        if !self.context.is_conditional {
            return Ok(());
        }
        Err(Error::Incompatible {
            problem: "an ensemble or a tempering ladder cannot be inside a Block",
            remedy: "put the Block inside it",
        })
    }
}

pub(crate) const OUTSIDE_SUPPORT: Error = Error::Incompatible {
    problem: "an update left the chain where the density is zero or NaN",
    remedy: "check that the Gibbs updates and the density describe the same target",
};

impl<S> fmt::Debug for Walker<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Walker").field("context", &self.context).finish_non_exhaustive()
    }
}

impl Walker<'_, Vec<f64>> {
    /// Ends the run if the cold chain has gone far out, where the density does not fall off.
    #[inline]
    pub(crate) fn check_proper(&mut self, check: &mut ImproperCheck) -> Result<()> {
        if check.is_far_out(self.state()) && self.context.rung == 0 {
            let ln_density = self.ln_density()?;
            check.probe(self.target, self.state(), ln_density)?;
        }
        Ok(())
    }
}
