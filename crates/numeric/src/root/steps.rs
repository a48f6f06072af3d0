//! How each root search picks its next point.

use super::bracket::{Bracket, Steps};

pub(super) struct Bisection;

impl Steps for Bisection {
    fn next(&mut self, bracket: &Bracket, _: f64) -> f64 {
        bracket.best.x.midpoint(bracket.other.x)
    }
}

/// Brent's safeguard: a proposed step must stay well inside the bracket and be under half the
/// step before last, or the bracket is halved.
pub(super) struct Safeguarded {
    propose: fn(&Bracket) -> f64,
    recent: [f64; 2],
}

impl Safeguarded {
    pub(super) fn new(propose: fn(&Bracket) -> f64) -> Self {
        Self { propose, recent: [f64::INFINITY; 2] }
    }
}

impl Steps for Safeguarded {
    fn next(&mut self, bracket: &Bracket, least_step: f64) -> f64 {
        let (step, half) = ((self.propose)(bracket), bracket.half());
        if bracket.previous.x == bracket.other.x {
            // The last step crossed the root, which starts the count afresh.
            self.recent = [2.0 * half.abs(); 2];
        }
        let is_safe = (0.0..1.5).contains(&(step / half))
            && step.abs() < 0.5 * self.recent[0]
            && self.recent[0] > least_step
            && bracket.best.value.abs() < bracket.previous.value.abs();
        if is_safe {
            self.recent = [self.recent[1], step.abs()];
            // A step of at least this size lands beyond a root that is already pinned down.
            bracket.best.x + step.abs().max(least_step).copysign(half)
        } else {
            self.recent = [half.abs(); 2];
            Bisection.next(bracket, least_step)
        }
    }
}

/// The step to where x, as a line or parabola in the value, meets zero.
pub(super) fn interpolate(&Bracket { best, other, previous }: &Bracket) -> f64 {
    // Lagrange's weights, as ratios so that no product of values overflows.
    let share = |value: f64, of: f64| value / (value - of);
    let toward_other = share(best.value, other.value) * (other.x - best.x);
    if previous.x == other.x {
        return toward_other;
    }
    let toward_previous = share(best.value, previous.value) * (previous.x - best.x);
    toward_other * share(previous.value, other.value)
        + toward_previous * share(other.value, previous.value)
}

/// Newton's step.
pub(super) fn tangent(bracket: &Bracket) -> f64 {
    -bracket.best.value / bracket.best.slope
}
