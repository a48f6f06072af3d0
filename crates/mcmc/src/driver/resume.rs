//! Checkpoints of chains. The data are the ledger, the run's identity, the next check of the ESS,
//! the chains' heights when last compared, and each chain's stand. The ledger comes first, so that it opens without the rest.

use super::ledger::{Ledger, SAMPLER_COLUMNS};
use super::{Chains, Draws, Session};
use crate::{Kernel, Target};
use buffon_core::internal::{Contents, checksum, damaged, from_words, refused, to_words};
use buffon_core::{Checkpoint, Plain, Result};
use buffon_variates::Rng;

/// Closures cannot be compared, but the steps that they lead to can.
const STEPS_COMPARED: usize = 8;

/// What each word of a run's identity stands for.
const IDENTITY: [&str; 8] = [
    "number of chains",
    "warm-up",
    "thinning",
    "rule for stragglers",
    "target ESS",
    "seed",
    "kernel",
    "target, data, start or kernel",
];

impl<S: Send + Plain, K: Kernel<S, Memory: Send + Plain> + Sync> Session<'_, S, K> {
    /// The draws so far, and all that [`Chains::resume`] needs to go on, warm-up included. A state
    /// of your own type needs [`impl_plain!`](crate::impl_plain).
    ///
    /// # Errors
    /// If the run has failed.
    pub fn checkpoint(&self) -> Result<Checkpoint> {
        self.health.clone()?;
        let executor = &self.settings.executor;
        let stands =
            executor.pinned(self.chains.len(), |index| Ok(to_words(&self.lock(index).stand)))?;
        let mut words = to_words(&self.ledger);
        (self.identity()?, self.next_check, self.heights.clone(), stands).write(&mut words);
        Ok(Checkpoint::new(Contents::Chains, words))
    }

    fn identity(&self) -> Result<[u64; IDENTITY.len()]> {
        let Chains { chains, warm_up, thin, ess, seed, restarts_stragglers, .. } = *self.settings;
        let mut first = self.settings.chain(0, self.target)?;
        for _ in 0..STEPS_COMPARED {
            first.step()?;
        }
        let (kernel, mut behaviour) = (first.report().settings, to_words(&first.stand));
        self.target.names().write(&mut behaviour);
        let ess = ess.unwrap_or(0.0).to_bits();
        Ok([
            chains as u64,
            warm_up,
            thin,
            restarts_stragglers.into(),
            ess,
            seed.rng().next_u64(),
            kernel,
            checksum(&behaviour),
        ])
    }
}

impl<K> Chains<K> {
    /// Goes on from a checkpoint, to the same bits as an unbroken run. The executor may differ, and
    /// so may the number of draws, which extends a finished run.
    ///
    /// # Errors
    /// If the checkpoint is of another stream version, or was made with other settings, or with a
    /// kernel or target whose first steps differ.
    pub fn resume<'a, S: Send + Plain>(
        &'a self,
        target: &'a (impl Target<State = S> + Sync),
        checkpoint: &Checkpoint,
    ) -> Result<Session<'a, S, K>>
    where
        K: Kernel<S, Memory: Send + Plain> + Sync,
    {
        let saved = from_words(checkpoint.resumable(Contents::Chains)?);
        let (ledger, identity, next_check, heights, stands): (
            Ledger,
            [u64; IDENTITY.len()],
            u64,
            Vec<f64>,
            Vec<Vec<u64>>,
        ) = saved.ok_or_else(damaged)?;
        let mut session = self.start(target)?;
        let ours = session.identity()?;
        if let Some(index) = (0..IDENTITY.len()).find(|&index| identity[index] != ours[index]) {
            return Err(refused(format!("it was made with another {}", IDENTITY[index])));
        }
        for (index, words) in stands.iter().enumerate().take(self.chains) {
            session.lock(index).stand = from_words(words).ok_or_else(damaged)?;
        }
        (session.ledger, session.next_check, session.heights) = (ledger, next_check, heights);
        Ok(session)
    }
}

impl Draws {
    /// The draws in a checkpoint. It needs neither the target nor the kernel, and reads checkpoints
    /// of any stream version.
    ///
    /// # Errors
    /// If it is not of chains, or was made during warm-up.
    pub fn from_checkpoint(checkpoint: &Checkpoint) -> Result<Self> {
        let ledger = Ledger::read(&mut checkpoint.words(Contents::Chains)?);
        let ledger = ledger.filter(|ledger| ledger.sampler_width <= SAMPLER_COLUMNS.len());
        Self::new(&ledger.ok_or_else(damaged)?, None)
    }
}
