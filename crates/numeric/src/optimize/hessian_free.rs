//! The curvature in many dimensions, from products of the Hessian with vectors.
//!
//! A product is a difference of gradients, and costs one evaluation. A few products with irregular
//! vectors show how strongly each coordinate responds, and so how wide the function is along it.

use super::hessian::MIN_STEP_SPACINGS;
use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{difference, irregular, max_abs, max_ratio, scaled, spacing};
use crate::SQRT_EPSILON;
use buffon_core::Result;

/// The products in a round of sizing. It is a choice: with fewer, the terms of some row cancel in
/// all of them by chance.
const PRODUCTS_A_ROUND: usize = 4;
/// A round changes a step by at most this factor, and this many rounds cross 32 decades.
const MAX_STEP_FACTOR: f64 = 1e4;
const MAX_ROUNDS: usize = 8;
/// The steps are settled once no round would change one by more than this factor.
const SETTLED_FACTOR: f64 = 8.0;
/// Measured widths are rough, so they replace the old ones only if they differ by this factor
/// more in one coordinate than in another.
const MIN_WIDTH_SPREAD: f64 = 30.0;
/// Steps that rounding can change by more than this share grow by the factor, unless the gradient
/// then departs from a line by more than the last share. All three are choices.
const MAX_GRAININESS: f64 = 1e-6;
const LENGTHENING: f64 = 32.0;
const MAX_NONLINEARITY: f64 = 1e-4;
/// A response is not linear if reversing the steps leaves this share of it. It is a choice.
const MAX_EVEN_SHARE: f64 = 0.25;
/// The most coordinates that are surveyed one at a time. It is a choice, which bounds the cost.
const MAX_SUSPECTS: usize = 8;

pub(super) struct Curvature {
    pub(super) point: Point,
    /// For each coordinate, a step that changes the value by about `change`.
    pub(super) steps: Vec<f64>,
    pub(super) change: f64,
    /// The steps before they were sized, which are about √ε of the distance moved.
    pub(super) first_steps: Vec<f64>,
    /// Whether the sizing of each step settled.
    is_known: Vec<bool>,
    /// Whether the steps are far from proportional to the widths that were believed before.
    pub(super) has_new_widths: bool,
    /// Whether each coordinate has room to take its step either way.
    pub(super) is_inside: Vec<bool>,
    /// Some coordinates along which the function is flat, or is not shaped like a parabola.
    pub(super) suspects: Vec<usize>,
}

impl Curvature {
    pub(super) fn measure(
        objective: &mut Objective<'_>,
        precision: &Precision,
        point: &Point,
        widths: &[f64],
    ) -> Result<Self> {
        let dimension = point.x.len();
        let first_steps = first_steps(precision, point);
        let mut curvature = Self {
            point: point.clone(),
            steps: first_steps.clone(),
            change: 0.0,
            first_steps,
            is_known: vec![false; dimension],
            has_new_widths: false,
            is_inside: Vec::new(),
            suspects: Vec::new(),
        };
        let was_silent = curvature.size_steps(objective)?;
        curvature.has_new_widths = !curvature.keep_proportions(widths);
        curvature.lengthen_steps(objective)?;
        curvature.suspects = curvature.find_suspects(objective, &was_silent)?;
        Ok(curvature)
    }

    /// Sizes the steps until all rows of the scaled Hessian are about as long. Returns which
    /// coordinates did not respond to their first steps.
    fn size_steps(&mut self, objective: &mut Objective<'_>) -> Result<Vec<bool>> {
        let mut was_silent = vec![true; self.steps.len()];
        let mut feasible_steps = self.steps.clone();
        for round in 0..MAX_ROUNDS {
            let Some(responses) = self.responses(objective, round)? else {
                self.steps = feasible_steps;
                break;
            };
            feasible_steps.clone_from(&self.steps);
            if round == 0 {
                was_silent = responses.iter().map(|&response| response == 0.0).collect();
                self.change = max_abs(&responses).max(f64::MIN_POSITIVE);
            }

            let mut is_settled = true;
            for (i, response) in responses.into_iter().enumerate() {
                let is_held = self.is_held(objective, i);
                if is_held && response == 0.0 {
                    continue;
                }
                let factor =
                    (self.change / response).sqrt().clamp(1.0 / MAX_STEP_FACTOR, MAX_STEP_FACTOR);
                self.is_known[i] = factor.max(factor.recip()) <= SETTLED_FACTOR;
                is_settled &= self.is_known[i] || is_held;
                let shortest = MIN_STEP_SPACINGS * spacing(self.point.x[i]);
                self.steps[i] = (factor * self.steps[i]).max(shortest);
            }
            if is_settled {
                break;
            }
        }
        Ok(was_silent)
    }

    /// Makes the steps proportional to `widths` if they roughly are, and returns whether they were.
    /// The sizing is rough, and its scatter would slow conjugate gradients down.
    fn keep_proportions(&mut self, widths: &[f64]) -> bool {
        let known: Vec<usize> = (0..widths.len()).filter(|&i| self.is_known[i]).collect();
        let ratios: Vec<f64> = known.iter().map(|&i| self.steps[i] / widths[i]).collect();
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        if max_abs(&ratios) > MIN_WIDTH_SPREAD * least {
            return false;
        }
        let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
        for i in known {
            self.steps[i] = (mean * widths[i]).max(MIN_STEP_SPACINGS * spacing(self.point.x[i]));
        }
        true
    }

    /// Lengthens all steps alike while rounding blurs them, as long as the gradient stays linear.
    fn lengthen_steps(&mut self, objective: &mut Objective<'_>) -> Result<()> {
        self.is_inside = self.find_inside(objective);
        // Each round divides the graininess by a constant.
        while self.graininess() > MAX_GRAININESS {
            let allowed = MAX_NONLINEARITY.max(self.graininess());
            let short_steps = self.steps.clone();
            self.steps = scaled(&short_steps, LENGTHENING);

            let vector = self.inside(irregular(0));
            let whole = self.product(objective, &vector)?;
            let half = self.product(objective, &scaled(&vector, 0.5))?;
            let is_linear = whole.zip(half).is_some_and(|(whole, half)| {
                max_abs(&difference(&whole, &scaled(&half, 2.0))) < allowed * max_abs(&whole)
            });
            if !is_linear || self.find_inside(objective) != self.is_inside {
                self.steps = short_steps;
                break;
            }
            self.change *= LENGTHENING * LENGTHENING;
        }
        Ok(())
    }

    fn find_inside(&self, objective: &Objective<'_>) -> Vec<bool> {
        let has_room =
            |(i, &step): (usize, &f64)| objective.bounds.room(i, self.point.x[i]) >= step;
        self.steps.iter().enumerate().map(has_room).collect()
    }

    /// The largest share of a step that rounding can change.
    pub(super) fn graininess(&self) -> f64 {
        max_ratio(&self.inside(self.point.x.iter().map(|&x| spacing(x))), &self.steps)
    }

    /// Whether a coordinate is fixed, or is pressed against its bound.
    fn is_held(&self, objective: &Objective<'_>, index: usize) -> bool {
        let slope = self.point.gradient[index];
        let is_pressed = slope != 0.0
            && objective.bounds.room_towards(index, self.point.x[index], -slope) == 0.0;
        is_pressed || objective.bounds.is_fixed(index)
    }

    /// The typical size of each entry of the scaled Hessian's product with an irregular vector.
    fn responses(&self, objective: &mut Objective<'_>, round: usize) -> Result<Option<Vec<f64>>> {
        let mut responses = vec![0_f64; self.steps.len()];
        for pattern in round * PRODUCTS_A_ROUND..(round + 1) * PRODUCTS_A_ROUND {
            let entry = |(i, entry): (usize, f64)| {
                let x = self.point.x[i];
                let has_room = objective.bounds.room_towards(i, x, entry) >= self.steps[i];
                if has_room { entry } else { entry.abs() * objective.bounds.inward(i, x) }
            };
            let vector: Vec<f64> =
                (0..self.steps.len()).zip(irregular(pattern)).map(entry).collect();
            let Some(product) = self.product(objective, &vector)? else { return Ok(None) };
            for (response, entry) in responses.iter_mut().zip(product) {
                *response += entry.abs() / PRODUCTS_A_ROUND as f64;
            }
        }
        Ok(Some(responses))
    }

    fn find_suspects(
        &self,
        objective: &mut Objective<'_>,
        was_silent: &[bool],
    ) -> Result<Vec<usize>> {
        let vector = self.inside(irregular(0));
        let ahead = self.product(objective, &vector)?;
        let behind = self.product(objective, &scaled(&vector, -1.0))?;
        let is_even = |i: usize| match (&ahead, &behind) {
            (Some(ahead), Some(behind)) => {
                (ahead[i] + behind[i]).abs() > MAX_EVEN_SHARE * self.change
            }
            _ => false,
        };

        let free = || (0..self.steps.len()).filter(|&i| !self.is_held(objective, i));
        let unknown = free().filter(|&i| !self.is_known[i]);
        let odd = free().filter(|&i| self.is_known[i] && (was_silent[i] || is_even(i)));
        Ok(unknown.chain(odd).take(MAX_SUSPECTS).collect())
    }

    /// The second derivative along each coordinate, roughly.
    pub(super) fn diagonal(&self) -> Vec<f64> {
        self.steps.iter().map(|step| self.change / step / step).collect()
    }

    /// The scaled Hessian times a vector with entries of up to 1, unless that step is infeasible.
    pub(super) fn product(
        &self,
        objective: &mut Objective<'_>,
        vector: &[f64],
    ) -> Result<Option<Vec<f64>>> {
        let step: Vec<f64> =
            vector.iter().zip(&self.steps).map(|(entry, step)| entry * step).collect();
        let nearby = objective.probe_along(&self.point, &step, 1.0)?;
        let change = difference(&nearby.gradient, &self.point.gradient);
        let product: Vec<f64> =
            change.iter().zip(&self.steps).map(|(entry, step)| entry * step).collect();
        let is_finite = nearby.value.is_finite() && product.iter().all(|entry| entry.is_finite());
        Ok(is_finite.then_some(product))
    }

    /// The entries, with zeros for the coordinates that are close to a bound.
    pub(super) fn inside(&self, entries: impl Iterator<Item = f64>) -> Vec<f64> {
        self.is_inside
            .iter()
            .zip(entries)
            .map(|(&is_inside, entry)| if is_inside { entry } else { 0.0 })
            .collect()
    }
}

/// √ε of the distance that each coordinate has moved. One that is still at zero gets the least of
/// the others' steps, since a step that is too short does less harm than one too long.
fn first_steps(precision: &Precision, point: &Point) -> Vec<f64> {
    let step = |(&x, start): (&f64, &f64)| {
        (SQRT_EPSILON * (x - start).abs()).max(MIN_STEP_SPACINGS * spacing(x))
    };
    let steps: Vec<f64> = point.x.iter().zip(&precision.start).map(step).collect();
    let least = steps.iter().copied().filter(|step| step.is_normal()).fold(SQRT_EPSILON, f64::min);
    steps.into_iter().map(|step| if step.is_normal() { step } else { least }).collect()
}
