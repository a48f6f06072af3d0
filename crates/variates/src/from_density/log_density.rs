//! A caller's log density, and the searches for its scale, its extent and its mode.
//!
//! They have no help but one point at which the density is positive. The constants without a
//! derivation are choices, which trade calls of the density against the risk of missing a peak.

use super::checks::check_ln_density;
use super::grid_maximum::{Maximum, grid_maximum};
use super::peaks::check_mode_count;
use crate::{Result, math};
use buffon_core::internal::check;
use std::ops::Range;

/// The change in the log density that defines its scale. A normal's changes by this much over one
/// standard deviation from its mode.
const LN_CHANGE_PER_SCALE: f64 = 0.5;
/// The first guess at the scale, relative to the centre, which counts as at least this far from 0.
const FIRST_RELATIVE_SCALE: f64 = 1e-3;
/// The least scale, in ulps of the centre.
const MIN_SCALE_ULPS: f64 = 8.0;
/// The positive values of `f64` span 2,098 doublings.
pub(super) const MAX_DOUBLINGS: u32 = 2100;
/// The same span is 1,454 factors of e.
const MAX_E_FOLDS: u32 = 1500;
/// A second peak may lie well beyond the first, so a grid covers at least this many factors of e.
const MIN_E_FOLDS: f64 = 12.0;
/// A grid ends where density × distance is this far below the centre's, in logarithms: e⁻⁶⁰ ≈
/// 1e-26.
const NEGLIGIBLE_LN_MASS: f64 = 60.0;
/// The points for each factor of e in a grid that is searched for a maximum, about 3% apart.
pub(super) const SEARCH_POINTS_PER_E_FOLD: u32 = 32;
/// The most times that a grid is laid again around a better mode.
const MAX_RECENTRINGS: u32 = 16;
/// The mode has settled once a new grid raises the log density by less than this.
const MIN_LN_GAIN: f64 = 1.0;

/// A log density on an open range, which is −∞ outside it and checked inside.
#[derive(Clone)]
pub(super) struct LogDensity<F> {
    ln_density: F,
    pub(super) range: Range<f64>,
}

impl<F: Fn(f64) -> f64> LogDensity<F> {
    pub(super) fn new(ln_density: F, range: Range<f64>, start: f64) -> Result<Self> {
        let density = Self { ln_density, range };
        density.check_point("start", start)?;
        Ok(density)
    }

    /// For a list of modes, the first of which serves as the start.
    pub(super) fn with_modes(ln_density: F, range: Range<f64>, modes: &[f64]) -> Result<Self> {
        check_mode_count(modes.len())?;
        let density = Self { ln_density, range };
        for &mode in modes {
            density.check_point("a mode", mode)?;
        }
        Ok(density)
    }

    fn check_point(&self, name: &'static str, x: f64) -> Result<()> {
        check::that(name, x, self.is_inside(x), "strictly inside the range")?;
        let is_positive = self.ln_at(x)?.is_finite();
        check::that(name, x, is_positive, "a point where the density is positive")?;
        Ok(())
    }

    #[inline]
    pub(super) fn is_inside(&self, x: f64) -> bool {
        self.range.start < x && x < self.range.end
    }

    pub(super) fn ln_at(&self, x: f64) -> Result<f64> {
        if self.is_inside(x) {
            check_ln_density("log density", &x, (self.ln_density)(x))
        } else {
            Ok(f64::NEG_INFINITY)
        }
    }

    /// The distance from `centre` over which the log density changes by about ½, on the side where
    /// that takes longer.
    pub(super) fn scale(&self, centre: f64) -> Result<f64> {
        let ln_at_centre = self.ln_at(centre)?;
        let is_too_short = |step: f64| -> Result<bool> {
            let change_below = (self.ln_at(centre - step)? - ln_at_centre).abs();
            let change_above = (self.ln_at(centre + step)? - ln_at_centre).abs();
            Ok(change_below.min(change_above) < LN_CHANGE_PER_SCALE)
        };

        // The step is doubled, or halved, until the next would be on the other side of the scale.
        let mut step = FIRST_RELATIVE_SCALE * centre.abs().max(FIRST_RELATIVE_SCALE);
        let starts_too_short = is_too_short(step)?;
        let factor = if starts_too_short { 2.0 } else { 0.5 };
        for _ in 0..MAX_DOUBLINGS {
            let next = step * factor;
            let is_resolved =
                next.is_normal() && next > MIN_SCALE_ULPS * f64::EPSILON * centre.abs();
            if !is_resolved || is_too_short(next)? != starts_too_short {
                break;
            }
            step = next;
        }
        Ok(step)
    }

    /// Points in ascending order, `per_e_fold` of them for each factor of e in the distance from
    /// `centre` or from a finite end. They go on until the density is negligible, or stop being
    /// representable.
    pub(super) fn grid(&self, centre: f64, per_e_fold: u32) -> Result<Vec<f64>> {
        let scale = self.scale(centre)?;
        let min_ln_mass = self.ln_at(centre)? + math::ln(scale) - NEGLIGIBLE_LN_MASS;
        let mut points = vec![centre];

        // Adds the points path(t), whose distance from `origin` changes by a factor e for each 1 in
        // t.
        let mut follow = |path: &dyn Fn(f64) -> f64, origin: f64| -> Result<()> {
            for step in 1..=MAX_E_FOLDS * per_e_fold {
                let t = f64::from(step) / f64::from(per_e_fold);
                let x = path(t);
                if x == centre {
                    continue;
                }

                let distance = (x - origin).abs();
                if !self.is_inside(x) || !distance.is_normal() {
                    break;
                }
                points.push(x);
                if t > MIN_E_FOLDS && self.ln_at(x)? + math::ln(distance) < min_ln_mass {
                    break;
                }
            }
            Ok(())
        };

        for (end, direction) in [(self.range.start, -1.0), (self.range.end, 1.0)] {
            // sinh is linear near the centre, and exponential far from it.
            follow(&|t| centre + direction * scale * math::sinh(t), centre)?;
            if end.is_finite() {
                follow(&|t| end + (centre - end) * math::exp(-t), end)?;
            }
        }

        points.sort_by(f64::total_cmp);
        points.dedup();
        Ok(points)
    }

    /// The highest point of the density.
    pub(super) fn mode(&self, start: f64) -> Result<Maximum> {
        let search_around = |centre: f64| {
            let points = self.grid(centre, SEARCH_POINTS_PER_E_FOLD)?;
            grid_maximum(&points, &|x| self.ln_at(x))
        };

        // A grid is coarse far from its centre, so it is laid again until the mode stays put.
        let mut mode = search_around(start)?;
        let mut previous_value = self.ln_at(start)?;
        for _ in 0..MAX_RECENTRINGS {
            if mode.is_rising || mode.value < previous_value + MIN_LN_GAIN {
                break;
            }
            previous_value = mode.value;
            mode = search_around(mode.x)?;
        }
        Ok(mode)
    }
}
