//! Whether the terms of an importance sampling estimate have too heavy a tail for its error bar.

use super::psis::{ParetoTail, max_reliable_shape};
use buffon_core::{Moments, Warning, math};

/// From this Pareto shape on, the variance is infinite.
const MAX_SHAPE: f64 = 0.5;
/// Values that are bounded but spread over many scales also fit a large shape. They are told apart
/// by how many terms carry their variance, which is the number of terms over the kurtosis. With a
/// shape of ½ or more, it was seldom above this in simulations.
const MAX_CARRYING_TERMS: f64 = 200.0;
/// They are also told apart by Hill's estimate of the shape from this many of the largest. For a
/// shape of 0.6, it is below this limit about one time in fifty.
const TOP_VALUES: usize = 12;
const MIN_TOP_SHAPE: f64 = 0.3;
/// Below this estimate the values are clearly bounded. For a shape of ½, that happens less than
/// one time in a thousand.
const MAX_BOUNDED_SHAPE: f64 = 0.15;
/// Heavy weights do no harm if the integrand tames them, to this shape or less. It is a choice: the
/// values then have a skewness.
const MAX_TAMED_SHAPE: f64 = 1.0 / 3.0;

/// Judges a mean of `draws` terms, from a sample of such terms and of their weights.
pub(crate) fn judge_tails(weights: &[f64], values: &[f64], draws: u64) -> Option<Warning> {
    let shape = shape_of_few_large(values, draws)?;
    if let Some(tail) = ParetoTail::fit(weights)
        && tail.shape > max_reliable_shape(draws as usize)
        && shape > MAX_TAMED_SHAPE
    {
        return Some(Warning::heavy_weights(tail.shape));
    }
    judge_shape(shape)
}

/// The same, from the terms alone.
pub(super) fn judge_values(values: &[f64], draws: u64) -> Option<Warning> {
    judge_shape(shape_of_few_large(values, draws)?)
}

fn judge_shape(shape: f64) -> Option<Warning> {
    (shape > MAX_SHAPE).then(|| Warning::heavy_weighted_values(shape))
}

/// The Pareto shape of the values' magnitudes, if few enough of `draws` such terms would carry the
/// variance for it to matter.
fn shape_of_few_large(values: &[f64], draws: u64) -> Option<f64> {
    let kurtosis = Moments::of(values).ok()?.excess_kurtosis().ok()? + 3.0;
    let carrying_in_sample = values.len() as f64 / kurtosis;
    // A heavy tail's count grows far more slowly than the terms, and a light one's as fast. The
    // root lies between.
    let growth = (draws as f64 / values.len() as f64).sqrt();
    if carrying_in_sample * growth > MAX_CARRYING_TERMS {
        return None;
    }
    let magnitudes = Vec::from_iter(values.iter().map(|value| value.abs()));
    let shape = ParetoTail::fit(&magnitudes)?.shape;
    (!is_crowded_at_top(magnitudes, MIN_TOP_SHAPE)).then_some(shape)
}

/// Whether the largest terms are so close together as to overrule a warning from fewer of them.
pub(crate) fn is_bounded(values: &[f64]) -> bool {
    is_crowded_at_top(values.iter().map(|value| value.abs()).collect(), MAX_BOUNDED_SHAPE)
}

/// Whether the very largest values are close together, as they are under a bound.
fn is_crowded_at_top(mut magnitudes: Vec<f64>, max_shape: f64) -> bool {
    if magnitudes.len() <= TOP_VALUES {
        return false;
    }
    let (top, &mut next, _) = magnitudes.select_nth_unstable_by(TOP_VALUES, |a, b| b.total_cmp(a));
    let hill = top.iter().map(|value| math::ln(value / next)).sum::<f64>() / TOP_VALUES as f64;
    hill < max_shape
}
