//! Globally adaptive quadrature on one piece of the range.
//!
//! The segment with the largest error is refined until the total error is small enough. That is
//! mostly by bisection, as in QAG of QUADPACK, by Piessens, de Doncker, Ueberhuber and Kahaner. When
//! bisection keeps pointing at one place, the segment becomes a tail or is cut at a singularity.

use super::Piece;
use super::domain::{Map, Span};
use super::gauss_kronrod::Estimate;
use super::integrand::{Integrand, Sample};
use super::segment::Segment;
use super::singularity::{self, Finding};
use super::tail::{Remainder, Tail};
use crate::Stop;
use buffon_core::{Cause, CompensatedSum};

// The constants here are choices.

/// The search gives up within this many rounding errors, since no segment's error is below its own.
const FINAL_ROUNDINGS: f64 = 2.5;
/// The function is resolved once the error is below this share of the integral of |f|. Until then,
/// what meets an absolute tolerance may be the faint tail of a peak.
const RESOLVED_SHARE: f64 = 1e-4;
/// The most refinements that go on resolving such a function, since it may be mere rounding.
const MAX_RESOLVING_STEPS: u32 = 200;
/// Values below this have too few digits to lead bisection to a peak, and count as zero.
const MIN_VISIBLE: f64 = 1e-318;
/// An error below this that outlasts so many segments comes from underflow in the caller's arithmetic.
const UNDERFLOW_ERROR: f64 = 1e-290;
const UNDERFLOW_SEGMENTS: usize = 200;
/// Deep in a tail, the caller's arithmetic may cancel, as 1 − cos x does. A segment's
/// error is put down to that after this many futile bisections, and multiplied by the margin.
const NOISY_BISECTIONS: u32 = 3;
const NOISE_MARGIN: f64 = 4.0;
/// A larger share of the integral of |f| than this is never put down to noise.
const MAX_NOISE_SHARE: f64 = 1e-6;
/// A singularity is sought only where the distances from the map's origin are within this ratio.
const MAX_SEARCH_RATIO: f64 = 4.0;
/// Within this ratio a logarithmic scale gains nothing, and rounds the nodes more than x does.
const MIN_LOGARITHMIC_RATIO: f64 = 1.001;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) relative_tolerance: f64,
    pub(super) absolute_tolerance: f64,
}

/// The best value, which there is even after a failure.
pub(super) struct Outcome {
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) stop: Result<Stop, Cause>,
}

impl Outcome {
    pub(super) fn is_blank(&self) -> bool {
        self.stop == Ok(Stop::NothingSeen)
    }
}

/// Integrates over adjoining `parts`, in which the `known` samples were seen.
pub(super) fn integrate(
    integrand: &mut Integrand<'_>,
    parts: &[Piece],
    known: &[Sample],
    goal: Goal,
) -> Outcome {
    let mut subdivision = Subdivision {
        goal,
        segments: Vec::new(),
        settled: Remainder::default(),
        resolving_steps: 0,
    };
    for part in parts {
        match Segment::new(integrand, Span::open(part.low, part.high), known, false) {
            Ok(segment) => subdivision.segments.push(segment),
            Err(cause) => {
                return Outcome { value: f64::NAN, error: f64::INFINITY, stop: Err(cause) };
            }
        }
    }
    subdivision.refine(integrand)
}

struct Subdivision {
    goal: Goal,
    segments: Vec<Segment>,
    /// What no segment holds and no refinement can improve, such as the remainders of tails.
    settled: Remainder,
    resolving_steps: u32,
}

impl Subdivision {
    /// Every pass calls the function or retires a segment, so the limit on evaluations ends it.
    fn refine(&mut self, integrand: &mut Integrand<'_>) -> Outcome {
        loop {
            let totals = self.totals();
            let value = totals.value + self.settled.value;
            let error = totals.error + self.settled.error;
            let outcome = |stop| Outcome { value, error, stop };
            if !value.is_finite() || !totals.rounding.is_finite() {
                return outcome(Err(Cause::Stalled { reason: "the integral overflows an f64" }));
            }
            if let Some(stop) = self.reason_to_stop(value, totals) {
                return outcome(Ok(stop));
            }

            let index = self.worst_segment();
            let segment = self.segments.swap_remove(index);
            match self.improve(integrand, segment, totals.magnitude) {
                Ok(segments) => self.segments.extend(segments),
                Err(Cause::NoConvergence { .. }) if error <= self.goal.absolute_tolerance => {
                    return outcome(Ok(Stop::Converged));
                }
                Err(Cause::NoConvergence { .. }) => {
                    return outcome(Err(Cause::NoConvergence { error }));
                }
                Err(cause) => return outcome(Err(cause)),
            }
        }
    }

    fn totals(&self) -> Estimate {
        let all = || self.segments.iter().map(|segment| segment.estimate);
        Estimate {
            value: all().map(|part| part.value).collect::<CompensatedSum>().value(),
            error: all().map(|part| part.error).sum(),
            rounding: all().map(|part| part.rounding).sum(),
            magnitude: all().map(|part| part.magnitude).sum(),
        }
    }

    /// The index of the segment with the most error that refinement can remove.
    fn worst_segment(&self) -> usize {
        let removable = |segment: &Segment| segment.estimate.error - segment.estimate.rounding;
        let segments = self.segments.iter().enumerate();
        let worst = segments.max_by(|(_, a), (_, b)| removable(a).total_cmp(&removable(b)));
        worst.map_or(0, |(index, _)| index)
    }

    /// `None` if the search should go on.
    fn reason_to_stop(&mut self, value: f64, totals: Estimate) -> Option<Stop> {
        let mut samples = self.segments.iter().flat_map(|segment| &segment.samples);
        if samples.all(|sample| sample.value.abs() < MIN_VISIBLE) {
            return Some(Stop::NothingSeen);
        }

        let error = totals.error + self.settled.error;
        let relative_tolerance = self.goal.relative_tolerance * value.abs();
        let tolerance = relative_tolerance.max(self.goal.absolute_tolerance);
        let is_at_rounding = totals.error <= FINAL_ROUNDINGS * totals.rounding;
        let is_resolved = is_at_rounding
            || totals.error <= relative_tolerance.max(RESOLVED_SHARE * totals.magnitude);
        if totals.error <= tolerance && !is_resolved && self.resolving_steps < MAX_RESOLVING_STEPS {
            self.resolving_steps += 1;
            return None;
        }

        if error <= tolerance {
            return Some(Stop::Converged);
        }
        let is_out_of_reach = self.settled.error > totals.error && totals.error <= 0.5 * tolerance;
        let is_underflow = error < UNDERFLOW_ERROR && self.segments.len() > UNDERFLOW_SEGMENTS;
        (is_at_rounding || is_out_of_reach || is_underflow).then_some(Stop::RoundingLimit)
    }

    /// The segments that take the place of `segment`. `magnitude` is the piece's integral of |f|.
    fn improve(
        &mut self,
        integrand: &mut Integrand<'_>,
        mut segment: Segment,
        magnitude: f64,
    ) -> Result<Vec<Segment>, Cause> {
        let span = segment.span;
        if segment.is_pending {
            return Ok(vec![segment.part(integrand, span)?]);
        }

        let is_noise = segment.history.futile_bisections >= NOISY_BISECTIONS
            && segment.estimate.error < MAX_NOISE_SHARE * magnitude;
        if segment.history.is_in_tail && is_noise {
            return Ok(vec![retire(segment)]);
        }

        if segment.has_trouble_at_end()
            && let Some(tail) = Tail::of(span)
        {
            return self.follow(integrand, tail, &segment.samples);
        }
        if segment.has_trouble_inside() && span.distance_ratio() < MAX_SEARCH_RATIO {
            let Span { low, high, .. } = span.in_x();
            match singularity::locate(integrand, low, high, &mut segment.samples)? {
                Finding::Smooth { halvings } => segment.history.streak = -halvings,
                Finding::Singularity(found) => return self.cut(integrand, &segment, &found),
            }
        }
        self.bisect(integrand, segment)
    }

    fn bisect(
        &mut self,
        integrand: &mut Integrand<'_>,
        mut segment: Segment,
    ) -> Result<Vec<Segment>, Cause> {
        let mut span = segment.span;
        if !span.can_split() {
            if !segment.history.is_in_tail {
                let reason = "the function is too sharp for the spacing of f64 there; loosen the \
                              tolerance, name the place as a breakpoint, or shift it to 0";
                return Err(Cause::Stalled { reason });
            }
            return Ok(vec![retire(segment)]);
        }

        if matches!(span.map, Map::Exponential { .. })
            && span.distance_ratio() < MIN_LOGARITHMIC_RATIO
        {
            span = self.move_to_x(&segment);
            // No node lay at the new centre, and a jump beside it would go unseen.
            let centre = integrand.sample(span.centre())?;
            segment.samples.extend(Some(centre).filter(|centre| centre.value.is_finite()));
        }
        segment.bisect(integrand, span)
    }

    /// The segment's span in x. Rounding its ends leaves a sliver of area in doubt.
    fn move_to_x(&mut self, segment: &Segment) -> Span {
        let span = segment.span.in_x();
        if !matches!(segment.span.map, Map::Linear) {
            let sliver = f64::EPSILON * (span.centre() / span.half_width()).abs();
            self.settled.error += sliver * segment.estimate.magnitude;
        }
        span
    }

    fn follow(
        &mut self,
        integrand: &mut Integrand<'_>,
        tail: Tail,
        known: &[Sample],
    ) -> Result<Vec<Segment>, Cause> {
        let (windows, remainder) = tail.follow(integrand, known)?;
        self.settled.value += remainder.value;
        self.settled.error += remainder.error;
        Ok(windows)
    }

    /// Cuts a segment at a singularity, which becomes an open end of each side.
    fn cut(
        &mut self,
        integrand: &mut Integrand<'_>,
        segment: &Segment,
        singularity: &singularity::Singularity,
    ) -> Result<Vec<Segment>, Cause> {
        let span = self.move_to_x(segment);
        self.settled.error += singularity.error;

        let below = Span { high: singularity.x, is_high_open: true, ..span };
        let above = Span { low: singularity.x, is_low_open: true, ..span };
        let mut segments = Vec::new();
        for side in [below, above].into_iter().filter(|side| side.low < side.high) {
            match Tail::of(side).filter(|_| singularity.is_unbounded) {
                Some(tail) => segments.extend(self.follow(integrand, tail, &segment.samples)?),
                None => segments.push(segment.part(integrand, side)?),
            }
        }
        Ok(segments)
    }
}

/// Puts a segment's error down to rounding, so that it is not refined again.
fn retire(mut segment: Segment) -> Segment {
    segment.estimate.error *= NOISE_MARGIN;
    segment.estimate.rounding = segment.estimate.error;
    segment
}
