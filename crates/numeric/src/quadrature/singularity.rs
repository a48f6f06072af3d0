//! The search for a singularity, jump or kink inside a segment, at two evaluations a bit.
//!
//! Of the three windows of half the width that five equally spaced points give, it keeps the one
//! with the largest second difference. Those of a smooth function soon fall fourfold at each step.

use super::integrand::{Integrand, Sample};
use buffon_core::Cause;
use std::ops::Range;

/// Enough halvings to reach neighbouring doubles, unless the point is very close to 0.
const MAX_HALVINGS: i32 = 64;
/// The function is smooth if the second difference falls by a factor in this range, which is a
/// choice around 1/4, `SMOOTH_STEPS` times in a row.
const SMOOTH_FALL: Range<f64> = 0.2..0.3;
const SMOOTH_STEPS: u32 = 3;
/// A second difference below this share of the middle value is rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A choice: the function is taken to be unbounded if its second difference grows this much.
const UNBOUNDED_GROWTH: f64 = 1000.0;
/// Rounding in the function can end the search a few doubles from a pole, so this many are tried on
/// each side. It is a choice.
const NEIGHBOURS: u32 = 4;

pub(super) enum Finding {
    /// The function is smooth on the scale that this many halvings reach.
    Smooth {
        halvings: i32,
    },
    Singularity(Singularity),
}

pub(super) struct Singularity {
    pub(super) x: f64,
    pub(super) is_unbounded: bool,
    /// The area that a jump leaves in doubt, since its place is known only to the spacing of `f64`.
    pub(super) error: f64,
}

#[derive(Clone, Copy)]
struct Window {
    left: Sample,
    middle: Sample,
    right: Sample,
}

impl Window {
    fn second_difference(&self) -> f64 {
        ((self.left.value - self.middle.value) + (self.right.value - self.middle.value)).abs()
    }
}

/// Searches from `low` to `high`. If it ends on a smooth peak, that is added to `samples`.
pub(super) fn locate(
    integrand: &mut Integrand<'_>,
    low: f64,
    high: f64,
    samples: &mut Vec<Sample>,
) -> Result<Finding, Cause> {
    let mut window = Window {
        left: integrand.sample(low)?,
        middle: integrand.sample(low.midpoint(high))?,
        right: integrand.sample(high)?,
    };
    if let Some(pole) = pole_among(&[window.left, window.middle, window.right]) {
        return Ok(pole);
    }

    let first_difference = window.second_difference();
    let mut smooth_steps = 0;
    for halvings in 1..=MAX_HALVINGS {
        let Window { left, middle, right } = window;
        let left_x = left.x.midpoint(middle.x);
        let right_x = middle.x.midpoint(right.x);
        let has_room =
            (left.x < left_x && left_x < middle.x) || (middle.x < right_x && right_x < right.x);
        if !has_room {
            break;
        }

        let left_quarter = integrand.sample(left_x)?;
        let right_quarter = integrand.sample(right_x)?;
        if let Some(pole) = pole_among(&[left_quarter, right_quarter]) {
            return Ok(pole);
        }

        let previous_difference = window.second_difference();
        window = Window { left: left_quarter, middle, right: right_quarter };
        for other in [
            Window { left, middle: left_quarter, right: middle },
            Window { left: middle, middle: right_quarter, right },
        ] {
            if other.second_difference() > window.second_difference() {
                window = other;
            }
        }

        let fall = window.second_difference() / previous_difference;
        smooth_steps = if SMOOTH_FALL.contains(&fall) { smooth_steps + 1 } else { 0 };
        if smooth_steps == SMOOTH_STEPS {
            samples.push(window.middle);
            return Ok(Finding::Smooth { halvings });
        }
        if window.second_difference() <= ROUNDING * window.middle.value.abs() {
            break;
        }
    }

    let Window { left, middle, right } = window;
    let (mut below, mut above) = (middle.x, middle.x);
    for _ in 0..NEIGHBOURS {
        below = below.next_down().max(low);
        above = above.next_up().min(high);
        if let Some(pole) = pole_among(&[integrand.sample(below)?, integrand.sample(above)?]) {
            return Ok(pole);
        }
    }

    let x = if (left.x..=right.x).contains(&0.0) { 0.0 } else { middle.x };
    let jump = window.second_difference().min((right.value - left.value).abs());
    Ok(Finding::Singularity(Singularity {
        x,
        is_unbounded: window.second_difference() > UNBOUNDED_GROWTH * first_difference,
        error: jump * f64::EPSILON * x.abs(),
    }))
}

fn pole_among(samples: &[Sample]) -> Option<Finding> {
    let pole = samples.iter().find(|sample| !sample.value.is_finite())?;
    Some(Finding::Singularity(Singularity { x: pole.x, is_unbounded: true, error: 0.0 }))
}
