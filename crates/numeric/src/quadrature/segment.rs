//! A part of a piece, with its integral and what its bisections have shown so far.
//!
//! The thresholds here are choices. They decide how soon slow bisection gives way to another
//! method, and so trade evaluations on smooth functions against those on singular ones.

use super::domain::Span;
use super::gauss_kronrod::{self, Estimate};
use super::integrand::{Integrand, Sample};
use buffon_core::Cause;

/// The trouble lies in one half if that has this many times the error of the other, and its error
/// has fallen by less than this factor.
const CONCENTRATION: f64 = 100.0;
/// After this many such bisections in a row, the trouble is taken to lie at a point.
const MIN_STREAK: i32 = 2;
/// An end is followed that early only if the last two falls of the error agree within this factor,
/// as they do for a power law.
const SELF_SIMILARITY: f64 = 1.2;
/// Any end is followed after a streak of this length.
const LONG_STREAK: i32 = 5;
/// A bisection is futile if both halves are rough and keep this share of the error between them.
const FUTILE_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub(super) struct History {
    /// The bisections in a row that left the trouble in this half. It is negative during a wait.
    pub(super) streak: i32,
    /// The bisections in a row that did not help.
    pub(super) futile_bisections: u32,
    /// The error as a share of the parent's.
    error_ratio: f64,
    is_self_similar: bool,
    /// Whether the segment is part of a tail.
    pub(super) is_in_tail: bool,
}

#[derive(Clone)]
pub(super) struct Segment {
    pub(super) span: Span,
    pub(super) estimate: Estimate,
    /// Every value that has been seen in the span.
    pub(super) samples: Vec<Sample>,
    /// Whether the estimate is only a bound, since the rule has not been applied yet.
    pub(super) is_pending: bool,
    pub(super) history: History,
}

impl Segment {
    /// Applies the rule, and holds it to those of the `known` samples that lie in the span.
    pub(super) fn new(
        integrand: &mut Integrand<'_>,
        span: Span,
        known: &[Sample],
        is_in_tail: bool,
    ) -> Result<Self, Cause> {
        let mut samples = samples_in(span, known);
        let estimate = gauss_kronrod::apply(integrand, span, &mut samples)?;
        let history = History { is_in_tail, ..History::default() };
        Ok(Self { span, estimate, samples, is_pending: false, history })
    }

    /// A window of a tail, with the bound that its samples give.
    pub(super) fn pending(span: Span, known: &[Sample]) -> Self {
        let samples = samples_in(span, known);
        let origin = span.map.origin();
        let heights = samples.iter().map(|sample| (sample.value * (sample.x - origin)).abs());
        let error = heights.fold(0.0, f64::max) * (span.high - span.low);

        let estimate = Estimate { error, ..Estimate::default() };
        let history = History { is_in_tail: true, ..History::default() };
        Self { span, estimate, samples, is_pending: true, history }
    }

    /// A segment for `span`, which is part of this one.
    pub(super) fn part(&self, integrand: &mut Integrand<'_>, span: Span) -> Result<Self, Cause> {
        Self::new(integrand, span, &self.samples, self.history.is_in_tail)
    }

    /// The halves of `span`, which is this segment's in any variable.
    pub(super) fn bisect(
        &self,
        integrand: &mut Integrand<'_>,
        span: Span,
    ) -> Result<Vec<Self>, Cause> {
        let [left, right] = span.halves();
        let mut left = self.part(integrand, left)?;
        let mut right = self.part(integrand, right)?;
        left.history = self.history_of_half(left.estimate.error, right.estimate.error);
        right.history = self.history_of_half(right.estimate.error, left.estimate.error);
        Ok(vec![left, right])
    }

    fn history_of_half(&self, error: f64, other_error: f64) -> History {
        let History { streak, futile_bisections, is_in_tail, .. } = self.history;
        let error_ratio = error / self.estimate.error;
        let change = error_ratio / self.history.error_ratio;

        let has_trouble = error > CONCENTRATION * other_error && CONCENTRATION * error_ratio > 1.0;
        let is_shared = error.max(other_error) < CONCENTRATION * error.min(other_error);
        let is_futile = is_shared && error + other_error > FUTILE_SHARE * self.estimate.error;
        History {
            streak: if has_trouble || streak < 0 { streak + 1 } else { 0 },
            futile_bisections: if is_futile { futile_bisections + 1 } else { 0 },
            error_ratio,
            is_self_similar: change.max(1.0 / change) < SELF_SIMILARITY,
            is_in_tail,
        }
    }

    pub(super) fn has_trouble_at_end(&self) -> bool {
        let needed = if self.history.is_self_similar { MIN_STREAK } else { LONG_STREAK };
        self.span.has_open_end() && self.history.streak >= needed
    }

    pub(super) fn has_trouble_inside(&self) -> bool {
        !self.span.has_open_end() && self.history.streak >= MIN_STREAK
    }
}

/// The samples in a span, leaving out any on an open end.
fn samples_in(span: Span, known: &[Sample]) -> Vec<Sample> {
    let at_low = span.map.x(span.low);
    let at_high = span.map.x(span.high);
    let range = at_low.min(at_high)..=at_low.max(at_high);
    let is_on_open_end =
        |x: f64| (span.is_low_open && x == at_low) || (span.is_high_open && x == at_high);
    let is_inside = |sample: &&Sample| range.contains(&sample.x) && !is_on_open_end(sample.x);
    known.iter().filter(is_inside).copied().collect()
}
