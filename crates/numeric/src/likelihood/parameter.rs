//! The log-likelihood along one parameter: how far to step, and whether it is smooth there.

use crate::optimize::contour::{Axis, Contour, STEP_GRAIN};
use crate::optimize::vectors::{coordinate_step, spacing};
use crate::optimize::{Objective, Point, rounding_error, typical_size};
use buffon_core::Result;

/// The fall in log-likelihood that a step aims for: a twentieth of a standard error away, near
/// enough to be quadratic and far enough to drown rounding.
const TARGET_FALL: f64 = 1e-3;
/// The target rises to this many rounding errors of the log-likelihood, for six digits, as long as
/// it stays below `MAX_QUADRATIC_FALL`.
const TARGET_ROUNDINGS: f64 = 2.5e6;
const MAX_QUADRATIC_FALL: f64 = 1e-2;
/// It is never fewer than this many, which leave two digits.
pub(super) const MIN_ROUNDINGS: f64 = 250.0;
/// A fall of 1 is √2 standard errors away, where a likelihood need not be quadratic at all.
const MAX_TARGET_FALL: f64 = 1.0;
/// Close to a boundary the target is lowered by these factors in turn. They are a choice.
pub(super) const TARGET_SHARES: [f64; 3] = [1.0, 1e-2, 1e-4];
/// A fall within this factor of the target will do, and so a step within a factor of 2.
pub(super) const FALL_SLACK: f64 = 4.0;
/// The first step, as a share of the parameter's size. It is only a guess, which the sizing mends.
const FIRST_STEP: f64 = 1e-3;
/// A step spans at least this many grains, so that rounding changes its direction little.
const MIN_STEP_GRAINS: f64 = 4.0;

/// The falls over which a kink is measured, in turn if a boundary is in the way. The first is two
/// standard errors away, about the reach of a 95% interval.
const KINK_FALLS: [f64; 3] = [2.0, 0.5, 0.125];
/// The fall at one standard error.
const STD_ERROR_FALL: f64 = 0.5;
/// Where the step's length is itself the measurement, its fall must be within this factor.
pub(super) const WIDE_SLACK: f64 = 1.1;
/// This many axes reach past any level stretch at a peak. It is a choice.
pub(super) const FAR_AXES: f64 = 1000.0;

/// The curvature from a half step over that from a whole one is 1 at a quadratic peak, 2 at a kink
/// and 1/4 on a quartic ridge. A parameter is smooth if that ratio is this close to 1.
const SMOOTH_RATIO_ERROR: f64 = 0.02;
/// Along a combination of smooth parameters, a ratio further off than this shows a curved ridge.
pub(super) const PEAK_RATIO_ERROR: f64 = 0.22;
/// Rounding can change the ratio by this many rounding errors over the fall.
const RATIO_ROUNDINGS: f64 = 16.0;

/// The log-likelihood along one parameter.
pub(super) enum Parameter {
    Smooth(Axis),
    Kinked(Axis),
    /// `scale` is how far inwards the log-likelihood has fallen as it would at a standard error.
    AtBound {
        scale: f64,
    },
    NoPeak,
}

impl Parameter {
    pub(super) fn measure(
        objective: &mut Objective<'_>,
        peak: &Point,
        index: usize,
        target: f64,
    ) -> Result<Self> {
        let x = peak.x[index];
        let room = objective.bounds.room(index, x);
        let guess = coordinate_step(peak.x.len(), index, FIRST_STEP * typical_size(x));
        let least_target = (MIN_ROUNDINGS * rounding_error(peak.value)).min(target);

        let mut narrow = None;
        for share in TARGET_SHARES {
            if narrow.is_none() && room > 0.0 && share * target >= least_target {
                let contour = Contour { centre: peak, target: share * target, slack: FALL_SLACK };
                narrow = contour.reach(objective, &guess)?;
            }
        }
        let Some(narrow) = narrow else { return Self::at_bound(objective, peak, index, target) };

        let ratio_error = ratio_error(objective, peak, &narrow, &[0.5, 0.25])?;
        // A step that rounding has made long is already past where a skew likelihood is quadratic.
        let is_long = target > MAX_QUADRATIC_FALL;
        if ratio_error <= if is_long { PEAK_RATIO_ERROR } else { SMOOTH_RATIO_ERROR } {
            return Ok(Self::Smooth(narrow));
        }
        for target in KINK_FALLS {
            let contour = Contour { centre: peak, target, slack: WIDE_SLACK };
            if let Some(wide) = contour.reach(objective, &narrow.step)? {
                return Ok(Self::Kinked(wide));
            }
        }
        if ratio_error <= PEAK_RATIO_ERROR {
            return Ok(Self::Smooth(narrow));
        }
        Self::at_bound(objective, peak, index, KINK_FALLS[KINK_FALLS.len() - 1])
    }

    /// For a parameter on which no difference could be centred: a bound is the cause if the
    /// log-likelihood there has fallen by less than the `target` of that difference.
    fn at_bound(
        objective: &mut Objective<'_>,
        peak: &Point,
        index: usize,
        target: f64,
    ) -> Result<Self> {
        let x = peak.x[index];
        let room = objective.bounds.room(index, x);
        let inward = objective.bounds.inward(index, x);
        let unit_step = coordinate_step(peak.x.len(), index, inward);
        if room.is_infinite()
            || objective.probe_along(peak, &unit_step, -room)?.value - peak.value > target
        {
            return Ok(Self::NoPeak);
        }

        let contour = Contour { centre: peak, target: STD_ERROR_FALL, slack: WIDE_SLACK };
        let guess = coordinate_step(peak.x.len(), index, inward * FIRST_STEP * typical_size(x));
        let reached = contour.reach_by(&guess, |step| contour.rise(objective, step, 1.0))?;
        // If it never falls so far, the data leave the parameter's whole range open.
        let range = objective.bounds.room_towards(index, x, inward);
        Ok(Self::AtBound { scale: reached.map_or(range, |axis| axis.step[index].abs()) })
    }
}

/// The least fall that rounding, in the log-likelihood and in the parameters, leaves measurable.
pub(super) fn narrow_target(objective: &mut Objective<'_>, peak: &Point) -> Result<f64> {
    let rounding = rounding_error(peak.value);
    let preferred = (TARGET_ROUNDINGS * rounding).clamp(TARGET_FALL, MAX_QUADRATIC_FALL);
    let mut target = preferred.max(MIN_ROUNDINGS * rounding);

    let contour = Contour { centre: peak, target, slack: FALL_SLACK };
    for index in objective.bounds.variables() {
        let shortest = MIN_STEP_GRAINS * STEP_GRAIN * spacing(peak.x[index]);
        let fall =
            contour.mean_rise(objective, &coordinate_step(peak.x.len(), index, shortest), 1.0)?;
        if fall.is_finite() {
            target = target.max(fall);
        }
    }
    Ok(target.min(MAX_TARGET_FALL))
}

/// How far the curvatures over these shares of an axis are from that over the whole, as a ratio,
/// beyond what rounding and a smooth likelihood's higher derivatives explain.
pub(super) fn ratio_error(
    objective: &mut Objective<'_>,
    peak: &Point,
    axis: &Axis,
    shares: &[f64],
) -> Result<f64> {
    let contour = Contour { centre: peak, target: axis.rise, slack: FALL_SLACK };
    let explained = 0.5 * axis.rise + RATIO_ROUNDINGS * rounding_error(peak.value) / axis.rise;
    let mut largest = 0_f64;
    for &share in shares {
        let ratio = contour.mean_rise(objective, &axis.step, share)? / (share * share * axis.rise);
        largest = largest.max((ratio - 1.0).abs());
    }
    Ok(largest - explained.min(PEAK_RATIO_ERROR))
}

/// A multiple of `step` beyond which the log-likelihood has fallen on both sides, if it is level nearer.
pub(super) fn level_radius(
    objective: &mut Objective<'_>,
    peak: &Point,
    step: &[f64],
) -> Result<f64> {
    /// The shares shrink by this factor, down to about ε.
    const SHRINKING: f64 = 0.25;
    const MAX_SHRINKINGS: u32 = 31;
    /// A fall below this share of what the last one's slope predicts counts as level.
    const LEVEL_SHARE: f64 = 1e-3;

    let contour = Contour { centre: peak, target: 0.0, slack: FALL_SLACK };
    let mut share = FAR_AXES;
    let mut last_fall = 0.0;
    for _ in 0..MAX_SHRINKINGS {
        let shorter = SHRINKING * share;
        let fall =
            contour.rise(objective, step, shorter)?.min(contour.rise(objective, step, -shorter)?);
        if fall <= (LEVEL_SHARE * SHRINKING * last_fall).max(rounding_error(peak.value)) {
            break;
        }
        share = shorter;
        last_fall = fall;
    }
    Ok(share)
}
