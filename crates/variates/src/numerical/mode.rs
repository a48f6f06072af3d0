//! The mode of a distribution, by search.
//!
//! The density is compared at many quantiles, so the search needs no scale, and each local peak among
//! them is refined by golden sections.

use super::sums::LikelyRanks;
use crate::formulas::{Formulas, Side};
use crate::value::{Ordinal, Value, from_real};

/// The quantiles divide the probability into this many equal parts. It is a choice: a peak that holds
/// less than one part can be missed.
const GRID_PARTS: u32 = 256;
/// Further quantiles on each side, for a peak that lies in a tail.
const GRID_TAILS: [f64; 4] = [1e-12, 1e-8, 1e-5, 1e-3];
/// A discrete distribution with no more likely values than this has every one compared.
const MAX_COMPARED_VALUES: u64 = 100_000;
/// (3 − √5)/2: how far a golden section goes into the wider part of a bracket.
const GOLDEN_SECTION: f64 = 0.381_966_011_250_105_1;
/// Enough sections to shrink a bracket by 1e-20.
const MAX_SECTIONS: u32 = 100;
/// Log densities this close, in ulps of their size or of 1, are taken to tie. It is a choice.
const TIE_ULPS: f64 = 16.0;

#[derive(Clone, Copy)]
struct Point<V> {
    x: V,
    ln_density: f64,
}

impl<V> Point<V> {
    /// Whether the density is above the other's by more than rounding.
    fn is_clearly_above(&self, other: &Self) -> bool {
        let rounding = TIE_ULPS * f64::EPSILON * self.ln_density.abs().clamp(1.0, f64::MAX);
        self.ln_density > other.ln_density + rounding
    }
}

/// The value with the greatest density. `hints` are values that may lie near a peak.
pub(crate) fn search_mode<L: Formulas + ?Sized>(distribution: &L, hints: &[L::Value]) -> L::Value {
    let evaluate = |x| Point { x, ln_density: ln_density_at(distribution, x) };

    if L::Value::IS_DISCRETE {
        let likely = LikelyRanks::of(distribution);
        if likely.span() <= MAX_COMPARED_VALUES {
            return highest((likely.first..=likely.last).map(Ordinal::from_rank).map(evaluate));
        }
    }

    let points: Vec<_> = grid(distribution, hints).into_iter().map(evaluate).collect();
    let peaks = points.iter().enumerate().filter_map(|(index, &point)| {
        let before = points[index.saturating_sub(1)];
        let after = points[(index + 1).min(points.len() - 1)];
        let is_peak = point.ln_density >= before.ln_density.max(after.ln_density);
        is_peak.then(|| refine(evaluate, before.x, point, after.x))
    });
    highest(peaks)
}

fn ln_density_at<L: Formulas + ?Sized>(distribution: &L, x: L::Value) -> f64 {
    // `max` turns NaN, as from a user's map at an end, into a density of zero.
    distribution.ln_density_anywhere(x).max(f64::NEG_INFINITY)
}

/// The finite ends, quantiles and hints, in order.
fn grid<L: Formulas + ?Sized>(distribution: &L, hints: &[L::Value]) -> Vec<L::Value> {
    let inner = (1..=GRID_PARTS / 2).map(|part| f64::from(part) / f64::from(GRID_PARTS));
    let mut values = hints.to_vec();
    for probability in inner.chain(GRID_TAILS).chain([0.0]) {
        values.push(distribution.point_anywhere(Side::Lower, probability));
        values.push(distribution.point_anywhere(Side::Upper, probability));
    }
    values.retain(|x| x.to_f64().is_finite());
    values.sort_by_key(|x| x.rank());
    values.dedup();
    values
}

/// The first of the highest points.
fn highest<V: Value>(points: impl Iterator<Item = Point<V>>) -> V {
    let best =
        points.reduce(|best, point| if point.is_clearly_above(&best) { point } else { best });
    best.map(|point| point.x).unwrap_or_default()
}

/// The peak between `low` and `high`, where `start` is at least as high as both.
fn refine<V: Value>(
    evaluate: impl Fn(V) -> Point<V>,
    mut low: V,
    start: Point<V>,
    mut high: V,
) -> Point<V> {
    let mut best = start;
    for _ in 0..MAX_SECTIONS {
        let goes_up = distance(best.x, high) > distance(low, best.x);
        let far = if goes_up { high } else { low };
        let probe = evaluate(golden_section(best.x, far));
        if probe.x == best.x || probe.x == far {
            break;
        }

        match (probe.ln_density > best.ln_density, goes_up) {
            (true, true) => low = std::mem::replace(&mut best, probe).x,
            (true, false) => high = std::mem::replace(&mut best, probe).x,
            (false, true) => high = probe.x,
            (false, false) => low = probe.x,
        }
    }
    // An end or a hint is often the exact mode, which rounding alone should not displace.
    if best.is_clearly_above(&start) { best } else { start }
}

fn distance<V: Value>(from: V, to: V) -> f64 {
    if V::IS_DISCRETE { (to.rank() - from.rank()) as f64 } else { to.to_f64() - from.to_f64() }
}

/// The value a golden section of the way from `near` to `far`.
fn golden_section<V: Value>(near: V, far: V) -> V {
    if V::IS_DISCRETE {
        let step = (GOLDEN_SECTION * distance(near, far)).round();
        V::from_rank(near.rank() + step as i128)
    } else {
        from_real((1.0 - GOLDEN_SECTION) * near.to_f64() + GOLDEN_SECTION * far.to_f64())
    }
}
