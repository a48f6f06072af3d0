//! The Hessian from differences of gradients, with which BFGS checks its answer.

use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{coordinate_step, difference, scaled, spacing};
use crate::SQRT_EPSILON;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::Array2;
use buffon_core::vector::dot;
use buffon_core::{Cause, Result};

/// Smaller eigenvalues of the scaled Hessian are lost in the error of the differences.
const MIN_EIGENVALUE: f64 = 1e-10;
/// A difference spans at least this many gaps between floats. It is a choice: the function's own
/// rounding of its argument then costs a few percent at most.
pub(super) const MIN_STEP_SPACINGS: f64 = 32.0;
/// The curvature is not constant if it changes by this share when the step doubles. It is a choice.
const MAX_CURVATURE_CHANGE: f64 = 0.1;
/// A step that does not suit the function's width changes by this factor, up to this many times.
const RESIZING: f64 = 100.0;
const MAX_RESIZINGS: u32 = 8;
/// A step of √ε widths changes the value by ε times its size. One that changes it by this share is
/// a hundred times shorter, and loses digits to rounding.
const MIN_RELATIVE_CHANGE: f64 = 1e-4 * f64::EPSILON;
/// Such a step grows, but not past this share of the coordinate's extent, since a large constant in
/// the value makes the function seem wider than it is.
const MAX_STEP: f64 = 1e-4;

/// The eigendecomposition of the Hessian of the free coordinates, scaled to a unit diagonal.
pub(super) struct Hessian {
    /// In ascending order.
    eigenvalues: Vec<f64>,
    /// The eigenvectors, as directions in the original coordinates.
    pub(super) axes: Vec<Vec<f64>>,
    /// The size of the diagonal before scaling.
    pub(super) curvatures: Vec<f64>,
    /// The step that each coordinate's differences took.
    pub(super) steps: Vec<f64>,
    /// The inverse's diagonal for the coordinates that are held on a bound, and 0 for the others.
    held_diagonal: Vec<f64>,
    /// Whether it is singular, or the spacing of floats forced a step over which it is not constant.
    pub(super) is_rough: bool,
}

/// The derivative of the gradient along one coordinate.
struct Row {
    derivatives: Vec<f64>,
    step: f64,
}

impl Hessian {
    pub(super) fn measure(
        objective: &mut Objective<'_>,
        precision: &Precision,
        point: &Point,
        is_free: &[bool],
    ) -> Result<Self> {
        let dimension = point.x.len();
        let extents = precision.extents(&point.x);
        let mut rows = Vec::with_capacity(dimension);
        for (index, &extent) in extents.iter().enumerate() {
            rows.push(Row::measure(objective, precision, point, index, extent)?);
        }
        let curvatures: Vec<f64> = (0..dimension).map(|i| rows[i].derivatives[i].abs()).collect();

        // With a unit diagonal, small eigenvalues mean dependence and not merely small units.
        let factor =
            |i: usize| if curvatures[i] == 0.0 { extents[i] } else { curvatures[i].sqrt().recip() };
        let free: Vec<usize> = (0..dimension).filter(|&i| is_free[i]).collect();
        let matrix = Array2::from_shape_fn((free.len(), free.len()), |(row, column)| {
            // The factors go in a fixed order, which keeps the matrix exactly symmetric.
            let (i, j) = (free[row.min(column)], free[row.max(column)]);
            rows[i].derivatives[j].midpoint(rows[j].derivatives[i]) * factor(i) * factor(j)
        });

        let mut eigenvalues = Vec::new();
        let mut axes = vec![vec![0.0; dimension]; free.len()];
        if !free.is_empty() {
            let eigen =
                SymmetricEigen::new(&matrix).map_err(|_| objective.fail(Cause::Unbounded))?;
            eigenvalues = eigen.values().to_vec();
            for ((row, k), entry) in eigen.vectors().indexed_iter() {
                axes[k][free[row]] = entry * factor(free[row]);
            }
        }

        let held_entry = |i: usize| if is_free[i] { 0.0 } else { factor(i) * factor(i) };
        let held_diagonal = (0..dimension).map(held_entry).collect();
        let steps = rows.iter().map(|row| row.step).collect();

        let mut is_rough = eigenvalues.first().is_some_and(|&least| least < MIN_EIGENVALUE);
        for &i in &free {
            if rows[i].step == MIN_STEP_SPACINGS * spacing(point.x[i]) {
                let longer = Row::with_step(objective, point, i, 2.0 * rows[i].step)?;
                let change = longer.derivatives[i] - rows[i].derivatives[i];
                is_rough |= change.abs() > MAX_CURVATURE_CHANGE * curvatures[i];
            }
        }
        Ok(Self { eigenvalues, axes, curvatures, steps, held_diagonal, is_rough })
    }

    /// The rows of the inverse, with every eigenvalue made positive so that its steps go downhill.
    pub(super) fn positive_inverse(&self) -> Vec<Vec<f64>> {
        // The inverse is RRᵀ, where column k of R is axis k over the root of its eigenvalue.
        let root_row = |i: usize| -> Vec<f64> {
            let columns = self.axes.iter().zip(&self.eigenvalues);
            columns.map(|(axis, value)| axis[i] / value.abs().max(MIN_EIGENVALUE).sqrt()).collect()
        };
        let root: Vec<Vec<f64>> = (0..self.steps.len()).map(root_row).collect();
        let mut rows: Vec<Vec<f64>> =
            root.iter().map(|a| root.iter().map(|b| dot(a, b)).collect()).collect();
        for (i, entry) in self.held_diagonal.iter().enumerate() {
            rows[i][i] += entry;
        }
        rows
    }
}

impl Row {
    /// A one-sided difference, whose step is about √ε of the function's width.
    fn measure(
        objective: &mut Objective<'_>,
        precision: &Precision,
        point: &Point,
        index: usize,
        extent: f64,
    ) -> Result<Self> {
        let dimension = point.x.len();
        let shortest = MIN_STEP_SPACINGS * spacing(point.x[index]);
        let size = point.value.abs().max(objective.unit);
        let mut row =
            Self::with_step(objective, point, index, shortest.max(SQRT_EPSILON * extent))?;
        let mut has_shrunk = false;

        for _ in 0..MAX_RESIZINGS {
            let change = row.derivatives[index].abs() * row.step * row.step;
            let step = coordinate_step(dimension, index, row.step);
            let is_too_long = row.step > shortest && !precision.is_narrow(point, &step, change);
            let is_too_short =
                change < MIN_RELATIVE_CHANGE * size && RESIZING * row.step <= MAX_STEP * extent;

            let step = if is_too_long {
                has_shrunk = true;
                shortest.max(row.step / RESIZING)
            } else if is_too_short && !has_shrunk {
                RESIZING * row.step
            } else {
                break;
            };
            row = Self::with_step(objective, point, index, step)?;
        }
        Ok(row)
    }

    /// The difference away from the nearer bound, or the other way if that is infeasible.
    fn with_step(
        objective: &mut Objective<'_>,
        point: &Point,
        index: usize,
        step: f64,
    ) -> Result<Self> {
        let inward = objective.bounds.inward(index, point.x[index]);
        let direction = coordinate_step(point.x.len(), index, step);
        for sign in [inward, -inward] {
            let x = objective.bounds.along(&point.x, &direction, sign);
            let taken = x[index] - point.x[index];
            if taken == 0.0 {
                continue;
            }
            let nearby = objective.probe(x)?;
            if nearby.value.is_finite() {
                let change = difference(&nearby.gradient, &point.gradient);
                return Ok(Self { derivatives: scaled(&change, taken.recip()), step });
            }
        }
        Ok(Self { derivatives: vec![0.0; point.x.len()], step })
    }
}
