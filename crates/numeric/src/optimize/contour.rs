//! The shape of a function around its minimum, from values alone.
//!
//! Each step is sized so that the function rises by a set amount, which makes the result independent
//! of the coordinates' units and sizes. Second differences then give the curvature with the steps as
//! a basis. If that shows them to be far from conjugate, they are replaced by its principal axes and
//! sized again, so that a narrow valley is measured along its floor. None of this needs smoothness.

use super::objective::{Objective, Point};
use super::vectors::{add_scaled, scaled, spacing};
use buffon_core::Result;
use buffon_core::linalg::SymmetricEigen;
use buffon_core::ndarray::Array2;

// The sizing of a step. These are choices, which trade its evaluations against overshooting.
const MIN_STEP_FACTOR: f64 = 1e-3;
const MAX_STEP_FACTOR: f64 = 100.0;
/// The factor for a step that left the feasible region.
const INFEASIBLE_STEP_FACTOR: f64 = 0.1;
const MAX_RESIZINGS: u32 = 40;
/// The sizing gives up when a step that is too short and one too long are within this ratio.
const MIN_BRACKET_RATIO: f64 = 1.001;
/// It gives up sooner when the longer one is infeasible.
const MIN_INFEASIBLE_BRACKET_RATIO: f64 = 2.0;

/// A step is a whole multiple of this many gaps between floats, so its quarters are exact too.
pub(crate) const STEP_GRAIN: f64 = 4.0;

/// Steps are conjugate enough if their correlation matrix has no eigenvalue below this. It is a
/// choice, at which inverting the matrix loses less than a digit.
const MIN_CONJUGATE_EIGENVALUE: f64 = 0.25;
/// One rotation lengthens an axis by at most the root of the reciprocal of this.
const MIN_EIGENVALUE: f64 = 1e-6;
/// Each rotation gains about three digits in the ratio of the axes, so this is more than enough.
const MAX_ROTATIONS: u32 = 8;

/// The level around a minimum at which the function is measured.
#[derive(Clone, Copy)]
pub(crate) struct Contour<'a> {
    pub(crate) centre: &'a Point,
    /// The rise that a step aims for.
    pub(crate) target: f64,
    /// A rise within this factor of the target will do.
    pub(crate) slack: f64,
}

/// A step, and the mean rise of the function at that step to either side.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) step: Vec<f64>,
    pub(crate) rise: f64,
}

/// Directions that follow the contour's shape.
pub(crate) enum Frame {
    /// Steps that reach the contour and are nearly conjugate.
    Conjugate(Vec<Axis>),
    /// Steps that reach the contour, but that rotation did not make conjugate.
    Skew(Vec<Axis>),
    /// Directions along one of which the contour was not found.
    Open(Vec<Vec<f64>>),
}

impl Contour<'_> {
    /// The mean rise at ±`multiple`·`step`, which is infinite outside the feasible region.
    pub(crate) fn mean_rise(
        &self,
        objective: &mut Objective<'_>,
        step: &[f64],
        multiple: f64,
    ) -> Result<f64> {
        let ahead = self.rise(objective, step, multiple)?;
        if ahead == f64::INFINITY {
            return Ok(ahead);
        }
        Ok(ahead.midpoint(self.rise(objective, step, -multiple)?))
    }

    pub(crate) fn rise(
        &self,
        objective: &mut Objective<'_>,
        step: &[f64],
        multiple: f64,
    ) -> Result<f64> {
        let mut x = self.centre.x.clone();
        add_scaled(&mut x, multiple, step);
        Ok(objective.probe(x)?.value - self.centre.value)
    }

    /// The multiple of `step` that reaches the contour, if there is one.
    pub(crate) fn reach(
        &self,
        objective: &mut Objective<'_>,
        step: &[f64],
    ) -> Result<Option<Axis>> {
        self.reach_by(step, |step| self.mean_rise(objective, step, 1.0))
    }

    /// The same, with the rise at a step measured by `rise_at`.
    pub(crate) fn reach_by(
        &self,
        direction: &[f64],
        mut rise_at: impl FnMut(&[f64]) -> Result<f64>,
    ) -> Result<Option<Axis>> {
        let mut too_short = 0_f64;
        let mut too_long = f64::INFINITY;
        let mut min_ratio = MIN_BRACKET_RATIO;
        let mut length = 1.0;

        for _ in 0..MAX_RESIZINGS {
            let step = self.representable(direction, length);
            let rise = rise_at(&step)?;
            if (self.target / self.slack..self.target * self.slack).contains(&rise) {
                return Ok(Some(Axis { step, rise }));
            }

            if rise < self.target {
                too_short = length;
            } else {
                too_long = length;
                min_ratio =
                    if rise.is_finite() { MIN_BRACKET_RATIO } else { MIN_INFEASIBLE_BRACKET_RATIO };
            }
            if too_long < min_ratio * too_short {
                break;
            }

            // A smooth function rises as the step squared.
            let factor = (self.target / rise.max(f64::MIN_POSITIVE)).sqrt();
            length *= match rise.is_finite() {
                true => factor.clamp(MIN_STEP_FACTOR, MAX_STEP_FACTOR),
                false => INFEASIBLE_STEP_FACTOR,
            };
            if too_short > 0.0 && too_long.is_finite() {
                // Within the middle half of the bracket, on a log scale, it is sure to narrow.
                let margin = (too_long / too_short).sqrt().sqrt();
                length = length.max(too_short * margin).min(too_long / margin);
            }
        }
        Ok(None)
    }

    /// `length` · `direction`, rounded so that adding it to the centre is exact.
    fn representable(&self, direction: &[f64], length: f64) -> Vec<f64> {
        let entry = |(&x, entry): (&f64, &f64)| {
            let grain = STEP_GRAIN * spacing(x);
            let grains = (length * entry / grain).round();
            if grains.is_finite() { grains * grain } else { length * entry }
        };
        self.centre.x.iter().zip(direction).map(entry).collect()
    }

    /// The second derivatives with the axes as a basis, from differences at `multiple` of each.
    pub(crate) fn curvature(
        &self,
        objective: &mut Objective<'_>,
        axes: &[Axis],
        multiple: f64,
    ) -> Result<Array2<f64>> {
        let mut curvature = Array2::zeros((axes.len(), axes.len()));
        let factor = 2.0 / (multiple * multiple);
        for (i, axis) in axes.iter().enumerate() {
            let rise = match multiple {
                1.0 => axis.rise,
                _ => self.mean_rise(objective, &axis.step, multiple)?,
            };
            curvature[[i, i]] = factor * rise;

            // The rises at (a + b)/2 and (a − b)/2 differ by half the mixed derivative.
            for (j, other) in axes[..i].iter().enumerate() {
                let mut rise_between = |sign: f64| {
                    let mut step = axis.step.clone();
                    add_scaled(&mut step, sign, &other.step);
                    self.mean_rise(objective, &step, 0.5 * multiple)
                };
                let mixed = factor * (rise_between(1.0)? - rise_between(-1.0)?);
                curvature[[i, j]] = mixed;
                curvature[[j, i]] = mixed;
            }
        }
        Ok(curvature)
    }

    /// Rotates axes that reach the contour until they are nearly conjugate.
    pub(crate) fn frame(
        &self,
        objective: &mut Objective<'_>,
        mut axes: Vec<Axis>,
    ) -> Result<Frame> {
        if axes.len() < 2 {
            return Ok(Frame::Conjugate(axes));
        }
        for _ in 0..MAX_ROTATIONS {
            let curvature = self.curvature(objective, &axes, 1.0)?;
            let Some(principal) = principal_axes(&axes, &curvature) else { break };
            if principal[0].eigenvalue >= MIN_CONJUGATE_EIGENVALUE {
                return Ok(Frame::Conjugate(axes));
            }

            let guess = |axis: &PrincipalAxis| {
                let eigenvalue = axis.eigenvalue.abs().max(MIN_EIGENVALUE);
                scaled(&axis.direction, (2.0 * self.target / eigenvalue).sqrt())
            };
            let guesses: Vec<Vec<f64>> = principal.iter().map(guess).collect();
            for (axis, guess) in axes.iter_mut().zip(&guesses) {
                match self.reach(objective, guess)? {
                    Some(reached) => *axis = reached,
                    None => return Ok(Frame::Open(guesses)),
                }
            }
        }
        Ok(Frame::Skew(axes))
    }
}

/// An eigenvector of the curvature, after scaling that to a unit diagonal.
pub(crate) struct PrincipalAxis {
    /// In the original coordinates.
    pub(crate) direction: Vec<f64>,
    /// The second derivative along the direction.
    pub(crate) eigenvalue: f64,
}

/// The principal axes in ascending order of curvature, unless that is not finite.
pub(crate) fn principal_axes(axes: &[Axis], curvature: &Array2<f64>) -> Option<Vec<PrincipalAxis>> {
    let factors: Vec<f64> = curvature.diag().iter().map(|entry| entry.sqrt().recip()).collect();
    let correlation = Array2::from_shape_fn(curvature.dim(), |(i, j)| {
        curvature[[i, j]] * factors[i.min(j)] * factors[i.max(j)]
    });
    let eigen = SymmetricEigen::new(&correlation).ok()?;

    let principal_axis = |k: usize| {
        let mut direction = vec![0.0; axes[k].step.len()];
        for (j, axis) in axes.iter().enumerate() {
            add_scaled(&mut direction, eigen.vectors()[[j, k]] * factors[j], &axis.step);
        }
        PrincipalAxis { direction, eigenvalue: eigen.values()[k] }
    };
    Some((0..axes.len()).map(principal_axis).collect())
}
