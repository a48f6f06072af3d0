//! The search for a density's peaks and extent.
//!
//! It walks outwards from zero, the ends and the named modes in steps that grow with the distance, so
//! it needs no scale. A log density usually slopes towards its peak from very far away, so each local
//! maximum of a walk is refined, however low it is. The constants are choices, which trade calls of
//! the density against the risk of missing a peak.

use super::density::{Density, MAX_REAL};
use crate::value::Ordinal;
use crate::{Value, math};
use std::ops::Range;

/// At these distances steps grow by `FINE_GROWTH`, and at others by `COARSE_GROWTH`.
const FINE_DISTANCES: Range<f64> = 1e-13..1e13;
/// A unit normal whose density underflows is still seen from 15,000 away.
const FINE_GROWTH: f64 = 1.005;
const COARSE_GROWTH: f64 = 1.5;
/// Steps are also fine, and a walk over reals goes on, until this many times the distance at which the
/// mass was greatest. That serves a density in any units.
const FINE_REACH: f64 = 1e5;
/// A mass this far below the largest, in logarithms, is less than any `f64`.
pub(super) const NEGLIGIBLE_LN_MASS: f64 = 760.0;
/// A walk goes this many times further than the last mass that was not negligible. It does not go on
/// for ever, because formulas lose their digits far out.
const OVERSHOOT: f64 = 64.0;
/// A walk over integers goes at least this far, and one over reals to the end of the fine steps.
pub(super) const MIN_INTEGER_WALK: f64 = 1_048_576.0;
/// Beyond this integer, a difference of log-gamma functions can be mostly rounding.
const MIN_NOISY_INTEGER: f64 = 1e12;
/// There, a rise in the log mass by `NOISY_RISE`, after a fall by `NOISY_FALL`, ends the walk.
const NOISY_RISE: f64 = 0.5;
const NOISY_FALL: f64 = 10.0;
/// A peak must stand above a neighbour by this fraction of its log density, or of 1.
const MIN_PROMINENCE: f64 = 1e-11;
/// The most peaks of one walk that are kept, the highest first.
const MAX_PEAKS_PER_WALK: usize = 64;
/// Enough halvings to shrink both sides of any bracket of ranks to nothing.
const MAX_HALVINGS: u32 = 256;

/// Ranks that the table is built around.
pub(super) struct Landmarks {
    /// Where the walks began: the named modes, and the value nearest zero.
    pub(super) origins: Vec<i128>,
    /// The origins and the peaks that were found.
    pub(super) peaks: Vec<i128>,
    /// The least and greatest ranks that may have any probability.
    pub(super) first: i128,
    pub(super) last: i128,
}

#[derive(Clone, Copy)]
struct Point {
    rank: i128,
    ln_density: f64,
}

impl Landmarks {
    pub(super) fn find<V: Value>(density: &Density<V>, modes: &[V]) -> Self {
        let zero = 0.clamp(density.low, density.high);
        let mut origins: Vec<i128> = modes.iter().map(|mode| mode.rank()).chain([zero]).collect();
        origins.extend(&density.singularities);
        origins.sort_unstable();
        origins.dedup();

        let mut landmarks =
            Self { origins: origins.clone(), peaks: origins.clone(), first: zero, last: zero };
        for origin in origins {
            landmarks.search_from(density, origin);
        }

        // Steps are coarse far from their origin, so the highest peak's neighbours get a closer look.
        let height = |rank: &i128| density.ln_or_zero(*rank);
        let highest =
            landmarks.peaks.iter().copied().max_by(|a, b| height(a).total_cmp(&height(b)));
        if let Some(highest) = highest.filter(|peak| !landmarks.origins.contains(peak)) {
            landmarks.search_from(density, highest);
        }
        landmarks
    }

    fn search_from<V: Value>(&mut self, density: &Density<V>, origin: i128) {
        let limit = if V::IS_DISCRETE { i128::MAX } else { MAX_REAL.rank() };
        for end in [density.low, density.high] {
            let points = walk(density, origin.clamp(-limit, limit), end.clamp(-limit, limit));
            for point in &points {
                self.first = self.first.min(point.rank);
                self.last = self.last.max(point.rank);
            }

            let mut brackets: Vec<&[Point]> = points.windows(3).filter(|w| is_peak(w)).collect();
            brackets.sort_by(|a, b| b[1].ln_density.total_cmp(&a[1].ln_density));
            brackets.truncate(MAX_PEAKS_PER_WALK);
            self.peaks.extend(brackets.into_iter().map(|bracket| climb(density, bracket)));

            // A peak may also lie within the last step of a walk that rose to the end.
            if let [.., before, last] = points[..]
                && last.ln_density > before.ln_density
            {
                self.peaks.push(climb(density, &[before, last, last]));
            }
        }
    }
}

/// The points from `origin` towards `end`, until that is reached or the density has long been
/// negligible.
fn walk<V: Value>(density: &Density<V>, origin: i128, end: i128) -> Vec<Point> {
    let point_at = |rank| Point { rank, ln_density: density.ln_or_zero(rank) };
    let direction = (end - origin).signum() as f64;
    let min_distance = if V::IS_DISCRETE { MIN_INTEGER_WALK } else { FINE_DISTANCES.end };

    let mut previous = point_at(origin);
    let mut points = vec![previous];
    let mut distance = Density::<V>::margin(origin);
    let mut max_ln_mass = previous.ln_density + math::ln(distance);
    let mut last_significant = distance;
    let mut bulk_distance = distance;

    // The distance grows geometrically, so it soon passes any end.
    while previous.rank != end {
        let rank = Density::<V>::offset(origin, direction * distance);
        let point = point_at(rank.clamp(origin.min(end), origin.max(end)));
        let ln_mass = point.ln_density + math::ln(distance);
        let rise = point.ln_density - previous.ln_density;

        let has_fallen = ln_mass - rise < max_ln_mass - NOISY_FALL;
        if V::IS_DISCRETE && distance > MIN_NOISY_INTEGER && has_fallen && rise > NOISY_RISE {
            break;
        }
        points.push(point);
        previous = point;

        if ln_mass > max_ln_mass {
            max_ln_mass = ln_mass;
            bulk_distance = distance;
        }
        let is_near_bulk = !V::IS_DISCRETE && distance < FINE_REACH * bulk_distance;
        if ln_mass >= max_ln_mass - NEGLIGIBLE_LN_MASS || rise > 0.0 {
            last_significant = distance;
        }
        if !is_near_bulk && distance > min_distance.max(OVERSHOOT * last_significant) {
            break;
        }

        let is_fine =
            FINE_DISTANCES.contains(&distance) || (is_near_bulk && distance > bulk_distance);
        let growth = if is_fine { FINE_GROWTH } else { COARSE_GROWTH };
        distance = if V::IS_DISCRETE { (distance * growth).ceil() } else { distance * growth };
    }
    points
}

fn is_peak(three: &[Point]) -> bool {
    let [before, middle, after] = [0, 1, 2].map(|index| three[index].ln_density);
    let prominence = MIN_PROMINENCE * middle.abs().max(1.0);
    middle >= before.max(after) && middle > before.min(after) + prominence
}

/// The rank of the peak within a bracket of three points, by halving its wider side.
fn climb<V: Value>(density: &Density<V>, bracket: &[Point]) -> i128 {
    let mut low = bracket[0].rank.min(bracket[2].rank);
    let mut high = bracket[0].rank.max(bracket[2].rank);
    let mut best = bracket[1];
    for _ in 0..MAX_HALVINGS {
        let goes_up = high - best.rank > best.rank - low;
        let far = if goes_up { high } else { low };
        let rank = best.rank + (far - best.rank) / 2;
        if rank == best.rank {
            break;
        }

        // +∞ counts here, so that a pole is found exactly.
        let probe = Point { rank, ln_density: density.ln_at(rank) };
        match (probe.ln_density > best.ln_density, goes_up) {
            (true, true) => low = std::mem::replace(&mut best, probe).rank,
            (true, false) => high = std::mem::replace(&mut best, probe).rank,
            (false, true) => high = rank,
            (false, false) => low = rank,
        }
    }
    best.rank
}
