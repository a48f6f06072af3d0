//! The ratio-of-uniforms method.
//!
//! If (u, v) is uniform on the region 0 < u ≤ √f(mode + v/u), then mode + v/u has the density f.
//! The region is sampled by rejection from its bounding box. Here f is scaled to a peak of 1, so
//! that u runs to 1, and v between the extremes of (x − mode)·√f(x).
//!
//! Source: A. J. Kinderman and J. F. Monahan (1977), "Computer Generation of Random Variables Using
//! the Ratio of Uniform Deviates", ACM Transactions on Mathematical Software 3(3), 257–260.

use super::checks::check_bound;
use super::grid_maximum::grid_maximum;
use super::log_density::{LogDensity, SEARCH_POINTS_PER_E_FOLD};
use super::peaks::Peaks;
use super::trials::{DEFAULT_MAX_TRIALS, Trial, budget_methods, opaque_debug};
use crate::algorithms::unit_interval;
use crate::{Error, Result, Rng, math};
use std::ops::Range;

/// What a box is widened by, in logarithms, to cover the error of the search for it. It is a
/// choice, which costs about one trial in 100,000.
pub(super) const LN_MARGIN: f64 = 1e-5;
/// The narrowest box, in ulps of the mode. It is a choice: in less, rounding would shape the draws.
const MIN_WIDTH_ULPS: f64 = 64.0;
/// A box for several peaks is refused if it would accept less than this share of its trials. At this
/// rate, a draw uses up its default budget with probability e⁻²⁰.
pub(super) const MIN_ACCEPTANCE: f64 = 2e-5;

pub(super) fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "the ratio-of-uniforms box", reason }
}

/// The box's range of v along one coordinate, where its range of u is (0, 1).
#[derive(Clone, Copy)]
pub(super) struct VRange {
    pub(super) min: f64,
    pub(super) max: f64,
}

impl VRange {
    pub(super) fn width(self) -> f64 {
        self.max - self.min
    }

    #[inline]
    pub(super) fn sample(self, rng: &mut dyn Rng) -> f64 {
        self.min + (self.max - self.min) * unit_interval::open(rng.next_u64())
    }

    /// The u at which the ray v = `ratio`·u leaves this range.
    #[inline]
    pub(super) fn max_u(self, ratio: f64) -> f64 {
        let edge = if ratio > 0.0 { self.max } else { self.min };
        (edge / ratio).abs()
    }
}

/// The ratio of uniforms (Kinderman and Monahan, 1977), with its box found automatically.
///
/// For (u, v) uniform in a box, mode + v/u is kept if u² is at most the density there. The draws
/// are exact. The density must be bounded, with tails no heavier than x⁻²; one with a single peak
/// accepts at least about half its trials.
///
/// Other peaks are searched for, but no search can rule out a narrow or distant one, and its mass
/// would be left out in silence. Name any that you know of in [`with_modes`](Self::with_modes). Peaks
/// far apart make for few acceptances, and suit [`NumericalInversion`](super::NumericalInversion).
#[doc(alias("ROU", "RatioUniforms"))]
#[derive(Clone)]
pub struct RatioOfUniforms<F> {
    density: LogDensity<F>,
    mode: f64,
    ln_peak: f64,
    /// The extremes of (x − mode)·√(density / peak).
    v_range: VRange,
    budget: u64,
}

impl<F: Fn(f64) -> f64> RatioOfUniforms<F> {
    /// For a log density on `range`, whose ends may be infinite. `start` is any point inside it
    /// where the density is positive.
    ///
    /// # Errors
    /// If the density is NaN, has a pole or too heavy a tail, or has peaks so far apart that fewer
    /// than 1 trial in 50,000 would be accepted.
    pub fn new(ln_density: F, range: Range<f64>, start: f64) -> Result<Self> {
        Self::build(LogDensity::new(ln_density, range, start)?, &[start])
    }

    /// As [`new`](Self::new), for a density with a peak at or near each of up to 1,000 `modes`.
    ///
    /// # Errors
    /// As for `new`, or unless the density is positive at each mode, strictly inside the range.
    pub fn with_modes(ln_density: F, range: Range<f64>, modes: &[f64]) -> Result<Self> {
        Self::build(LogDensity::with_modes(ln_density, range, modes)?, modes)
    }

    fn build(density: LogDensity<F>, named: &[f64]) -> Result<Self> {
        let Peaks { highest: peak, others } = Peaks::find(&density, named)?;
        if peak.is_rising {
            return Err(undefined("the density is unbounded"));
        }
        let mode = peak.x;
        let ln_peak = peak.value + LN_MARGIN;

        let mut points = density.grid(mode, SEARCH_POINTS_PER_E_FOLD)?;
        for &centre in named[..1].iter().chain(&others) {
            points.extend(density.grid(centre, SEARCH_POINTS_PER_E_FOLD)?);
        }
        points.sort_by(f64::total_cmp);
        points.dedup();

        // The largest |v| over the points on one side of the mode, towards this end of the range.
        let ln_abs_v =
            |x: f64| Ok(math::ln((x - mode).abs()) + 0.5 * (density.ln_at(x)? - ln_peak));
        let max_abs_v = |side: &[f64], end: f64| {
            let maximum = grid_maximum(side, &ln_abs_v)?;
            if maximum.is_rising && end.is_infinite() {
                return Err(undefined("a tail is heavier than 1/x²"));
            }
            Ok(math::exp(maximum.value + LN_MARGIN))
        };

        let mode_index = points.partition_point(|&x| x < mode);
        let v_range = VRange {
            min: -max_abs_v(&points[..=mode_index], density.range.start)?,
            max: max_abs_v(&points[mode_index..], density.range.end)?,
        };
        if v_range.width() <= MIN_WIDTH_ULPS * f64::EPSILON * mode.abs() {
            return Err(undefined(
                "the density is too narrow for the spacing of f64; centre the variable",
            ));
        }
        if !others.is_empty()
            && region_area(&density, &points, ln_peak)? < MIN_ACCEPTANCE * v_range.width()
        {
            return Err(undefined(
                "the peaks are too far apart or too unlike for one box; use NumericalInversion",
            ));
        }
        Ok(Self { density, mode, ln_peak, v_range, budget: DEFAULT_MAX_TRIALS })
    }

    /// The point that the ratio is measured from.
    pub fn mode(&self) -> f64 {
        self.mode
    }

    /// The box: the range of u, and that of v.
    pub fn bounds(&self) -> (Range<f64>, Range<f64>) {
        let max_u = math::exp(0.5 * self.ln_peak);
        (0.0..max_u, self.v_range.min * max_u..self.v_range.max * max_u)
    }
}

/// The area of the region, which is half that under the density, by the midpoint rule.
fn region_area(
    density: &LogDensity<impl Fn(f64) -> f64>,
    points: &[f64],
    ln_peak: f64,
) -> Result<f64> {
    let mut area = 0.0;
    for pair in points.windows(2) {
        area +=
            (pair[1] - pair[0]) * math::exp(density.ln_at(pair[0].midpoint(pair[1]))? - ln_peak);
    }
    Ok(0.5 * area)
}

impl<F: Fn(f64) -> f64> Trial<f64> for RatioOfUniforms<F> {
    fn trial(&self, rng: &mut dyn Rng) -> Result<Option<f64>> {
        let u = unit_interval::open(rng.next_u64());
        let ratio = self.v_range.sample(rng) / u;
        let x = self.mode + ratio;

        // Along this ray, the region ends at u = √density, which must be inside the box.
        let ln_region_u = 0.5 * (self.density.ln_at(x)? - self.ln_peak);
        let region_u = math::exp(ln_region_u);
        let box_u = self.v_range.max_u(ratio).min(1.0);
        if region_u > box_u {
            check_bound("the box", &x, ln_region_u, math::ln(box_u))?;
        }
        Ok(if u <= region_u { Some(x) } else { None })
    }

    budget_methods!();
}

opaque_debug!(RatioOfUniforms<F>);
