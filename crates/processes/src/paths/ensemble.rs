//! Many paths at once: the executor shares out blocks, and a block runs one batch after another.

use super::batch::{Batch, BatchNoise, LANES};
use super::functional::{Functional, at_end};
use super::single::Paths;
use crate::Process;
use crate::grid::Interval;
use crate::size_limits::check_storable;
use buffon_core::executor::{Block, Blocks};
use buffon_core::internal::stopping::Stopping;
use buffon_core::internal::{Identity, Input, Job, RunStatus};
use buffon_core::ndarray::Array3;
use buffon_core::{Error, Estimate, Executor, Moments, Plain, Result};
use buffon_variates::{DefaultRng, Fill, Normal, Seed};
use std::fmt;
use std::ops::ControlFlow;

/// The normal values drawn at a time (16 KB): enough to spread the cost of a fill, and few enough
/// to stay in the cache.
const NORMALS_PER_FILL: usize = 2048;
/// The steps, over all its paths, of a block at its largest. It is a choice between the executor's
/// cost for each block and how promptly a run can stop. Seeded values depend on it.
const MAX_STEPS_PER_BLOCK: u64 = 1 << 20;
/// The noise of the step by which a checkpoint knows the process. Any value but zero would do, but
/// saved checkpoints rely on this one.
const PROBE_NOISE: f64 = 0.1;

/// Many independent [`Paths`], advanced side by side on the vector path and in parallel. The result
/// depends on neither. The crate's front page has an example.
#[must_use]
pub struct PathEnsemble<'a, P, const D: usize, const M: usize> {
    pub(super) paths: &'a Paths<P, D, M>,
    pub(super) seed: Seed,
    pub(super) stopping: Stopping,
    is_antithetic: bool,
    executor: Executor,
}

impl<'a, P: Process<D, M>, const D: usize, const M: usize> PathEnsemble<'a, P, D, M> {
    /// 100,000 paths.
    pub fn new(paths: &'a Paths<P, D, M>, seed: impl Into<Seed>) -> Self {
        Self {
            paths,
            seed: seed.into(),
            stopping: Stopping::default(),
            is_antithetic: false,
            executor: Executor::default(),
        }
    }

    /// Makes exactly this many paths or, with a target error, at most this many.
    pub fn paths(mut self, paths: u64) -> Self {
        self.stopping.draws = Some(paths);
        self
    }

    /// The fewest paths at which a target error can stop the run: 1,000 by default. If an event of
    /// probability p matters, ask for 10/p or more.
    pub fn min_paths(mut self, min_paths: u64) -> Self {
        self.stopping.min_draws = Some(min_paths);
        self
    }

    /// Makes paths until the standard error of [`mean`](Self::mean) is at most `target`: by default
    /// at least 1,000, and at most a billion.
    pub fn until_std_error(mut self, target: f64) -> Self {
        self.stopping.std_error = Some(target);
        self
    }

    /// The same, for `target` times the mean's magnitude.
    pub fn until_relative_error(mut self, target: f64) -> Self {
        self.stopping.relative_error = Some(target);
        self
    }

    /// Pairs each path with its mirror image, which has the opposite Brownian motion. A pair counts
    /// as one path, whose value is the mean of the two.
    pub fn antithetic(self) -> Self {
        Self { is_antithetic: true, ..self }
    }

    /// Chooses where the work runs, and adds progress or cancellation.
    pub fn executor(self, executor: Executor) -> Self {
        Self { executor, ..self }
    }

    /// The mean of a functional. Its error is that of sampling, and leaves out the scheme's bias.
    ///
    /// # Errors
    /// If a path or a value is not finite, or a setting is out of range.
    pub fn mean(&self, functional: impl Functional<D>) -> Result<Estimate> {
        let pass = Pass {
            method: "mean of paths",
            seed: self.seed,
            moments: &|total: &Moments| vec![*total],
        };
        let add_batch = |rng: &mut DefaultRng, len: usize, block: &mut Moments| {
            let values = self.batch_values(&functional, rng, len)?;
            block.extend(&values[..len])
        };
        let merge = |total: &mut Moments, block: Moments| {
            total.merge(&block);
            self.stopping.flow(&[*total])
        };

        let mut all = Moments::new();
        let status = self.fold_batches(pass, &mut all, add_batch, merge)?;
        self.stopping.conclude(Estimate::of_mean(&all), status)
    }

    /// A functional's value on each path, times its weight if it is tilted.
    ///
    /// # Errors
    /// As for [`mean`](Self::mean), or if there are more than 2²⁸, or the run is cancelled.
    pub fn values(&self, functional: impl Functional<D>) -> Result<Vec<f64>> {
        self.collect_rows("values of paths", 1, |rng, len, block| {
            let values = self.batch_values(&functional, rng, len)?;
            block.extend_from_slice(&values[..len]);
            Ok(())
        })
    }

    /// The paths themselves, by path, time and coordinate: the same ones that the other methods
    /// see. Mirror images and weights are not kept.
    ///
    /// # Errors
    /// As for [`values`](Self::values).
    pub fn stored(&self) -> Result<Array3<f64>> {
        let Paths { process, start, grid, .. } = self.paths;
        let no_functional = at_end(|_| 0.0);
        let times = grid.times().len();
        let width = times * D;

        let numbers = self.collect_rows("stored paths", width, |rng, len, block| {
            let mut batch = Batch::new(process, &no_functional, *start, len)?;

            // Every time begins as the start, and each step overwrites its own.
            let first = block.len();
            block.extend(start.iter().cycle().take(len * width));
            self.for_each_step(rng, &mut |step, interval, noise| {
                batch.advance(interval, noise, interval.duration().sqrt())?;
                for (lane, path) in block[first..].chunks_mut(width).enumerate() {
                    path[(step + 1) * D..][..D].copy_from_slice(&batch.state(lane));
                }
                Ok(())
            })
        })?;

        let shape = (numbers.len() / width, times, D);
        Ok(Array3::from_shape_vec(shape, numbers).expect("whole paths"))
    }

    /// A row of `width` numbers for each path, in order. `add_batch` appends those of one batch.
    fn collect_rows(
        &self,
        method: &str,
        width: usize,
        add_batch: impl Fn(&mut DefaultRng, usize, &mut Vec<f64>) -> Result<()> + Sync,
    ) -> Result<Vec<f64>> {
        check_storable("paths to store", self.stopping.budget()?, width)?;

        // A path's last number is its value, or part of its final state.
        let moments = |all: &Vec<f64>| {
            let last_numbers = Vec::from_iter(all.chunks_exact(width).map(|path| path[width - 1]));
            Vec::from_iter(Moments::of(&last_numbers))
        };
        let pass = Pass { method, seed: self.seed, moments: &moments };
        let append = |all: &mut Vec<f64>, block| {
            all.extend(block);
            ControlFlow::Continue(())
        };

        let mut all = Vec::new();
        let status = self.fold_batches(pass, &mut all, add_batch, append)?;
        if status.is_cancelled() { Err(Error::Cancelled) } else { Ok(all) }
    }

    /// The functional's values on one batch of `len` paths, in the first `len` places.
    fn batch_values(
        &self,
        functional: &impl Functional<D>,
        rng: &mut DefaultRng,
        len: usize,
    ) -> Result<[f64; LANES]> {
        let new_batch = || Batch::new(&self.paths.process, functional, self.paths.start, len);
        let mut batch = new_batch()?;
        let mut mirror = if self.is_antithetic { Some(new_batch()?) } else { None };

        self.for_each_step(rng, &mut |_, interval, noise| {
            let scale = interval.duration().sqrt();
            batch.advance(interval, noise, scale)?;
            if let Some(mirror) = &mut mirror {
                mirror.advance(interval, noise, -scale)?;
            }
            Ok(())
        })?;

        let mut values = [0.0; LANES];
        for (lane, value) in values[..len].iter_mut().enumerate() {
            *value = match &mirror {
                Some(mirror) => batch.value(lane)?.midpoint(mirror.value(lane)?),
                None => batch.value(lane)?,
            };
        }
        Ok(values)
    }

    /// Hands `advance` each step's index and interval, with standard normal noise for one batch.
    pub(super) fn for_each_step(
        &self,
        rng: &mut DefaultRng,
        advance: &mut Advance<'_, M>,
    ) -> Result<()> {
        let grid = &self.paths.grid;
        let steps_per_fill = (NORMALS_PER_FILL / (LANES * M)).clamp(1, grid.steps());
        let mut noise = vec![[[0.0; LANES]; M]; steps_per_fill];
        let mut steps = grid.intervals().enumerate();

        for first in (0..grid.steps()).step_by(steps_per_fill) {
            noise.truncate(grid.steps() - first);
            Normal::standard().fill(rng, noise.as_flattened_mut().as_flattened_mut());
            for (step_noise, (step, interval)) in noise.iter().zip(&mut steps) {
                advance(step, interval, step_noise)?;
            }
        }
        Ok(())
    }

    /// Runs all the paths. `add_batch` makes the number of paths that it is given and adds them to
    /// a block's result, and `merge` adds that result to `total`.
    pub(super) fn fold_batches<T: Plain + Default + Send>(
        &self,
        pass: Pass<'_, T>,
        total: &mut T,
        add_batch: impl Fn(&mut DefaultRng, usize, &mut T) -> Result<()> + Sync,
        merge: impl FnMut(&mut T, T) -> ControlFlow<()> + Send,
    ) -> Result<RunStatus> {
        let Pass { method, seed, moments } = pass;
        let lanes = LANES as u64;
        let max_batches = (MAX_STEPS_PER_BLOCK / lanes).div_ceil(self.paths.grid.steps() as u64);
        let blocks = Blocks::new(self.stopping.budget()?, lanes, max_batches * lanes);

        let run_block = |(): &mut (), block: Block| {
            let mut rng = seed.stream(block.index()).rng();
            let mut result = T::default();
            let paths = block.items();
            for first in paths.clone().step_by(LANES) {
                let len = LANES.min((paths.end - first) as usize);
                add_batch(&mut rng, len, &mut result)?;
            }
            Ok(result)
        };

        let job = Job { blocks, identity: &|| self.identity(method, seed), moments };
        self.executor.fold_job(job, total, || (), run_block, merge)
    }

    fn identity(&self, method: &str, seed: Seed) -> Identity {
        let Paths { process, start, grid, .. } = self.paths;
        let times = grid.times();
        // One step shows the process's parameters, even where the functional is nearly always zero.
        let after_one_step =
            process.stepper(times[0], times[1] - times[0])(*start, [PROBE_NOISE; M]);
        let identity = Identity::of(method).exact(Input::Seed, &seed).in_format_1(&seed);
        self.stopping
            .identify(identity)
            .exact(Input::Design, &self.is_antithetic)
            .reals(Input::Process, times.iter().copied())
            .reals(Input::Process, *start)
            .reals(Input::Process, after_one_step)
            .in_format_1(&self.is_antithetic)
            .reals_in_format_1(&after_one_step)
            .reals_in_format_1(&[times[grid.steps()]])
    }
}

/// What a pass over the paths is for, as a checkpoint needs to know it.
pub(super) struct Pass<'a, Total> {
    pub(super) method: &'a str,
    pub(super) seed: Seed,
    /// As in [`Job`].
    pub(super) moments: &'a dyn Fn(&Total) -> Vec<Moments>,
}

type Advance<'a, const M: usize> = dyn FnMut(usize, Interval, &BatchNoise<M>) -> Result<()> + 'a;

impl<P, const D: usize, const M: usize> Clone for PathEnsemble<'_, P, D, M> {
    fn clone(&self) -> Self {
        Self { executor: self.executor.clone(), ..*self }
    }
}

impl<P, const D: usize, const M: usize> fmt::Debug for PathEnsemble<'_, P, D, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PathEnsemble")
            .field("paths", self.paths)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
