//! Limited-memory BFGS.
//!
//! The approximate inverse Hessian is never formed. It is a diagonal matrix with the BFGS updates of
//! the last few steps, and two loops over those steps apply it to the gradient. When the steps stop,
//! the answer is checked as in BFGS, but through products with the Hessian alone.
//!
//! Source: Nocedal and Wright (2006), Numerical Optimization, second edition, algorithm 7.4.

use super::bfgs::{self, MAX_RESTARTS};
use super::conjugate_gradients::{NewtonStep, Softest};
use super::hessian_free::Curvature;
use super::noise;
use super::objective::{Objective, Point};
use super::optimum::Optimum;
use super::precision::{Precision, typical_size};
use super::quasi_newton::{Descent, ERROR_MARGIN, InverseHessian, Proposal, masked, stalled};
use super::survey::{DEGENERATE_MARGIN, Survey};
use super::vectors::{add_scaled, difference, max_abs, max_ratio, scaled};
use buffon_core::vector::dot;
use buffon_core::{Cause, Error, Result};
use std::collections::VecDeque;

/// The steps that are remembered, as in SciPy's L-BFGS-B.
const MEMORY: usize = 10;
/// Up to this dimension a full matrix is no larger than the remembered steps, so BFGS is used.
const MAX_DENSE_DIMENSION: usize = 2 * MEMORY;
/// Up to this dimension, BFGS takes over a search that stalls or whose answer is in doubt. It is a
/// choice, at which a full Hessian takes 2 MB and a fraction of a second.
const MAX_FALLBACK_DIMENSION: usize = 500;
/// It also takes over after this many steps for each coordinate. It is a choice: on a quadratic,
/// BFGS needs about one.
const MAX_STEPS_A_COORDINATE: u64 = 20;
/// The coordinates' widths are first measured after this many steps, and again each time that the
/// count has grown by the factor. Both are choices, which keep the cost to a small share.
const FIRST_MEASUREMENT: u64 = 60;
const MEASUREMENT_FACTOR: u64 = 3;
/// A Newton step of up to this many tolerances is taken as the last one. It is a choice: the step
/// removes most of the error that it measures.
const LAST_STEP_TOLERANCES: f64 = 32.0;
/// Newton steps in a row that lower the value no further. It is a choice.
const MAX_IDLE_NEWTON_STEPS: u32 = 4;
/// Conjugate gradients find a ridge's direction less exactly than a full Hessian does, so a false
/// rise along it can be this many times larger. It is a choice.
const FALSE_RISE_FACTOR: f64 = 1e5;
/// Conjugate gradients get at least this many products, and otherwise two for each step so far.
const MIN_PRODUCTS: u64 = 200;

pub(super) fn minimize(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    if start.len() <= MAX_DENSE_DIMENSION {
        return bfgs::minimize(objective, start);
    }
    match search(objective, start) {
        Err(Error::Unsolved(failure))
            if start.len() <= MAX_FALLBACK_DIMENSION
                && matches!(failure.cause(), Cause::Stalled { .. }) =>
        {
            let best = objective.best.x.clone();
            bfgs::minimize(objective, &best)
        }
        result => result,
    }
}

fn search(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    objective.has_gradient = true;
    let point = objective.start(start)?;
    let mut search = Search {
        precision: Precision::new(objective, &point.x, vec![0.0; start.len()]),
        inverse: Limited::new(vec![1.0; start.len()], &point),
        descent: Descent::new(point),
        steps: 0,
    };

    for _ in 0..MAX_RESTARTS {
        let Rest { curvature, softest, newton } = search.descend(objective)?;
        let Search { precision, descent, .. } = &mut search;
        descent.polish(objective, &newton.step)?;

        let curvatures = scaled(&curvature.diagonal(), FALSE_RISE_FACTOR);
        let survey = Survey::by_values(&descent.point, precision, descent.noise, curvatures);
        let mut survey = survey.with_slopes();
        for &index in &curvature.suspects {
            survey.walk_coordinate(objective, index, curvature.first_steps[index])?;
        }
        // A walk along one coordinate encloses its minimum, whatever the shape.
        survey.is_degenerate = false;
        let first_step =
            |direction: &[f64]| scaled(direction, max_ratio(direction, &curvature.steps).recip());
        survey.walk_both_ways(objective, &first_step(&newton.step))?;
        let is_degenerate_along_step = survey.is_degenerate;
        survey.walk_both_ways(objective, &first_step(&softest.direction))?;
        if let Some(lower) = survey.lower_ground(objective)? {
            search.inverse = Limited::new(search.inverse.widths, &lower);
            search.descent = Descent::new(lower);
            continue;
        }
        if survey.has_kink {
            break;
        }
        // Curvature may be lacking along a coordinate that a walk has enclosed, or at a minimum that
        // both the coordinates and the Newton step show to be degenerate.
        let largest = max_ratio(&softest.direction, &curvature.steps);
        let leads =
            |index: usize| softest.direction[index].abs() / curvature.steps[index] == largest;
        let is_explained = curvature.suspects.iter().any(|&i| leads(i) || is_degenerate_along_step);
        let is_plain = softest.is_curved && !survey.is_degenerate;
        if (start.len() <= MAX_FALLBACK_DIMENSION && !is_plain)
            || !(softest.is_curved || is_explained)
        {
            let reason =
                "the function is too flat in some direction for an optimum to be confirmed";
            return Err(objective.fail(Cause::Stalled { reason }));
        }

        survey.cover(&scaled(&newton.step, ERROR_MARGIN));
        survey.cover(&scaled(&newton.missing, ERROR_MARGIN));
        let errors =
            scaled(&survey.errors, if survey.is_degenerate { DEGENERATE_MARGIN } else { 1.0 });
        return Ok(search.precision.conclude(objective, search.descent.point, &errors));
    }
    Err(stalled(objective))
}

struct Search {
    precision: Precision,
    inverse: Limited,
    descent: Descent,
    steps: u64,
}

/// Where the steps have stopped: the curvature there, and its Newton step.
struct Rest {
    curvature: Curvature,
    softest: Softest,
    newton: NewtonStep,
}

impl Search {
    fn descend(&mut self, objective: &mut Objective<'_>) -> Result<Rest> {
        let mut next_measurement = self.steps + FIRST_MEASUREMENT;
        let mut measured_value = f64::INFINITY;
        let mut idle_newton_steps = 0;

        // Every round evaluates the function, so the limit on evaluations bounds this loop.
        loop {
            let dimension = self.descent.point.x.len();
            if dimension <= MAX_FALLBACK_DIMENSION
                && self.steps > MAX_STEPS_A_COORDINATE * dimension as u64
            {
                return Err(stalled(objective));
            }
            let proposal = self.descent.propose(&objective.bounds, &self.inverse);
            let has_moved = self.advance(objective, &proposal)?;
            if has_moved && self.steps < next_measurement {
                continue;
            }

            let point = &self.descent.point;
            let curvature =
                Curvature::measure(objective, &self.precision, point, &self.inverse.widths)?;
            self.inverse.adopt(&curvature, point);
            if has_moved {
                next_measurement *= MEASUREMENT_FACTOR;
                continue;
            }

            self.descent.noise =
                noise::measure(objective, &self.precision, point, &curvature.steps)?;
            let max_products = MIN_PRODUCTS.max(2 * self.steps);
            let softest = curvature.softest(objective, max_products)?;
            let newton = curvature.newton_step(objective, &softest, max_products)?;
            let is_idle = !self.descent.has_gained(measured_value, &newton.step);
            idle_newton_steps = if is_idle { idle_newton_steps + 1 } else { 0 };
            measured_value = measured_value.min(point.value);

            if self.is_last_step(&newton.step) {
                return Ok(Rest { curvature, softest, newton });
            }
            self.descent.wake();
            let proposal = Proposal { step: newton.step.clone(), ..proposal };
            if idle_newton_steps >= MAX_IDLE_NEWTON_STEPS || !self.advance(objective, &proposal)? {
                self.descent.check_stall(objective, &self.precision, &newton.step)?;
                return Ok(Rest { curvature, softest, newton });
            }
        }
    }

    fn is_last_step(&mut self, step: &[f64]) -> bool {
        self.update_scales();
        let share = scaled(step, LAST_STEP_TOLERANCES.recip());
        let promise = self.descent.promise(step);
        // A value that is all promise is on its way to zero, which the share's own would hide.
        let changes = [promise, promise / (LAST_STEP_TOLERANCES * LAST_STEP_TOLERANCES)];
        changes.iter().any(|&change| self.precision.is_met(&self.descent.point, &share, change))
    }

    fn advance(&mut self, objective: &mut Objective<'_>, proposal: &Proposal) -> Result<bool> {
        self.update_scales();
        self.steps += 1;
        self.descent.advance(objective, &self.precision, &mut self.inverse, proposal)
    }

    /// Trial steps in every coordinate would cost too much. So a coordinate's scale is its width,
    /// times the most widths that any coordinate has moved.
    fn update_scales(&mut self) {
        let x = &self.descent.point.x;
        let widths = &self.inverse.widths;
        self.precision.scales = match max_ratio(&difference(x, &self.precision.start), widths) {
            0.0 => x.iter().map(|&x| typical_size(x)).collect(),
            moved => scaled(widths, moved),
        };
    }
}

/// A step s, and the change y that it made in the gradient.
struct Pair {
    s: Vec<f64>,
    y: Vec<f64>,
}

/// H as a diagonal matrix and the last few steps.
struct Limited {
    /// The diagonal is `size` times the squares of these.
    widths: Vec<f64>,
    size: f64,
    /// The newest last.
    pairs: VecDeque<Pair>,
}

impl Limited {
    /// A diagonal whose step moves no coordinate by more than its width.
    fn new(widths: Vec<f64>, point: &Point) -> Self {
        let terms = point.gradient.iter().zip(&widths);
        let scaled_gradient: Vec<f64> = terms.map(|(slope, width)| slope * width).collect();
        let size = max_abs(&scaled_gradient).max(f64::MIN_POSITIVE).recip();
        Self { widths, size, pairs: VecDeque::new() }
    }

    /// Starts afresh from the measured widths, if they show the present ones to be far off.
    fn adopt(&mut self, curvature: &Curvature, point: &Point) {
        if curvature.has_new_widths {
            *self = Self::new(curvature.steps.clone(), point);
            self.size = curvature.change.recip();
        }
    }
}

impl InverseHessian for Limited {
    fn times(&self, gradient: &[f64], is_free: &[bool]) -> Vec<f64> {
        /// What the first loop leaves for the second.
        struct Term<'a> {
            pair: &'a Pair,
            curvature: f64,
            weight: f64,
        }
        let is_all_free = is_free.iter().all(|&is_free| is_free);
        let keep_free =
            |vector: Vec<f64>| if is_all_free { vector } else { masked(&vector, is_free) };

        let mut product = gradient.to_vec();
        let mut terms = Vec::with_capacity(MEMORY);
        for pair in self.pairs.iter().rev() {
            let curvature = match is_all_free {
                true => dot(&pair.s, &pair.y),
                false => dot(&masked(&pair.s, is_free), &pair.y),
            };
            if curvature > 0.0 {
                let weight = dot(&pair.s, &product) / curvature;
                add_scaled(&mut product, -weight, &pair.y);
                product = keep_free(product);
                terms.push(Term { pair, curvature, weight });
            }
        }

        for (index, entry) in product.iter_mut().enumerate() {
            *entry *= self.lone_step(index);
        }
        for Term { pair, curvature, weight } in terms.into_iter().rev() {
            let correction = weight - dot(&pair.y, &product) / curvature;
            add_scaled(&mut product, correction, &pair.s);
            product = keep_free(product);
        }
        product
    }

    fn lone_step(&self, index: usize) -> f64 {
        self.size * self.widths[index] * self.widths[index]
    }

    fn update(&mut self, s: Vec<f64>, y: Vec<f64>, _: &[bool]) {
        // The diagonal gets the size that suits this step, among the coordinates that took it.
        let entry = |i: usize| if s[i] == 0.0 { 0.0 } else { y[i] * self.widths[i] };
        let scaled_change: Vec<f64> = (0..s.len()).map(entry).collect();
        let size = dot(&s, &y) / dot(&scaled_change, &scaled_change);
        if !(size > 0.0 && size.is_finite()) {
            // The update would not keep H positive definite.
            return;
        }
        self.size = size;
        if self.pairs.len() == MEMORY {
            self.pairs.pop_front();
        }
        self.pairs.push_back(Pair { s, y });
    }
}
