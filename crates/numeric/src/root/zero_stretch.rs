//! How far the function stays zero around a point where it is exactly zero.
//!
//! Rounding makes most functions zero over a few doubles, and underflow can do so over a long range
//! that holds no root at all. Steps of growing length find where the stretch ends.

use super::bracket::{Counted, Point};

/// Each step is this many times the last. It is a choice, and not a power of two, which would lead
/// exactly to a root at 0 and take it for part of the stretch.
const STEP_GROWTH: f64 = 5.0;
/// The halvings that place the edge of a long stretch, where the sign is taken. It is a choice.
const EDGE_HALVINGS: u32 = 12;
/// The equal steps across a bracket that is zero at both ends. It is a choice.
const EVEN_STEPS: u32 = 64;

/// What lies between a zero and one end of its bracket.
pub(super) enum Side {
    /// The function is zero for at most this distance.
    ZeroWithin(f64),
    /// Beyond the zeros, this point and the end bracket another root.
    Bracket(Point),
}

/// Steps from `zero` towards `end`: by `rounding`, by `resolution`, and then ever further.
pub(super) fn explore(
    f: &mut Counted<'_>,
    zero: f64,
    end: Point,
    rounding: f64,
    resolution: f64,
) -> Side {
    let mut inside = zero;
    let mut outside = end;
    let mut step = rounding;
    while step < (end.x - zero).abs() {
        let Some(point) = f.try_at(zero + step.copysign(end.x - zero)) else { break };
        if point.value != 0.0 {
            outside = point;
            break;
        }
        inside = point.x;
        step = if step < resolution { resolution } else { STEP_GROWTH * step };
    }

    let is_long = (inside - zero).abs() >= resolution && inside != zero;
    if !is_long {
        return Side::ZeroWithin((outside.x - zero).abs());
    }

    if outside.value == 0.0 {
        // The long steps may have passed over all that is not zero.
        let shares = (1..EVEN_STEPS).map(|index| f64::from(index) / f64::from(EVEN_STEPS));
        let mut points = shares.map_while(|share| f.try_at(zero * (1.0 - share) + end.x * share));
        if let Some(point) = points.find(|point| point.value != 0.0) {
            inside = zero;
            outside = point;
        }
    }

    for _ in 0..EDGE_HALVINGS {
        let Some(point) = f.try_at(inside.midpoint(outside.x)) else { break };
        if point.value == 0.0 { inside = point.x } else { outside = point }
    }

    // The sign at an end that is itself zero is found in the same way, on the next pass.
    let is_other_sign = end.value == 0.0 || !outside.has_sign_of(end);
    if is_other_sign && outside.value.abs() > 0.0 {
        Side::Bracket(outside)
    } else {
        Side::ZeroWithin((outside.x - zero).abs())
    }
}
