//! Integrals in one dimension.
//!
//! [`Quadrature`] cuts the range into pieces. `adaptive.rs` bisects each piece into segments
//! (`segment.rs`), and applies the rule of `gauss_kronrod.rs` to them. Where bisection is slow,
//! `tail.rs` follows an end on a logarithmic scale, and `singularity.rs` finds an inner point to cut
//! at. Where the rule sees only zeros, `scan.rs` looks further. The fixed rules in
//! `trapezoid_simpson.rs` stand alone.

mod adaptive;
mod domain;
mod gauss_kronrod;
mod integrand;
mod null_rules;
mod scan;
mod segment;
mod singularity;
mod tail;
mod trapezoid_simpson;

pub use trapezoid_simpson::{simpson, trapezoid};

use crate::{Solution, Stop};
use adaptive::{Goal, Outcome};
use buffon_core::internal::check;
use buffon_core::{Cause, Result};
use integrand::Integrand;

/// The points of the Kronrod rule, and so the evaluations that one segment takes.
const NODES: usize = 21;
/// Each bisection looks through all segments, so the time grows as the square of their number.
const MAX_EVALUATIONS: u64 = 1_000_000;

/// A part of the range between breakpoints, with at most one infinite end.
#[derive(Clone, Copy)]
struct Piece {
    low: f64,
    high: f64,
}

/// Adaptive Gauss–Kronrod quadrature, for finite or infinite limits and integrable singularities.
///
/// It bisects where the error is largest, as QUADPACK does. A singularity or a heavy tail is
/// followed on a logarithmic scale for as far as it matters, so one that levels off or is cut off
/// far away gets its true area. Only what lies beyond the reach of `f64` is extrapolated. Beside a
/// singularity away from 0 that part can be large, and the error covers it.
///
/// If the rule sees only zeros, the range is searched over every scale. If that finds nothing
/// either, the answer is 0 with an infinite error and [`Stop::NothingSeen`].
///
/// The error is an estimate, and no rule can see what falls between its points. A narrow or distant
/// peak can be missed with no sign of it when the function has other mass that the rule does see.
/// Name such places as [`breakpoints`](Self::breakpoints).
///
/// ```
/// use buffon_numeric::{Quadrature, math};
///
/// let bump = |x: f64| math::exp(-(x - 500.0).abs());
/// let area = Quadrature::new().breakpoints(&[500.0]).integrate(bump, -f64::INFINITY, f64::INFINITY)?;
/// assert!((area.value() - 2.0).abs() < 1e-10);
/// # Ok::<(), buffon_numeric::Error>(())
/// ```
#[doc(alias("quad", "integrate", "QUADPACK", "QAGS", "Gauss-Kronrod"))]
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Quadrature {
    relative: f64,
    absolute: f64,
    max_evaluations: u64,
    breakpoints: Vec<f64>,
}

impl Default for Quadrature {
    fn default() -> Self {
        Self { relative: 1e-10, absolute: 0.0, max_evaluations: 100_000, breakpoints: Vec::new() }
    }
}

impl Quadrature {
    /// A rule with relative tolerance 1e-10, no absolute one, and at most 100,000 evaluations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops when the error is at most this share of the integral. With breakpoints, or on the
    /// whole line, which is cut at 0, it applies to each piece.
    pub fn relative_tolerance(mut self, tolerance: f64) -> Self {
        self.relative = tolerance;
        self
    }

    /// Also stops when the error is at most `tolerance`. A function that is smaller than that is
    /// still looked at closely enough to tell it from the faint tail of a peak.
    pub fn absolute_tolerance(mut self, tolerance: f64) -> Self {
        self.absolute = tolerance;
        self
    }

    /// Limits the calls of the function, to at most a million.
    pub fn max_evaluations(mut self, evaluations: u64) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// Cuts the range at these points, where the function is then never called. Those outside the
    /// range are ignored. The function is tried at every scale beside each cut, so a peak there is
    /// found however narrow it is.
    #[doc(alias = "points")]
    pub fn breakpoints(mut self, points: &[f64]) -> Self {
        self.breakpoints = points.to_vec();
        self
    }

    /// The integral of `f` from `low` to `high`, either of which may be infinite. Reversed limits
    /// negate it.
    ///
    /// # Errors
    /// If the function returns NaN or an infinity, the integral appears to diverge, or the
    /// tolerance is not met within the evaluations or the resolution of `f64`.
    pub fn integrate(
        &self,
        mut f: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Solution> {
        self.integrate_pieces(&mut f, low, high)
    }

    fn integrate_pieces(
        &self,
        f: &mut dyn FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Solution> {
        check::non_negative("relative_tolerance", self.relative)?;
        check::non_negative("absolute_tolerance", self.absolute)?;
        check::at_most("evaluations", self.max_evaluations, MAX_EVALUATIONS)?;
        let pieces = self.pieces(low, high)?;
        check::at_least(
            "evaluations allowed",
            self.max_evaluations,
            (NODES * pieces.len()) as u64,
        )?;

        let mut integrand = Integrand { f, evaluations: 0, max_evaluations: self.max_evaluations };
        let outcomes = self.outcomes(&mut integrand, &pieces);
        let evaluations = integrand.evaluations;
        let is_blank = !outcomes.is_empty() && outcomes.iter().all(Outcome::is_blank);

        let sign = if high < low { -1.0 } else { 1.0 };
        let mut total = Solution { value: 0.0, error: 0.0, evaluations, stop: Stop::Converged };
        let mut failure: Option<Cause> = None;
        for outcome in outcomes {
            total.value += sign * outcome.value;
            total.error += outcome.error;
            match outcome.stop {
                Ok(Stop::Converged | Stop::NothingSeen) => {}
                Ok(stop) => total.stop = stop,
                Err(cause) => failure = failure.or(Some(cause)),
            }
        }

        if let Some(cause) = failure {
            let best = if total.value.is_finite() { &[total.value][..] } else { &[] };
            return Err(cause.into_error("quadrature", best, evaluations));
        }
        check::representable("the integral", total.value)?;
        if is_blank {
            return Ok(Solution { error: f64::INFINITY, stop: Stop::NothingSeen, ..total });
        }
        Ok(total)
    }

    /// Integrates each piece, and again those that seemed blank but in which a scan finds something.
    fn outcomes(&self, integrand: &mut Integrand<'_>, pieces: &[Piece]) -> Vec<Outcome> {
        let goal = Goal {
            relative_tolerance: self.relative,
            absolute_tolerance: self.absolute / pieces.len() as f64,
        };

        let mut outcomes = Vec::new();
        for (index, &piece) in pieces.iter().enumerate() {
            // Every later piece keeps enough for one rule.
            let reserved = NODES * (pieces.len() - 1 - index);
            integrand.max_evaluations = self.max_evaluations - reserved as u64;
            let known = if self.breakpoints.is_empty() {
                Vec::new()
            } else {
                scan::beside_ends(integrand, piece)
            };
            outcomes.push(adaptive::integrate(integrand, &[piece], &known, goal));
        }

        let blanks: Vec<usize> = (0..pieces.len()).filter(|&i| outcomes[i].is_blank()).collect();
        let blank_pieces: Vec<Piece> = blanks.iter().map(|&index| pieces[index]).collect();
        let is_all_blank = blanks.len() == pieces.len();
        let scans = scan::search(integrand, &blank_pieces, is_all_blank);
        for (index, samples) in blanks.into_iter().zip(scans) {
            let parts = scan::cut_around_sightings(pieces[index], &samples);
            if samples.iter().any(|sample| sample.value != 0.0) {
                outcomes[index] = adaptive::integrate(integrand, &parts, &samples, goal);
            }
        }
        outcomes
    }

    /// The range, cut at the breakpoints, so that no piece has more than one infinite end.
    fn pieces(&self, low: f64, high: f64) -> Result<Vec<Piece>> {
        check::that("low", low, !low.is_nan(), "a number")?;
        check::that("high", high, !high.is_nan(), "a number")?;
        check::all_finite("breakpoints", &self.breakpoints)?;

        let (low, high) = (low.min(high), low.max(high));
        let mut cuts = self.breakpoints.clone();
        cuts.retain(|&cut| low < cut && cut < high);
        if low == f64::NEG_INFINITY && high == f64::INFINITY {
            cuts.push(0.0);
        }
        cuts.extend([low, high]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        Ok(cuts.windows(2).map(|ends| Piece { low: ends[0], high: ends[1] }).collect())
    }
}
