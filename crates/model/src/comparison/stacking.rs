//! Stacking: the mixture of the models' predictions that has the highest summed log density.
//!
//! That sum is concave in the weights. At its maximum, no model has a larger derivative than one
//! that has weight. So each step moves the best amount of weight from the model with the smallest
//! derivative to that with the largest. Unlike a search on a log scale, this reaches zero exactly,
//! and is not troubled by models that predict alike.

use buffon_core::math;

/// The search ends when the derivatives agree to this, for each observation. It also bounds how far
/// the mean log density is from its maximum.
const TOLERANCE: f64 = 1e-9;
/// Only a bound on the loop. Two models take one step, and ten similar ones some hundreds.
const MAX_STEPS: usize = 10_000;
/// These place an amount of weight to 1e-12 of what there is to move.
const BISECTIONS: usize = 40;
/// A density is at least this share of the best model's, so that no mixture's is zero.
const MIN_DENSITY: f64 = 1e-100;

/// From each model's pointwise log predictive densities.
pub(super) fn stacking_weights(pointwise: &[&[f64]]) -> Vec<f64> {
    let densities = relative_densities(pointwise);
    let count = pointwise[0].len();
    let mut weights = vec![1.0 / pointwise.len() as f64; pointwise.len()];

    for _ in 0..MAX_STEPS {
        let mixed = |at: usize| {
            densities.iter().zip(&weights).map(|(model, weight)| weight * model[at]).sum()
        };
        let mixture: Vec<f64> = (0..count).map(mixed).collect();
        let derivative =
            |model: &Vec<f64>| model.iter().zip(&mixture).map(|(own, mixed)| own / mixed).sum();
        let derivatives: Vec<f64> = densities.iter().map(derivative).collect();

        let order = |a: &usize, b: &usize| derivatives[*a].total_cmp(&derivatives[*b]);
        let to = (0..weights.len()).max_by(order).unwrap_or(0);
        let from = (0..weights.len()).filter(|&at| weights[at] > 0.0).min_by(order).unwrap_or(0);
        if derivatives[to] - derivatives[from] <= TOLERANCE * count as f64 {
            break;
        }

        let amount = best_amount(&mixture, &densities[from], &densities[to], weights[from]);
        weights[from] -= amount;
        weights[to] += amount;
    }
    weights
}

/// Each model's densities, over the best model's at the same observation.
fn relative_densities(pointwise: &[&[f64]]) -> Vec<Vec<f64>> {
    let best_at =
        |at: usize| pointwise.iter().map(|model| model[at]).fold(f64::NEG_INFINITY, f64::max);
    let best = Vec::from_iter((0..pointwise[0].len()).map(best_at));
    let relative = |(own, best): (&f64, &f64)| math::exp(own - best).max(MIN_DENSITY);
    pointwise.iter().map(|model| model.iter().zip(&best).map(relative).collect()).collect()
}

/// How much weight to move from one model to another, up to `available`.
fn best_amount(mixture: &[f64], from: &[f64], to: &[f64], available: f64) -> f64 {
    let is_rising = |amount: f64| {
        let slope = |(mixed, (from, to)): (&f64, (&f64, &f64))| {
            (to - from) / (mixed + amount * (to - from)).max(MIN_DENSITY)
        };
        mixture.iter().zip(from.iter().zip(to)).map(slope).sum::<f64>() >= 0.0
    };
    if is_rising(available) {
        return available;
    }

    let (mut low, mut high) = (0.0, available);
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(low, high);
        if is_rising(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
