use crate::{BootstrapFit, Statistic, VALUES_PER_BLOCK};
use buffon_core::executor::{Block, Blocks};
use buffon_core::internal::{check, kernel};
use buffon_core::{Error, Executor, Result};
use buffon_variates::{DiscreteUniform, Fill, Seed};
use ndarray::{ArrayView1, AsArray};
use std::ops::ControlFlow;

const MOST_REPLICATES: u64 = 100_000_000;
const MOST_VALUES: u64 = u32::MAX as u64;
/// Indices drawn at a time, few enough to stay in the first-level cache.
const INDEX_CHUNK: usize = 2048;

/// The ordinary bootstrap (Efron, 1979): draws n of the n values with replacement, many times.
///
/// It assumes independent observations, and fails for statistics that hang on the extremes, such
/// as the maximum. Memory is O(n) a thread, plus the replicates.
///
/// ```
/// use buffon_resampling::Bootstrap;
///
/// let data = [1.2, 0.4, 2.9, 1.7, 0.8, 3.5];
/// let root_mean_square =
///     |sample: &[f64]| (sample.iter().map(|x| x * x).sum::<f64>() / sample.len() as f64).sqrt();
/// let fit = Bootstrap::new(&data, 7).run(root_mean_square)?;
/// assert!(fit.bias() < 0.0 && fit.std_error() > 0.4);
/// # Ok::<(), buffon_resampling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Bootstrap<'a> {
    data: ArrayView1<'a, f64>,
    seed: Seed,
    replicates: u64,
    executor: Executor,
}

impl<'a> Bootstrap<'a> {
    /// A run of 10,000 replicates on rayon. `data` is a borrowed slice, `Vec`, array or
    /// one-dimensional ndarray with any stride, and `seed` is a `u64` or a [`Seed`].
    pub fn new(data: impl AsArray<'a, f64>, seed: impl Into<Seed>) -> Self {
        let executor = Executor::default();
        Self { data: data.into(), seed: seed.into(), replicates: 10_000, executor }
    }

    /// Sets the number of replicates, from 2 to 100 million. A few hundred settle a standard
    /// error; intervals need thousands.
    pub fn replicates(mut self, replicates: u64) -> Self {
        self.replicates = replicates;
        self
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(mut self, executor: Executor) -> Self {
        self.executor = executor;
        self
    }

    /// Applies `statistic` to the data and to each resample. Replicates on which it is NaN or
    /// infinite are left out, and counted in a warning.
    ///
    /// # Errors
    /// If there are fewer than 2 values or more than 2³² − 1, or one is NaN or infinite; if the
    /// number of replicates is out of range; or if the statistic is not finite on the data or on
    /// at least two replicates.
    pub fn run<S: Statistic>(&self, statistic: S) -> Result<BootstrapFit<S>> {
        let count = self.data.len() as u64;
        check::at_least("data values", count, 2)?;
        check::at_most("data values", count, MOST_VALUES)?;
        check::that("replicates", self.replicates, self.replicates >= 2, "at least 2")?;
        check::at_most("replicates", self.replicates, MOST_REPLICATES)?;
        check::all_finite("data", self.data)?;

        let data = self.data.to_vec();
        let estimate = statistic.evaluate(&data);
        if !estimate.is_finite() {
            let (function, place) = ("statistic", "on the data");
            return Err(Error::NonFiniteOutput {
                function,
                place,
                position: None,
                value: estimate,
            });
        }
        let mut replicates = Vec::with_capacity(self.replicates as usize);
        let finish = self.executor.run(
            Blocks::new(self.replicates, 1, VALUES_PER_BLOCK / count),
            || Resampler::new(&data),
            |resampler, block| {
                resampler.replicate(self.seed, block, &|sample| statistic.evaluate(sample))
            },
            |block| {
                replicates.extend(block);
                ControlFlow::Continue(())
            },
        )?;
        BootstrapFit::new(data, statistic, estimate, replicates, finish, self.executor.clone())
    }
}

struct Resampler<'a> {
    data: &'a [f64],
    sample: Vec<f64>,
    indices: [u32; INDEX_CHUNK],
}

impl<'a> Resampler<'a> {
    fn new(data: &'a [f64]) -> Self {
        Self { data, sample: vec![0.0; data.len()], indices: [0; INDEX_CHUNK] }
    }

    fn replicate(
        &mut self,
        seed: Seed,
        block: Block,
        statistic: &dyn Fn(&[f64]) -> f64,
    ) -> Result<Vec<f64>> {
        let mut rng = seed.stream(block.index()).rng();
        let positions = DiscreteUniform::below(self.data.len() as u32)?;
        let replicates = block.items().map(|_| {
            for chunk in self.sample.chunks_mut(INDEX_CHUNK) {
                let indices = &mut self.indices[..chunk.len()];
                positions.fill(&mut rng, indices);
                kernel::gather(self.data, indices, chunk);
            }
            statistic(&self.sample)
        });
        Ok(replicates.collect())
    }
}
