//! The parametric bootstrap of a test of fit: draw from the fitted distribution, fit again, and see
//! how often the statistic is as large as the data's.

use super::{TestResult, anderson_darling, cells, chi_square, kolmogorov_smirnov, sample};
use crate::value::Ordinal;
use crate::{DefaultRng, Error, Law, Result, Seed, Value};
use buffon_core::executor::{Block, Blocks};
use buffon_core::internal::{Identity, Input, Job, check};
use buffon_core::ndarray::AsArray;
use buffon_core::{Alternative, Executor, Warning, impl_plain};
use std::fmt;
use std::ops::ControlFlow;

/// With the data themselves this makes 1,000, so that the usual levels are possible p-values.
const DEFAULT_REPLICATES: u64 = 999;
/// The same limit as for other resampling.
const MAX_REPLICATES: u64 = 100_000_000;
/// The values that a block draws, at its full size. It is a choice, and small because fits are slow.
const VALUES_PER_BLOCK: u64 = 1 << 12;
/// Statistics this near, relative to their size or to 1, are ties. It allows for the rounding of a
/// fit to the same values in another order.
const TIE_TOLERANCE: f64 = 1e-10;

/// Tests of fit for a distribution whose parameters were fitted to the same data.
///
/// `fit` makes the distribution from a sample. It is called on the data, and again on each of B
/// samples drawn from that first fit. If r of those have a statistic at least as large as the data's,
/// the p-value is (1 + r)/(1 + B). Samples on which `fit` fails are left out of B, with a warning.
///
/// A `fit` that ignores its sample gives a simulated p-value for a known distribution.
///
/// ```
/// use buffon_variates::Exponential;
/// use buffon_variates::goodness_of_fit::ParametricBootstrap;
///
/// let waits = [4.1, 5.3, 3.8, 6.0, 4.7, 5.5, 4.4, 5.1, 3.6, 4.9];
/// let fit = |data: &[f64]| Exponential::with_scale(data.iter().sum::<f64>() / data.len() as f64);
/// let test = ParametricBootstrap::new(&waits, fit, 1).anderson_darling()?;
/// assert!(test.p_value() < 0.01);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("lilliefors", "monte_carlo_test", "simulate_p_value"))]
#[must_use]
pub struct ParametricBootstrap<V, F> {
    data: Result<Vec<V>>,
    fit: F,
    seed: Seed,
    replicates: u64,
    executor: Executor,
}

/// A statistic of sorted data under a distribution.
struct Statistic<'a, L: Law> {
    symbol: &'static str,
    compute: &'a (dyn Fn(&[L::Value], &L) -> f64 + Sync),
    warnings: fn(&[L::Value], &L) -> Vec<Warning>,
}

/// The replicates of one block.
#[derive(Default)]
struct Batch {
    statistics: Vec<f64>,
    /// The error of each replicate that failed.
    failures: Vec<String>,
}
impl_plain!(Batch { statistics, failures });

/// All the replicates so far.
#[derive(Default)]
struct Tally {
    successes: u64,
    as_extreme: u64,
    failures: u64,
    first_failure: Option<String>,
}
impl_plain!(Tally { successes, as_extreme, failures, first_failure });

impl Tally {
    fn add(&mut self, batch: Batch, threshold: f64) {
        self.successes += batch.statistics.len() as u64;
        self.as_extreme += batch.statistics.iter().filter(|&&s| s >= threshold).count() as u64;
        self.failures += batch.failures.len() as u64;
        if self.first_failure.is_none() {
            self.first_failure = batch.failures.into_iter().next();
        }
    }
}

impl<V, L, F> ParametricBootstrap<V, F>
where
    V: Value,
    L: Law<Value = V> + Sync,
    F: Fn(&[V]) -> Result<L> + Sync,
{
    /// Prepares to test the family that `fit` fits. The same seed gives the same result on any
    /// number of threads.
    pub fn new<'a>(data: impl AsArray<'a, V>, fit: F, seed: impl Into<Seed>) -> Self {
        Self {
            data: sample::checked("data", data.into()),
            fit,
            seed: seed.into(),
            replicates: DEFAULT_REPLICATES,
            executor: Executor::default(),
        }
    }

    /// Sets the number of simulated samples, from 1 to 100 million. The default is 999.
    pub fn replicates(mut self, replicates: u64) -> Self {
        self.replicates = replicates;
        self
    }

    /// Chooses where the work runs, and adds progress, cancellation or a checkpoint.
    pub fn executor(mut self, executor: Executor) -> Self {
        self.executor = executor;
        self
    }

    /// Runs the test with the statistic of [`kolmogorov_smirnov`](super::kolmogorov_smirnov()).
    ///
    /// # Errors
    /// If the data are empty or not finite, the replicates are out of range, or `fit` fails on the
    /// data or on every replicate.
    pub fn kolmogorov_smirnov(&self, alternative: Alternative) -> Result<TestResult> {
        self.run(&Statistic {
            symbol: kolmogorov_smirnov::symbol(alternative),
            compute: &|sorted, fitted| kolmogorov_smirnov::statistic(sorted, fitted, alternative),
            warnings: kolmogorov_smirnov::warnings,
        })
    }

    /// Runs the test with the statistic of [`anderson_darling`](super::anderson_darling()). For a
    /// discrete distribution, its integral crosses the jump at each observed value by the trapezoid
    /// rule.
    ///
    /// # Errors
    /// As for [`kolmogorov_smirnov`](Self::kolmogorov_smirnov).
    pub fn anderson_darling(&self) -> Result<TestResult> {
        self.run(&Statistic {
            symbol: anderson_darling::SYMBOL,
            compute: &anderson_darling::statistic,
            warnings: anderson_darling::warnings,
        })
    }

    /// Runs the test with the statistic of [`chi_square`](super::chi_square()), whose cells are
    /// chosen afresh for each fit.
    ///
    /// # Errors
    /// As for [`kolmogorov_smirnov`](Self::kolmogorov_smirnov), and if the data are too few for two
    /// cells.
    pub fn chi_square(&self) -> Result<TestResult> {
        let data = self.data()?;
        let cells = cells::automatic_edges(&(self.fit)(data)?, data.len()).len() + 1;
        check::at_least("cells that expect 5 or more of the data", cells as u64, 2)?;
        self.run_chi_square(|fitted| cells::automatic_edges(fitted, data.len()))
    }

    /// Runs the test with the statistic of [`chi_square_with_edges`](super::chi_square_with_edges).
    /// The cells may expect any number of values, however small.
    ///
    /// # Errors
    /// As for [`kolmogorov_smirnov`](Self::kolmogorov_smirnov), and if there are no edges or they are
    /// not strictly ascending.
    pub fn chi_square_with_edges<'a>(&self, edges: impl AsArray<'a, V>) -> Result<TestResult> {
        let edges = edges.into().to_vec();
        check::at_least("edges", edges.len() as u64, 1)?;
        cells::check_edges(&edges)?;
        self.run_chi_square(|_| edges.clone())
    }

    fn data(&self) -> Result<&[V]> {
        self.data.as_deref().map_err(Clone::clone)
    }

    fn run_chi_square(&self, edges: impl Fn(&L) -> Vec<V> + Sync) -> Result<TestResult> {
        self.run(&Statistic {
            symbol: chi_square::SYMBOL,
            compute: &|sorted, fitted| {
                chi_square::statistic(&cells::tabulate(sorted, fitted, &edges(fitted)))
            },
            warnings: chi_square::warnings,
        })
    }

    fn run(&self, statistic: &Statistic<'_, L>) -> Result<TestResult> {
        let data = self.data()?;
        check::that("replicates", self.replicates, self.replicates >= 1, "at least 1")?;
        check::at_most("replicates", self.replicates, MAX_REPLICATES)?;

        let fitted = (self.fit)(data)?;
        let mut sorted = data.to_vec();
        sample::sort(&mut sorted);
        let observed = sample::require_number((statistic.compute)(&sorted, &fitted))?;
        let threshold = observed - TIE_TOLERANCE * observed.clamp(1.0, f64::MAX);

        let job = Job {
            blocks: Blocks::new(self.replicates, 1, VALUES_PER_BLOCK / data.len() as u64),
            identity: &|| {
                Identity::of("goodness of fit")
                    .exact(Input::Method, &statistic.symbol.to_owned())
                    .exact(Input::Seed, &self.seed)
                    .reals(Input::Data, data.iter().copied().map(Ordinal::to_f64))
                    .exact(Input::Statistic, &observed)
            },
            moments: &|_| Vec::new(),
        };
        let mut tally = Tally::default();
        let status = self.executor.fold_job(
            job,
            &mut tally,
            || vec![V::default(); data.len()],
            |draws, block| Ok(self.simulate(statistic, &fitted, draws, block)),
            |tally, batch| {
                tally.add(batch, threshold);
                ControlFlow::Continue(())
            },
        )?;

        if tally.successes == 0 {
            let problem = "the fit failed on every simulated sample";
            let remedy = "try it on draws from the fitted distribution, to see why";
            let error = Error::Incompatible { problem, remedy };
            return Err(if status.is_cancelled() { Error::Cancelled } else { error });
        }
        let mut warnings = (statistic.warnings)(&sorted, &fitted);
        warnings.extend(status.warnings());
        if let Some(first_error) = tally.first_failure {
            warnings.push(Warning::failed_refits(tally.failures, first_error));
        }

        let p_value = (1 + tally.as_extreme) as f64 / (1 + tally.successes) as f64;
        let mut result = TestResult::new(statistic.symbol, observed, p_value, warnings);
        result.replicates = Some(tally.successes);
        Ok(result)
    }

    fn simulate(
        &self,
        statistic: &Statistic<'_, L>,
        fitted: &L,
        draws: &mut [V],
        block: Block,
    ) -> Batch {
        let mut rng: DefaultRng = self.seed.stream(block.index()).rng();
        let mut batch = Batch::default();
        for _ in block.items() {
            fitted.fill(&mut rng, draws);
            let replicate = (self.fit)(draws).and_then(|refitted| {
                sample::sort(draws);
                sample::require_number((statistic.compute)(draws, &refitted))
            });
            match replicate {
                Ok(value) => batch.statistics.push(value),
                Err(error) => batch.failures.push(error.to_string()),
            }
        }
        batch
    }
}

impl<V, F> fmt::Debug for ParametricBootstrap<V, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParametricBootstrap")
            .field("replicates", &self.replicates)
            .finish_non_exhaustive()
    }
}
