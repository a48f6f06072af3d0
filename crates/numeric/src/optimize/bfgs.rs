//! The BFGS quasi-Newton method (Broyden, Fletcher, Goldfarb and Shanno).
//!
//! After each step, the approximate inverse Hessian H gets an update of rank two, with which it maps
//! the change in gradient to the step just taken.
//!
//! H can be far from the truth in directions that no step has tried. So when the steps stop, it is
//! replaced by a measured Hessian. The search ends only if that finds no step either, and a survey
//! along its axes finds the function rising all round.

use super::hessian::Hessian;
use super::noise;
use super::objective::{Objective, Point};
use super::optimum::Optimum;
use super::precision::Precision;
use super::quasi_newton::{Descent, ERROR_MARGIN, InverseHessian, masked, stalled};
use super::shape::Shape;
use super::survey::{DEGENERATE_MARGIN, Survey, settle_on_bounds};
use super::vectors::{max_ratio, scaled};
use buffon_core::Result;
use buffon_core::vector::dot;

/// Keeps the first H finite where the gradient is zero.
const MIN_SCALED_GRADIENT: f64 = 1e-150;
/// Measured Hessians in a row after which the value is no lower. By then the steps only follow the
/// noise in the gradient. It is a choice.
const MAX_IDLE_MEASUREMENTS: u32 = 8;
/// A degenerate minimum is surveyed by values too, up to this dimension. It is a choice, since that
/// takes evaluations in proportion to the dimension squared.
const MAX_CONTOUR_DIMENSION: usize = 50;
/// Surveys may send the search on this often. It is a choice: a true gradient needs a few.
pub(super) const MAX_RESTARTS: u32 = 100;

pub(crate) fn minimize(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    objective.has_gradient = true;
    let mut point = objective.start(start)?;
    let precision = Precision::measure(objective, &point)?;

    for _ in 0..MAX_RESTARTS {
        let Rest { mut descent, hessian, step } = descend(objective, &precision, point)?;
        descent.check_stall(objective, &precision, &step)?;
        descent.polish(objective, &step)?;

        let centre = &descent.point;
        let noise = descent.noise;
        let mut survey =
            Survey::by_values(centre, &precision, noise, hessian.curvatures).with_slopes();
        for axis in &hessian.axes {
            let first_step = scaled(axis, max_ratio(axis, &hessian.steps).recip());
            survey.walk_both_ways(objective, &first_step)?;
        }
        survey.cover(&scaled(&step, ERROR_MARGIN));

        // In one dimension the walks enclose the minimum, whatever its shape.
        let is_enclosed = hessian.axes.len() == 1;
        let has_kink = survey.has_kink && !is_enclosed;
        let is_degenerate = survey.is_degenerate || hessian.is_rough;
        if is_degenerate && !is_enclosed && survey.lower_ground(objective)?.is_none() {
            let errors = survey.errors.clone();
            if hessian.axes.len() <= MAX_CONTOUR_DIMENSION {
                let shape = Shape::measure(objective, centre, &hessian.steps, noise)?;
                survey = shape.survey(objective, &precision, centre, noise)?;
                survey.cover(&errors);
            } else {
                survey.cover(&scaled(&errors, DEGENERATE_MARGIN));
            }
        }
        if let Some(lower) = survey.lower_ground(objective)? {
            point = lower;
            continue;
        }
        if has_kink {
            break;
        }

        let errors = survey.errors;
        let best = settle_on_bounds(objective, descent.point, &errors, descent.noise)?;
        return Ok(precision.conclude(objective, best, &errors));
    }
    Err(stalled(objective))
}

/// Where the steps have stopped, with the Hessian there and its Newton step.
struct Rest {
    descent: Descent,
    hessian: Hessian,
    step: Vec<f64>,
}

fn descend(objective: &mut Objective<'_>, precision: &Precision, start: Point) -> Result<Rest> {
    let mut inverse = Dense::guess(objective, &start, &precision.extents(&start.x));
    let mut descent = Descent::new(start);
    let mut measured_value = f64::INFINITY;
    let mut idle_measurements = 0;

    // Every round evaluates the function, so the limit on evaluations bounds this loop.
    loop {
        let proposal = descent.propose(&objective.bounds, &inverse);
        if descent.advance(objective, precision, &mut inverse, &proposal)? {
            continue;
        }

        let hessian = Hessian::measure(objective, precision, &descent.point, &proposal.is_free)?;
        descent.noise = noise::measure(objective, precision, &descent.point, &hessian.steps)?;
        inverse = Dense { rows: hessian.positive_inverse(), is_guess: false };

        let newton = descent.propose(&objective.bounds, &inverse);
        let is_idle = !descent.has_gained(measured_value, &newton.step);
        idle_measurements = if is_idle { idle_measurements + 1 } else { 0 };
        measured_value = measured_value.min(descent.point.value);

        descent.wake();
        if idle_measurements >= MAX_IDLE_MEASUREMENTS
            || !descent.advance(objective, precision, &mut inverse, &newton)?
        {
            return Ok(Rest { descent, hessian, step: newton.step });
        }
    }
}

/// H as a full matrix.
struct Dense {
    rows: Vec<Vec<f64>>,
    /// Whether it is based on the scales of the coordinates alone.
    is_guess: bool,
}

impl Dense {
    /// A diagonal whose step moves no coordinate by more than half its scale.
    fn guess(objective: &Objective<'_>, point: &Point, scales: &[f64]) -> Self {
        let can_move =
            |&i: &usize| objective.bounds.room_towards(i, point.x[i], -point.gradient[i]) > 0.0;
        let scaled_gradient =
            (0..scales.len()).filter(can_move).map(|i| (point.gradient[i] * scales[i]).abs());
        let largest = scaled_gradient.fold(MIN_SCALED_GRADIENT, f64::max);

        let mut rows = vec![vec![0.0; scales.len()]; scales.len()];
        for (i, scale) in scales.iter().enumerate() {
            rows[i][i] = 0.5 * scale * (scale / largest);
        }
        Self { rows, is_guess: true }
    }
}

impl InverseHessian for Dense {
    fn times(&self, gradient: &[f64], is_free: &[bool]) -> Vec<f64> {
        let entry =
            |(row, &is_free): (&Vec<f64>, &bool)| if is_free { dot(row, gradient) } else { 0.0 };
        self.rows.iter().zip(is_free).map(entry).collect()
    }

    /// Only a coordinate that is on its bound is held.
    fn lone_step(&self, _: usize) -> f64 {
        0.0
    }

    fn update(&mut self, s: Vec<f64>, y: Vec<f64>, is_free: &[bool]) {
        let y = masked(&y, is_free);
        let curvature = dot(&s, &y);
        // yᵀHy / sᵀy, which is 1 when H has the right size along this step.
        let size_ratio = dot(&y, &self.times(&y, is_free)) / curvature;
        if !(curvature > 0.0 && size_ratio.is_normal()) {
            // The update would not keep H positive definite.
            return;
        }
        if std::mem::take(&mut self.is_guess) {
            for entry in self.rows.iter_mut().flatten() {
                *entry /= size_ratio;
            }
        }

        // With u = Hy / sᵀy, H gains (1 + yᵀu) ssᵀ / sᵀy − usᵀ − suᵀ.
        let u: Vec<f64> = self.rows.iter().map(|row| dot(row, &y) / curvature).collect();
        let weight = (1.0 + dot(&y, &u)) / curvature;
        for (i, row) in self.rows.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += weight * (s[i] * s[j]) - (u[i] * s[j] + s[i] * u[j]);
            }
        }
    }
}
