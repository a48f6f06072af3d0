//! Local optimisation. [`Optimizer`] holds the settings, and each method has a file. They all
//! minimise an `Objective`, which wraps the caller's function, to the `Precision` that its width
//! calls for. A `Survey` then checks that the search has stopped at a minimum, and gives its error.

pub(crate) mod bfgs;
mod bounds;
mod brent;
mod conjugate_gradients;
pub(crate) mod contour;
mod hessian;
mod hessian_free;
mod lbfgs;
mod line_search;
pub(crate) mod nelder_mead;
mod noise;
mod objective;
mod optimum;
mod precision;
mod quasi_newton;
mod samples;
mod shape;
mod simplex;
mod survey;
pub(crate) mod vectors;

pub use bounds::Bounded;
pub(crate) use bounds::Bounds;
pub(crate) use noise::rounding_error;
pub(crate) use objective::{Function, Objective, Point};
pub use optimum::Optimum;
pub(crate) use precision::typical_size;

use crate::SQRT_EPSILON;
use buffon_core::Result;
use buffon_core::internal::check;
use std::ops::RangeInclusive;

/// Dense methods take too much time and memory beyond this.
pub(crate) const MAX_DENSE_COORDINATES: u64 = 2000;
/// Limited-memory BFGS keeps about 50 vectors, which then take 4 GB.
const MAX_COORDINATES: u64 = 10_000_000;

/// Finds a local minimum or maximum.
///
/// | Variables | Derivatives | Method |
/// |---|---|---|
/// | One | None | [`brent`](Self::brent), or [`brent_from`](Self::brent_from) |
/// | Up to about ten | None | [`nelder_mead`](Self::nelder_mead) |
/// | Up to 2,000 | The gradient | [`bfgs`](Self::bfgs) |
/// | Up to ten million | The gradient | [`lbfgs`](Self::lbfgs) |
///
/// Give limits on single coordinates as [`bounds`](Self::bounds). Mark any other infeasible point
/// with the worst infinity: +∞ when minimising, −∞ when maximising. Steps and tolerances follow the
/// function's width in each coordinate, so neither the units nor the origin need be chosen with care.
///
/// # Errors
/// Every method fails if the function returns NaN or is infeasible at the start, if it improves
/// without limit, or if the evaluations run out. It fails with [`Cause::Flat`](crate::Cause::Flat) if
/// it ends on level ground that nothing encloses. The error holds the best point so far.
///
/// ```
/// use buffon_numeric::{Optimizer, math::powi};
///
/// let valley = |p: &[f64]| powi(1.0 - p[0], 2) + 100.0 * powi(p[1] - p[0] * p[0], 2);
/// let lowest = Optimizer::minimize().nelder_mead(valley, &[-1.2, 1.0])?;
/// assert!(lowest.point().iter().all(|x| (x - 1.0).abs() < 1e-6));
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("optim", "minimize", "optimiser", "fmin"))]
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

    /// Stops when each coordinate is known to about this share, from 1e-15 to 0.1, of the distance
    /// searched and of the function's width: the distance over which it changes by its own size.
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

    /// Keeps each coordinate within its range. Give any other settings first.
    ///
    /// ```
    /// use buffon_numeric::{Optimizer, Stop, math::powi};
    ///
    /// let bowl = |p: &[f64]| powi(p[0] + 1.0, 2) + powi(p[1] - 0.5, 2);
    /// let search = Optimizer::minimize().bounds([0.0..=f64::INFINITY, 0.0..=1.0]);
    /// let lowest = search.nelder_mead(bowl, &[2.0, 0.9])?;
    /// assert_eq!((lowest.point()[0], lowest.stop()), (0.0, Stop::AtBound));
    /// # Ok::<(), buffon_numeric::Error>(())
    /// ```
    pub fn bounds(self, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Bounded<Self> {
        Bounded { solver: self, ranges: ranges.into_iter().collect() }
    }

    /// Brent's method (1973) between `low` and `high`, at which the function is not called:
    /// parabolic steps, with golden section as a safeguard. A plateau is scanned for lower ground.
    #[doc(alias("optimize", "minimize_scalar", "fminbound"))]
    pub fn brent(
        &self,
        mut f: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Optimum<f64>> {
        check::finite("low", low)?;
        check::finite("high", high)?;
        let is_interval = low < high && (high - low).is_finite();
        check::that("high", high, is_interval, "above low, by a finite amount")?;

        let mut function = |x: &[f64], _: &mut [f64]| f(x[0]);
        let mut objective = self.objective("Brent's optimiser", &mut function, Bounds::none(1))?;
        brent::minimize_between(&mut objective, low, high)
    }

    /// Brent's method on an interval found by growing steps from `start`.
    pub fn brent_from(&self, mut f: impl FnMut(f64) -> f64, start: f64) -> Result<Optimum<f64>> {
        check::finite("start", start)?;
        let mut function = |x: &[f64], _: &mut [f64]| f(x[0]);
        let mut objective = self.objective("Brent's optimiser", &mut function, Bounds::none(1))?;
        brent::minimize_from(&mut objective, start)
    }

    /// The simplex search of Nelder and Mead (1965), with the coefficients of Gao and Han (2012),
    /// restarted until the function rises all round. It tolerates kinks and infeasible regions.
    #[doc(alias("simplex", "fminsearch"))]
    pub fn nelder_mead(
        &self,
        mut f: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.search(NELDER_MEAD, &mut |x, _| f(x), start, None)
    }

    /// The quasi-Newton method BFGS. `f` returns the value and writes the gradient to its second
    /// argument, which arrives full of zeros. The answer is confirmed by a Hessian from differences
    /// of gradients, which also moves it off a saddle.
    ///
    /// It also fails if no step along the gradient helps, which usually means a wrong gradient, a
    /// kink, or an optimum at the edge of an infeasible region.
    #[doc(alias("quasi-Newton", "fmin_bfgs"))]
    pub fn bfgs(
        &self,
        mut f: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.search(BFGS, &mut f, start, None)
    }

    /// Limited-memory BFGS, whose memory and time for a step are proportional to the dimension. It
    /// takes the same function as [`bfgs`](Self::bfgs), and fails in the same ways. The answer is
    /// confirmed by a Newton step from conjugate gradients. Up to 20 coordinates it is BFGS, and
    /// up to 500 it hands over to BFGS if it stalls or cannot confirm its answer.
    ///
    /// ```
    /// use buffon_numeric::{Optimizer, math};
    ///
    /// let bowl = |x: &[f64], gradient: &mut [f64]| {
    ///     for (slope, x) in gradient.iter_mut().zip(x) {
    ///         *slope = math::exp(*x) - 2.0;
    ///     }
    ///     x.iter().map(|x| math::exp(*x) - 2.0 * x).sum()
    /// };
    /// let lowest = Optimizer::minimize().lbfgs(bowl, &vec![0.0; 5000])?;
    /// assert!(lowest.point().iter().all(|x| (x - math::ln(2.0)).abs() <= lowest.error()));
    /// # Ok::<(), buffon_numeric::Error>(())
    /// ```
    #[doc(alias("L-BFGS", "l_bfgs", "fmin_l_bfgs_b"))]
    pub fn lbfgs(
        &self,
        mut f: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.search(LBFGS, &mut f, start, None)
    }

    fn search<'a>(
        &self,
        method: Method,
        f: &'a mut Function<'a>,
        start: &[f64],
        ranges: Option<&[RangeInclusive<f64>]>,
    ) -> Result<Optimum<Vec<f64>>> {
        check_start(start, method.max_coordinates)?;
        let mut objective = self.objective(method.name, f, Bounds::new(ranges, start.len())?)?;
        (method.minimize)(&mut objective, start)
    }

    pub(crate) fn objective<'a>(
        &self,
        method: &'static str,
        f: &'a mut Function<'a>,
        bounds: Bounds,
    ) -> Result<Objective<'a>> {
        let is_in_range = (1e-15..=0.1).contains(&self.tolerance);
        check::that("relative_tolerance", self.tolerance, is_in_range, "from 1e-15 to 0.1")?;
        let limit = self.max_evaluations;
        check::that("max_evaluations", limit, limit >= 1, "at least 1")?;
        Ok(Objective::new(*self, method, f, bounds))
    }
}

impl Bounded<Optimizer> {
    /// [`Optimizer::nelder_mead`] within the bounds.
    pub fn nelder_mead(
        &self,
        mut f: impl FnMut(&[f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.solver.search(NELDER_MEAD, &mut |x, _| f(x), start, Some(&self.ranges))
    }

    /// [`Optimizer::bfgs`] within the bounds.
    pub fn bfgs(
        &self,
        mut f: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.solver.search(BFGS, &mut f, start, Some(&self.ranges))
    }

    /// [`Optimizer::lbfgs`] within the bounds.
    pub fn lbfgs(
        &self,
        mut f: impl FnMut(&[f64], &mut [f64]) -> f64,
        start: &[f64],
    ) -> Result<Optimum<Vec<f64>>> {
        self.solver.search(LBFGS, &mut f, start, Some(&self.ranges))
    }
}

/// A method in several dimensions.
struct Method {
    name: &'static str,
    max_coordinates: u64,
    minimize: Minimize,
}

type Minimize = fn(&mut Objective<'_>, &[f64]) -> Result<Optimum<Vec<f64>>>;

const NELDER_MEAD: Method = Method {
    name: "Nelder–Mead",
    max_coordinates: MAX_DENSE_COORDINATES,
    minimize: nelder_mead::minimize,
};
const BFGS: Method =
    Method { name: "BFGS", max_coordinates: MAX_DENSE_COORDINATES, minimize: bfgs::minimize };
const LBFGS: Method =
    Method { name: "L-BFGS", max_coordinates: MAX_COORDINATES, minimize: lbfgs::minimize };

pub(crate) fn check_start(start: &[f64], max_coordinates: u64) -> Result<()> {
    check::at_least("coordinates", start.len() as u64, 1)?;
    check::at_most("coordinates", start.len() as u64, max_coordinates)?;
    check::all_finite("start", start)
}
