//! A few weighted points that stand for a large sample in a sum of any smooth function.
//!
//! Each run of neighbouring values gives way to the two points of its own Gauss rule, which have its
//! count, mean, variance and skewness. Runs shorten towards the extremes, where values thin out.

use crate::math::{hypot, powi};

/// A run holds this share of the values that lie beyond it. The rule errs by the fourth power of that.
const RUN_SHARE: f64 = 0.01;
/// A shorter run is kept as it is, since two points would save little.
const MIN_RUN_LEN: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Weighted {
    pub(super) x: f64,
    pub(super) weight: f64,
}

/// The stand-ins for distinct values in ascending order: about 400·ln(n/150) of them.
pub(super) fn condense(sorted: &[Weighted]) -> Vec<Weighted> {
    let mut points = Vec::new();
    let mut start = 0;
    while start < sorted.len() {
        let beyond = start.min(sorted.len() - start);
        let run_len = (RUN_SHARE * beyond as f64) as usize;
        if run_len < MIN_RUN_LEN {
            points.push(sorted[start]);
            start += 1;
        } else {
            points.extend(gauss_points(&sorted[start..start + run_len]));
            start += run_len;
        }
    }
    points
}

fn gauss_points(run: &[Weighted]) -> [Weighted; 2] {
    // Moments are of the position within the run, from 0 to 1, so that they cannot overflow.
    let origin = run[0].x;
    let width = run[run.len() - 1].x - origin;
    let total: f64 = run.iter().map(|point| point.weight).sum();
    let moment = |centre: f64, order: i32| {
        let term =
            |point: &Weighted| point.weight * powi((point.x - origin) / width - centre, order);
        run.iter().map(term).sum::<f64>() / total
    };
    let mean = moment(0.0, 1);
    let variance = moment(mean, 2);

    // The points' distances from the mean are the roots of d² − (third / variance)·d − variance.
    let midpoint = 0.5 * moment(mean, 3) / variance;
    let half_gap = hypot(midpoint, variance.sqrt());
    [-1.0, 1.0].map(|sign| Weighted {
        x: origin + width * (mean + midpoint + sign * half_gap),
        weight: 0.5 * total * (1.0 - sign * midpoint / half_gap),
    })
}
