mod bfgs;
mod brent;
mod line_search;
mod nelder_mead;
mod objective;

use crate::solution::WithError;
use crate::{SQRT_EPSILON, Stop};
use buffon_core::Result;
use buffon_core::internal::{Grouped, check};
use objective::{Function, Objective};
use std::fmt;

/// Dense methods take too much time and memory beyond this.
const MOST_COORDINATES: u64 = 2000;

/// Finds a local minimum or maximum.
///
/// | Variables | Derivatives | Method |
/// |---|---|---|
/// | One | None | [`brent`](Self::brent), or [`brent_from`](Self::brent_from) |
/// | Up to about ten | None | [`nelder_mead`](Self::nelder_mead) |
/// | Up to 2,000 | The gradient | [`bfgs`](Self::bfgs) |
///
/// Mark an infeasible point with the worst infinity: +∞ when minimising, −∞ when maximising. A
/// start's size sets the scale of each coordinate, and 0, or a size too small to matter, stands for a
/// scale of up to 1.
///
/// # Errors
/// Every method fails if the function returns NaN or is infeasible at the start, if it improves
/// without limit, or if the evaluations run out. The error holds the best point so far.
///
/// ```
/// use buffon_numeric::{Optimizer, math::powi};
///
/// let valley = |p: &[f64]| powi(1.0 - p[0], 2) + 100.0 * powi(p[1] - p[0] * p[0], 2);
/// let lowest = Optimizer::minimize().nelder_mead(valley, &[-1.2, 1.0])?;
/// assert!(lowest.point().iter().all(|x| (x - 1.0).abs() < 1e-6));
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Optimizer {
    /// The objective times this is minimised.
    sign: f64,
    tolerance: f64,
    max_evaluations: u64,
}

impl Optimizer {
    /// Seeks a minimum, with tolerance 1.5e-8 and at most 200,000 evaluations.
    pub fn minimize() -> Self {
        Self { sign: 1.0, tolerance: SQRT_EPSILON, max_evaluations: 200_000 }
    }

    /// Seeks a maximum, with the same defaults.
    pub fn maximize() -> Self {
        Self { sign: -1.0, ..Self::minimize() }
    }

    /// Stops when each coordinate is known to this share of its size or scale, from 1e-15 to 0.1.
    /// Values alone rarely place an optimum better than the default does.
    pub fn relative_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Limits the calls of the function.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Brent's method (1973) between `low` and `high`, at which the function is not called:
    /// parabolic steps, with golden section as a safeguard.
    pub fn brent(
        &self,
        mut f: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Optimum<f64>> {
        let is_above = check::finite("low", low)? < check::finite("high", high)?;
        check::that(
            "high",
            high,
            is_above && (high - low).is_finite(),
            "above low, by a finite amount",
        )?;
        brent::between(&mut self.objective("Brent's optimiser", &mut |x, _| f(x[0]))?, low, high)
    }

    /// Brent's method on an interval found by growing steps from `start`.
    pub fn brent_from(&self, mut f: impl FnMut(f64) -> f64, start: f64) -> Result<Optimum<f64>> {
        check::finite("start", start)?;
        brent::from(&mut self.objective("Brent's optimiser", &mut |x, _| f(x[0]))?, start)
    }

    /// The simplex search of Nelder and Mead (1965), with the coefficients of Gao and Han (2012),
    /// restarted until it stays put. It tolerates kinks and infeasible regions.
    pub fn nelder_mead(
        &self,
        mut f: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        nelder_mead::run(&mut self.objective("Nelder–Mead", &mut |x, _| f(x))?, checked(start)?)
    }

    /// The quasi-Newton method BFGS. `f` returns the value and writes the gradient to its second
    /// argument. The answer is confirmed by a Hessian from differences of gradients, which also
    /// moves it off a saddle.
    ///
    /// It also fails if no step along the gradient helps, which usually means a wrong gradient or
    /// an optimum on a boundary.
    pub fn bfgs(
        &self,
        mut f: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        bfgs::run(&mut self.objective("BFGS", &mut f)?, checked(start)?)
    }

    fn objective<'a>(
        &self,
        method: &'static str,
        f: &'a mut Function<'a>,
    ) -> Result<Objective<'a>> {
        let (tolerance, evaluations) = (self.tolerance, self.max_evaluations);
        check::that(
            "relative_tolerance",
            tolerance,
            (1e-15..=0.1).contains(&tolerance),
            "from 1e-15 to 0.1",
        )?;
        check::that("max_evaluations", evaluations, evaluations >= 1, "at least 1")?;
        Ok(Objective::new(*self, method, f))
    }
}

fn checked(start: &[f64]) -> Result<&[f64]> {
    check::at_least("coordinates", start.len() as u64, 1)?;
    check::at_most("coordinates", start.len() as u64, MOST_COORDINATES)?;
    check::all_finite("start", start).map(|()| start)
}

/// The typical size of a coordinate that starts here.
pub(crate) fn scale_of(start: f64) -> f64 {
    if start.is_normal() { start.abs() } else { 1.0 }
}

/// Where an [`Optimizer`] ended: `X` is `f64` in one dimension, and `Vec<f64>` in several.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum<X> {
    point: X,
    value: f64,
    error: f64,
    evaluations: u64,
    stop: Stop,
}

impl<X> Optimum<X> {
    /// The function's value at the point.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// An estimate of the point's largest error in any coordinate: the size of the last bracket,
    /// simplex or Newton step, or of the region that rounding makes flat.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// How often the function was called.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why the search stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, point: &[f64]) -> fmt::Result {
        let coordinates: Vec<_> =
            point.iter().map(|&x| WithError(x, self.error).to_string()).collect();
        let (value, count) = (crate::Number::Real(self.value), Grouped(self.evaluations));
        write!(f, "{value} at {} ({count} evaluations; {})", coordinates.join(", "), self.stop)
    }
}

impl Optimum<f64> {
    /// The best point.
    pub fn point(&self) -> f64 {
        self.point
    }
}

impl Optimum<Vec<f64>> {
    /// The best point.
    pub fn point(&self) -> &[f64] {
        &self.point
    }
}

impl fmt::Display for Optimum<f64> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &[self.point])
    }
}

impl fmt::Display for Optimum<Vec<f64>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &self.point)
    }
}
