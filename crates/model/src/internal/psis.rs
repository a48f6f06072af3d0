//! Pareto smoothed importance sampling (PSIS).
//!
//! A generalised Pareto distribution is fitted to the largest weights. Its shape k says how far to
//! trust an estimate, and its quantiles can replace those weights to steady them. The fit's
//! constants are those of R's `loo::psis`, which a test holds it to.
//!
//! Vehtari, Simpson, Gelman, Yao and Gabry (2024), "Pareto smoothed importance sampling", Journal
//! of Machine Learning Research 25. The fit is that of Zhang and Stephens (2009), "A new and
//! efficient estimation method for the generalized Pareto distribution", Technometrics 51, 316–325.

use super::has_collapsed;
use buffon_core::{math, special, vector};
use std::f64::consts::LN_10;

/// The tail is this share of the n weights, or this multiple of √n if that is fewer.
const TAIL_SHARE: f64 = 0.2;
const TAIL_ROOT_MULTIPLE: f64 = 3.0;
const MIN_TAIL_WEIGHTS: usize = 5;
/// A prior worth this many weights pulls the shape towards this value.
const PRIOR_WEIGHTS: f64 = 10.0;
const PRIOR_SHAPE: f64 = 0.5;
/// The grid has this many points, and √n more.
const MIN_GRID_POINTS: usize = 30;
/// A weight this near the threshold, relative to it, may differ by rounding alone. A choice.
const TIE_TOLERANCE: f64 = 1e-9;
/// The usual limit of PSIS: beyond this shape, no practical number of draws is enough.
const MAX_SHAPE: f64 = 0.7;

/// The largest shape that so many draws can cope with, since a shape k needs about 10^(1/(1 − k)).
pub fn max_reliable_shape(draws: usize) -> f64 {
    (1.0 - LN_10 / math::ln(draws as f64)).min(MAX_SHAPE)
}

/// The shape of a tail that was fitted to weights that average 1. If none could be, that is because
/// a few weights swamp the rest, which gives ∞, or because the largest are equal, which gives −∞.
pub fn shape_or_limit(tail: Option<&ParetoTail>, weights: &[f64]) -> f64 {
    let count = weights.len() as f64;
    let share = count / vector::dot(weights, weights);
    match tail {
        Some(tail) => tail.shape,
        None if has_collapsed(share * count, share) => f64::INFINITY,
        None => f64::NEG_INFINITY,
    }
}

/// The distribution of the weights' excesses over a threshold.
#[derive(Clone, Debug, PartialEq)]
pub struct ParetoTail {
    pub shape: f64,
    scale: f64,
    threshold: f64,
    /// Where the weights above the threshold are, from the smallest to the largest.
    positions: Vec<usize>,
}

impl ParetoTail {
    /// `None` if fewer than five weights stand out from the rest by more than rounding.
    pub fn fit(weights: &[f64]) -> Option<Self> {
        Self::fit_correlated(weights, 1.0)
    }

    /// For draws that are each worth `efficiency` independent ones. Fewer need a longer tail.
    pub fn fit_correlated(weights: &[f64], efficiency: f64) -> Option<Self> {
        let n = weights.len() as f64;
        let tail_len =
            (TAIL_SHARE * n).min(TAIL_ROOT_MULTIPLE * (n / efficiency).sqrt()).ceil() as usize;
        let threshold_rank = weights.len().checked_sub(tail_len + 1)?;

        let order = |a: &usize, b: &usize| weights[*a].total_cmp(&weights[*b]).then(a.cmp(b));
        let mut all = Vec::from_iter(0..weights.len());
        let (_, &mut at_threshold, above) = all.select_nth_unstable_by(threshold_rank, order);
        let threshold = weights[at_threshold];
        let mut positions = above.to_vec();
        positions.retain(|&at| weights[at] > threshold * (1.0 + TIE_TOLERANCE));
        if positions.len() < MIN_TAIL_WEIGHTS {
            return None;
        }
        positions.sort_unstable_by(order);

        let excesses = Vec::from_iter(positions.iter().map(|&at| weights[at] - threshold));
        let (shape, scale) = zhang_stephens(&excesses);
        let count = positions.len() as f64;
        let shape = (count * shape + PRIOR_WEIGHTS * PRIOR_SHAPE) / (count + PRIOR_WEIGHTS);
        if !shape.is_finite() {
            return None;
        }
        Some(Self { shape, scale, threshold, positions })
    }

    /// Puts evenly spaced quantiles in place of the largest weights, none above the largest.
    pub fn smooth(&self, weights: &mut [f64]) {
        let count = self.positions.len() as f64;
        let largest = weights.iter().copied().fold(0.0, f64::max);
        for (rank, &position) in self.positions.iter().enumerate() {
            let hazard = -math::ln_1p(-(rank as f64 + 0.5) / count);
            let excess = if self.shape == 0.0 {
                hazard
            } else {
                math::exp_m1(self.shape * hazard) / self.shape
            };
            weights[position] = (self.threshold + self.scale * excess).min(largest);
        }
    }
}

/// The shape and scale of sorted, positive excesses.
///
/// Given θ = −shape / scale, the likeliest shape has a closed form. θ is averaged over a grid, with
/// that profile likelihood as its weight.
fn zhang_stephens(excesses: &[f64]) -> (f64, f64) {
    let n = excesses.len() as f64;
    let first_quartile = excesses[(excesses.len() + 2) / 4 - 1];
    let largest = excesses[excesses.len() - 1];
    let shape_at = |theta: f64| excesses.iter().map(|x| math::ln_1p(-theta * x)).sum::<f64>() / n;

    let points = MIN_GRID_POINTS + excesses.len().isqrt();
    let grid = (0..points).map(|point| {
        let offset = 1.0 - (points as f64 / (point as f64 + 0.5)).sqrt();
        1.0 / largest + offset / (3.0 * first_quartile)
    });
    let ln_likelihoods = Vec::from_iter(grid.clone().map(|theta| {
        let shape = shape_at(theta);
        n * (math::ln(-theta / shape) - shape - 1.0)
    }));

    let ln_total = special::ln_sum_exp(&ln_likelihoods);
    let theta: f64 = grid
        .zip(ln_likelihoods)
        .map(|(theta, ln_likelihood)| theta * math::exp(ln_likelihood - ln_total))
        .sum();
    let shape = shape_at(theta);
    (shape, -shape / theta)
}
