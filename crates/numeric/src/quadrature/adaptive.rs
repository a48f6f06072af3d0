//! Bisects one piece of the range until its integral is known.

use super::extrapolation::Extrapolation;
use super::segment::{Domain, Integrand, Segment};
use crate::Stop;
use buffon_core::{Cause, CompensatedSum};

/// Totals that still grow after 60 decades diverge. Going on would reach scales at which the
/// caller's arithmetic overflows, and the function seems to vanish.
const DIVERGENT_LEVEL: u32 = 200;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) relative: f64,
    pub(super) absolute: f64,
    pub(super) evaluations: u64,
}

pub(super) struct Outcome {
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) verdict: Result<Stop, Cause>,
}

pub(super) fn integrate(integrand: &mut Integrand<'_>, domain: Domain, goal: Goal) -> Outcome {
    let mut run = Run {
        domain,
        goal,
        segments: Vec::new(),
        extrapolation: Extrapolation::default(),
        best: (f64::NAN, f64::INFINITY),
    };
    let verdict = run.refine(integrand).map_err(|cause| run.diagnose(cause));
    Outcome { value: run.best.0, error: run.best.1, verdict }
}

struct Run {
    domain: Domain,
    goal: Goal,
    segments: Vec<Segment>,
    extrapolation: Extrapolation,
    /// The value with the least error so far, and that error.
    best: (f64, f64),
}

impl Run {
    fn refine(&mut self, integrand: &mut Integrand<'_>) -> Result<Stop, Cause> {
        self.segments.push(Segment::new(integrand, self.domain, self.domain.ends(), 0)?);
        // Segments above this depth are coarse. The totals are extrapolated only once those are
        // accurate, so that what changes from level to level is the singularity alone.
        let (mut level, mut extrapolated) = (0, (f64::NAN, f64::INFINITY));
        loop {
            let total = self.segments.iter().map(|s| s.value).collect::<CompensatedSum>().value();
            let rounding: f64 = self.segments.iter().map(|s| s.rounding).sum();
            let error: f64 = self.segments.iter().map(|s| s.error).sum();
            let wanted = |value: f64| self.goal.absolute.max(self.goal.relative * value.abs());
            let is_coarse = |s: &Segment| s.depth < level;
            let coarse_error: f64 =
                self.segments.iter().filter(|s| is_coarse(s)).map(|s| s.error).sum();

            let mut next = self.worst(|_| true);
            if !is_coarse(&self.segments[next]) {
                if coarse_error > (0.5 * wanted(total)).max(1.5 * rounding) {
                    next = self.worst(is_coarse);
                } else {
                    level += 1;
                    if let Some((limit, error)) = self.extrapolation.push(total, rounding)
                        && error + coarse_error < extrapolated.1
                    {
                        extrapolated = (limit, error + coarse_error);
                    }
                }
            }
            self.best = if extrapolated.1 < error { extrapolated } else { (total, error) };
            if self.best.1 <= wanted(self.best.0) {
                return Ok(Stop::Converged);
            } else if self.best.1 <= 2.5 * rounding && !self.extrapolation.is_divergent() {
                return Ok(Stop::RoundingLimit);
            } else if integrand.evaluations + 42 > self.goal.evaluations {
                return Err(Cause::NoConvergence { error: self.best.1 });
            }
            if level > DIVERGENT_LEVEL && self.extrapolation.is_divergent() {
                return Err(Cause::Stalled { reason: "the totals keep growing" });
            }
            self.split(integrand, next)?;
        }
    }

    /// The segment with the most error that bisection can remove.
    fn worst(&self, is_eligible: impl Fn(&Segment) -> bool) -> usize {
        let excess = |s: &Segment| s.error - s.rounding;
        let eligible = self.segments.iter().enumerate().filter(|(_, s)| is_eligible(s));
        eligible.max_by(|a, b| excess(a.1).total_cmp(&excess(b.1))).map_or(0, |(index, _)| index)
    }

    fn split(&mut self, integrand: &mut Integrand<'_>, index: usize) -> Result<(), Cause> {
        let parent @ Segment { ends: [low, high], depth, .. } = self.segments[index];
        if !parent.can_split(self.domain) {
            let reason = "a singularity is too sharp for the spacing of f64 there; loosen the \
                          tolerance, name it as a breakpoint, or shift it to 0";
            return Err(Cause::Stalled { reason });
        }
        let middle = low.midpoint(high);
        let left = Segment::new(integrand, self.domain, [low, middle], depth + 1)?;
        self.segments.push(Segment::new(integrand, self.domain, [middle, high], depth + 1)?);
        self.segments[index] = left;
        Ok(())
    }

    /// Blames divergence for a failure, if the totals kept growing.
    fn diagnose(&self, cause: Cause) -> Cause {
        if !self.extrapolation.is_divergent() {
            return cause;
        }
        let ends = self.segments[self.worst(|_| true)].ends;
        let outer = ends.into_iter().find(|end| self.domain.ends().contains(end));
        Cause::Divergent { near: self.domain.x(outer.unwrap_or(ends[0].midpoint(ends[1]))) }
    }
}
