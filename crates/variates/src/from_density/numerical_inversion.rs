//! Numerical inversion by polynomial interpolation (PINV).
//!
//! The CDF is found by quadrature at a few nodes of each interval, and x is interpolated as a
//! polynomial in the CDF. Intervals are halved until the u-error, |F(quantile(u)) − u|, is small
//! enough. A draw finds its interval through a guide table, and evaluates one polynomial.
//!
//! The method is described in SciPy's reference for `NumericalInversePolynomial`.

use super::inverse_polynomial::{Density, Fit, Piece, integrate};
use super::log_density::LogDensity;
use super::peaks::Peaks;
use crate::algorithms::unit_interval;
use crate::fill::update;
use crate::{Distribution, Error, Fill, Result, Rng, Uniform, math};
use buffon_core::CompensatedSum;
use buffon_core::internal::check;
use std::ops::Range;

/// What each piece aims for, which leaves room under 1e-10 for errors between the points checked.
const TOLERANCE: f64 = 2e-11;

// The constants below are choices, each with what it trades off.

/// Bounds the time and memory that a rough density can take.
const MAX_PIECES: usize = 100_000;
/// The first cuts for each factor of e in the distance from the start. More would see narrower
/// peaks, and make more pieces.
const CUTS_PER_E_FOLD_FROM_START: u32 = 2;
/// Likewise from the mode, where most of the area is.
const CUTS_PER_E_FOLD_FROM_MODE: u32 = 4;
/// The fraction of the tolerance that a tail beyond the last cut may hold. It is small because that
/// area is only estimated.
const MAX_TAIL_FRACTION: f64 = 1e-3;
/// An interval with less than this fraction of the tolerance as its area gets a straight line. It
/// is small because the errors of many lines add up.
const MAX_LINE_FRACTION: f64 = 0.01;
/// The fit is kept if its area is at least this fraction of the one that set its tolerance.
const MIN_AREA_RATIO: f64 = 0.8;
/// The most times that it is tried, each with the area that the last one found.
const MAX_ATTEMPTS: u32 = 4;
/// An interval narrower than this many ulps has too few numbers for a polynomial's nodes, so a line
/// may use the whole tolerance there.
const MIN_POLYNOMIAL_ULPS: f64 = 256.0;
/// An interval narrower than this many ulps is not halved.
const MIN_SPLIT_ULPS: f64 = 8.0;
/// Nearer to 0 than this, ulps are measured here, so that widths stay clear of the subnormals.
const MIN_MAGNITUDE: f64 = 1e-290;
/// More entries in the guide table shorten the search that follows it, and take more cache.
const GUIDE_ENTRIES_PER_PIECE: usize = 4;

/// A fast quantile function, built from nothing but an unnormalised density by piecewise
/// polynomials, in the manner of the PINV method.
///
/// Its u-error, |F(quantile(u)) − u|, is below 1e-10, so tails rarer than that are not resolved.
/// The density may have several peaks, jumps, gaps, heavy tails and a pole at 0. Setting up takes
/// some 70,000 calls; a draw then takes none, and rises with its one uniform, which suits
/// antithetic and quasi-random points.
///
/// Other peaks are searched for, but no search can rule out a narrow or distant one, and its mass
/// would be left out in silence. Name any that you know of in [`with_modes`](Self::with_modes).
///
/// ```
/// use buffon_variates::from_density::NumericalInversion;
///
/// let normal = NumericalInversion::new(|x| -0.5 * x * x, -f64::INFINITY..f64::INFINITY, 0.0)?;
/// assert!((normal.quantile(0.975)? - 1.959963985).abs() < 1e-8);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("PINV", "NumericalInversePolynomial"))]
#[derive(Clone, Debug, PartialEq)]
pub struct NumericalInversion {
    pieces: Vec<Piece>,
    /// The fraction of the area before each piece, and then 1.
    starts: Vec<f64>,
    /// For equal steps of u, the piece to start looking from.
    guide: Vec<u32>,
    u_error: f64,
    ln_area: f64,
}

fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "the numerical inverse", reason }
}

impl NumericalInversion {
    /// For a log density on `range`, whose ends may be infinite. `start` is any point inside it
    /// where the density is positive.
    ///
    /// # Errors
    /// If the density is NaN or not integrable, or is too sharp somewhere for the spacing of `f64`.
    pub fn new(ln_density: impl Fn(f64) -> f64, range: Range<f64>, start: f64) -> Result<Self> {
        Self::build(&LogDensity::new(ln_density, range, start)?, &[start])
    }

    /// As [`new`](Self::new), for a density with a peak at or near each of up to 1,000 `modes`.
    ///
    /// ```
    /// use buffon_variates::from_density::NumericalInversion;
    ///
    /// let spikes = |x: f64| (-0.5 * x * x).max(-1e8 * (x - 3.0) * (x - 3.0) + 9.0);
    /// let sampler = NumericalInversion::with_modes(spikes, -50.0..50.0, &[0.0, 3.0])?;
    /// assert!((sampler.quantile(0.8)? - 3.0).abs() < 1e-3);
    /// # Ok::<(), buffon_variates::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `new`, or unless the density is positive at each mode, strictly inside the range.
    pub fn with_modes(
        ln_density: impl Fn(f64) -> f64,
        range: Range<f64>,
        modes: &[f64],
    ) -> Result<Self> {
        Self::build(&LogDensity::with_modes(ln_density, range, modes)?, modes)
    }

    fn build(log_density: &LogDensity<impl Fn(f64) -> f64>, named: &[f64]) -> Result<Self> {
        let Peaks { highest, others } = Peaks::find(log_density, named)?;
        // A pole is no place to measure from.
        let centre = if highest.is_rising { named[0] } else { highest.x };
        let cuts = first_cuts(log_density, named[0], &[&[centre], &others[..]].concat())?;

        // The density is taken relative to the centre's, so that it does not overflow.
        let ln_at_centre = log_density.ln_at(centre)?;
        let density = |x: f64| Ok(math::exp(log_density.ln_at(x)? - ln_at_centre));
        let mut expected_area = rough_area(&density, &cuts, &log_density.range, centre)?;

        // The expected area sets the tolerance, so the work is repeated if it was much too large.
        for _ in 0..MAX_ATTEMPTS {
            let Refinement { pieces, max_error } =
                refine(&density, &cuts, TOLERANCE * expected_area)?;
            let area = pieces.iter().map(|piece| piece.area).collect::<CompensatedSum>().value();
            if area > MIN_AREA_RATIO * expected_area {
                let starts = cumulative_fractions(&pieces, area);
                let guide = guide_table(&starts);
                let ln_area = math::ln(area) + ln_at_centre;
                return Ok(Self { pieces, starts, guide, u_error: max_error / area, ln_area });
            }
            expected_area = area;
        }
        Err(undefined("the density's integral does not settle"))
    }

    /// The point with a fraction u of the area below it.
    ///
    /// # Errors
    /// Unless u is from 0 to 1.
    #[doc(alias("ppf", "inverse_cdf"))]
    pub fn quantile(&self, u: f64) -> Result<f64> {
        check::probability("u", u).map(|u| self.quantile_unchecked(u))
    }

    /// The largest u-error at the points that were checked.
    pub fn u_error(&self) -> f64 {
        self.u_error
    }

    /// The logarithm of the density's integral: its normalising constant.
    #[doc(alias = "log_normalizing_constant")]
    pub fn ln_area(&self) -> f64 {
        self.ln_area
    }

    #[inline]
    fn quantile_unchecked(&self, u: f64) -> f64 {
        let step = (u * (self.guide.len() - 1) as f64) as u32;
        let mut index = self.guide[step as usize] as usize;
        while self.starts[index + 1] < u {
            index += 1;
        }

        let start = self.starts[index];
        let end = self.starts[index + 1];
        let fraction = if end > start { (u - start) / (end - start) } else { 0.0 };
        self.pieces[index].quantile(fraction)
    }
}

/// The ascending ends of the intervals that the refinement starts from.
fn first_cuts(
    density: &LogDensity<impl Fn(f64) -> f64>,
    start: f64,
    peaks: &[f64],
) -> Result<Vec<f64>> {
    let mut cuts = density.grid(start, CUTS_PER_E_FOLD_FROM_START)?;
    for &peak in peaks {
        cuts.extend(density.grid(peak, CUTS_PER_E_FOLD_FROM_MODE)?);
    }
    for end in [density.range.start, density.range.end] {
        if end.is_finite() {
            cuts.push(end);
        }
    }

    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    Ok(cuts)
}

/// The area between the cuts, by one rule for each interval, if what lies beyond them is
/// negligible.
fn rough_area(density: Density<'_>, cuts: &[f64], range: &Range<f64>, centre: f64) -> Result<f64> {
    let not_integrable =
        || undefined("the density is not integrable, or a tail is too heavy for f64");

    let mut area = 0.0;
    for pair in cuts.windows(2) {
        area += integrate(density, pair[0], pair[1])?;
    }
    if !area.is_normal() {
        return Err(not_integrable());
    }

    for (end, last_cut) in [(range.start, cuts[0]), (range.end, cuts[cuts.len() - 1])] {
        if end.is_infinite() {
            // The last density times its distance stands for the area of the tail.
            let tail_area = density(last_cut)? * (last_cut - centre).abs();
            if tail_area > MAX_TAIL_FRACTION * TOLERANCE * area {
                return Err(not_integrable());
            }
        }
    }
    Ok(area)
}

/// Pieces in ascending order, and the largest of their errors.
struct Refinement {
    pieces: Vec<Piece>,
    max_error: f64,
}

/// Halves the intervals between `cuts` until each is within `tolerance`, as an area.
fn refine(density: Density<'_>, cuts: &[f64], tolerance: f64) -> Result<Refinement> {
    // A stack, with the leftmost interval on top.
    let mut pending: Vec<Range<f64>> = cuts.windows(2).rev().map(|pair| pair[0]..pair[1]).collect();
    let mut pieces = Vec::new();
    let mut max_error = 0_f64;

    while let Some(Range { start: from, end: to }) = pending.pop() {
        let Fit { piece, error } = fit_interval(density, from, to, tolerance)?;
        if error <= tolerance && piece.area.is_finite() {
            max_error = max_error.max(error);
            if piece.area > 0.0 {
                pieces.push(piece);
            }
            continue;
        }

        if pieces.len() + pending.len() >= MAX_PIECES || is_narrower_than(MIN_SPLIT_ULPS, from, to)
        {
            return Err(undefined(
                "the density is too sharp or too rough for a u-error of 1e-10; shift its peak or pole to 0",
            ));
        }
        let middle = from.midpoint(to);
        pending.push(middle..to);
        pending.push(from..middle);
    }
    Ok(Refinement { pieces, max_error })
}

/// A line if the interval's area is negligible, and a polynomial if not.
fn fit_interval(density: Density<'_>, from: f64, to: f64, tolerance: f64) -> Result<Fit> {
    let area = integrate(density, from, to)?;
    // The quadrature rule does not see the ends, where a steep density is largest.
    let area_by_ends = density(from)?.max(density(to)?) * (to - from);

    let is_tiny = is_narrower_than(MIN_POLYNOMIAL_ULPS, from, to);
    let max_line_area = if is_tiny { tolerance } else { MAX_LINE_FRACTION * tolerance };
    if area.max(area_by_ends) < max_line_area {
        Ok(Fit::line(from, to, area))
    } else {
        Fit::polynomial(density, from, to, area)
    }
}

fn is_narrower_than(ulps: f64, from: f64, to: f64) -> bool {
    to - from < ulps * f64::EPSILON * from.midpoint(to).abs().max(MIN_MAGNITUDE)
}

/// The fraction of the area before each piece, and then 1.
fn cumulative_fractions(pieces: &[Piece], total_area: f64) -> Vec<f64> {
    let mut fractions = vec![0.0];
    let mut sum = CompensatedSum::new();
    for piece in pieces {
        sum.push(piece.area);
        fractions.push(sum.value() / total_area);
    }
    fractions
}

/// The piece that holds each of equal steps of u. Their number is a power of two, so that u times
/// it is exact.
fn guide_table(starts: &[f64]) -> Vec<u32> {
    let pieces = starts.len() - 1;
    let steps = (GUIDE_ENTRIES_PER_PIECE * pieces).next_power_of_two();
    let piece_at = |step: usize| {
        let u = step as f64 / steps as f64;
        starts[1..pieces].partition_point(|&start| start <= u) as u32
    };
    (0..=steps).map(piece_at).collect()
}

impl Distribution<f64> for NumericalInversion {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.quantile_unchecked(unit_interval::open(rng.next_u64()))
    }
}

impl Fill<f64> for NumericalInversion {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        Uniform::standard().fill(rng, out);
        update(out, |u| self.quantile_unchecked(u));
    }
}
