//! Vectors that are ordered or have a fixed sum. None of these takes an empty one.
//!
//! Column j of Helmert's basis H has j ones, then −j, then zeros, all over √(j(j + 1)). The columns
//! are orthonormal and sum to zero, so no element is singled out. The softmax of Hu is the inverse
//! of the isometric log ratio transform.

use super::support::{Breach, EQUALITY_TOLERANCE};
use buffon_core::math::{exp, ln};
use buffon_core::vector::dot;

#[inline]
pub(super) fn constrain_ordered(free: &[f64], values: &mut [f64], is_positive: bool) -> f64 {
    let mut ln_jacobian = if is_positive { free[0] } else { 0.0 };
    values[0] = if is_positive { exp(free[0]) } else { free[0] };
    for index in 1..values.len() {
        ln_jacobian += free[index];
        values[index] = values[index - 1] + exp(free[index]);
    }
    ln_jacobian
}

#[inline]
pub(super) fn pull_back_ordered(
    values: &[f64],
    gradient: &mut [f64],
    weight: f64,
    free_gradient: &mut [f64],
    is_positive: bool,
) {
    // Each free value moves all the later elements with it.
    for index in (1..values.len()).rev() {
        gradient[index - 1] += gradient[index];
        free_gradient[index] = gradient[index] * (values[index] - values[index - 1]) + weight;
    }
    free_gradient[0] = if is_positive { gradient[0] * values[0] + weight } else { gradient[0] };
}

pub(super) fn unconstrain_ordered(values: &[f64], free: &mut [f64], is_positive: bool) {
    free[0] = if is_positive { ln(values[0]) } else { values[0] };
    for index in 1..values.len() {
        free[index] = ln(values[index] - values[index - 1]);
    }
}

/// The length of Helmert's column `j`, from 1 up, before it is normalised.
#[inline]
fn column_norm(j: usize) -> f64 {
    (j as f64 * (j as f64 + 1.0)).sqrt()
}

/// Writes Hu. It keeps lengths, so its log Jacobian is zero.
#[inline]
pub(super) fn constrain_sum_to_zero(free: &[f64], values: &mut [f64]) -> f64 {
    let mut of_later_columns = 0.0;
    for j in (1..values.len()).rev() {
        let coefficient = free[j - 1] / column_norm(j);
        values[j] = of_later_columns - j as f64 * coefficient;
        of_later_columns += coefficient;
    }
    values[0] = of_later_columns;
    0.0
}

/// Writes Hᵀx, which both inverts H and pulls a gradient back through it.
#[inline]
pub(super) fn project(mut elements: impl Iterator<Item = f64>, free: &mut [f64]) {
    let mut sum_before = elements.next().unwrap_or(0.0);
    for (j, (u, x)) in (1..).zip(free.iter_mut().zip(elements)) {
        *u = (sum_before - j as f64 * x) / column_norm(j);
        sum_before += x;
    }
}

pub(super) fn unconstrain_sum_to_zero(values: &[f64], free: &mut [f64]) -> Result<(), Breach> {
    let size: f64 = values.iter().map(|x| x.abs()).sum();
    if values.iter().sum::<f64>().abs() > EQUALITY_TOLERANCE * size {
        return Err(Breach { index: 0, rule: "part of a vector that sums to 0" });
    }
    project(values.iter().copied(), free);
    Ok(())
}

/// The last element has no free value: the others are log ratios to it.
#[inline]
pub(super) fn constrain_simplex(free: &[f64], values: &mut [f64]) -> f64 {
    values[..free.len()].copy_from_slice(free);
    values[free.len()] = 0.0;
    softmax(values)
}

#[inline]
pub(super) fn constrain_symmetric_simplex(free: &[f64], values: &mut [f64]) -> f64 {
    constrain_sum_to_zero(free, values);
    // The map from u to the log ratios with the last element has the determinant √n.
    softmax(values) + 0.5 * ln(values.len() as f64)
}

/// In place, of values whose largest is not negative. Returns the sum of the logs of the results,
/// which is the log Jacobian from log ratios.
#[inline]
fn softmax(values: &mut [f64]) -> f64 {
    let sum_before: f64 = values.iter().sum();

    // Taking out the largest keeps the exponentials from overflowing.
    let max = values.iter().copied().fold(0.0, f64::max);
    for x in values.iter_mut() {
        *x = exp(*x - max);
    }
    let total: f64 = values.iter().sum();
    for x in values.iter_mut() {
        *x /= total;
    }
    sum_before - values.len() as f64 * (max + ln(total))
}

/// In place, to the arguments of the softmax.
#[inline]
pub(super) fn pull_back_softmax(values: &[f64], gradient: &mut [f64], weight: f64) {
    let shift = dot(values, gradient) + weight * values.len() as f64;
    for (derivative, x) in gradient.iter_mut().zip(values) {
        *derivative = x * (*derivative - shift) + weight;
    }
}

pub(super) fn unconstrain_simplex(values: &[f64], free: &mut [f64]) -> Result<(), Breach> {
    check_unit_sum(values)?;
    let ln_last = ln(values[free.len()]);
    for (u, &x) in free.iter_mut().zip(values) {
        *u = ln(x) - ln_last;
    }
    Ok(())
}

pub(super) fn unconstrain_symmetric_simplex(
    values: &[f64],
    free: &mut [f64],
) -> Result<(), Breach> {
    check_unit_sum(values)?;
    project(values.iter().map(|&x| ln(x)), free);
    Ok(())
}

fn check_unit_sum(values: &[f64]) -> Result<(), Breach> {
    if (values.iter().sum::<f64>() - 1.0).abs() < EQUALITY_TOLERANCE {
        return Ok(());
    }
    Err(Breach { index: 0, rule: "part of a simplex that sums to 1" })
}
