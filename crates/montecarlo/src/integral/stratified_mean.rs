//! Stratified sampling of a simulation that splits into cases of known probability.

use super::plan::Plan;
use super::strata::Strata;
use super::tally::{Tally, Units};
use crate::shared::{JointMoments, check_output};
use crate::{MonteCarlo, Reduced};
use buffon_core::{Fallible, Result};
use buffon_variates::DefaultRng;

/// This many strata or more are taken to be slices of one variable, and fewer to be unrelated cases.
/// It is a choice.
const MIN_ORDERED_STRATA: usize = 32;

impl MonteCarlo {
    /// The stratified mean of `sampler`, which returns one draw from the stratum that it is given.
    ///
    /// If there are 32 strata or more, the error allows for a jump between neighbours, as that of
    /// [`Integral::stratified`](crate::Integral::stratified) does, so number them in their natural
    /// order.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean), or if there are too few draws for the strata.
    pub fn stratified_mean<R: Fallible<f64>>(
        &self,
        strata: &Strata,
        sampler: impl Fn(usize, &mut DefaultRng) -> R + Sync,
    ) -> Result<Reduced> {
        let tally_draws = |units: &Units, rng: &mut DefaultRng| {
            let moments = JointMoments::of(1, units.count(), |offset, out| {
                let value = sampler(units.stratum, rng).into_result()?;
                out[0] = check_output("sampler", "at draw", units.indices.start + offset, value)?;
                Ok(())
            })?;
            Ok(Tally { plain: moments.marginals[0], units: moments, rows: Vec::new() })
        };
        let plan = Plan {
            run: self,
            strata,
            scrambles: None,
            evaluations_per_point: 1,
            control_means: &[],
            is_weighted: false,
            is_ordered: strata.masses()?.len() >= MIN_ORDERED_STRATA,
            identify: &|identity| identity,
            sampler: &tally_draws,
        };
        plan.estimate()
    }
}
