//! The slice kernel, which applies `buffon_model`'s update to one coordinate after another.

use super::{StateCloner, by_clone, dimension, same_dimension};
use crate::adaptation::{MAX_STEP_SIZE, MIN_STEP_SIZE};
use crate::internal::{ImproperCheck, Scratch};
use crate::{Kernel, MoveId, Walker};
use buffon_core::internal::check;
use buffon_core::{Result, impl_plain};
use buffon_model::internal::slice::{SliceWalker, adapted_width, update_coordinate};

/// Slice sampling (Neal, 2003), one coordinate after another, by stepping out and shrinking.
///
/// It needs no gradient and never rejects, and warm-up learns a width for each coordinate. Strong
/// correlations slow it. With a density that is 0 or −∞, it samples a set uniformly.
///
/// ```
/// use buffon_mcmc::{Chains, Parameters, Posterior, Slice, Support, math};
///
/// // A probability, after 7 successes in 10 trials.
/// let parameters = Parameters::new().scalar("p", Support::Between(0.0, 1.0));
/// let posterior = Posterior::new(parameters, |p| 7.0 * math::ln(p[0]) + 3.0 * math::ln_1p(-p[0]))?;
/// let draws = Chains::new(Slice::default(), 1).run(&posterior)?;
/// assert!(draws.mean("p")?.interval(0.9999)?.contains(8.0 / 12.0));
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "slice sampler")]
pub struct Slice {
    width: Option<f64>,
}

impl Slice {
    /// With a fixed width, best about that of the target.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_width(width: f64) -> Result<Self> {
        Ok(Self { width: Some(check::positive("width", width)?) })
    }
}

#[derive(Debug)]
pub struct Memory {
    kind: MoveId,
    widths: Vec<f64>,
    improper_check: ImproperCheck,
    trial: Scratch<Vec<f64>>,
}
impl_plain!(Memory { kind, widths, improper_check, trial });

impl Kernel<Vec<f64>> for Slice {
    type Memory = Memory;

    fn init(&self, walker: &mut Walker<'_, Vec<f64>>) -> Result<Memory> {
        Ok(Memory {
            kind: walker.register("slice", self.width.as_slice()),
            widths: vec![self.width.unwrap_or(1.0); dimension(walker)?],
            improper_check: ImproperCheck::new(walker.state()),
            trial: Scratch::empty(),
        })
    }

    fn step(&self, memory: &mut Memory, walker: &mut Walker<'_, Vec<f64>>) -> Result<()> {
        same_dimension(walker, memory.widths.len())?;
        let trial = memory.trial.copy_of(walker.state());

        for (index, width) in memory.widths.iter_mut().enumerate() {
            let start = trial[index];
            let power = walker.power()?;
            let tempered_width = *width / power.sqrt();
            let before = walker.ln_density()?;
            let ln_density =
                update_coordinate(walker, trial, index, tempered_width, before, power)?;
            walker.position.state[index] = trial[index];
            walker.position.mark_moved(Some(ln_density));

            if self.width.is_none() && walker.is_warming_up() {
                let distance = (trial[index] - start).abs();
                let adapted =
                    adapted_width(*width, tempered_width, distance, walker.context.iteration);
                *width = adapted.clamp(MIN_STEP_SIZE, MAX_STEP_SIZE);
            }
        }

        walker.count_move(memory.kind, 1.0);
        walker.check_proper(&mut memory.improper_check)
    }

    fn state_cloner(&self) -> Option<StateCloner<Vec<f64>>> {
        Some(by_clone)
    }
}

impl SliceWalker for Walker<'_, Vec<f64>> {
    #[inline]
    fn uniform(&mut self) -> f64 {
        Walker::uniform(self)
    }

    #[inline]
    fn evaluate(&mut self, state: &Vec<f64>) -> Result<f64> {
        Walker::evaluate(self, state)
    }
}
