//! Streaming moments and correlations of vectors, at any scale.

use super::draws::blocks;
use buffon_core::internal::stopping::Stopping;
use buffon_core::internal::{Identity, Input, Job, RunStatus, binade};
use buffon_core::ndarray::Array2;
use buffon_core::{Executor, Moments, Result, vector};
use buffon_variates::{DefaultRng, Seed};

/// Vectors are summarised this many at a time, as columns, so that vector kernels do the sums. It
/// is a choice between the cost of merging and the cache, and the last bits of results depend on
/// it.
const BATCH: u64 = 256;

#[derive(Clone, Debug)]
pub(crate) struct JointMoments {
    pub(crate) marginals: Vec<Moments>,
    /// Sums of products of deviations, each in its marginal's [`unit`](unit()): the lower triangle,
    /// by rows.
    products: Vec<f64>,
}

buffon_core::impl_plain!(JointMoments { marginals, products });

/// A power of two near the largest magnitude, in which products neither overflow nor underflow.
fn unit(marginal: &Moments) -> f64 {
    let min = marginal.min().unwrap_or(0.0);
    let max = marginal.max().unwrap_or(0.0);
    binade(min.abs().max(max.abs()))
}

/// The row and column of each entry of a lower triangle, by rows.
fn triangle(width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// What a merge does to one component, in its new unit.
struct Rescaling {
    our_unit: f64,
    their_unit: f64,
    difference_of_means: f64,
}

impl JointMoments {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            marginals: vec![Moments::new(); width],
            products: vec![0.0; width * (width + 1) / 2],
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.marginals[0].count()
    }

    /// Summarises `count` finite vectors, each of which `draw(index, out)` writes over NaN.
    pub(crate) fn of(
        width: usize,
        count: u64,
        mut draw: impl FnMut(u64, &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        let mut joint = Self::new(width);
        let mut row = vec![0.0; width];
        let mut columns = Vec::new();
        for start in (0..count).step_by(BATCH as usize) {
            let len = (count - start).min(BATCH) as usize;
            columns.resize(width * len, 0.0);
            for index in 0..len {
                row.fill(f64::NAN);
                draw(start + index as u64, &mut row)?;
                for (slot, &value) in columns[index..].iter_mut().step_by(len).zip(&row) {
                    *slot = value;
                }
            }
            joint.merge(&Self::of_columns(&mut columns, len)?);
        }
        Ok(joint)
    }

    /// Summarises columns of `len` values, and leaves their scaled deviations in them.
    fn of_columns(columns: &mut [f64], len: usize) -> Result<Self> {
        let mut marginals = Vec::new();
        for column in columns.chunks_mut(len) {
            let marginal = Moments::of(column)?;
            let scale = 1.0 / unit(&marginal);
            let centre = marginal.mean()? * scale;
            for value in column {
                *value = *value * scale - centre;
            }
            marginals.push(marginal);
        }

        let column = |index: usize| &columns[index * len..][..len];
        let products = triangle(marginals.len()).map(|(i, j)| vector::dot(column(i), column(j)));
        Ok(Self { products: products.collect(), marginals })
    }

    /// Adds `draws` draws of `draw`, which is given their index, until `stopping` is met.
    pub(crate) fn extend(
        &mut self,
        executor: &Executor,
        seed: Seed,
        stopping: Stopping,
        draws: u64,
        draw: impl Fn(u64, &mut DefaultRng, &mut [f64]) -> Result<()> + Sync,
    ) -> Result<RunStatus> {
        let width = self.marginals.len();
        let identity = || {
            stopping.identify(Identity::of("means").exact(Input::Seed, &seed).in_format_1(&seed))
        };
        let job = Job {
            blocks: blocks(draws),
            identity: &identity,
            moments: &|all: &Self| all.marginals.clone(),
        };

        executor.fold_job(
            job,
            self,
            || (),
            |(), block| {
                let mut rng = seed.stream(block.index()).rng();
                let items = block.items();
                Self::of(width, items.end - items.start, |index, out| {
                    draw(items.start + index, &mut rng, out)
                })
            },
            |all, block| {
                all.merge(&block);
                stopping.flow(&all.marginals)
            },
        )
    }

    /// The sums of products add, with a term for the difference between the two sides' means.
    pub(crate) fn merge(&mut self, other: &Self) {
        let our_count = self.count() as f64;
        let their_count = other.count() as f64;
        let between_weight = our_count * their_count / (our_count + their_count).max(1.0);

        let mut rescalings = Vec::with_capacity(self.marginals.len());
        for (ours, theirs) in self.marginals.iter_mut().zip(&other.marginals) {
            let before = *ours;
            ours.merge(theirs);
            let scale = 1.0 / unit(ours);
            let our_mean = before.mean().unwrap_or(0.0) * scale;
            let their_mean = theirs.mean().unwrap_or(0.0) * scale;
            rescalings.push(Rescaling {
                our_unit: unit(&before) * scale,
                their_unit: unit(theirs) * scale,
                difference_of_means: their_mean - our_mean,
            });
        }

        let sums = self.products.iter_mut().zip(&other.products);
        for ((ours, theirs), (i, j)) in sums.zip(triangle(rescalings.len())) {
            let (row, column) = (&rescalings[i], &rescalings[j]);
            let within = *ours * (row.our_unit * column.our_unit)
                + theirs * (row.their_unit * column.their_unit);
            *ours = within + row.difference_of_means * column.difference_of_means * between_weight;
        }
    }

    /// A constant counts as uncorrelated with the rest.
    pub(crate) fn correlations(&self) -> Array2<f64> {
        Array2::from_shape_fn([self.marginals.len(); 2], |(i, j)| {
            let squares = self.product(i, i) * self.product(j, j);
            if i == j {
                1.0
            } else if squares == 0.0 {
                0.0
            } else {
                (self.product(i, j) / squares.sqrt()).clamp(-1.0, 1.0)
            }
        })
    }

    fn product(&self, i: usize, j: usize) -> f64 {
        let (row, column) = (i.max(j), i.min(j));
        self.products[row * (row + 1) / 2 + column]
    }
}
