//! Minus the Hessian at a peak, by central differences whose steps follow the peak's width.

use super::objective::Objective;
use buffon_core::Result;
use buffon_core::ndarray::Array2;

/// A step lowers the log density by about this, which makes it 1/50 of a standard deviation. The
/// error of truncation is then near 1e-5 of a fourth derivative. It is a choice.
const DROP: f64 = 2e-4;
/// The drop is also at least this share of the log density, so that rounding leaves it five digits.
const MIN_RELATIVE_DROP: f64 = 1e5 * f64::EPSILON;
/// A step changes by at most this factor at a time, so these tries span the range of an `f64`.
const MAX_STEP_FACTOR: f64 = 100.0;
const MAX_TRIES: usize = 200;

/// `None` if the density does not fall smoothly along some coordinate.
pub(super) fn precision(objective: &Objective<'_>, peak: &[f64]) -> Result<Option<Array2<f64>>> {
    let top = objective.value(peak)?;
    let mut steps = Vec::new();
    for index in 0..peak.len() {
        let Some(step) = find_step(objective, peak, top, index)? else { return Ok(None) };
        steps.push(step);
    }

    let precision = match objective.has_gradient {
        true => by_gradients(objective, peak, &steps)?,
        false => by_values(objective, peak, &steps)?,
    };
    Ok(precision.iter().all(|entry| entry.is_finite()).then_some(precision))
}

/// A step that gives the wanted drop, to within a factor of two in its length.
fn find_step(
    objective: &Objective<'_>,
    peak: &[f64],
    top: f64,
    index: usize,
) -> Result<Option<f64>> {
    let wanted = DROP.max(MIN_RELATIVE_DROP * top.abs());
    let mut step = wanted.sqrt();
    for _ in 0..MAX_TRIES {
        let above = objective.value(&moved(peak, index, step))?;
        let below = objective.value(&moved(peak, index, -step))?;
        let drop = top - f64::midpoint(above, below);
        let factor = if drop > 0.0 { (wanted / drop).sqrt() } else { MAX_STEP_FACTOR };
        if (0.5..=2.0).contains(&factor) {
            // This is the step that is taken, after rounding.
            return Ok(Some((peak[index] + step) - peak[index]));
        }
        step *= factor.clamp(MAX_STEP_FACTOR.recip(), MAX_STEP_FACTOR);
    }
    Ok(None)
}

fn moved(state: &[f64], index: usize, step: f64) -> Vec<f64> {
    let mut moved = state.to_vec();
    moved[index] += step;
    moved
}

fn by_gradients(objective: &Objective<'_>, peak: &[f64], steps: &[f64]) -> Result<Array2<f64>> {
    let mut precision = Array2::zeros((peak.len(), peak.len()));
    let (mut above, mut below) = (peak.to_vec(), peak.to_vec());
    for (i, &step) in steps.iter().enumerate() {
        objective.with_gradient(&moved(peak, i, step), &mut above)?;
        objective.with_gradient(&moved(peak, i, -step), &mut below)?;
        for j in 0..peak.len() {
            // Each entry is measured twice, and gets the mean.
            let half = (below[j] - above[j]) / (4.0 * step);
            precision[[i, j]] += half;
            precision[[j, i]] += half;
        }
    }
    Ok(precision)
}

fn by_values(objective: &Objective<'_>, peak: &[f64], steps: &[f64]) -> Result<Array2<f64>> {
    let mut precision = Array2::zeros((peak.len(), peak.len()));
    for i in 0..peak.len() {
        let (above, below) = (moved(peak, i, steps[i]), moved(peak, i, -steps[i]));
        for j in 0..=i {
            let rise_along_j = |state: &[f64]| -> Result<f64> {
                Ok(objective.value(&moved(state, j, steps[j]))?
                    - objective.value(&moved(state, j, -steps[j]))?)
            };
            let entry = (rise_along_j(&below)? - rise_along_j(&above)?)
                / (2.0 * steps[i])
                / (2.0 * steps[j]);
            precision[[i, j]] = entry;
            precision[[j, i]] = entry;
        }
    }
    Ok(precision)
}
