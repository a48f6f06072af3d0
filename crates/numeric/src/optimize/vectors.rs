//! Small operations on points and steps.

/// (√5 − 1) / 2, whose multiples fill the unit interval most evenly.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub(crate) fn scaled(vector: &[f64], factor: f64) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

/// Adds `factor` · `term` to `sum`.
pub(super) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

pub(super) fn max_abs(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, entry| entry.abs().max(largest))
}

/// The largest entry of `step`, each in its own unit.
pub(super) fn max_ratio(step: &[f64], units: &[f64]) -> f64 {
    step.iter().zip(units).fold(0.0, |largest, (entry, unit)| (entry.abs() / unit).max(largest))
}

/// A step of this length along one coordinate.
pub(crate) fn coordinate_step(dimension: usize, index: usize, length: f64) -> Vec<f64> {
    let mut step = vec![0.0; dimension];
    step[index] = length;
    step
}

/// The gap between `x` and the next `f64` away from zero.
pub(crate) fn spacing(x: f64) -> f64 {
    (x.abs().next_up() - x.abs()).min(f64::MAX)
}

/// Numbers from ½ to 1 in size and of either sign, with no pattern that a function is likely to
/// share. Each `pattern` gives others, and always the same ones.
pub(super) fn irregular(pattern: usize) -> impl Iterator<Item = f64> {
    // The fractional parts of an irrational multiple of k² are equidistributed, and so are pairs.
    let multiplier = (GOLDEN_RATIO * (pattern as f64 + 2.0).sqrt()).fract();
    let mut increment = multiplier;
    let mut fraction = 0.0;
    std::iter::repeat_with(move || {
        fraction = (fraction + increment).fract();
        increment = (increment + 2.0 * multiplier).fract();
        if fraction < 0.5 { fraction - 1.0 } else { fraction }
    })
}
