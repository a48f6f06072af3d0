//! A run in progress, which moves its chains in rounds.

use super::draw_store::{ChainDraws, DrawStore, SAMPLER_COLUMNS};
use super::extreme_states::needs_states;
use super::until_ess::{self, FIRST_CHECK};
use super::{Chain, Chains, Draws};
use crate::internal::Context;
use crate::kernels::StateCloner;
use crate::{Kernel, Target};
use buffon_core::internal::{check, to_words};
use buffon_core::{Error, Result, Warning};
use buffon_model::internal::{MAX_VARIABLES, check_names};
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most numbers that a run keeps. A choice: they take 2 GB.
const MAX_NUMBERS: u64 = 1 << 28;
/// How many times progress is reported on the way to a goal. A choice: each report joins the
/// threads.
const ROUNDS: u64 = 32;

/// A run of [`Chains`] in progress. Stopping and going on never changes its draws.
///
/// ```
/// use buffon_mcmc::{Chains, Checkpoint, Posterior, Slice};
///
/// let target = Posterior::new(2, |x| -x[0].abs() - x[1].abs())?;
/// let chains = Chains::new(Slice::default(), 1);
/// let mut session = chains.start(&target)?;
/// session.advance(700)?;
/// let saved = session.checkpoint()?.to_bytes();
///
/// let mut session = chains.resume(&target, &Checkpoint::from_bytes(&saved)?)?;
/// while session.advance(500)? {}
/// assert_eq!(session.draws()?, chains.run(&target)?);
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
pub struct Session<'a, S, K: Kernel<S>> {
    pub(super) settings: &'a Chains<K>,
    pub(super) target: &'a (dyn Target<State = S> + Sync),
    pub(super) chains: Vec<Mutex<Chain<'a, S, K>>>,
    pub(super) store: DrawStore,
    /// With a target ESS, the draws at which it is next checked.
    pub(super) next_check: u64,
    /// The chains' log densities when they were last compared.
    pub(super) ln_densities: Vec<f64>,
    /// The most draws that a chain keeps, within the room for them.
    budget: u64,
    /// Why it stopped short, if it did.
    pub(super) ending: Option<Warning>,
    /// Whether it includes saved work that this release does not reproduce.
    pub(super) spans_releases: bool,
    /// Copies the chains' extreme states, if a checkpoint would need them to know the target by.
    pub(super) state_cloner: Option<StateCloner<S>>,
    /// After an error the chains are ahead of the stored draws, and cannot go on.
    pub(super) health: Result<()>,
}

impl<K> Chains<K> {
    /// Finds the chains' starts, and takes no step yet.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn start<'a, S>(
        &'a self,
        target: &'a (impl Target<State = S> + Sync),
    ) -> Result<Session<'a, S, K>>
    where
        K: Kernel<S>,
    {
        self.check()?;
        let names = target.names();
        check::at_least("variables to record", names.len() as u64, 1)?;
        check::at_most("variables to record", names.len() as u64, MAX_VARIABLES as u64)?;
        check_names(&names)?;

        // The first chain shows how wide a draw is, so that too large a run is refused before the
        // rest start.
        let first = self.chain(0, target)?;
        let sampler_width = if first.report().is_hamiltonian {
            SAMPLER_COLUMNS.len()
        } else {
            usize::from(target.has_density())
        };
        let walkers_per_chain = first.recorded_positions().count();
        let mut store = DrawStore { names, sampler_width, walkers_per_chain, chains: Vec::new() };
        let numbers_per_draw = self.chains as u64 * walkers_per_chain as u64 * store.width() as u64;
        let min_draws =
            if self.ess.is_some() { self.budget().min(FIRST_CHECK) } else { self.budget() };
        check::at_most("numbers to keep", numbers_per_draw.saturating_mul(min_draws), MAX_NUMBERS)?;

        let mut chains = vec![first];
        for index in 1..self.chains {
            chains.push(self.chain(index, target)?);
        }
        for chain in &chains {
            store.chains.push(ChainDraws {
                iteration: 0,
                report: chain.report().clone(),
                rows: Vec::new(),
            });
        }
        self.executor.same_on_all_ranks(|| self.fingerprint(&chains, &store))?;

        Ok(Session {
            settings: self,
            target,
            chains: chains.into_iter().map(Mutex::new).collect(),
            store,
            next_check: FIRST_CHECK,
            ln_densities: Vec::new(),
            budget: self.budget().min(MAX_NUMBERS / numbers_per_draw),
            ending: None,
            spans_releases: false,
            state_cloner: if needs_states(target) { self.kernel.state_cloner() } else { None },
            health: Ok(()),
        })
    }

    /// What must be the same on every MPI rank, for the ranks to be running one job.
    fn fingerprint<S>(&self, chains: &[Chain<'_, S, K>], store: &DrawStore) -> Vec<u64>
    where
        K: Kernel<S>,
    {
        let lengths = [self.warm_up, self.budget(), self.thin];
        let ln_densities =
            Vec::from_iter(chains.iter().map(|chain| chain.current.position.ln_density));
        to_words(&(self.seed, lengths, self.ess, ln_densities, store.clone()))
    }

    /// Chain `index`, at its start.
    pub(super) fn chain<'a, S>(
        &'a self,
        index: usize,
        target: &'a (dyn Target<State = S> + Sync),
    ) -> Result<Chain<'a, S, K>>
    where
        K: Kernel<S>,
    {
        let context = Context::new(index, self.warm_up);
        Chain::in_context(&self.kernel, target, context, self.seed.stream(index as u64))
    }
}

impl<'a, S: Send, K: Kernel<S, Memory: Send> + Sync> Session<'a, S, K> {
    /// Moves every chain by up to `steps` steps, warm-up included. Returns whether there is more to
    /// do, which is false once the run is complete or cancelled.
    ///
    /// # Errors
    /// As for [`Chains::run`]. The draws made before the error can still be had.
    pub fn advance(&mut self, steps: u64) -> Result<bool> {
        self.health.clone()?;
        let Chains { warm_up, thin, ess, .. } = *self.settings;
        let pause_step = self.steps().saturating_add(steps);

        loop {
            let goal_draws =
                if ess.is_some() { self.next_check.min(self.budget) } else { self.budget };
            let goal_step = warm_up + goal_draws * thin;
            if self.steps() >= goal_step {
                if self.finish_or_raise_goal(goal_draws) {
                    return Ok(false);
                }
                continue;
            }
            if self.steps() >= pause_step {
                self.ending = None;
                return Ok(true);
            }

            self.store.reserve(goal_draws as usize);
            let review_step = self.next_review(self.steps());
            let report_step = self.steps() + goal_step.div_ceil(ROUNDS);
            let until = report_step.min(review_step.unwrap_or(goal_step)).min(pause_step);
            self.health = self.run_round(until, review_step);
            self.health.clone()?;

            if self.steps() < until {
                self.ending = Some(Warning::Cancelled);
                return Ok(false);
            }
            self.settings.executor.report(until, warm_up + self.budget * thin);
        }
    }

    /// The steps that every chain has taken, warm-up included.
    pub fn steps(&self) -> u64 {
        self.store.steps()
    }

    /// The draws so far.
    ///
    /// # Errors
    /// If there are none yet.
    pub fn draws(&self) -> Result<Draws> {
        match Draws::new(&self.store, self.ending.clone(), self.spans_releases) {
            Err(_) if self.ending == Some(Warning::Cancelled) => Err(Error::Cancelled),
            draws => draws,
        }
    }

    pub(super) fn lock(&self, index: usize) -> MutexGuard<'_, Chain<'a, S, K>> {
        self.chains[index].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns true if the run ends with these draws. Otherwise it sets the next check of the ESS.
    fn finish_or_raise_goal(&mut self, draws: u64) -> bool {
        let shortfall = match self.settings.ess {
            Some(target) => until_ess::shortfall(&self.store, target),
            None => 1.0,
        };
        self.ending = if shortfall > 1.0 { Some(Warning::EssNotReached) } else { None };
        if shortfall <= 1.0 || draws == self.budget {
            return true;
        }

        self.next_check = until_ess::next_check(draws, shortfall);
        false
    }

    /// Moves all chains to step `until`, unless cancelled, and stores their draws. If they are then
    /// at `review_step`, it restarts the stragglers.
    fn run_round(&mut self, until: u64, review_step: Option<u64>) -> Result<()> {
        let executor = &self.settings.executor;
        let stretches = executor
            .pinned(self.chains.len(), |index| self.run_chain(&mut self.lock(index), until))?;
        for (stored, stretch) in self.store.chains.iter_mut().zip(stretches) {
            stored.rows.extend(stretch.rows);
            stored.iteration = stretch.iteration;
            stored.report = stretch.report;
        }

        if review_step == Some(self.steps()) {
            self.restart_stragglers()?;
        }
        Ok(())
    }

    fn run_chain(&self, chain: &mut Chain<'a, S, K>, until: u64) -> Result<ChainDraws> {
        let Chains { warm_up, thin, ref executor, .. } = *self.settings;
        let draws = until.saturating_sub(chain.current.iteration.max(warm_up)).div_ceil(thin);
        let mut rows =
            Vec::with_capacity(draws as usize * self.store.walkers_per_chain * self.store.width());

        while chain.steps_to_retune > 0 && !executor.is_cancelled() {
            chain.retune()?;
        }

        while chain.current.iteration < until && !executor.is_cancelled() {
            chain.step()?;
            let iteration = chain.current.iteration;
            // Testing for 1 first spares most runs a division.
            let is_kept =
                iteration > warm_up && (thin == 1 || (iteration - warm_up).is_multiple_of(thin));
            if !is_kept {
                continue;
            }

            let start = rows.len();
            self.store.record(self.target, chain, &mut rows)?;
            if let Some(cloner) = self.state_cloner {
                let draw = (iteration - warm_up) / thin - 1;
                let row = self.store.split_row(&rows[start..]);
                chain.extreme_states.offer(draw, row, || cloner(&chain.current.position.state));
            }
        }
        Ok(ChainDraws { iteration: chain.current.iteration, report: chain.report().clone(), rows })
    }
}

impl<S, K: Kernel<S>> fmt::Debug for Session<'_, S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("steps", &self.store.steps()).finish_non_exhaustive()
    }
}
