//! Checkpoints of chains. The data are the ledger, the run's identity, the next check of the ESS,
//! the chains' heights when last compared, and each chain's stand. The ledger comes first, so that it opens without the rest.

use super::ledger::{Ledger, SAMPLER_COLUMNS};
use super::{Chains, Draws, Session};
use crate::{Kernel, Target};
use buffon_core::internal::{Contents, checksum, damaged, from_words, refused, to_words};
use buffon_core::{Checkpoint, Plain, Result, Warning};
use buffon_variates::Rng;

/// Closures cannot be compared, but the steps that they lead to can.
const STEPS_COMPARED: usize = 8;

/// How often a run looks whether a save is due.
const STEPS_BETWEEN_LOOKS: u64 = 50;

/// What each word of a run's identity stands for.
const IDENTITY: [&str; 7] = [
    "number of chains",
    "warm-up",
    "thinning",
    "rule for stragglers",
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
        Ok(Checkpoint::new(Contents::Chains, self.words()?))
    }

    fn words(&self) -> Result<Vec<u64>> {
        self.health.clone()?;
        let executor = &self.settings.executor;
        let stands =
            executor.pinned(self.chains.len(), |index| Ok(to_words(&self.lock(index).stand)))?;
        let mut words = to_words(&self.ledger);
        (self.identity()?, self.next_check, self.heights.clone(), stands).write(&mut words);
        Ok(words)
    }

    fn identity(&self) -> Result<[u64; IDENTITY.len()]> {
        let Chains { chains, warm_up, thin, seed, restarts_stragglers, .. } = *self.settings;
        let mut first = self.settings.chain(0, self.target)?;
        for _ in 0..STEPS_COMPARED {
            first.step()?;
        }
        let (kernel, mut behaviour) = (first.report().settings, to_words(&first.stand));
        let mut recorded = Vec::new();
        self.target.names().write(&mut behaviour);
        self.ledger.record(self.target, &mut first, &mut recorded)?;
        recorded.write(&mut behaviour);
        Ok([
            chains as u64,
            warm_up,
            thin,
            restarts_stragglers.into(),
            seed.rng().next_u64(),
            kernel,
            checksum(&behaviour),
        ])
    }
}

impl<K> Chains<K> {
    /// As [`run`](Self::run), saving to and resuming from the executor's
    /// [checkpoint](crate::Executor::checkpoint), if it has one.
    ///
    /// # Errors
    /// As for [`run`](Self::run) and [`resume`](Self::resume), or if the file cannot be written.
    pub fn run_resumable<S: Send + Plain>(
        &self,
        target: &(impl Target<State = S> + Sync),
    ) -> Result<Draws>
    where
        K: Kernel<S, Memory: Send + Plain> + Sync,
    {
        let Some(mut slot) = self.executor.slot()? else { return self.run(target) };
        let mut session = match slot.saved() {
            Some(words) => self.resume(target, &Checkpoint::new(Contents::Chains, words))?,
            None => self.start(target)?,
        };
        while session.advance(STEPS_BETWEEN_LOOKS)? {
            if slot.is_due()? {
                slot.save(session.words()?)?;
            }
        }
        slot.close(session.words()?, session.ending == Some(Warning::Cancelled))?;
        session.draws()
    }

    /// Goes on from a checkpoint, to the same bits as an unbroken run. The executor may differ, and
    /// more draws or a higher target ESS extend a finished run.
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
        ) = saved.ok_or_else(|| refused("it is of another job"))?;
        let mut session = self.start(target)?;
        let ours = session.identity()?;
        if let Some(index) = (0..IDENTITY.len()).find(|&index| identity[index] != ours[index]) {
            return Err(refused(format!("it was made with another {}", IDENTITY[index])));
        }
        if ledger.kept() as u64 > self.budget() {
            return Err(refused(format!(
                "it already holds {} draws, more than are asked for",
                ledger.kept()
            )));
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
