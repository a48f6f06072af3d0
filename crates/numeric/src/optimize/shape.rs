//! A survey by values alone, along the principal axes of a contour just above the noise.

use super::contour::{Axis, Contour, Frame};
use super::objective::{Objective, Point};
use super::precision::Precision;
use super::survey::Survey;
use super::vectors::{add_scaled, coordinate_step, irregular, scaled};
use buffon_core::Result;
use std::ops::Range;

/// The contour lies this many times above the noise and the last simplex. It is a choice, which
/// gives its curvature about three digits.
const CONTOUR_RATIO: f64 = 1024.0;
/// The axes need only be of about the right length.
const CONTOUR_SLACK: f64 = 4.0;
/// On a parabola, this share of an axis is back at the level of the noise: 1/√`CONTOUR_RATIO`.
const FIRST_WALK_STEP: f64 = 1.0 / 32.0;
/// The share of its rise that is left at half an axis is ¼ on a parabola, ½ at a kink and 1/16 on a
/// quartic. This range is a choice that tells them apart.
const PARABOLIC_SHARES: Range<f64> = 0.22..0.28;
/// A fresh simplex is this many axes long. It is a choice, which lets it adapt before it shrinks.
const RESTART_SIZE: f64 = 1000.0;

/// The function's shape around the end of a search.
pub(super) struct Shape {
    /// A step along each coordinate that is not fixed, to the contour if it can be reached.
    coordinate_steps: Vec<Vec<f64>>,
    /// The contour's principal axes, if the coordinates are far from being those.
    rotated_axes: Vec<Vec<f64>>,
    /// The principal axes, and the steps along the coordinates that have no part in them.
    basis: Vec<Vec<f64>>,
    curvatures: Vec<f64>,
    /// The rise at the contour.
    target: f64,
    pub(super) is_parabolic: bool,
}

impl Shape {
    /// The function is thought to rise to about `level` within `sizes` of the centre.
    pub(super) fn measure(
        objective: &mut Objective<'_>,
        centre: &Point,
        sizes: &[f64],
        level: f64,
    ) -> Result<Self> {
        let dimension = centre.x.len();
        let target = CONTOUR_RATIO * level.max(f64::MIN_POSITIVE);
        let contour = Contour { centre, target, slack: CONTOUR_SLACK };

        let mut coordinate_steps = Vec::new();
        let mut curvatures = vec![0.0; dimension];
        let mut axes = Vec::new();
        let mut basis = Vec::new();
        let mut is_blocked = false;
        for index in objective.bounds.variables() {
            let guess = coordinate_step(dimension, index, sizes[index] / FIRST_WALK_STEP);
            let is_on_bound = objective.bounds.room(index, centre.x[index]) == 0.0;
            let axis = if is_on_bound { None } else { contour.reach(objective, &guess)? };
            if let Some(axis) = axis {
                curvatures[index] = 2.0 * axis.rise / axis.step[index] / axis.step[index];
                coordinate_steps.push(axis.step.clone());
                axes.push(axis);
            } else {
                is_blocked |= !is_on_bound;
                let inward = scaled(&guess, objective.bounds.inward(index, centre.x[index]));
                let one_sided =
                    contour.reach_by(&inward, |step| contour.rise(objective, step, 1.0))?;
                let step =
                    one_sided.map_or_else(|| scaled(&guess, FIRST_WALK_STEP), |axis| axis.step);
                coordinate_steps.push(step.clone());
                basis.push(step);
            }
        }

        let frame = contour.frame(objective, axes)?;
        let is_parabolic = match &frame {
            Frame::Conjugate(axes) => !is_blocked && is_parabolic(objective, contour, axes)?,
            _ => false,
        };
        let mut rotated_axes = match frame {
            Frame::Conjugate(axes) | Frame::Skew(axes) => {
                axes.into_iter().map(|axis| axis.step).collect()
            }
            Frame::Open(directions) => directions,
        };
        basis.extend(rotated_axes.iter().cloned());
        rotated_axes.retain(|axis| !coordinate_steps.contains(axis));
        Ok(Self { coordinate_steps, rotated_axes, basis, curvatures, target, is_parabolic })
    }

    /// Walks along the coordinates and the principal axes.
    pub(super) fn survey<'a>(
        &self,
        objective: &mut Objective<'_>,
        precision: &'a Precision,
        centre: &'a Point,
        noise: f64,
    ) -> Result<Survey<'a>> {
        let mut survey = Survey::by_values(centre, precision, noise, self.curvatures.clone());
        for step in self.coordinate_steps.iter().chain(&self.rotated_axes) {
            survey.walk_both_ways(objective, &scaled(step, FIRST_WALK_STEP))?;
        }

        // On a parabola, chance in the noise may end a walk before the function has really risen.
        // Otherwise the minimum may lie between the walks, but hardly outside the contour.
        let share =
            if self.is_parabolic { (CONTOUR_SLACK * noise / self.target).sqrt() } else { 1.0 };
        for step in &self.basis {
            survey.cover(&scaled(step, share));
        }
        Ok(survey)
    }

    /// The edges of a fresh simplex of this shape, which is turned differently on each run.
    pub(super) fn edges(&self, run: usize) -> Vec<Vec<f64>> {
        // A Householder reflection in the space of the basis.
        let normal: Vec<f64> = irregular(run).take(self.basis.len()).collect();
        let squared_length: f64 = normal.iter().map(|entry| entry * entry).sum();
        let edge = |(step, entry): (&Vec<f64>, &f64)| {
            let mut edge = step.clone();
            for (other, other_entry) in self.basis.iter().zip(&normal) {
                add_scaled(&mut edge, -2.0 * entry * other_entry / squared_length, other);
            }
            scaled(&edge, RESTART_SIZE)
        };
        self.basis.iter().zip(&normal).map(edge).collect()
    }
}

fn is_parabolic(
    objective: &mut Objective<'_>,
    contour: Contour<'_>,
    axes: &[Axis],
) -> Result<bool> {
    for axis in axes {
        if !PARABOLIC_SHARES.contains(&(contour.mean_rise(objective, &axis.step, 0.5)? / axis.rise))
        {
            return Ok(false);
        }
    }
    Ok(true)
}
