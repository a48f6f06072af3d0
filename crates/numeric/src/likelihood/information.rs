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

use super::parameter::{
    FALL_SLACK, FAR_AXES, MIN_ROUNDINGS, PEAK_RATIO_ERROR, Parameter, TARGET_SHARES, WIDE_SLACK,
    level_radius, narrow_target, ratio_error,
};
use crate::optimize::contour::{Axis, Contour, Frame, principal_axes};
use crate::optimize::{Objective, Point, rounding_error};
use buffon_core::Result;
use buffon_core::ndarray::Array2;

/// Far out along an axis, a peak has fallen on each side by this share of the axis's mean fall. It
/// is a choice, which passes a very skew likelihood, and not one that levels off for good.
const MIN_SIDE_SHARE: f64 = 1e-3;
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
