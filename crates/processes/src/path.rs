//! Stored paths.

use crate::{Grid, storable};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, ArrayView1, ArrayView2};
use buffon_core::{Error, Result};

/// A path on a [`Grid`], its start included.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    times: Vec<f64>,
    values: Array2<f64>,
    pub(crate) ln_weight: f64,
}

impl Path {
    /// Makes each row from the one before, by `step`, which is given the step's times.
    pub(crate) fn build(
        grid: &Grid,
        start: &[f64],
        mut step: impl FnMut([f64; 2], &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        check::all_finite("start", start)?;
        storable("times to store", grid.times().len() as u64, start.len() + 1)?;
        let (mut values, width) = (start.to_vec(), start.len());
        values.reserve_exact(grid.steps() * width);
        for (index, times) in grid.intervals().enumerate() {
            values.extend_from_within(index * width..);
            let row = &mut values[(index + 1) * width..];
            step(times, row)?;
            if !row.iter().all(|value| value.is_finite()) {
                return Err(Error::BlowUp { time: times[1] });
            }
        }
        let values =
            Array2::from_shape_vec((grid.steps() + 1, width), values).expect("a row for each time");
        Ok(Self { times: grid.times().to_vec(), values, ln_weight: 0.0 })
    }

    /// The times.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The values, with a row for each time and a column for each coordinate.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The values at the last time.
    pub fn end(&self) -> ArrayView1<'_, f64> {
        self.values.row(self.times.len() - 1)
    }

    /// The logarithm of its Girsanov weight: zero, unless the process is [`Tilted`](crate::Tilted).
    pub fn ln_weight(&self) -> f64 {
        self.ln_weight
    }
}

/// A path in continuous time that is constant between its jumps.
#[derive(Clone, Debug, PartialEq)]
pub struct Jumps<S> {
    pub(crate) times: Vec<f64>,
    pub(crate) states: Vec<S>,
    pub(crate) end: f64,
}

impl<S> Jumps<S> {
    /// The start, and then the time of each jump.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The state from each of those times on.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The state at the end.
    pub fn end(&self) -> &S {
        &self.states[self.states.len() - 1]
    }

    /// The state at a time, just after any jump then.
    ///
    /// # Errors
    /// If the path does not cover that time.
    pub fn at(&self, time: f64) -> Result<&S> {
        check::that("time", time, (self.times[0]..=self.end).contains(&time), "within the path")?;
        Ok(&self.states[self.times.partition_point(|&jump| jump <= time) - 1])
    }
}
