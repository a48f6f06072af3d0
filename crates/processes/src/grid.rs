use crate::storable;
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;
use buffon_core::{Error, Result};

/// The times at which a path is simulated, the first being its start.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid(Vec<f64>);

impl Grid {
    /// Equal steps from 0 to `end`.
    ///
    /// # Errors
    /// If `end` is not positive, or `steps` is not from 1 to 2²⁶.
    pub fn uniform(end: f64, steps: usize) -> Result<Self> {
        check::positive("end", end)?;
        check::at_least("steps", steps as u64, 1)?;
        storable("steps", steps as u64, 4)?;
        Self::checked((0..=steps).map(|step| end * (step as f64 / steps as f64)).collect())
    }

    /// Any times.
    ///
    /// # Errors
    /// Unless there are at least two, which are finite and strictly increasing.
    pub fn new<'a>(times: impl AsArray<'a, f64>) -> Result<Self> {
        Self::checked(times.into().to_vec())
    }

    fn checked(times: Vec<f64>) -> Result<Self> {
        check::at_least("times", times.len() as u64, 2)?;
        increasing("times", &times)?;
        Ok(Self(times))
    }

    /// The times.
    pub fn times(&self) -> &[f64] {
        &self.0
    }

    /// One fewer than the times.
    pub fn steps(&self) -> usize {
        self.0.len() - 1
    }

    /// Each step's start and end.
    pub(crate) fn intervals(&self) -> impl Iterator<Item = [f64; 2]> {
        self.0.windows(2).map(|pair| [pair[0], pair[1]])
    }
}

/// The values are finite, strictly increasing, and span a finite length.
pub(crate) fn increasing(name: &'static str, values: &[f64]) -> Result<()> {
    check::all_finite(name, values)?;
    if let Some(index) = (1..values.len()).find(|&index| values[index] <= values[index - 1]) {
        let (position, value) = (index as u64, values[index]);
        return Err(Error::InvalidData { name, position, value, rule: "above the one before" });
    }
    let span = values.last().zip(values.first()).map_or(0.0, |(last, first)| last - first);
    check::finite("the span from first to last", span).map(drop)
}
