//! The user's log density, and the geometry of the ranks on which it is tabulated.

use crate::value::Ordinal;
use crate::{Value, math};
use std::sync::Arc;

pub(super) type Function<V> = Arc<dyn Fn(V) -> f64 + Send + Sync>;

/// Reals are tabulated up to this size, which leaves room to add two of them.
pub(super) const MAX_REAL: f64 = 1e300;
/// The least distance between reals that is resolved, which stays clear of the subnormals.
pub(super) const MIN_DISTANCE: f64 = 1e-300;
/// A margin of this many ulps leaves a few digits in the user's own distance to a pole.
const MARGIN_ULPS: f64 = 256.0;
/// This many values at the limit of a 64-bit integer are taken to be impossible, so that the user's
/// `k + 1` does not overflow.
const INTEGER_HEADROOM: i128 = 1024;
/// Beyond this many ulps from a singularity, a power of the distance is linear between neighbours.
const CURVED_ULPS: f64 = 1e8;

pub(super) struct Density<V> {
    function: Function<V>,
    /// The least and greatest ranks at which the function is called.
    pub(super) low: i128,
    pub(super) high: i128,
    /// The ranks beside which a real density is taken to be a power of the distance: the finite
    /// ends, and the poles.
    pub(super) singularities: Vec<i128>,
}

impl<V: Value> Density<V> {
    pub(super) fn new(function: Function<V>, low: V, high: V) -> Self {
        let mut low = low.rank();
        let mut high = high.rank();
        let mut singularities = Vec::new();
        if !V::IS_DISCRETE {
            let limit = MAX_REAL.rank();
            singularities.extend([low, high].into_iter().filter(|end| end.abs() < limit));
        } else if high - low > i128::from(u32::MAX) {
            if low == i64::MIN.into() {
                low += INTEGER_HEADROOM;
            }
            if high == i64::MAX.into() || high == u64::MAX.into() {
                high -= INTEGER_HEADROOM;
            }
        }
        Self { function, low, high, singularities }
    }

    /// Adds those of `candidates` at which, and only at which, the function is +∞ or NaN.
    pub(super) fn find_singularities(&mut self, candidates: &[i128]) {
        if V::IS_DISCRETE {
            return;
        }
        for &rank in candidates {
            let margin = Self::margin(rank);
            let is_valid_at = |distance| is_valid(self.ln_at(Self::offset(rank, distance)));
            let is_isolated = !is_valid_at(0.0) && is_valid_at(-margin) && is_valid_at(margin);
            if is_isolated && !self.is_beside_singularity(rank) {
                self.singularities.push(rank);
            }
        }
    }

    /// Whether there is no room for margins between `rank` and a singularity.
    pub(super) fn is_beside_singularity(&self, rank: i128) -> bool {
        let is_near =
            |&other: &i128| Self::distance(rank, other).abs() <= 4.0 * Self::margin(other);
        self.singularities.iter().any(is_near)
    }

    /// Whether x is a finite value of the support.
    pub(super) fn has(&self, x: V) -> bool {
        x.to_f64().is_finite() && (self.low..=self.high).contains(&x.rank())
    }

    /// What the function returns, which may be NaN, or −∞ outside the support.
    pub(super) fn ln_at(&self, rank: i128) -> f64 {
        if (self.low..=self.high).contains(&rank) {
            (self.function)(V::from_rank(rank))
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The same with NaN and +∞, as from an overflow far out, read as a density of zero.
    pub(super) fn ln_or_zero(&self, rank: i128) -> f64 {
        or_zero(self.ln_at(rank))
    }

    /// The log density that the distribution reports. It may be infinite at a singularity, and a NaN
    /// there, as from 0·ln 0, gives way to the value beside it.
    pub(super) fn ln_for_user(&self, rank: i128) -> f64 {
        let value = self.ln_at(rank);
        if is_valid(value) || !self.singularities.contains(&rank) {
            return or_zero(value);
        }
        let inwards = if rank == self.high { -1 } else { 1 };
        if value.is_nan() { self.ln_or_zero(rank + inwards) } else { value }
    }

    /// The log density at a real point that lies between two values of `f64`, by interpolation.
    /// Rounding the point would cost digits in a peak that is far from 0.
    pub(super) fn ln_between_reals(&self, from: f64, distance: f64) -> f64 {
        let nearest = from + distance;
        let excess = distance - (nearest - from);
        let neighbour = if excess > 0.0 { nearest.next_up() } else { nearest.next_down() };
        let at_nearest = self.ln_at(nearest.rank());
        let change = self.ln_at(neighbour.rank()) - at_nearest;
        if excess == 0.0 || !change.is_finite() {
            return at_nearest;
        }

        let step = neighbour - nearest;
        let mut radii = self.singularities.iter().map(|&rank| nearest - f64::from_rank(rank));
        let fraction = match radii.find(|radius| radius.abs() < CURVED_ULPS * step.abs()) {
            Some(radius) => math::ln_1p(excess / radius) / math::ln_1p(step / radius),
            None => excess / step,
        };
        at_nearest + fraction * change
    }

    /// The log probability at a point among the integers from `first` to `last`, by Newton's cubic
    /// through four of them.
    pub(super) fn ln_between_integers(&self, first: i128, last: i128, distance: f64) -> f64 {
        let start = (distance as i128 - 1).clamp(0, last - first - 3);
        let t = distance - start as f64;
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| self.ln_at(first + start + step));

        let second_difference = (c - b) - (b - a);
        let third_difference = (d - c) - (c - b) - second_difference;
        let curvature = second_difference + (t - 2.0) / 3.0 * third_difference;
        let value = a + t * (b - a + (t - 1.0) / 2.0 * curvature);
        if value.is_finite() { value } else { self.ln_at(first + distance as i128) }
    }

    /// The rank at a signed distance from another.
    pub(super) fn offset(rank: i128, distance: f64) -> i128 {
        if V::IS_DISCRETE {
            rank.saturating_add(distance.round() as i128)
        } else {
            (f64::from_rank(rank) + distance).rank()
        }
    }

    /// The signed distance from one rank to another.
    pub(super) fn distance(from: i128, to: i128) -> f64 {
        if V::IS_DISCRETE { (to - from) as f64 } else { f64::from_rank(to) - f64::from_rank(from) }
    }

    /// The shortest distance from `rank` at which the density is examined.
    pub(super) fn margin(rank: i128) -> f64 {
        if V::IS_DISCRETE {
            return 1.0;
        }
        let ulp = f64::from_rank(rank.abs() + 1) - f64::from_rank(rank.abs());
        (MARGIN_ULPS * ulp).max(MIN_DISTANCE)
    }
}

/// Whether a log density is neither NaN nor +∞.
pub(super) fn is_valid(ln_density: f64) -> bool {
    ln_density < f64::INFINITY
}

pub(super) fn or_zero(ln_density: f64) -> f64 {
    if is_valid(ln_density) { ln_density } else { f64::NEG_INFINITY }
}
