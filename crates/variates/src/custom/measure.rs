//! The mass above one rank and up to another: a sum of a few terms, or one Gauss–Kronrod rule.

use super::density::{Density, is_valid, or_zero};
use crate::value::Ordinal;
use crate::{Value, math};
use buffon_core::internal::KRONROD;

/// Up to this many integers are summed. It is a choice: more save memory, and slow each tail down.
pub(super) const BLOCK_LEN: usize = 32;
/// Rounding a node matters in a panel that is this many times narrower than its distance from 0.
const NARROWNESS: f64 = 64.0;
/// The fraction of a panel that lies outside the outermost node at each end, and could hide a jump.
const UNSEEN_FRACTION: f64 = 0.5 * (1.0 + KRONROD[0].at);
/// Gregory's formula: a sum is the integral plus these multiples of the terms at each end.
pub(super) const GREGORY_WEIGHTS: [f64; 3] = [5.0 / 8.0, -1.0 / 6.0, 1.0 / 24.0];

/// Lagrange's weights that take the values at the nodes to their polynomial's value at 1.
const END_WEIGHTS: [f64; KRONROD.len()] = {
    let mut weights = [1.0; KRONROD.len()];
    let mut pair = 0;
    while pair < KRONROD.len() * KRONROD.len() {
        let node = pair / KRONROD.len();
        let other = pair % KRONROD.len();
        if node != other {
            weights[node] *= (1.0 - KRONROD[other].at) / (KRONROD[node].at - KRONROD[other].at);
        }
        pair += 1;
    }
    weights
};

/// What the points of one panel show.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub(super) ln_mass: f64,
    /// The error of the mass, as a fraction of it.
    pub(super) error: f64,
    /// The mean of the log density within a real panel, for the entropy.
    pub(super) mean_ln_density: f64,
    pub(super) max_ln_density: f64,
    pub(super) min_ln_density: f64,
    /// A rank at which the function was NaN or +∞. The density counts as zero there.
    pub(super) invalid: Option<i128>,
}

impl Measure {
    /// The mass above `from` and up to `to`.
    pub(super) fn of<V: Value>(density: &Density<V>, from: i128, to: i128) -> Self {
        if V::IS_DISCRETE && to - from <= BLOCK_LEN as i128 {
            Self::by_sum(density, from, to)
        } else {
            Self::by_rule(density, from, to)
        }
    }

    pub(super) fn ln_range(&self) -> f64 {
        self.max_ln_density - self.min_ln_density
    }

    fn by_sum<V: Value>(density: &Density<V>, from: i128, to: i128) -> Self {
        let rank_of = |index: usize| from + 1 + index as i128;
        let mut buffer = [0.0; BLOCK_LEN];
        let terms = &mut buffer[..(to - from) as usize];
        for (index, term) in terms.iter_mut().enumerate() {
            *term = density.ln_at(rank_of(index));
        }

        let mut measure = Self::exponentiate(terms, rank_of);
        measure.ln_mass = measure.max_ln_density + math::ln(terms.iter().sum());
        measure
    }

    fn by_rule<V: Value>(density: &Density<V>, from: i128, to: i128) -> Self {
        let first = from + i128::from(V::IS_DISCRETE);
        let width = Density::<V>::distance(first, to);
        let distance_of = |index: usize| match index {
            0 => 0.0,
            _ => KRONROD.get(index - 1).map_or(width, |node| 0.5 * (1.0 + node.at) * width),
        };
        let rank_of = |index: usize| Density::<V>::offset(first, distance_of(index)).min(to);

        // The nodes, with an end on each side of them.
        let mut values: [f64; KRONROD.len() + 2] = std::array::from_fn(|index| {
            if index == 0 {
                density.ln_at(first)
            } else if index > KRONROD.len() {
                density.ln_at(to)
            } else if V::IS_DISCRETE {
                density.ln_between_integers(first, to, distance_of(index))
            } else if f64::from_rank(first).abs() > NARROWNESS * width {
                density.ln_between_reals(f64::from_rank(first), distance_of(index))
            } else {
                density.ln_at(rank_of(index))
            }
        });
        let [_, ln_at_nodes @ .., _] = values;
        let mut measure = Self::exponentiate(&mut values, rank_of);
        if measure.max_ln_density == f64::NEG_INFINITY {
            return measure;
        }

        let [at_start, at_nodes @ .., at_end] = values;
        let mut mean = 0.0;
        let mut gauss_mean = 0.0;
        let mut weighted_ln = 0.0;
        let mut start_misfit = at_start;
        let mut end_misfit = at_end;
        for (index, (node, value)) in KRONROD.iter().zip(at_nodes).enumerate() {
            mean += 0.5 * node.weight * value;
            gauss_mean += 0.5 * node.gauss_weight * value;
            if value > 0.0 {
                weighted_ln += 0.5 * node.weight * value * ln_at_nodes[index];
            }
            start_misfit -= END_WEIGHTS[KRONROD.len() - 1 - index] * value;
            end_misfit -= END_WEIGHTS[index] * value;
        }
        let unseen = UNSEEN_FRACTION * (start_misfit.abs() + end_misfit.abs());
        measure.error = (((mean - gauss_mean).abs() + unseen) / mean).min(1.0);

        measure.mean_ln_density = weighted_ln / mean;

        let mut mass = mean * width;
        if V::IS_DISCRETE {
            let term =
                |rank| math::exp(density.ln_or_zero(rank) - measure.max_ln_density).min(f64::MAX);
            for (step, weight) in (0..).zip(GREGORY_WEIGHTS) {
                mass += weight * term(first + step) + weight * term(to - step);
            }
        }
        measure.ln_mass = measure.max_ln_density + math::ln(mass.max(0.0));
        measure
    }

    /// Turns log densities into fractions of the largest, and notes all but their mass.
    fn exponentiate(values: &mut [f64], rank_of: impl Fn(usize) -> i128) -> Self {
        let invalid = values.iter().position(|&value| !is_valid(value)).map(rank_of);
        let ln_densities = || values.iter().copied().map(or_zero);
        let max_ln_density = ln_densities().fold(f64::NEG_INFINITY, f64::max);
        let min_ln_density = ln_densities().fold(f64::INFINITY, f64::min);
        for value in values {
            *value = if value.is_finite() { math::exp(*value - max_ln_density) } else { 0.0 };
        }
        Self {
            ln_mass: f64::NEG_INFINITY,
            error: 0.0,
            mean_ln_density: 0.0,
            max_ln_density,
            min_ln_density,
            invalid,
        }
    }
}
