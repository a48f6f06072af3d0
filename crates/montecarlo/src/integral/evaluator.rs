//! Draws the points of each unit, with their antithetic images, and evaluates the integrand and the
//! controls there.

use super::domain::Axis;
use super::strata::StratumInterval;
use super::tally::{Tally, Units};
use crate::MonteCarlo;
use crate::quasi::Sequence;
use crate::shared::{BELOW_ONE, JointMoments, check_output, open_unit};
use buffon_core::internal::point_text;
use buffon_core::{CompensatedSum, Error, Moments, Result};
use buffon_variates::{DefaultRng, Rng, Seed};

/// The integrand, or a control.
pub(super) type Function<'a> = dyn Fn(&[f64]) -> Result<f64> + Sync + 'a;

/// What is evaluated, and on which kind of points.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) integrand: &'a Function<'a>,
    pub(super) controls: &'a [Box<Function<'a>>],
    pub(super) axes: &'a [Axis],
    pub(super) is_antithetic: bool,
    pub(super) sequence: Option<Sequence>,
}

impl Problem<'_> {
    pub(super) fn evaluations_per_point(&self) -> u64 {
        1 + u64::from(self.is_antithetic)
    }
}

/// One evaluation of the integrand.
pub(super) struct Weighted {
    pub(super) importance_ratio: f64,
    /// The integrand times its weight.
    pub(super) value: f64,
}

/// Averages the integrand and the controls over the points of each unit.
pub(super) struct Evaluator<'a> {
    problem: Problem<'a>,
    stratum: StratumInterval,
    /// The latest point, in the domain.
    x: Vec<f64>,
    /// The current unit's means so far: the integrand's, and then the controls'.
    sums: Vec<CompensatedSum>,
    /// One evaluation's share of its unit.
    share: f64,
    /// The index of the next evaluation, for errors to name.
    draw: u64,
    /// Values that wait to join `plain`, which takes them faster in batches.
    pending: Vec<f64>,
    /// As in [`Tally`].
    plain: Moments,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(problem: Problem<'a>, stratum: StratumInterval, units: &Units) -> Self {
        let evaluations_per_unit = units.points_each * problem.evaluations_per_point();
        Self {
            problem,
            stratum,
            x: vec![0.0; problem.axes.len()],
            sums: vec![CompensatedSum::new(); 1 + problem.controls.len()],
            share: 1.0 / evaluations_per_unit as f64,
            draw: units.indices.start * evaluations_per_unit,
            pending: Vec::new(),
            plain: Moments::new(),
        }
    }

    pub(super) fn tally(mut self, units: &Units, rng: &mut DefaultRng) -> Result<Tally> {
        let mut point = vec![0.0; self.x.len()];
        let mut rows = Vec::new();
        let moments = JointMoments::of(self.sums.len(), units.count(), |_, means| {
            self.add_unit(units.points_each, &mut point, rng)?;
            for (mean, sum) in means.iter_mut().zip(&mut self.sums) {
                *mean = std::mem::take(sum).value();
            }
            if !self.problem.controls.is_empty() {
                rows.extend_from_slice(means);
            }
            Ok(())
        })?;

        self.plain.extend(&self.pending)?;
        Ok(Tally { units: moments, plain: self.plain, rows })
    }

    /// Adds a unit of `count` points, each of which is drawn into `point`.
    #[inline]
    fn add_unit(&mut self, count: u64, point: &mut [f64], rng: &mut DefaultRng) -> Result<()> {
        let mut scramble = match self.problem.sequence {
            Some(sequence) => Some(sequence.scramble(point.len(), count, Seed::draw(rng))?),
            None => None,
        };
        for _ in 0..count {
            match &mut scramble {
                Some(scramble) => scramble.fill(point)?,
                None => point.fill_with(|| open_unit(rng.next_u64())),
            }
            self.add_point(point)?;
        }
        Ok(())
    }

    /// Adds a point of the unit cube and, if the design is antithetic, its mirror image.
    fn add_point(&mut self, point: &mut [f64]) -> Result<()> {
        self.evaluate(point)?;
        if self.problem.is_antithetic {
            for u in &mut *point {
                *u = 1.0 - *u;
            }
            self.evaluate(point)?;
        }

        if self.pending.len() >= MonteCarlo::BATCH {
            self.plain.extend(&self.pending)?;
            self.pending.clear();
        }
        Ok(())
    }

    fn evaluate(&mut self, point: &[f64]) -> Result<()> {
        let (weight, importance_ratio) = self.map_to_domain(point)?;

        let mut plain = 0.0;
        // A proposal may stray outside the domain, where the functions need not be defined.
        if weight != 0.0 {
            let value =
                weighted_value("integrand", self.problem.integrand, &self.x, weight, self.draw)?;
            self.sums[0].push(self.share * value);
            for (sum, control) in self.sums[1..].iter_mut().zip(self.problem.controls) {
                let control = weighted_value("control", control, &self.x, weight, self.draw)?;
                sum.push(self.share * control);
            }
            if importance_ratio > 0.0 {
                plain = value / importance_ratio.sqrt();
            }
        }
        self.pending.push(plain);
        self.draw += 1;
        Ok(())
    }

    /// Evaluates the integrand at a point of the unit cube, without tallying it.
    pub(super) fn probe(&mut self, point: &[f64]) -> Result<Weighted> {
        let (weight, importance_ratio) = self.map_to_domain(point)?;
        let mut value = 0.0;
        if weight != 0.0 {
            value =
                weighted_value("integrand", self.problem.integrand, &self.x, weight, self.draw)?;
        }
        self.draw += 1;
        Ok(Weighted { importance_ratio, value })
    }

    /// Sets `x`, and returns the products over the axes of their weights and importance ratios.
    #[inline]
    fn map_to_domain(&mut self, point: &[f64]) -> Result<(f64, f64)> {
        let StratumInterval { start, mass } = self.stratum;
        let mut weight = 1.0;
        let mut importance_ratio = 1.0;
        let mut volume = 1.0;
        for (index, (axis, &u)) in self.problem.axes.iter().zip(point).enumerate() {
            // Only the first coordinate is stratified.
            let u = if index == 0 { (start + mass * u).min(BELOW_ONE) } else { u };
            let mapped = axis.map(u)?;
            self.x[index] = mapped.x;
            weight *= mapped.weight;
            importance_ratio *= mapped.importance_ratio;
            if axis.proposal.is_none() {
                volume *= mapped.weight;
            }
        }

        if !volume.is_normal() {
            return Err(Error::Undefined {
                quantity: "the domain's volume",
                reason: "it does not fit an f64; rescale the ranges",
            });
        }
        Ok((weight, importance_ratio))
    }
}

/// `weight` times the function at `x`. Both the value and the product must be finite.
#[inline]
fn weighted_value(
    name: &'static str,
    function: &Function<'_>,
    x: &[f64],
    weight: f64,
    draw: u64,
) -> Result<f64> {
    let value = function(x)?;
    if !value.is_finite() {
        return Err(Error::InvalidDensity { function: name, at: point_text(x), value });
    }
    check_output("weighted integrand", "at draw", draw, weight * value)
}
