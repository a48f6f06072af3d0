//! Conjugate gradients on the scaled Hessian, with which limited-memory BFGS checks its answer.
//!
//! One solve finds the least curved direction, and another the Newton step. The residual of the
//! second, over the curvature from the first, bounds what is missing from that step.

use super::hessian_free::Curvature;
use super::objective::{Objective, Point};
use super::vectors::{add_scaled, irregular, max_abs, scaled};
use buffon_core::Result;
use buffon_core::vector::dot;

/// An irregular vector has a part of about 0.6 along any eigenvector. So once its residual is this
/// short, conjugate gradients have met the least curved direction, but for a chance of about 4%.
const SEEN_RESIDUAL: f64 = 0.03;
/// A smaller share of a coordinate's curvature is lost in the error of the differences.
const MIN_CURVATURE: f64 = 1e-9;
/// The Newton step is solved until what may be missing from it is this share of it. It is a choice.
const MAX_MISSING_SHARE: f64 = 0.5;

/// The least curved direction that was met.
pub(super) struct Softest {
    pub(super) direction: Vec<f64>,
    /// The size of its curvature, where that of a coordinate is about 1.
    pub(super) curvature: f64,
    /// Whether the search ran its course, and that curvature is clearly above zero.
    pub(super) is_curved: bool,
}

pub(super) struct NewtonStep {
    pub(super) step: Vec<f64>,
    /// How much may be missing from each of its entries.
    pub(super) missing: Vec<f64>,
}

/// The state of conjugate gradients on the scaled Hessian.
struct Solve {
    solution: Vec<f64>,
    residual: Vec<f64>,
    /// The direction with the least curvature so far, and that curvature.
    softest: Vec<f64>,
    least_curvature: f64,
}

impl Curvature {
    /// The Newton step. A coordinate close to a bound takes its own, as far as that bound.
    pub(super) fn newton_step(
        &self,
        objective: &mut Objective<'_>,
        softest: &Softest,
        max_products: u64,
    ) -> Result<NewtonStep> {
        let Point { x, gradient, .. } = &self.point;
        let terms = gradient.iter().zip(&self.steps);
        let downhill: Vec<f64> = terms.map(|(slope, step)| -slope * step / self.change).collect();
        let missing = |solve: &Solve| max_abs(&solve.residual) / softest.curvature;
        let is_done =
            |solve: &Solve| missing(solve) <= MAX_MISSING_SHARE * max_abs(&solve.solution);
        let solve =
            self.solve(objective, self.inside(downhill.iter().copied()), max_products, is_done)?;
        let is_solved = solve.solution.iter().any(|&entry| entry != 0.0);

        let entry = |i: usize| {
            if self.is_inside[i] && is_solved {
                return solve.solution[i] * self.steps[i];
            }
            let alone = downhill[i] * self.steps[i];
            alone.abs().min(objective.bounds.room_towards(i, x[i], alone)).copysign(alone)
        };
        let missing = self.inside(self.steps.iter().map(|step| missing(&solve) * step));
        Ok(NewtonStep { step: (0..x.len()).map(entry).collect(), missing })
    }

    /// Seeks the least curved direction by solving for an irregular vector. The gradient will not
    /// do, since it has next to no part along a valley's floor, and none along a saddle's way down.
    pub(super) fn softest(
        &self,
        objective: &mut Objective<'_>,
        max_products: u64,
    ) -> Result<Softest> {
        let right_side = self.inside(irregular(1));
        let is_done = |solve: &Solve| dot(&solve.residual, &solve.residual).sqrt() <= SEEN_RESIDUAL;
        let solve = self.solve(objective, right_side.clone(), max_products, is_done)?;

        // The solution weighs each eigenvector by the reciprocal of its curvature.
        let mut direction = &solve.solution;
        let mut curvature = dot(direction, &right_side) / dot(direction, direction);
        if !(0.0 < curvature && curvature < solve.least_curvature) {
            direction = &solve.softest;
            curvature = solve.least_curvature;
        }
        Ok(Softest {
            direction: direction
                .iter()
                .zip(&self.steps)
                .map(|(entry, step)| entry * step)
                .collect(),
            curvature: curvature.abs().max(f64::EPSILON),
            is_curved: is_done(&solve) && curvature > MIN_CURVATURE.max(self.graininess()),
        })
    }

    /// Conjugate gradients among the coordinates that are inside their bounds. They stop early at a
    /// direction that is not curved upwards.
    fn solve(
        &self,
        objective: &mut Objective<'_>,
        right_side: Vec<f64>,
        max_products: u64,
        is_done: impl Fn(&Solve) -> bool,
    ) -> Result<Solve> {
        let mut direction = right_side.clone();
        let mut solve = Solve {
            solution: vec![0.0; right_side.len()],
            softest: right_side.clone(),
            least_curvature: 1.0,
            residual: right_side,
        };

        for _ in 0..max_products {
            let squared_residual = dot(&solve.residual, &solve.residual);
            if !squared_residual.is_normal() || is_done(&solve) {
                break;
            }
            let length = max_abs(&direction);
            let Some(product) = self.product(objective, &scaled(&direction, length.recip()))?
            else {
                break;
            };
            let product = self.inside(product.iter().map(|entry| entry / self.change * length));
            let bend = dot(&direction, &product);
            let curvature = bend / dot(&direction, &direction);
            if curvature < solve.least_curvature {
                solve.softest.clone_from(&direction);
                solve.least_curvature = curvature;
            }
            if curvature <= 0.0 {
                break;
            }

            add_scaled(&mut solve.solution, squared_residual / bend, &direction);
            add_scaled(&mut solve.residual, -squared_residual / bend, &product);
            direction =
                scaled(&direction, dot(&solve.residual, &solve.residual) / squared_residual);
            add_scaled(&mut direction, 1.0, &solve.residual);
        }
        Ok(solve)
    }
}
