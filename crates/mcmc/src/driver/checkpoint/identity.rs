//! What makes a run of chains the run that it is, apart from its target's density.

use crate::Kernel;
use crate::driver::{ChainReport, Session};
use buffon_core::internal::{Record, has_checksum, portable_checksum, refused, to_words};
use buffon_core::{Error, Plain, Result, impl_plain};
use buffon_variates::Rng;

/// A kernel's closures cannot be compared, but the steps that they lead to can. Format 1 fixed this
/// number.
const STEPS_REPLAYED: usize = 8;

/// For each kernel that tunes itself, by the name of its move, the stream version in which its draws
/// last changed. A change to tuning shows only long after the steps that are replayed, so it must be
/// noted here, for a resumed run to warn of it.
const LAST_CHANGES: [(&str, u64); 5] =
    [("NUTS", 4), ("HMC", 4), ("random walk", 3), ("slice", 3), ("stretch", 3)];

pub(super) struct RunIdentity {
    pub(super) chains: u64,
    warm_up: u64,
    thin: u64,
    restarts_stragglers: bool,
    /// The seed's first random word.
    seed: u64,
    kernel_settings: u64,
    /// A hash of the first chain after its first steps.
    first_steps: u64,
}
impl_plain!(RunIdentity {
    chains,
    warm_up,
    thin,
    restarts_stragglers,
    seed,
    kernel_settings,
    first_steps
});

/// The first steps of the first chain, taken again.
pub(super) struct Replay {
    /// The chain's state after them, the variables' names, and its draw there.
    words: Vec<u64>,
    pub(super) report: ChainReport,
}

/// The error for a checkpoint in which this differs.
pub(super) fn made_with_another(what: &str) -> Error {
    refused(format!("it was made with another {what}"))
}

impl<S: Send + Plain, K: Kernel<S, Memory: Send + Plain> + Sync> Session<'_, S, K> {
    pub(super) fn replay(&self) -> Result<Replay> {
        let mut chain = self.settings.chain(0, self.target)?;
        for _ in 0..STEPS_REPLAYED {
            chain.step()?;
        }

        let mut words = to_words(&chain.current);
        self.target.names().write(&mut words);
        let mut draw = Vec::new();
        self.store.record(self.target, &mut chain, &mut draw)?;
        draw.write(&mut words);
        Ok(Replay { words, report: chain.current.report })
    }

    pub(super) fn identity(&self, replay: &Replay) -> RunIdentity {
        RunIdentity {
            chains: self.settings.chains as u64,
            warm_up: self.settings.warm_up,
            thin: self.settings.thin,
            restarts_stragglers: self.settings.restarts_stragglers,
            seed: self.settings.seed.rng().next_u64(),
            kernel_settings: replay.report.settings.hash,
            first_steps: portable_checksum(&replay.words),
        }
    }

    /// Refuses another run's checkpoint, whose first chain has `saved_report`. Returns whether this
    /// release would have made the same draws, as far as that can be told.
    pub(super) fn compare_identity(
        &self,
        saved: &RunIdentity,
        saved_settings: Option<&[f64]>,
        saved_report: &ChainReport,
        record: &Record,
    ) -> Result<bool> {
        let replay = self.replay()?;
        let ours = self.identity(&replay);
        let is_upgrade = record.is_from_another_release();

        let settings = &replay.report.settings;
        let has_same_settings = match saved_settings {
            Some(values) => settings.is_within_rounding_of(values),
            None => saved.kernel_settings == ours.kernel_settings || settings.has_computed_value(),
        };
        let has_same_kernel = has_same_settings && saved_report.has_moves_of(&replay.report);
        let has_same_steps = has_checksum(&replay.words, saved.first_steps);
        let comparisons = [
            ("number of chains", saved.chains == ours.chains),
            ("warm-up", saved.warm_up == ours.warm_up),
            ("thinning", saved.thin == ours.thin),
            ("rule for stragglers", saved.restarts_stragglers == ours.restarts_stragglers),
            ("seed", saved.seed == ours.seed),
            ("kernel", has_same_kernel),
            ("target, data, start or kernel", has_same_steps || is_upgrade),
        ];
        for (what, is_same) in comparisons {
            if !is_same {
                return Err(made_with_another(what));
            }
        }
        Ok(has_same_steps && !has_changed_since(record.stream_version, saved_report))
    }
}

/// Whether any of a chain's kernels has changed its draws since this stream version.
fn has_changed_since(stream_version: u64, report: &ChainReport) -> bool {
    // In parallel tempering a rung follows the name, but the first rung's stands alone.
    let is_used = |name: &str| report.moves().iter().any(|each| each.name() == name);
    LAST_CHANGES.iter().any(|&(name, changed_in)| changed_in > stream_version && is_used(name))
}
