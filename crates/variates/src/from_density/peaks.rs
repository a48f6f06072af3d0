//! The peaks of a density: those that the caller names, and those that a search finds.
//!
//! From its highest point a density with one peak only falls, so any later rise marks another. The
//! search looks for such rises on a fine grid out to the ends of the range, and climbs each. The
//! constants are choices, which trade calls of the density against the risk of missing a peak.

use super::grid_maximum::Maximum;
use super::log_density::LogDensity;
use crate::{Error, Result, math};
use buffon_core::internal::check;

/// The most modes that can be named.
const MAX_MODES: u64 = 1000;
/// The grid's spacing, as a share of the distance. A normal density underflows 38 standard
/// deviations from its mean, so this sees one that is 39,000 of them away.
const FINE_SPACING: f64 = 1.0 / 512.0;
/// The grid is that fine for this many factors of e, and then each step is longer by the factor.
const FINE_E_FOLDS: f64 = 17.0;
const STEP_GROWTH: f64 = 1.002;
/// Those steps pass the ends of `f64` in fewer than this many.
const MAX_STEPS: u32 = 13_000;
/// A change in the log density below this share of 1 + its size may be rounding.
const MIN_RELATIVE_RISE: f64 = 1e-9;
/// The most rises that are climbed, the sharpest first.
const MAX_CLIMBS: usize = 64;
/// Enough halvings to reach the spacing of `f64`.
const CLIMB_HALVINGS: u32 = 60;
/// A peak is left out if its mass is this far below the first's, in logarithms: e⁻³⁵ ≈ 6e-16.
pub(super) const NEGLIGIBLE_LN_MASS: f64 = 35.0;

pub(super) struct Peaks {
    pub(super) highest: Maximum,
    /// The places, besides that and the first named one, that need a grid of their own.
    pub(super) others: Vec<f64>,
}

pub(super) fn check_mode_count(modes: usize) -> Result<()> {
    check::at_least("modes", modes as u64, 1)?;
    check::at_most("modes", modes as u64, MAX_MODES)?;
    Ok(())
}

impl Peaks {
    /// `named` must not be empty.
    pub(super) fn find(density: &LogDensity<impl Fn(f64) -> f64>, named: &[f64]) -> Result<Self> {
        let mut highest = density.mode(named[0])?;
        let centre = if highest.is_rising { named[0] } else { highest.x };

        let ln_mass = |x: f64| Ok::<_, Error>(density.ln_at(x)? + math::ln(density.scale(x)?));
        let min_ln_mass = ln_mass(centre)? - NEGLIGIBLE_LN_MASS;
        let mut found = later_peaks(density, centre)?;
        found.retain(|&x| ln_mass(x).is_ok_and(|ln_mass| ln_mass > min_ln_mass));

        let mut others = [&named[1..], &found].concat();
        for index in 0..others.len() {
            let is_named = index + 1 < named.len();
            if !highest.is_rising && (is_named || density.ln_at(others[index])? > highest.value) {
                let mode = density.mode(others[index])?;
                if mode.value > highest.value {
                    others.push(highest.x);
                    highest = mode;
                }
            }
        }
        Ok(Self { highest, others })
    }
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    value: f64,
}

/// A point of the grid that is above its neighbours.
struct Rise {
    top: Point,
    /// The distance to the further neighbour.
    reach: f64,
    sharpness: f64,
}

/// The local maxima that a valley separates from `centre`.
pub(super) fn later_peaks(
    density: &LogDensity<impl Fn(f64) -> f64>,
    centre: f64,
) -> Result<Vec<f64>> {
    // The caller's arithmetic may fail far out, where the density has no mass.
    let at = |x: f64| Point { x, value: density.ln_at(x).unwrap_or(f64::NEG_INFINITY) };
    let scale = density.scale(centre)?;

    let mut rises = Vec::new();
    for direction in [-1.0, 1.0] {
        let ray = distances().map(|distance| centre + direction * scale * distance);
        let points: Vec<Point> = ray.take_while(|&x| density.is_inside(x)).map(at).collect();
        rises.extend(rises_after_a_valley(&points));
    }

    rises.sort_by(|a, b| b.sharpness.total_cmp(&a.sharpness));
    Ok(rises.iter().take(MAX_CLIMBS).map(|rise| climb(&at, rise)).collect())
}

/// Distances in units of the scale. sinh is linear near the centre, and exponential far from it.
fn distances() -> impl Iterator<Item = f64> {
    let mut t = 0.0;
    let mut step = FINE_SPACING;
    (0..MAX_STEPS).map(move |_| {
        let distance = math::sinh(t);
        if t > FINE_E_FOLDS {
            step *= STEP_GROWTH;
        }
        t += step;
        distance
    })
}

pub(super) fn is_clearly_below(lower: f64, higher: f64) -> bool {
    lower < higher - MIN_RELATIVE_RISE * (1.0 + higher.abs())
}

fn rises_after_a_valley(points: &[Point]) -> Vec<Rise> {
    let mut rises = Vec::new();
    let mut highest = f64::NEG_INFINITY;
    // The lowest value since the last peak, once the density has begun to fall.
    let mut valley = f64::INFINITY;
    for three in points.windows(3) {
        let (before, top, after) = (three[0], three[1], three[2]);
        highest = highest.max(before.value);
        if is_clearly_below(before.value, highest) {
            valley = valley.min(before.value);
        }

        if top.value >= before.value.max(after.value) && is_clearly_below(valley, top.value) {
            let sharpness = top.value - before.value.min(after.value);
            rises.push(Rise { top, reach: (after.x - top.x).abs(), sharpness });
            valley = f64::INFINITY;
        }
    }
    rises
}

/// Moves to the higher neighbour, if there is one, at each of a series of halving steps.
fn climb(at: &dyn Fn(f64) -> Point, rise: &Rise) -> f64 {
    let mut top = rise.top;
    let mut step = rise.reach;
    for _ in 0..CLIMB_HALVINGS {
        step *= 0.5;
        for neighbour in [at(top.x - step), at(top.x + step)] {
            if neighbour.value > top.value {
                top = neighbour;
            }
        }
    }
    top.x
}
