//! EM for a finite mixture, from several starts.
//!
//! The E step gives each observation its responsibilities, in proportion to each component's weight
//! times its density. The M step fits each component to the data weighted by them. EM finds only a
//! local maximum, so the best of several starts is kept. EM runs on coordinates and a log-likelihood
//! without units, so that its tolerance does not depend on those of the data.

use super::fit::MixtureFit;
use super::{Family, Responsibilities, Weighted, kmeans_plus_plus};
use crate::{Em, Solution};
use buffon_core::executor::{Blocks, Finish};
use buffon_core::internal::check;
use buffon_core::ndarray::Array2;
use buffon_core::{Cause, Error, Executor, Result, Warning, math, vector};
use std::cell::Cell;
use std::ops::ControlFlow;

/// The most observations times components, which bounds a start's memory at 800 MB.
const MAX_RESPONSIBILITIES: u64 = 100_000_000;

type Mixture<F> = Vec<Weighted<<F as Family>::Component>>;

/// The settings of the search over starts.
#[derive(Clone, Debug)]
pub(super) struct Search {
    components: usize,
    pub(super) starts: u64,
    pub(super) em: Em,
    pub(super) executor: Executor,
}

/// Where EM converged from one start.
struct LocalMaximum<F: Family> {
    solution: Solution,
    mixture: Mixture<F>,
}

/// What came of one start.
struct Attempt<F: Family> {
    e_steps: u64,
    outcome: Result<LocalMaximum<F>>,
}

/// What came of all the starts so far.
struct Tally<F: Family> {
    best: Option<LocalMaximum<F>>,
    first_failure: Option<Error>,
    failures: u64,
    e_steps: u64,
}

impl<F: Family> Tally<F> {
    fn add(&mut self, attempt: Attempt<F>) {
        self.e_steps += attempt.e_steps;
        match attempt.outcome {
            Ok(found) => {
                let value = found.solution.value;
                if self.best.as_ref().is_none_or(|best| value > best.solution.value) {
                    self.best = Some(found);
                }
            }
            Err(error) => {
                self.failures += 1;
                self.first_failure.get_or_insert(error);
            }
        }
    }
}

impl Search {
    pub(super) fn new(components: usize) -> Self {
        Self { components, starts: 10, em: Em::new(), executor: Executor::default() }
    }

    /// `min_count` is how many observations it takes to fit one component.
    pub(super) fn check(&self, observations: usize, min_count: usize) -> Result<()> {
        let observations = observations as u64;
        let components = self.components as u64;
        check::that("components", components, components >= 1, "at least 1")?;
        check::that("starts", self.starts, self.starts >= 1, "at least 1")?;
        check::at_least("observations", observations, components.saturating_mul(min_count as u64))?;

        let responsibilities = observations.saturating_mul(components);
        check::at_most("observations times components", responsibilities, MAX_RESPONSIBILITIES)?;
        self.em.check()
    }

    pub(super) fn run<F: Family>(&self, family: &F) -> Result<MixtureFit<F::Component>> {
        let mut tally = Tally { best: None, first_failure: None, failures: 0, e_steps: 0 };
        let finish = self.executor.run(
            Blocks::new(self.starts, 1, 1),
            || (),
            |(), block| Ok::<_, Error>(self.run_from(family, block.index())),
            |attempt| {
                tally.add(attempt);
                ControlFlow::Continue(())
            },
        )?;
        let Some(LocalMaximum { solution, mut mixture }) = tally.best else {
            return Err(tally.first_failure.unwrap_or(Error::Cancelled));
        };

        mixture.sort_by(|a, b| F::sort_key(&a.component).total_cmp(&F::sort_key(&b.component)));
        let (_, responsibilities) = e_step(family, &mixture);
        let shape = (responsibilities[0].len(), responsibilities.len());
        let free_weights = self.components - 1;

        Ok(MixtureFit {
            weights: mixture.iter().map(|part| part.weight).collect(),
            components: mixture.into_iter().map(|part| part.component).collect(),
            memberships: Array2::from_shape_fn(shape, |(row, column)| {
                responsibilities[column][row]
            }),
            solution: Solution { evaluations: tally.e_steps, ..solution },
            parameters: family.free_parameters(self.components) + free_weights,
            failed_starts: tally.failures,
            warnings: if finish == Finish::Cancelled {
                vec![Warning::Cancelled]
            } else {
                Vec::new()
            },
        })
    }

    /// Runs EM from start number `start`.
    fn run_from<F: Family>(&self, family: &F, start: u64) -> Attempt<F> {
        let from_units = family.features()[0].len() as f64 * family.ln_unit();

        // The E step records how far it got, for the error if the next M step fails.
        let e_steps = Cell::new(0);
        let last_ln_likelihood = Cell::new(None);
        let collapsed = || {
            let best = last_ln_likelihood.get();
            Cause::Collapsed.into_error("mixture EM", best.as_slice(), e_steps.get())
        };
        let decode =
            |point: &[f64]| mixture_at(family, point, self.components).ok_or_else(collapsed);
        let recorded_e_step = |point: &[f64]| {
            e_steps.set(e_steps.get() + 1);
            let (ln_likelihood, responsibilities) = e_step(family, &decode(point)?);
            last_ln_likelihood.set(Some(ln_likelihood));
            Ok((ln_likelihood + from_units, responsibilities))
        };
        let checked_m_step = |responsibilities: Responsibilities| {
            let mixture = m_step(family, &responsibilities).ok_or_else(collapsed)?;
            Ok(coordinates(family, &mixture))
        };

        let first = kmeans_plus_plus::responsibilities(family.features(), self.components, start);
        let outcome = checked_m_step(first).and_then(|mut point| {
            let found = self.em.run_accelerated(&mut point, recorded_e_step, checked_m_step);
            let found = found.map_err(|error| shift_best(error, -from_units))?;
            let solution = Solution { value: found.value - from_units, ..found };
            Ok(LocalMaximum { solution, mixture: decode(&point)? })
        });
        Attempt { e_steps: e_steps.get(), outcome }
    }
}

/// Puts the best log-likelihood that a failure of EM itself reports back in the data's units.
fn shift_best(error: Error, shift: f64) -> Error {
    match error {
        Error::Unsolved(failure) if *failure.cause() != Cause::Collapsed => {
            let best: Vec<f64> = failure.best().iter().map(|value| value + shift).collect();
            failure.cause().clone().into_error("EM", &best, failure.evaluations())
        }
        other => other,
    }
}

/// For each component in turn, the log of its weight and then its own coordinates.
fn coordinates<F: Family>(family: &F, mixture: &Mixture<F>) -> Vec<f64> {
    let mut point = Vec::new();
    for Weighted { weight, component } in mixture {
        point.push(math::ln(*weight));
        point.extend(family.coordinates(component));
    }
    point
}

/// The mixture with these coordinates, if they are valid.
fn mixture_at<F: Family>(family: &F, point: &[f64], components: usize) -> Option<Mixture<F>> {
    let parts = point.chunks(point.len() / components);
    let total_weight: f64 = parts.clone().map(|part| math::exp(part[0])).sum();
    let weighted = |part: &[f64]| {
        let component = family.component_at(&part[1..])?;
        Some(Weighted { weight: math::exp(part[0]) / total_weight, component })
    };
    parts.map(weighted).collect()
}

/// The log-likelihood and the responsibilities, which are what [`Em`] asks of an E step.
fn e_step<F: Family>(family: &F, mixture: &Mixture<F>) -> (f64, Responsibilities) {
    let observations = family.features()[0].len();

    // The terms are ln(weight × density), and each observation's largest is noted.
    let mut responsibilities = Responsibilities::new();
    let mut largest_terms = vec![f64::NEG_INFINITY; observations];
    for Weighted { weight, component } in mixture {
        let ln_weight = math::ln(*weight);
        let mut terms = family.ln_densities(component);
        for (term, largest) in terms.iter_mut().zip(&mut largest_terms) {
            *term += ln_weight;
            *largest = largest.max(*term);
        }
        responsibilities.push(terms);
    }

    // Taking out the largest before the exponential keeps the totals from underflowing.
    let mut totals = vec![0.0; observations];
    for terms in &mut responsibilities {
        for (term, largest) in terms.iter_mut().zip(&largest_terms) {
            *term -= largest;
        }
        vector::exp(terms);
        for (total, term) in totals.iter_mut().zip(&*terms) {
            *total += term;
        }
    }

    for terms in &mut responsibilities {
        for (term, total) in terms.iter_mut().zip(&totals) {
            *term /= total;
        }
    }

    vector::ln(&mut totals);
    let ln_likelihood = vector::sum(&largest_terms) + vector::sum(&totals);
    (ln_likelihood, responsibilities)
}

/// The mixture that best fits these responsibilities, or `None` if a component has collapsed.
fn m_step<F: Family>(family: &F, responsibilities: &Responsibilities) -> Option<Mixture<F>> {
    let components = family.fit_components(responsibilities)?;
    let weights = responsibilities.iter().map(|column| vector::sum(column) / column.len() as f64);
    Some(
        weights.zip(components).map(|(weight, component)| Weighted { weight, component }).collect(),
    )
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

        /// Sets the tolerance and the limit on steps of each start. The tolerance applies to the
        /// log-likelihood of the data in units of its own spread.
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
pub(super) use search_settings;
