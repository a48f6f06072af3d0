//! The peaks of a density of several variables.
//!
//! Local searches start from the points that the caller names, from the rises that `peaks.rs` finds
//! along lines through the first peak, and from far along those lines.

use super::log_density::LogDensity;
use super::peaks::{NEGLIGIBLE_LN_MASS, is_clearly_below, later_peaks};
use crate::{Result, math};
use buffon_core::internal::LN_SQRT_TAU;
use buffon_numeric::Optimizer;

/// How far along each line a search also starts, in units of the peak's scale. They are choices.
const FAR_STARTS: [f64; 4] = [-1e7, -1e3, 1e3, 1e7];
/// The most rises on one line that are climbed. It is a choice, to bound the time.
const MAX_RISES_PER_LINE: usize = 8;
/// Where a valley is looked for, as shares of the way between two peaks. They are choices.
const VALLEY_PROBES: [f64; 5] = [0.01, 0.25, 0.5, 0.75, 0.99];

type LnDensity<'a> = &'a dyn Fn(&[f64]) -> f64;

pub(super) struct Peak {
    pub(super) point: Vec<f64>,
    pub(super) value: f64,
    /// Where the search for it began.
    pub(super) start: Vec<f64>,
}

impl Peak {
    fn above(ln_density: LnDensity<'_>, start: &[f64]) -> Result<Self> {
        let top = Optimizer::maximize().nelder_mead(ln_density, start)?;
        Ok(Self { point: top.point().to_vec(), value: top.value(), start: start.to_vec() })
    }

    /// The distance along `axis` over which the log density changes by about ½.
    pub(super) fn scale(&self, ln_density: LnDensity<'_>, axis: usize) -> Result<f64> {
        let along_axis = |x| ln_density(&with_coordinate(&self.point, axis, x));
        let centre = self.point[axis];
        LogDensity::new(along_axis, f64::NEG_INFINITY..f64::INFINITY, centre)?.scale(centre)
    }

    fn scales(&self, ln_density: LnDensity<'_>) -> Result<Vec<f64>> {
        (0..self.point.len()).map(|axis| self.scale(ln_density, axis)).collect()
    }

    /// The log of the mass of a normal peak with this height and these scales.
    pub(super) fn ln_mass(&self, ln_density: LnDensity<'_>) -> Result<f64> {
        let scales = self.scales(ln_density)?;
        Ok(self.value + scales.iter().map(|&scale| math::ln(scale) + LN_SQRT_TAU).sum::<f64>())
    }

    fn is_apart_from(&self, other: &Self, ln_density: LnDensity<'_>) -> bool {
        VALLEY_PROBES.iter().any(|share| {
            let ends = self.point.iter().zip(&other.point);
            let between: Vec<f64> = ends.map(|(from, to)| from + share * (to - from)).collect();
            is_clearly_below(ln_density(&between), self.value.min(other.value))
        })
    }
}

pub(super) fn with_coordinate(point: &[f64], axis: usize, x: f64) -> Vec<f64> {
    let mut moved = point.to_vec();
    moved[axis] = x;
    moved
}

/// The distinct peaks, the highest first. `named` must not be empty.
pub(super) fn find(ln_density: LnDensity<'_>, named: &[&[f64]]) -> Result<Vec<Peak>> {
    let mut peaks: Vec<Peak> = Vec::new();
    let is_new =
        |peak: &Peak, known: &[Peak]| known.iter().all(|old| peak.is_apart_from(old, ln_density));
    for start in named {
        let peak = Peak::above(ln_density, start)?;
        if is_new(&peak, &peaks) {
            peaks.push(peak);
        }
    }

    // A search from a far point may fail, as the caller's arithmetic may there.
    let min_ln_mass = peaks[0].ln_mass(ln_density)? - NEGLIGIBLE_LN_MASS;
    for start in further_starts(ln_density, &peaks[0])? {
        if let Ok(peak) = Peak::above(ln_density, &start)
            && is_new(&peak, &peaks)
            && peak.ln_mass(ln_density).is_ok_and(|ln_mass| ln_mass > min_ln_mass)
        {
            peaks.push(Peak { start: peak.point.clone(), ..peak });
        }
    }

    peaks.sort_by(|a, b| b.value.total_cmp(&a.value));
    Ok(peaks)
}

/// Points on the axes through `peak`, and on two of the diagonals.
fn further_starts(ln_density: LnDensity<'_>, peak: &Peak) -> Result<Vec<Vec<f64>>> {
    let scales = peak.scales(ln_density)?;
    let zero = vec![0.0; scales.len()];
    let mut directions: Vec<Vec<f64>> = scales
        .iter()
        .enumerate()
        .map(|(axis, &scale)| with_coordinate(&zero, axis, scale))
        .collect();
    if scales.len() > 1 {
        directions.push(with_coordinate(&scales, 0, -scales[0]));
        directions.push(scales);
    }

    let mut starts = Vec::new();
    for direction in directions {
        let point_at = |t: f64| -> Vec<f64> {
            peak.point.iter().zip(&direction).map(|(x, step)| x + t * step).collect()
        };
        let line = LogDensity::new(|t| ln_density(&point_at(t)), -f64::MAX..f64::MAX, 0.0)?;
        let rises = later_peaks(&line, 0.0)?.into_iter().take(MAX_RISES_PER_LINE);
        starts.extend(rises.chain(FAR_STARTS).map(point_at));
    }
    starts.retain(|start| ln_density(start).is_finite());
    Ok(starts)
}
