//! Runs a permutation test under any design, from the statistic of the data to the p-value.

use super::arrangements::Arrangements;
use super::builder::Permutation;
use super::p_value::{NullDistribution, PermutationTest};
use super::permuter::{NullHypothesis, Permuter};
use super::restricted::{GroupNumbers, Restricted};
use super::ties::Rounding;
use crate::BootstrapFit;
use crate::data::{Data, Layout};
use crate::replicate::{ReplicateLoop, Worker, bad_output};
use crate::stat::{Numbers, Statistic};
use buffon_core::Result;
use buffon_core::internal::{Input, check};

impl<D: Layout + ?Sized> Permutation<D> {
    /// Runs the test with a statistic that returns one number, which may be infinite.
    /// Rearrangements on which it fails or is NaN are left out, and counted in a warning.
    ///
    /// If some come very near the observed value, the statistic is also called on about 100 copies
    /// of the data that differ in their order or their last digits, to measure its rounding.
    ///
    /// # Errors
    /// If the data is empty or not finite, the replicates are out of range, the strata or clusters
    /// do not suit the data, the statistic fails on the data or on every rearrangement, or an exact
    /// test is cancelled.
    pub fn run<S>(&self, statistic: S) -> Result<PermutationTest>
    where
        S: Statistic<D, Output: Numbers<Fit<'static> = BootstrapFit<'static>>>,
    {
        let observed = self.observed(&statistic)?;
        let null = self.null_distribution(&statistic, &observed)?;
        let tolerance = self.with_rounding(&statistic, 1, |rounding| {
            let could_matter = rounding.could_matter(observed[0], &null.replicates);
            if could_matter { rounding.tolerances(&observed, &null.replicates)[0] } else { 0.0 }
        })?;
        Ok(PermutationTest::new(observed[0], null, tolerance, self.alternative))
    }

    fn data(&self) -> Result<&Data<D::Row>> {
        self.data.as_ref().map_err(Clone::clone)
    }

    /// The components of the statistic of the data.
    pub(super) fn observed(&self, statistic: &impl Statistic<D>) -> Result<Vec<f64>> {
        let data = self.data()?;
        check::that("replicates", self.replicates, self.replicates >= 1, "at least 1")?;
        statistic.check(&data.lengths)?;

        let observed = statistic.evaluate(&data.rows, &data.lengths).numbers().to_vec();
        if observed.is_empty() || observed.iter().any(|value| value.is_nan()) {
            return Err(bad_output(f64::NAN, "on the data", None));
        }
        Ok(observed)
    }

    /// Hands `measure` the means to find the rounding of a statistic with this many components.
    pub(super) fn with_rounding<R>(
        &self,
        statistic: &impl Statistic<D>,
        components: usize,
        measure: impl FnOnce(Rounding<'_, D::Row>) -> R,
    ) -> Result<R> {
        let data = self.data()?;
        let evaluate = &|rows: &[D::Row]| {
            let mut values = vec![0.0; components];
            statistic.evaluate(rows, &data.lengths).write(&mut values);
            values
        };
        Ok(measure(Rounding { data, columns: &self.columns, width: self.width, evaluate }))
    }

    /// The design, unless single rows may move freely.
    fn restricted(&self) -> Result<Option<Restricted>> {
        if self.strata.is_none() && self.clusters.is_none() && self.width == 1 {
            return Ok(None);
        }
        let data = self.data()?;
        let count = data.rows.len() / self.width;
        let strata: GroupNumbers = self.strata.clone().unwrap_or_else(|| vec![0; count]);
        let clusters = self.clusters.clone().unwrap_or_else(|| (0..count).collect());
        check::size("the number of labels of strata", strata.len(), count)?;
        check::size("the number of labels of clusters", clusters.len(), count)?;
        Restricted::new(data, &self.null, self.width, &strata, &clusters).map(Some)
    }

    /// The statistic of all the rearrangements, or of random ones.
    pub(super) fn null_distribution(
        &self,
        statistic: &impl Statistic<D>,
        observed: &[f64],
    ) -> Result<NullDistribution> {
        let data = self.data()?;
        let restricted = self.restricted()?;
        let restricted = restricted.as_ref();

        // Under independence each row has a label of its own; otherwise each sample has.
        let sizes = match self.null {
            NullHypothesis::Independence(_) => vec![1; data.rows.len()],
            _ => data.lengths.clone(),
        };
        let arrangements = &Arrangements { sizes: &sizes };
        let distinct = match (restricted, &self.null) {
            (Some(restricted), _) => restricted.count(),
            (None, NullHypothesis::Paired(_)) => 1_u64.checked_shl(data.rows.len() as u32),
            (None, _) => arrangements.count(),
        };
        let exact_count = distinct.filter(|&count| count <= self.replicates);
        let is_exact = exact_count.is_some();

        let worker = || -> Worker<'_> {
            let mut permuter = Permuter::new(data, &self.null);
            let mut lengths = data.lengths.clone();
            let mut choices = Vec::new();
            Box::new(move |rng, replicate, out| {
                match (restricted, exact_count) {
                    (None, Some(count)) => permuter.enumerate(replicate, arrangements, count),
                    (None, None) => permuter.shuffle(replicate, rng),
                    (Some(restricted), Some(_)) => restricted.unrank(replicate.index, &mut choices),
                    (Some(restricted), None) => restricted.shuffle(rng, &mut choices),
                }
                if let Some(restricted) = restricted {
                    restricted.apply(data, &self.null, &choices, &mut permuter.rows, &mut lengths);
                }
                statistic.evaluate(&permuter.rows, &lengths).write(out);
                Ok(())
            })
        };
        // A restricted test has a name of its own, so that no free test's checkpoint can pass for it.
        let identity = || match restricted {
            None => data.identity(self.null.method_name(), observed),
            Some(_) => data
                .identity(&format!("restricted {}", self.null.method_name()), observed)
                .exact(Input::Design, &self.strata)
                .exact(Input::Design, &self.clusters)
                .exact(Input::Design, &self.width),
        };
        let replicate_loop = ReplicateLoop {
            seed: self.seed,
            executor: &self.executor,
            count: exact_count.unwrap_or(self.replicates),
            width: observed.len(),
            cost: data.rows.len() as u64,
            is_random: !is_exact,
            identity: &identity,
        };
        let (numbers, status) = replicate_loop.collect(&worker)?;
        NullDistribution::new(numbers, observed.len(), status, is_exact, "permutations")
    }
}
