//! EM for finite mixtures of any family, from several starts.

mod fit;
mod gamma;
mod normal;
mod starts;

pub use fit::MixtureFit;
pub use gamma::{GammaComponent, GammaMixture};
pub use normal::{NormalComponent, NormalMixture};

use crate::{Em, Solution};
use buffon_core::executor::{Blocks, Finish};
use buffon_core::internal::check;
use buffon_core::{Cause, Error, Executor, Result, vector};
use std::ops::ControlFlow;

/// The most observations times components, which bounds a start's memory at 800 MB.
const MOST_MEMBERSHIPS: u64 = 100_000_000;

/// For each component, the share of each observation that belongs to it.
type Memberships = Vec<Vec<f64>>;

/// A kind of component, with the data that it is fitted to.
trait Family: Sync {
    type Component: Send;

    /// Columns of numbers in which nearby observations probably share a component.
    fn features(&self) -> &[Vec<f64>];
    fn ln_densities(&self, component: &Self::Component) -> Vec<f64>;
    /// The weighted maximum-likelihood components, or `None` if one has collapsed.
    fn refit(&self, memberships: &Memberships) -> Option<Vec<Self::Component>>;
    /// What components are listed by.
    fn position(component: &Self::Component) -> f64;
    fn free_parameters(&self, components: usize) -> usize;
}

#[derive(Clone, Debug)]
struct Search {
    components: usize,
    starts: u64,
    em: Em,
    executor: Executor,
}

/// Each component with its weight.
type Mixture<F> = Vec<(f64, <F as Family>::Component)>;

impl Search {
    fn new(components: usize) -> Self {
        Self { components, starts: 10, em: Em::new(), executor: Executor::default() }
    }

    /// `needed` is how many observations it takes to fit one component.
    fn check(&self, observations: usize, needed: usize) -> Result<()> {
        let (observations, components) = (observations as u64, self.components as u64);
        check::that("components", components, components >= 1, "at least 1")?;
        check::that("starts", self.starts, self.starts >= 1, "at least 1")?;
        check::at_least("observations", observations, components.saturating_mul(needed as u64))?;
        check::at_most(
            "observations times components",
            observations.saturating_mul(components),
            MOST_MEMBERSHIPS,
        )?;
        self.em.check()
    }

    fn run<F: Family>(&self, family: &F) -> Result<MixtureFit<F::Component>> {
        let mut best: Option<(Solution, Mixture<F>)> = None;
        let (mut first_failure, mut failures, mut evaluations) = (None, 0, 0);
        let finish = self.executor.run(
            Blocks::new(self.starts, 1, 1),
            || (),
            |(), block| Ok::<_, Error>(self.climb(family, block.index())),
            |(steps, outcome)| {
                evaluations += steps;
                match outcome {
                    Ok(found)
                        if best.as_ref().is_some_and(|best| best.0.value >= found.0.value) => {}
                    Ok(found) => best = Some(found),
                    Err(error) => {
                        failures += 1;
                        first_failure.get_or_insert(error);
                    }
                }
                ControlFlow::Continue(())
            },
        )?;
        let Some((solution, mut mixture)) = best else {
            return Err(first_failure.unwrap_or(Error::Cancelled));
        };
        mixture.sort_by(|a, b| F::position(&a.1).total_cmp(&F::position(&b.1)));
        let memberships = expect(family, &mixture).1;
        let parameters = family.free_parameters(self.components) + self.components - 1;
        let solution = Solution { evaluations, ..solution };
        Ok(MixtureFit::new(
            mixture,
            &memberships,
            solution,
            parameters,
            failures,
            finish == Finish::Cancelled,
        ))
    }

    /// Runs EM from one start, and returns the E steps that it took with the outcome.
    fn climb<F: Family>(&self, family: &F, start: u64) -> (u64, Result<(Solution, Mixture<F>)>) {
        let (steps, reached) = (std::cell::Cell::new(0), std::cell::Cell::new(None));
        let maximise = |memberships: Memberships| {
            let collapsed =
                || Cause::Collapsed.into_error("mixture EM", reached.get().as_slice(), steps.get());
            let weights =
                memberships.iter().map(|shares| vector::sum(shares) / shares.len() as f64);
            Ok(weights.zip(family.refit(&memberships).ok_or_else(collapsed)?).collect())
        };
        let e_step = |mixture: &Mixture<F>| {
            let (ln_likelihood, memberships) = expect(family, mixture);
            steps.set(steps.get() + 1);
            reached.set(Some(ln_likelihood));
            Ok((ln_likelihood, memberships))
        };
        let first = maximise(starts::memberships(family.features(), self.components, start));
        let outcome = first
            .and_then(|mut mixture| Ok((self.em.run(&mut mixture, e_step, maximise)?, mixture)));
        (steps.get(), outcome)
    }
}

/// The E step: the log-likelihood, and each observation's chance of each component.
fn expect<F: Family>(family: &F, mixture: &Mixture<F>) -> (f64, Memberships) {
    let count = family.features()[0].len();
    let (mut peaks, mut totals) = (vec![f64::NEG_INFINITY; count], vec![0.0; count]);
    let mut memberships = Memberships::new();
    for (weight, component) in mixture {
        let (mut terms, ln_weight) =
            (family.ln_densities(component), buffon_core::math::ln(*weight));
        terms.iter_mut().for_each(|term| *term += ln_weight);
        peaks.iter_mut().zip(&terms).for_each(|(peak, term)| *peak = peak.max(*term));
        memberships.push(terms);
    }
    for terms in &mut memberships {
        terms.iter_mut().zip(&peaks).for_each(|(term, peak)| *term -= peak);
        vector::exp(terms);
        totals.iter_mut().zip(&*terms).for_each(|(total, term)| *total += term);
    }
    for terms in &mut memberships {
        terms.iter_mut().zip(&totals).for_each(|(term, total)| *term /= total);
    }
    vector::ln(&mut totals);
    (vector::sum(&peaks) + vector::sum(&totals), memberships)
}

/// The settings that every mixture's builder has.
macro_rules! search_settings {
    () => {
        /// Runs EM from this many starts, 10 by default, and keeps the best. The starts follow a
        /// fixed sequence, so no seed is needed.
        pub fn starts(mut self, starts: u64) -> Self {
            self.search.starts = starts;
            self
        }

        /// Sets the tolerance and the limit on steps of each start.
        pub fn em(mut self, em: crate::Em) -> Self {
            self.search.em = em;
            self
        }

        /// Chooses where the starts run, and adds progress or cancellation.
        pub fn executor(mut self, executor: buffon_core::Executor) -> Self {
            self.search.executor = executor;
            self
        }
    };
}
use search_settings;
