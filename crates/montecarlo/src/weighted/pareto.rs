//! A generalised Pareto law for the largest weights (Vehtari, Simpson, Gelman, Yao and Gabry, 2024).

use buffon_core::{math, special};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ParetoTail {
    pub(super) shape: f64,
    scale: f64,
    threshold: f64,
    /// Where the weights above the threshold are, from the smallest to the largest.
    positions: Vec<usize>,
}

impl ParetoTail {
    /// `None` if fewer than five weights stand out from the rest by more than rounding.
    pub(super) fn fit(weights: &[f64]) -> Option<Self> {
        let n = weights.len() as f64;
        let below = weights.len().checked_sub((0.2 * n).min(3.0 * n.sqrt()).ceil() as usize + 1)?;
        let order = |a: &usize, b: &usize| weights[*a].total_cmp(&weights[*b]).then(a.cmp(b));
        let mut all = Vec::from_iter(0..weights.len());
        let (_, &mut cut, above) = all.select_nth_unstable_by(below, order);
        let threshold = weights[cut];
        let mut positions = Vec::from_iter(
            above.iter().copied().filter(|&at| weights[at] > threshold * (1.0 + 1e-9)),
        );
        if positions.len() < 5 {
            return None;
        }
        positions.sort_unstable_by(order);
        let (shape, scale) =
            zhang_stephens(&Vec::from_iter(positions.iter().map(|&at| weights[at] - threshold)));
        // A prior worth ten weights pulls the shape towards ½.
        let count = positions.len() as f64;
        let shape = (count * shape + 5.0) / (count + 10.0);
        shape.is_finite().then_some(Self { shape, scale, threshold, positions })
    }

    /// Puts evenly spaced quantiles in place of the largest weights, none above the largest.
    pub(super) fn smooth(&self, weights: &mut [f64]) {
        let (count, largest) =
            (self.positions.len() as f64, weights.iter().copied().fold(0.0, f64::max));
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

/// The shape and scale of sorted, positive excesses: Zhang and Stephens's (2009) posterior mean.
fn zhang_stephens(excesses: &[f64]) -> (f64, f64) {
    let (n, points) = (excesses.len() as f64, 30 + excesses.len().isqrt());
    let (quartile, largest) =
        (excesses[(excesses.len() + 2) / 4 - 1], excesses[excesses.len() - 1]);
    let shape = |theta: f64| excesses.iter().map(|x| math::ln_1p(-theta * x)).sum::<f64>() / n;
    let grid = (0..points).map(|point| {
        1.0 / largest + (1.0 - (points as f64 / (point as f64 + 0.5)).sqrt()) / (3.0 * quartile)
    });
    let profile = |theta: f64| {
        let shape = shape(theta);
        n * (math::ln(-theta / shape) - shape - 1.0)
    };
    let likelihoods = Vec::from_iter(grid.clone().map(profile));
    let total = special::ln_sum_exp(&likelihoods);
    let theta: f64 = grid
        .zip(likelihoods)
        .map(|(theta, likelihood)| theta * math::exp(likelihood - total))
        .sum();
    (shape(theta), -shape(theta) / theta)
}
