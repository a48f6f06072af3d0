//! The inverse of the observed information, from values of the log-likelihood alone.
//!
//! Where the log-likelihood is smooth, its curvature is a central second difference over a small
//! fraction of a standard error, refined by Richardson extrapolation from a whole and a half step.
//!
//! At a kink there is no second derivative. But a sum of many kinks is close to a parabola over a
//! few standard errors, and it is that parabola which sets the estimates' variance. So parameters
//! with kinks are measured over such a width.
//!
//! The objective is minus the log-likelihood, so a fall of the one is a rise of the other.

use crate::optimize::contour::{Axis, Contour, Frame, STEP_GRAIN, principal_axes};
use crate::optimize::vectors::{coordinate_step, spacing};
use crate::optimize::{Objective, Point, rounding_error, typical_size};
use buffon_core::Result;
use buffon_core::ndarray::Array2;

/// The fall in log-likelihood that a step aims for: a twentieth of a standard error away, near
/// enough to be quadratic and far enough to drown rounding.
const TARGET_FALL: f64 = 1e-3;
/// The target rises to this many rounding errors of the log-likelihood, for six digits, as long as
/// it stays below `MAX_QUADRATIC_FALL`.
const TARGET_ROUNDINGS: f64 = 2.5e6;
const MAX_QUADRATIC_FALL: f64 = 1e-2;
/// It is never fewer than this many, which leave two digits.
const MIN_ROUNDINGS: f64 = 250.0;
/// A fall of 1 is √2 standard errors away, where a likelihood need not be quadratic at all.
const MAX_TARGET_FALL: f64 = 1.0;
/// Close to a boundary the target is lowered by these factors in turn. They are a choice.
const TARGET_SHARES: [f64; 3] = [1.0, 1e-2, 1e-4];
/// A fall within this factor of the target will do, and so a step within a factor of 2.
const FALL_SLACK: f64 = 4.0;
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
const WIDE_SLACK: f64 = 1.1;
/// This many axes away, a peak has fallen on each side by this share of an axis's mean fall. Both
/// are choices, which pass a very skew likelihood, and not one that levels off for good.
const FAR_AXES: f64 = 1000.0;
const MIN_SIDE_SHARE: f64 = 1e-3;

/// The curvature from a half step over that from a whole one is 1 at a quadratic peak, 2 at a kink
/// and 1/4 on a quartic ridge. A parameter is smooth if that ratio is this close to 1.
const SMOOTH_RATIO_ERROR: f64 = 0.02;
/// Along a combination of smooth parameters, a ratio further off than this shows a curved ridge.
const PEAK_RATIO_ERROR: f64 = 0.22;
/// Rounding can change the ratio by this many rounding errors over the fall.
const RATIO_ROUNDINGS: f64 = 16.0;
/// An eigenvalue of the axes' correlations below this is lost in the error of the differences.
const MIN_EIGENVALUE: f64 = 1e-3;
/// A parameter whose standard error is this many of its own axes is not identified: the direction
/// of a ridge is known no better.
const MAX_INFLATION: f64 = 1e8;

pub(super) struct Information {
    pub(super) covariance: Array2<f64>,
    /// The parameters that are on a bound, or too close to it for a difference.
    pub(super) at_bounds: Vec<usize>,
    /// How far the log-likelihood stays level along any parameter with kinks.
    pub(super) level_radius: f64,
}

impl Information {
    /// Measures along the parameters, and then along the principal axes that this finds, so that
    /// strongly correlated parameters lose no digits. There is no result without a peak.
    pub(super) fn measure(objective: &mut Objective<'_>, peak: &Point) -> Result<Option<Self>> {
        let dimension = peak.x.len();
        let mut information = Self {
            covariance: Array2::zeros((dimension, dimension)),
            at_bounds: Vec::new(),
            level_radius: 0.0,
        };
        let mut smooth = Group { axes: Vec::new(), target: f64::INFINITY };
        let mut kinked = Group { axes: Vec::new(), target: f64::INFINITY };
        let mut own_std_errors = vec![f64::INFINITY; dimension];

        let target = narrow_target(objective, peak)?;
        for index in objective.bounds.variables() {
            let (group, axis) = match Parameter::measure(objective, peak, index, target)? {
                Parameter::Smooth(axis) => (&mut smooth, axis),
                Parameter::Kinked(axis) => {
                    let radius = level_radius(objective, peak, &axis.step)? * axis.step[index];
                    information.level_radius = information.level_radius.max(radius);
                    (&mut kinked, axis)
                }
                Parameter::AtBound { scale } => {
                    information.covariance[[index, index]] = scale * scale;
                    information.at_bounds.push(index);
                    continue;
                }
                Parameter::NoPeak => return Ok(None),
            };
            own_std_errors[index] = axis.step[index] / (2.0 * axis.rise).sqrt();
            group.target = group.target.min(axis.rise);
            group.axes.push(axis);
        }

        let Some(covariance) = covariance(objective, peak, smooth, kinked)? else {
            return Ok(None);
        };
        let is_identified =
            |i: usize| covariance[[i, i]].sqrt() <= MAX_INFLATION * own_std_errors[i];
        information.covariance += &covariance;
        Ok((0..dimension).all(is_identified).then_some(information))
    }
}

/// Axes that are measured at about the same fall.
struct Group {
    axes: Vec<Axis>,
    target: f64,
}

/// The log-likelihood along one parameter.
enum Parameter {
    Smooth(Axis),
    Kinked(Axis),
    /// `scale` is how far inwards the log-likelihood has fallen as it would at a standard error.
    AtBound {
        scale: f64,
    },
    NoPeak,
}

impl Parameter {
    fn measure(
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
        if ratio_error <= SMOOTH_RATIO_ERROR {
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
fn narrow_target(objective: &mut Objective<'_>, peak: &Point) -> Result<f64> {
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
fn ratio_error(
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
fn level_radius(objective: &mut Objective<'_>, peak: &Point, step: &[f64]) -> Result<f64> {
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

/// The covariance of the parameters that the groups' axes span, if they have a peak.
fn covariance(
    objective: &mut Objective<'_>,
    peak: &Point,
    smooth: Group,
    kinked: Group,
) -> Result<Option<Array2<f64>>> {
    let dimension = peak.x.len();
    let mut covariance = Array2::zeros((dimension, dimension));
    let Some(mut axes) = smooth_axes(objective, peak, smooth)? else { return Ok(None) };
    let Some(kinked_axes) = kinked_axes(objective, peak, kinked)? else { return Ok(None) };
    let smooth_count = axes.len();
    axes.extend(kinked_axes);
    if axes.is_empty() {
        return Ok(Some(covariance));
    }

    // Richardson's combination cancels the error that grows as the step squared.
    let contour = Contour { centre: peak, target: 0.0, slack: FALL_SLACK };
    let mut information = contour.curvature(objective, &axes, 1.0)?;
    let half_step = contour.curvature(objective, &axes[..smooth_count], 0.5)?;
    for (place, half_step) in half_step.indexed_iter() {
        information[place] = (4.0 * half_step - information[place]) / 3.0;
    }

    let Some(principal) = principal_axes(&axes, &information) else { return Ok(None) };
    if principal[0].eigenvalue < MIN_EIGENVALUE {
        return Ok(None);
    }
    for axis in principal {
        for ((i, j), entry) in covariance.indexed_iter_mut() {
            *entry += axis.direction[i] * axis.direction[j] / axis.eigenvalue;
        }
    }
    Ok(Some(covariance))
}

/// Conjugate axes along each of which the log-likelihood is a parabola.
fn smooth_axes(
    objective: &mut Objective<'_>,
    peak: &Point,
    group: Group,
) -> Result<Option<Vec<Axis>>> {
    // A principal axis is longer than the parameters' own, so it may meet a boundary or a bend
    // where they did not.
    'targets: for share in TARGET_SHARES {
        let contour = Contour { centre: peak, target: share * group.target, slack: FALL_SLACK };
        let mut axes = group.axes.clone();
        if share < 1.0 {
            if contour.target < MIN_ROUNDINGS * rounding_error(peak.value) {
                break;
            }
            for axis in &mut axes {
                let Some(shorter) = contour.reach(objective, &axis.step)? else {
                    continue 'targets;
                };
                *axis = shorter;
            }
        }

        let Frame::Conjugate(axes) = contour.frame(objective, axes)? else { continue };
        for axis in &axes {
            let is_tested = group.axes.iter().any(|own| own.step == axis.step);
            if !is_tested && ratio_error(objective, peak, axis, &[0.5])? > PEAK_RATIO_ERROR {
                continue 'targets;
            }
        }
        return Ok(Some(axes));
    }
    Ok(None)
}

/// Axes along each of which the log-likelihood falls both ways.
fn kinked_axes(
    objective: &mut Objective<'_>,
    peak: &Point,
    group: Group,
) -> Result<Option<Vec<Axis>>> {
    let contour = Contour { centre: peak, target: group.target, slack: WIDE_SLACK };
    let (Frame::Conjugate(axes) | Frame::Skew(axes)) = contour.frame(objective, group.axes)? else {
        return Ok(None);
    };
    for axis in &axes {
        for sign in [1.0, -1.0] {
            // The estimate may lie at one end of a level stretch, which a longer step passes.
            if contour.rise(objective, &axis.step, sign * FAR_AXES)? < MIN_SIDE_SHARE * axis.rise {
                return Ok(None);
            }
        }
    }
    Ok(Some(axes))
}
