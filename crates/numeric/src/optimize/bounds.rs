//! Bounds on the coordinates of a search.

use buffon_core::Result;
use buffon_core::internal::check;
use std::ops::RangeInclusive;

/// A solver whose search keeps within bounds. [`Optimizer::bounds`](crate::Optimizer::bounds) and
/// [`MaximumLikelihood::bounds`](crate::MaximumLikelihood::bounds) make one.
///
/// Each coordinate has a range. Either end may be infinite, and equal ends fix the coordinate. A
/// start outside its range is moved to the nearer end. The function is called on the bounds but
/// never beyond them, and a NaN on a bound counts as infeasible. An optimum on a bound is returned
/// exactly there, with [`Stop::AtBound`](crate::Stop::AtBound).
///
/// # Errors
/// Beside the solver's own: if there is not one range for each coordinate, or a range holds no
/// finite number.
#[doc(alias("L-BFGS-B", "box", "constrained"))]
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Bounded<Solver> {
    pub(crate) solver: Solver,
    pub(crate) ranges: Vec<RangeInclusive<f64>>,
}

/// Ranges that have been checked.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) low: Vec<f64>,
    pub(crate) high: Vec<f64>,
}

impl Bounds {
    pub(crate) fn none(dimension: usize) -> Self {
        Self { low: vec![f64::NEG_INFINITY; dimension], high: vec![f64::INFINITY; dimension] }
    }

    pub(crate) fn new(ranges: Option<&[RangeInclusive<f64>]>, dimension: usize) -> Result<Self> {
        let Some(ranges) = ranges else { return Ok(Self::none(dimension)) };
        check::size("bounds", ranges.len(), dimension)?;

        let low: Vec<f64> = ranges.iter().map(|range| *range.start()).collect();
        let high: Vec<f64> = ranges.iter().map(|range| *range.end()).collect();
        for (&low, &high) in low.iter().zip(&high) {
            check::that("a lower bound", low, low < f64::INFINITY, "finite or −∞")?;
            check::that("an upper bound", high, high > f64::NEG_INFINITY, "finite or +∞")?;
            check::that("an upper bound", high, low <= high, "at least its lower bound")?;
        }
        Ok(Self { low, high })
    }

    pub(crate) fn clamp(&self, index: usize, x: f64) -> f64 {
        x.clamp(self.low[index], self.high[index])
    }

    /// The nearest point within the bounds.
    pub(crate) fn project(&self, x: impl IntoIterator<Item = f64>) -> Vec<f64> {
        x.into_iter().enumerate().map(|(index, x)| self.clamp(index, x)).collect()
    }

    /// The nearest point to `from` + `length` · `direction` within the bounds.
    pub(crate) fn along(&self, from: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
        self.project(from.iter().zip(direction).map(|(x, entry)| x + length * entry))
    }

    pub(crate) fn contains(&self, x: &[f64]) -> bool {
        x.iter().enumerate().all(|(index, &x)| x.is_finite() && self.clamp(index, x) == x)
    }

    pub(crate) fn is_fixed(&self, index: usize) -> bool {
        self.low[index] == self.high[index]
    }

    /// The coordinates that are not fixed.
    pub(crate) fn variables(&self) -> Vec<usize> {
        (0..self.low.len()).filter(|&index| !self.is_fixed(index)).collect()
    }

    /// Whether any coordinate is on a bound without being fixed.
    pub(crate) fn touches(&self, x: &[f64]) -> bool {
        x.iter().enumerate().any(|(index, &x)| self.room(index, x) == 0.0 && !self.is_fixed(index))
    }

    /// The distance to the nearer bound.
    pub(crate) fn room(&self, index: usize, x: f64) -> f64 {
        (x - self.low[index]).min(self.high[index] - x)
    }

    /// The distance to the bound that lies in the direction of `sign`.
    pub(crate) fn room_towards(&self, index: usize, x: f64, sign: f64) -> f64 {
        if sign > 0.0 { self.high[index] - x } else { x - self.low[index] }
    }

    /// 1 or −1, whichever leads away from the nearer bound.
    pub(crate) fn inward(&self, index: usize, x: f64) -> f64 {
        if self.high[index] - x >= x - self.low[index] { 1.0 } else { -1.0 }
    }
}
