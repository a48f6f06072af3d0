//! Chooses a permutation test's null hypothesis and settings.

use super::permuter::NullHypothesis;
use super::restricted::{GroupNumbers, group_numbers};
use super::ties::Columns;
use crate::data::{Data, Layout, Pairs, Samples};
use buffon_core::internal::check;
use buffon_core::ndarray::{ArrayView2, AsArray, Ix2};
use buffon_core::{Alternative, Executor, Result};
use buffon_variates::Seed;

/// With the data themselves this makes 10,000, so that the usual levels are possible p-values.
const DEFAULT_REPLICATES: u64 = 9999;

const VALUES: Columns<f64> = Columns { count: 1, cell: |value, _| value };
const PAIRS: Columns<(f64, f64)> =
    Columns { count: 2, cell: |(x, y), column| if column == 0 { x } else { y } };

/// A permutation test: how extreme a statistic is among the rearrangements of the data that the
/// null hypothesis makes equally likely.
///
/// The test is exact if there are no more of those than [`replicates`](Self::replicates). Values
/// that equal the observed one but for rounding count as at least as extreme.
///
/// ```
/// use buffon_resampling::{Alternative, Permutation, stat};
///
/// let (treated, control) = ([12.0, 14.0, 15.0], [8.0, 9.0, 11.0]);
/// let test = Permutation::samples([&treated, &control], 1)
///     .alternative(Alternative::Greater)
///     .run(stat::Difference(stat::Mean))?;
/// assert!(test.is_exact() && test.p_value() == 0.05);
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[doc(alias("permutation_test", "randomization_test"))]
#[must_use]
pub struct Permutation<D: Layout + ?Sized> {
    pub(super) data: Result<Data<D::Row>>,
    pub(super) columns: Columns<D::Row>,
    /// How many consecutive rows of the data make one observation: 1, but for tables.
    pub(super) width: usize,
    pub(super) null: NullHypothesis<D::Row>,
    pub(super) strata: Option<GroupNumbers>,
    pub(super) clusters: Option<GroupNumbers>,
    pub(super) seed: Seed,
    pub(super) replicates: u64,
    pub(super) alternative: Alternative,
    pub(super) executor: Executor,
}

impl Permutation<Samples> {
    /// Tests that two or more samples come from one distribution, by shuffling the pooled values.
    pub fn samples<'d>(
        samples: impl IntoIterator<Item: AsArray<'d, f64>>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self::of(Data::of_samples(samples, 1), VALUES, NullHypothesis::Samples, seed.into())
    }

    /// The same for tables with a row for each observation and a column for each outcome, whose
    /// rows move whole. The statistic sees each table as one slice, row after row.
    pub fn tables<'d>(
        tables: impl IntoIterator<Item: AsArray<'d, f64, Ix2>>,
        seed: impl Into<Seed>,
    ) -> Self {
        let tables: Vec<ArrayView2<'_, f64>> = tables.into_iter().map(Into::into).collect();
        let width = tables.first().map_or(1, |table| table.ncols());
        let data = || {
            for table in &tables {
                check::size("the number of columns", table.ncols(), width)?;
                check::at_most("data values", table.len() as u64, u32::MAX.into())?;
            }
            let flat =
                Vec::from_iter(tables.iter().map(|table| Vec::from_iter(table.iter().copied())));
            Data::of_samples(&flat, 1)
        };
        Self { width, ..Self::of(data(), VALUES, NullHypothesis::Samples, seed.into()) }
    }
}

impl Permutation<Pairs> {
    /// Tests that x and y are exchangeable within each pair, by swapping them.
    pub fn paired<'d>(
        x: impl AsArray<'d, f64>,
        y: impl AsArray<'d, f64>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self::of(
            Data::of_pairs(x.into(), y.into()),
            PAIRS,
            NullHypothesis::Paired(|&(x, y)| (y, x)),
            seed.into(),
        )
    }

    /// Tests that x and y are independent, by shuffling y.
    pub fn independence<'d>(
        x: impl AsArray<'d, f64>,
        y: impl AsArray<'d, f64>,
        seed: impl Into<Seed>,
    ) -> Self {
        Self::of(
            Data::of_pairs(x.into(), y.into()),
            PAIRS,
            NullHypothesis::Independence(|&(x, _), &(_, y)| (x, y)),
            seed.into(),
        )
    }
}

impl<D: Layout + ?Sized> Permutation<D> {
    fn of(
        data: Result<Data<D::Row>>,
        columns: Columns<D::Row>,
        null: NullHypothesis<D::Row>,
        seed: Seed,
    ) -> Self {
        Self {
            data,
            columns,
            width: 1,
            null,
            strata: None,
            clusters: None,
            seed,
            replicates: DEFAULT_REPLICATES,
            alternative: Alternative::default(),
            executor: Executor::default(),
        }
    }

    /// Rearranges only within the groups that share a label, and keeps each group in its places.
    /// There is a label for each observation, of one sample after another. Paired data are swapped
    /// within their strata already.
    #[doc(alias = "blocks")]
    pub fn strata<L: Ord>(mut self, labels: &[L]) -> Self {
        self.strata = Some(group_numbers(labels));
        self
    }

    /// Moves or swaps together the observations that share a label, as when whole clusters were
    /// randomised. There is a label for each observation, of one sample after another.
    ///
    /// A cluster must lie within one sample and one stratum. Each sample keeps its number of
    /// clusters, so its length varies if their sizes do. For independence, the clusters of a stratum
    /// must be of one size.
    pub fn clusters<L: Ord>(mut self, labels: &[L]) -> Self {
        self.clusters = Some(group_numbers(labels));
        self
    }

    /// Sets the most rearrangements to try, from 1 to 100 million. The default is 9,999.
    pub fn replicates(mut self, replicates: u64) -> Self {
        self.replicates = replicates;
        self
    }

    /// Sets the alternative, which is two-sided by default.
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        self.alternative = alternative;
        self
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(mut self, executor: Executor) -> Self {
        self.executor = executor;
        self
    }
}

impl<D: Layout + ?Sized> std::fmt::Debug for Permutation<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Permutation")
            .field("replicates", &self.replicates)
            .field("alternative", &self.alternative)
            .finish_non_exhaustive()
    }
}
