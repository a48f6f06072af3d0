//! Roots of a function of one variable. `bracket.rs` has the loop that every method shares, and
//! each method's file has only its choice of the next point.

mod bisection;
mod bracket;
mod brent;
mod closing;
mod newton;
mod safeguard;
mod zero_stretch;

use crate::Solution;
use bisection::Bisection;
use bracket::{Point, Search};
use buffon_core::Result;
use buffon_core::internal::check;
use safeguard::Safeguarded;

/// Solves f(x) = 0 between two points at which f differs in sign.
///
/// [`brent`](Self::brent) is the usual choice. Every method keeps the root bracketed, and the
/// solution's error is the width of the last bracket. A jump through zero counts as a root, with
/// [`Stop::Jump`](crate::Stop::Jump), and infinite values count by their sign. Where the function is
/// exactly zero over a stretch, as after underflow, the search looks beyond it for a change of sign.
/// If there is none, the error covers the stretch and [`Stop::FlatStretch`](crate::Stop::FlatStretch)
/// warns of it.
///
/// # Errors
/// Every method fails if the ends are not finite or do not bracket a root, if the function returns
/// NaN, if the sign changes at a pole, or if the evaluations run out.
///
/// ```
/// use buffon_numeric::RootFinder;
///
/// let root = RootFinder::new().brent(|x| x * x - 2.0, 0.0, 2.0)?;
/// assert!((root.value() - 2_f64.sqrt()).abs() <= root.error());
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("uniroot", "root_scalar", "fzero"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct RootFinder {
    tolerance: Option<f64>,
    residual: f64,
    max_evaluations: u64,
}

impl Default for RootFinder {
    fn default() -> Self {
        Self { tolerance: None, residual: 0.0, max_evaluations: 10_000 }
    }
}

impl RootFinder {
    /// A finder with tolerance 1e-12 and at most 10,000 evaluations. The tolerance shrinks to 1e-9
    /// of a narrow bracket, and to rounding for a function that is steeper than it can resolve.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops when the root is known to within `tolerance` plus 4ε times its size. Zero asks for
    /// full relative precision, which suits a tiny root.
    pub fn absolute_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// Also stops when |f(x)| is at most `residual`.
    pub fn residual_tolerance(mut self, residual: f64) -> Self {
        self.residual = residual;
        self
    }

    /// Limits the calls of the function.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Halves the bracket at each step: slow, and certain.
    #[doc(alias = "bisect")]
    pub fn bisection(
        &self,
        mut f: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Solution> {
        let mut evaluate = |x| Point::without_derivative(x, f(x));
        self.search("bisection")?.run(&mut evaluate, low, high, &mut Bisection)
    }

    /// Brent's method (1973): inverse quadratic and secant steps, with bisection as a safeguard.
    #[doc(alias("brentq", "uniroot", "zeroin"))]
    pub fn brent(&self, mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Solution> {
        let mut evaluate = |x| Point::without_derivative(x, f(x));
        let mut rule = Safeguarded::new(brent::interpolation_step);
        self.search("Brent's root search")?.run(&mut evaluate, low, high, &mut rule)
    }

    /// Newton's method, with bisection as a safeguard. `f` returns the value and the derivative.
    #[doc(alias = "Newton-Raphson")]
    pub fn newton(
        &self,
        mut f: impl FnMut(f64) -> (f64, f64),
        low: f64,
        high: f64,
    ) -> Result<Solution> {
        let mut evaluate = |x| {
            let (value, derivative) = f(x);
            Point { x, value, derivative }
        };
        let mut rule = Safeguarded::new(newton::step);
        self.search("Newton's root search")?.run(&mut evaluate, low, high, &mut rule)
    }

    fn search(&self, method: &'static str) -> Result<Search> {
        check::non_negative("absolute_tolerance", self.tolerance.unwrap_or(0.0))?;
        check::non_negative("residual_tolerance", self.residual)?;
        let limit = self.max_evaluations;
        check::that("max_evaluations", limit, limit >= 2, "at least 2")?;
        Ok(Search { settings: *self, method })
    }
}
