//! The quasi-Newton search, and the check of its answer.

use super::Optimum;
use super::line_search::{Point, search};
use super::objective::{Objective, noise};
use crate::{SQRT_EPSILON, Stop};
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::Array2;
use buffon_core::vector::dot;
use buffon_core::{Cause, Result};

/// Curvatures below this share of the largest are lost in the error of the differences.
const FLAT: f64 = 1e-10;

/// An approximation to the inverse Hessian.
struct Inverse(Vec<Vec<f64>>);

impl Inverse {
    fn times(&self, vector: &[f64], factor: f64) -> Vec<f64> {
        self.0.iter().map(|row| factor * dot(row, vector)).collect()
    }

    fn update(&mut self, from: &Point, to: &Point, is_first: bool) {
        let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let (step, change) = (minus(&to.x, &from.x), minus(&to.gradient, &from.gradient));
        let curvature = dot(&step, &change);
        let ratio = dot(&change, &self.times(&change, 1.0)) / curvature;
        if !(curvature > 0.0 && ratio.is_normal()) {
            return;
        }
        if is_first {
            self.0.iter_mut().flatten().for_each(|entry| *entry /= ratio);
        }
        let image = self.times(&change, 1.0 / curvature);
        let weight = (1.0 + dot(&change, &image)) / curvature;
        for (i, row) in self.0.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += weight * (step[i] * step[j]) - (image[i] * step[j] + step[i] * image[j]);
            }
        }
    }
}

pub(super) fn run(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    let mut point = Point::at(objective, start.to_vec())?;
    objective.feasible(start, point.value)?;
    let scales = objective.scales(start, point.value)?;
    let units = |point: &Point| -> Vec<f64> {
        point.x.iter().zip(&scales).map(|(x, &scale)| x.abs().max(scale)).collect()
    };
    let mut inverse = first_inverse(&point, &units(&point));
    let (mut is_first, mut is_measured) = (true, false);
    // Every round evaluates the function, so the limit on evaluations bounds this loop.
    loop {
        let (step, units) = (inverse.times(&point.gradient, -1.0), units(&point));
        objective.error = step.iter().fold(0.0, |size, entry| entry.abs().max(size));
        let is_within =
            |share: f64| step.iter().zip(&units).all(|(entry, unit)| entry.abs() <= share * unit);
        let is_small = is_within(objective.tolerance());
        let next = if is_small { None } else { search(objective, &point, &step)? };
        if let Some(next) = next.filter(|next| next.x != point.x) {
            inverse.update(&point, &next, is_first);
            (point, is_first, is_measured) = (next, false, false);
        } else if !is_measured {
            let curvature = Curvature::measure(objective, &point, &units)?;
            let lower = curvature.leave_saddle(objective, &point)?;
            (inverse, is_first, is_measured) = (curvature.inverse(), false, lower.is_none());
            point = lower.unwrap_or(point);
        } else if is_small || -dot(&step, &point.gradient) <= 1e3 * noise(point.value) {
            let stop = if is_small { Stop::Converged } else { Stop::RoundingLimit };
            let error =
                2.0 * objective.error + f64::EPSILON * units.iter().copied().fold(0.0, f64::max);
            return Ok(objective.finish(point.x, point.value, error, stop));
        } else {
            let reason = "no step along the gradient helps; the gradient may be wrong, the \
                          function not smooth, or the optimum on a boundary";
            return Err(objective.fail(Cause::Stalled { reason }));
        }
    }
}

/// A diagonal whose step moves no coordinate by more than half its unit.
fn first_inverse(point: &Point, units: &[f64]) -> Inverse {
    let pulls = point.gradient.iter().zip(units).map(|(slope, unit)| (slope * unit).abs());
    let strongest = pulls.fold(1e-150, f64::max);
    let entry =
        |i: usize, j: usize| if i == j { 0.5 * units[i] * (units[i] / strongest) } else { 0.0 };
    Inverse((0..units.len()).map(|i| (0..units.len()).map(|j| entry(i, j)).collect()).collect())
}

/// The Hessian's principal axes, and the curvature along each.
struct Curvature {
    axes: Vec<Vec<f64>>,
    values: Vec<f64>,
    units: Vec<f64>,
}

impl Curvature {
    fn measure(objective: &mut Objective<'_>, point: &Point, units: &[f64]) -> Result<Self> {
        let size = units.len();
        let mut hessian = Array2::zeros((size, size));
        for (i, mut row) in hessian.rows_mut().into_iter().enumerate() {
            for share in [SQRT_EPSILON, -SQRT_EPSILON] {
                let mut x = point.x.clone();
                x[i] += share * units[i];
                let probe = Point::at(objective, x)?;
                if probe.value.is_finite() {
                    (0..size).for_each(|j| {
                        row[j] = (probe.gradient[j] - point.gradient[j]) / (probe.x[i] - point.x[i])
                    });
                    break;
                }
            }
        }
        // With a unit diagonal, small eigenvalues mean dependence and not merely small units.
        let scale = |i: usize| {
            if hessian[[i, i]] == 0.0 { units[i] } else { 1.0 / hessian[[i, i]].abs().sqrt() }
        };
        let scaled = Array2::from_shape_fn((size, size), |(i, j)| {
            hessian[[i, j]].midpoint(hessian[[j, i]]) * scale(i.min(j)) * scale(i.max(j))
        });
        let eigen = SymmetricEigen::new(&scaled).map_err(|_| objective.fail(Cause::Unbounded))?;
        let vectors = eigen.vectors();
        let axes =
            (0..size).map(|k| (0..size).map(|i| vectors[[i, k]] * scale(i)).collect()).collect();
        Ok(Self { axes, values: eigen.values().to_vec(), units: units.to_vec() })
    }

    /// A clearly lower point along the axis of negative curvature, if there is one.
    fn leave_saddle(&self, objective: &mut Objective<'_>, point: &Point) -> Result<Option<Point>> {
        if self.values[0] < -1e-6 {
            let reach =
                self.axes[0].iter().zip(&self.units).map(|(entry, unit)| entry.abs() / unit);
            let reach = reach.fold(0.0, f64::max);
            for share in [0.1, -0.1, 1e-3, -1e-3, 1e-5, -1e-5] {
                let probe = point.moved(objective, &self.axes[0], share / reach)?;
                if probe.value < point.value - noise(point.value) {
                    return Ok(Some(probe));
                }
            }
        }
        Ok(None)
    }

    fn inverse(&self) -> Inverse {
        let size = self.axes.len();
        let weighted = |i: usize| -> Vec<f64> {
            self.axes
                .iter()
                .zip(&self.values)
                .map(|(axis, value)| axis[i] / value.abs().max(FLAT).sqrt())
                .collect()
        };
        let rows: Vec<Vec<f64>> = (0..size).map(weighted).collect();
        Inverse(rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect())
    }
}
