//! The scatter of a function's values near a point, from rounding in it and in its argument.
//!
//! Third differences along a short line leave only that scatter. The line starts beside the point
//! and leads away from it, so a kink at the point does not count. It must be long enough for the
//! values to change, or the rounding errors along it are all the same.

use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{irregular, max_ratio, spacing};
use buffon_core::Result;

/// The points on a line, which give four third differences.
const POINTS: u32 = 7;
/// They are at first this share of the given lengths apart, so that they span about one.
const FIRST_SHARE: f64 = 0.125;
/// And at least this many gaps between floats: not a whole number, so that they are rounded unevenly.
const MIN_SPACINGS: f64 = 2.38;
/// A line is long enough when its far end differs from the point by this many times the noise.
const MIN_CHANGE: f64 = 8.0;
/// Until then it grows by this factor, up to this many tolerances a point. Both are choices. A
/// function that is level for longer is flat, and not merely rounded.
const GROWTH: f64 = 4.0;
const MAX_TOLERANCES: f64 = 64.0;
/// So it can grow by 24 decades.
const MAX_LINES: usize = 40;
/// At most this many are evaluated throughout. On a quartic the differences grow with the line.
const MAX_WHOLE_LINES: u32 = 3;
/// The largest of a few third differences can be small by chance, which this factor allows for.
const MARGIN: f64 = 2.0;

/// How much a value of this size can be off through rounding alone: a few units in the last place.
pub(crate) fn rounding_error(value: f64) -> f64 {
    4.0 * f64::EPSILON * value.abs()
}

/// The noise within about `lengths` of the point.
pub(super) fn measure(
    objective: &mut Objective<'_>,
    precision: &Precision,
    point: &Point,
    lengths: &[f64],
) -> Result<f64> {
    let tolerances = precision.tolerances(&point.x);
    let mut noise = rounding_error(point.value.abs().max(objective.unit));
    let mut share = FIRST_SHARE;
    let mut whole_lines = 0;

    for pattern in 0..MAX_LINES {
        let entry = |(index, weight): (usize, f64)| {
            let x = point.x[index];
            let length = (share * weight.abs() * lengths[index]).max(MIN_SPACINGS * spacing(x));
            let has_room = objective.bounds.room(index, x) >= f64::from(POINTS) * length;
            if has_room { length.copysign(weight) } else { 0.0 }
        };
        let direction: Vec<f64> = (0..lengths.len()).zip(irregular(pattern)).map(entry).collect();
        let is_longest = share * max_ratio(lengths, &tolerances) >= MAX_TOLERANCES;

        let last = objective.probe_along(point, &direction, f64::from(POINTS))?.value;
        let change = (last - point.value).abs();
        if change > noise {
            let mut values = Vec::new();
            for multiple in 1..POINTS {
                values.push(objective.probe_along(point, &direction, f64::from(multiple))?.value);
            }
            values.push(last);
            whole_lines += 1;
            let differences = values.windows(4).map(|v| (v[3] - v[0]) - 3.0 * (v[2] - v[1]));
            let sizes = differences.map(|difference| MARGIN * difference.abs());
            noise = sizes.filter(|size| size.is_finite()).fold(noise, f64::max);
        }

        if change > MIN_CHANGE * noise || is_longest || whole_lines == MAX_WHOLE_LINES {
            break;
        }
        share *= GROWTH;
    }
    Ok(noise)
}
