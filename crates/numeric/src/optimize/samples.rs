//! What is known of a function on an interval, with which Brent's method checks its answer.
//!
//! Equal values say nothing of which side to discard, so the method can end anywhere on a plateau.
//! A point is a minimum only once each side has a clearly higher value, or an end of the interval,
//! and a long level stretch between them has been searched for lower ground.

use super::bounds::Bounds;
use super::noise::rounding_error;
use super::objective::{Objective, Point};
use super::survey::{FAR_RATIO, MAX_REACH};
use super::vectors::spacing;
use buffon_core::{Cause, Result, math};
use std::ops::Range;

/// (3 − √5) / 2, the smaller part of the golden section.
pub(super) const GOLDEN: f64 = 0.381_966_011_250_105_1;
/// The points that are spread over a stretch in search of a feasible or a lower one. It is a choice,
/// which finds any part that is a few thousandths of the stretch.
const SCAN_POINTS: u32 = 500;
/// More points approach its ends, and zero, by this many halvings: as many as an `f64` has bits.
const SCAN_HALVINGS: i32 = 53;
/// A level stretch is scanned if it is this share of the interval. It is a choice, far above what
/// rounding makes level at an ordinary minimum.
const MIN_SCANNED_SHARE: f64 = 0.01;
/// It must also be this many times the last bracket, which may be long for a loose tolerance.
const MIN_SCANNED_BRACKETS: f64 = 64.0;
/// The nearest higher point is near enough if it is within this factor of the level ground. It is a
/// choice, which trades evaluations against an error that is larger than it need be.
const MAX_GAP_RATIO: f64 = 8.0;
/// A value that is out of order by up to this many rounding errors shows noise, and by more shows
/// another minimum. It is a choice, above the noise of a long sum.
const MAX_NOISE_ROUNDINGS: f64 = 1e4;
/// Disorder within this share of the interval is noise too, however large. A function that is zero
/// at its minimum through cancellation has far more noise than its value suggests.
const MAX_NOISE_DISTANCE: f64 = 1e-6;
/// A rise of up to this many times the noise is the side of a minimum that rounding has levelled.
const MAX_ROUNDED_RISE: f64 = 100.0;
/// A value below this share of another has had room to lose half of its digits.
const MIN_PLAIN_SHARE: f64 = crate::SQRT_EPSILON;
/// A search that ends within this many points has met an exact parabola, which has no noise.
const MAX_EXACT_SAMPLES: usize = 8;
/// Noise is taken to be this many times the little of it that has been seen.
const NOISE_MARGIN: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sample {
    pub(super) x: f64,
    pub(super) value: f64,
}

impl From<Sample> for Point {
    fn from(sample: Sample) -> Self {
        Self { x: vec![sample.x], value: sample.value, gradient: Vec::new() }
    }
}

/// What lies beyond the level ground around a point.
pub(super) enum Surroundings {
    Lower(Sample),
    /// Higher ground or the end of the interval, within this distance on both sides.
    Higher {
        radius: f64,
    },
}

pub(super) struct Samples {
    pub(super) low: f64,
    pub(super) high: f64,
    seen: Vec<Sample>,
}

impl Samples {
    pub(super) fn new(low: f64, high: f64) -> Self {
        Self { low, high, seen: Vec::new() }
    }

    /// An interval whose ends are clearly higher than the best point, found by doubling steps.
    pub(super) fn enclosing_best(objective: &mut Objective<'_>, first_step: f64) -> Result<Self> {
        let origin = objective.best.x[0];
        let mut samples = Self::new(origin, origin);
        samples.seen.push(Sample { x: origin, value: objective.best.value });
        let mut ends = [samples.seen[0]; 2];

        // The steps double, so this ends by overflow at the latest, which is reported as unbounded.
        loop {
            let best = objective.best.clone();
            let is_level = |end: &Sample| end.value - best.value <= rounding_error(best.value);
            let distance = |end: &Sample| (end.x - best.x[0]).abs();
            let level_sides = (0..2).filter(|&side| is_level(&ends[side]));
            let nearest =
                level_sides.min_by(|&a, &b| distance(&ends[a]).total_cmp(&distance(&ends[b])));
            let Some(side) = nearest else {
                return Ok(Self { low: ends[0].x, high: ends[1].x, ..samples });
            };
            if distance(&ends[side]) > MAX_REACH * best.x[0].abs().max(1.0) {
                return Err(objective.fail(Cause::Flat));
            }

            let step = (ends[side].x - origin).abs().max(first_step);
            let x = if side == 0 { ends[side].x - step } else { ends[side].x + step };
            ends[side] = samples.add(objective, x)?;
        }
    }

    pub(super) fn add(&mut self, objective: &mut Objective<'_>, x: f64) -> Result<Sample> {
        let sample = Sample { x, value: objective.at(vec![x])?.value };
        self.seen.push(sample);
        Ok(sample)
    }

    /// The same for a point that only serves to check, where NaN counts as infeasible.
    fn probe(&mut self, objective: &mut Objective<'_>, x: f64) -> Result<Sample> {
        let sample = Sample { x, value: objective.probe(vec![x])?.value };
        self.seen.push(sample);
        Ok(sample)
    }

    pub(super) fn first_feasible(&mut self, objective: &mut Objective<'_>) -> Result<Sample> {
        let mut sample = self.add(objective, self.low + GOLDEN * (self.high - self.low))?;
        for x in scan_points(self.low..self.high).skip(1) {
            if sample.value.is_finite() {
                return Ok(sample);
            }
            sample = self.add(objective, x)?;
        }
        if sample.value.is_finite() {
            return Ok(sample);
        }
        Err(objective.non_finite(&[sample.x], sample.value))
    }

    /// The interval without its ends, as far as it has room.
    pub(super) fn interior(&self) -> Bounds {
        let low = self.low.next_up();
        Bounds { low: vec![low], high: vec![self.high.next_down().max(low)] }
    }

    /// Whether this is an end that the caller gave, at which the function is not called.
    pub(super) fn is_open_end(&self, x: f64) -> bool {
        (x == self.low || x == self.high) && self.seen.iter().all(|sample| sample.x != x)
    }

    /// The stretch around `x` that holds no other sample.
    pub(super) fn neighbours(&self, x: f64) -> Range<f64> {
        let places = || self.seen.iter().map(|sample| sample.x);
        let below = places().filter(|&place| place < x).fold(self.low, f64::max);
        let above = places().filter(|&place| place > x).fold(self.high, f64::min);
        below..above
    }

    /// How much higher than `best` the higher of its feasible neighbours is.
    pub(super) fn rise_beside(&self, best: Sample) -> f64 {
        let Range { start, end } = self.neighbours(best.x);
        let beside = self.seen.iter().filter(|sample| sample.x == start || sample.x == end);
        let rises = beside.map(|sample| sample.value - best.value);
        rises.filter(|rise| rise.is_finite()).fold(0.0, f64::max)
    }

    /// A point as good as at the nearer end, which is itself out of reach, unless that is higher.
    pub(super) fn approach_end(
        &mut self,
        objective: &mut Objective<'_>,
        best: Sample,
    ) -> Result<Sample> {
        let end = if best.x - self.low < self.high - best.x { self.low } else { self.high };
        let gap = (f64::EPSILON * (best.x - end).abs()).max(spacing(end));
        if gap >= (best.x - end).abs() {
            return Ok(best);
        }
        let beside = self.probe(objective, end + gap.copysign(best.x - end))?;
        Ok(if beside.value < best.value { beside } else { best })
    }

    /// Looks past the level ground around `best`, whose bracket has this `size`.
    pub(super) fn surroundings(
        &mut self,
        objective: &mut Objective<'_>,
        best: Sample,
        size: f64,
        measured_noise: f64,
    ) -> Result<Surroundings> {
        let noise = self.noise(best).max(measured_noise);
        let start = self.edge(objective, best, size, noise, self.low)?;
        let end = self.edge(objective, best, size, noise, self.high)?;
        let is_lower = |sample: &Sample| sample.value < best.value - noise;

        let is_long = end - start > MIN_SCANNED_SHARE * (self.high - self.low)
            && end - start > MIN_SCANNED_BRACKETS * size;
        if is_long && !self.seen.iter().any(is_lower) {
            for x in scan_points(start..end) {
                if is_lower(&self.probe(objective, x)?) {
                    break;
                }
            }
        }

        let lower = self.seen.iter().copied().filter(is_lower);
        if let Some(lowest) = lower.min_by(|a, b| a.value.total_cmp(&b.value)) {
            return Ok(Surroundings::Lower(lowest));
        }
        if is_long && self.seen.iter().all(|sample| sample.value - best.value <= noise) {
            return Err(objective.fail(Cause::Flat));
        }
        let reach = |edge: f64| self.reach(best, edge, noise);
        Ok(Surroundings::Higher { radius: reach(start).max(reach(end)) })
    }

    /// How far towards `edge` the minimum may lie. A smooth one that only rounding has levelled is
    /// in the middle of its level stretch, so no more than half way.
    fn reach(&self, best: Sample, edge: f64, noise: f64) -> f64 {
        let distance = (edge - best.x).abs();
        let Some(at_edge) = self.seen.iter().find(|sample| sample.x == edge) else {
            return distance;
        };
        let rise = at_edge.value - best.value;
        let shows_curvature = |sample: &Sample| {
            let ratio = (sample.x - best.x) / (edge - best.x);
            ratio > FAR_RATIO && sample.value - best.value > rise * ratio * ratio.sqrt()
        };
        let is_rounded = rise <= MAX_ROUNDED_RISE * noise && self.seen.iter().any(shows_curvature);
        if is_rounded { 0.5 * distance } else { distance }
    }

    /// Whether the value at `best` is so small beside the others that it may come of cancellation.
    pub(super) fn may_hide_noise(&self, best: Sample) -> bool {
        let dwarfs = |sample: &Sample| best.value.abs() < MIN_PLAIN_SHARE * sample.value;
        self.seen.len() > MAX_EXACT_SAMPLES && self.seen.iter().any(dwarfs)
    }

    /// The scatter of the values near `best`, as far as any are lower than one that is nearer.
    fn noise(&self, best: Sample) -> f64 {
        let rounding = rounding_error(best.value);
        let is_near = |sample: &&Sample| {
            let is_close = (sample.x - best.x).abs() <= MAX_NOISE_DISTANCE * (self.high - self.low);
            let rise = sample.value - best.value;
            rise <= MAX_NOISE_ROUNDINGS * rounding || (is_close && rise.is_finite())
        };
        let mut near: Vec<Sample> = self.seen.iter().filter(is_near).copied().collect();
        near.sort_by(|a, b| a.x.total_cmp(&b.x));

        let disorder = |pair: &[Sample]| {
            let rise = pair[1].value - pair[0].value;
            if pair[0].x < best.x { rise } else { -rise }
        };
        rounding.max(NOISE_MARGIN * near.windows(2).map(disorder).fold(0.0, f64::max))
    }

    /// The nearest place towards `end` where the function is clearly higher than at `best`, or `end`.
    fn edge(
        &mut self,
        objective: &mut Objective<'_>,
        best: Sample,
        size: f64,
        noise: f64,
        end: f64,
    ) -> Result<f64> {
        let sign = (end - best.x).signum();
        let distance = |x: f64| sign * (x - best.x);
        let is_higher = |sample: &Sample| sample.value - best.value > noise;

        // Each round multiplies the level distance or ends the loop.
        loop {
            let this_side = || self.seen.iter().filter(|sample| distance(sample.x) > 0.0);
            let higher = this_side().filter(|sample| is_higher(sample)).map(|sample| sample.x);
            let edge =
                higher.fold(end, |edge, x| if distance(x) < distance(edge) { x } else { edge });
            let within =
                this_side().map(|sample| distance(sample.x)).filter(|&d| d < distance(edge));
            let level = within.fold(size, f64::max);

            if distance(edge) <= MAX_GAP_RATIO * level {
                return Ok(edge);
            }
            self.probe(objective, best.x + sign * 0.5 * MAX_GAP_RATIO * level)?;
        }
    }
}

/// Points strictly inside a stretch: evenly spread, and then ever nearer to its ends and to zero.
fn scan_points(stretch: Range<f64>) -> impl Iterator<Item = f64> {
    let Range { start, end } = stretch;
    let width = end - start;
    // Multiples of the golden section fill an interval evenly, however early they are cut off.
    let even = (1..=SCAN_POINTS).map(move |k| start + (f64::from(k) * GOLDEN).fract() * width);
    let gaps = (2..=SCAN_HALVINGS).map(move |k| width * math::powi(0.5, k));
    let near_zero =
        gaps.clone().flat_map(|gap| [gap, -gap]).filter(move |_| start < 0.0 && 0.0 < end);
    let near_ends = gaps.flat_map(move |gap| [start + gap, end - gap]);
    even.chain(near_ends).chain(near_zero).filter(move |&x| start < x && x < end)
}
