//! Finds where a density lives, with no help but one point at which it is positive.

use super::sampler::checked;
use crate::{Result, math};
use buffon_core::internal::check;
use buffon_numeric::Optimizer;
use std::ops::Range;

/// How many points back a function must have stopped rising, for a supremum at the edge of a grid
/// to count as a limit.
const PLATEAU: usize = 20;

/// A log density on an open range, which is −∞ outside it and checked inside.
#[derive(Clone)]
pub(super) struct Density<F> {
    ln_density: F,
    pub(super) range: Range<f64>,
}

impl<F: Fn(f64) -> f64> Density<F> {
    pub(super) fn new(ln_density: F, range: Range<f64>, start: f64) -> Result<Self> {
        check::that(
            "start",
            start,
            range.start < start && start < range.end,
            "strictly inside the range",
        )?;
        let density = Self { ln_density, range };
        check::that(
            "start",
            start,
            density.ln_at(start)?.is_finite(),
            "a point where the density is positive",
        )?;
        Ok(density)
    }

    pub(super) fn ln_at(&self, x: f64) -> Result<f64> {
        if self.range.start < x && x < self.range.end {
            checked("log density", &x, (self.ln_density)(x))
        } else {
            Ok(f64::NEG_INFINITY)
        }
    }

    /// The distance from `centre` over which the log density changes by about ½, on the side where
    /// that takes longer.
    pub(super) fn scale(&self, centre: f64) -> Result<f64> {
        let height = self.ln_at(centre)?;
        let is_near = |step: f64| {
            Ok((self.ln_at(centre - step)? - height)
                .abs()
                .min((self.ln_at(centre + step)? - height).abs())
                < 0.5)
        };
        let mut step = 1e-3 * centre.abs().max(1e-3);
        let grows: bool = is_near(step)?;
        // An f64 spans fewer doublings than this.
        for _ in 0..2100 {
            let next = step * if grows { 2.0 } else { 0.5 };
            let is_resolved = next.is_normal() && next > 8.0 * f64::EPSILON * centre.abs();
            if !is_resolved || (is_near(next) as Result<bool>)? != grows {
                break;
            }
            step = next;
        }
        Ok(step)
    }

    /// Points in ascending order, `per_e_fold` of them for each factor of e in the distance from
    /// `centre` or from a finite end. They go on until the density is negligible, or stop being
    /// representable.
    pub(super) fn grid(&self, centre: f64, per_e_fold: u32) -> Result<Vec<f64>> {
        let (scale, fineness) = (self.scale(centre)?, f64::from(per_e_fold));
        let (mut points, floor) = (vec![centre], self.ln_at(centre)? + math::ln(scale) - 60.0);
        let mut walk = |point: &dyn Fn(f64) -> f64, origin: f64| -> Result<()> {
            for t in (1..=1500 * per_e_fold).map(|step| f64::from(step) / fineness) {
                let x = point(t);
                if x == centre {
                    continue;
                } else if !(self.range.start < x && x < self.range.end && (x - origin).is_normal())
                {
                    break;
                }
                points.push(x);
                // A second peak may lie well beyond the first, so the first e-folds are all seen.
                if t > 12.0 && self.ln_at(x)? + math::ln((x - origin).abs()) < floor {
                    break;
                }
            }
            Ok(())
        };
        for (end, direction) in [(self.range.start, -1.0), (self.range.end, 1.0)] {
            walk(&|t| centre + direction * scale * math::sinh(t), centre)?;
            if end.is_finite() {
                walk(&|t| end + (centre - end) * math::exp(-t), end)?;
            }
        }
        points.sort_by(f64::total_cmp);
        points.dedup();
        Ok(points)
    }

    /// The highest point of the density.
    pub(super) fn mode(&self, start: f64) -> Result<Peak> {
        let from = |centre: f64| highest(&self.grid(centre, 32)?, &|x| self.ln_at(x));
        let (mut peak, mut before) = (from(start)?, self.ln_at(start)?);
        // A grid is coarse far from its centre, so it is laid again until the peak stays put.
        for _ in 0..16 {
            if peak.is_rising || peak.value < before + 1.0 {
                break;
            }
            before = peak.value;
            peak = from(peak.x)?;
        }
        Ok(peak)
    }
}

pub(super) struct Peak {
    pub(super) x: f64,
    pub(super) value: f64,
    /// Whether the function was still rising where the points ran out.
    pub(super) is_rising: bool,
}

/// Where a function is highest, over ascending `points` and between them.
pub(super) fn highest(points: &[f64], f: &dyn Fn(f64) -> Result<f64>) -> Result<Peak> {
    check::at_least("distinct points in the range", points.len() as u64, 1)?;
    let values = points.iter().map(|&x| f(x)).collect::<Result<Vec<f64>>>()?;
    let last = points.len() - 1;
    let is_peak = |&index: &usize| {
        values[index] >= values[index.saturating_sub(1)].max(values[(index + 1).min(last)])
    };
    let mut peaks: Vec<usize> = (0..=last).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let top = peaks[0];
    let inward = if top == 0 { PLATEAU.min(last) } else { last.saturating_sub(PLATEAU) };
    let is_rising = (top == 0 || top == last) && values[top] - values[inward] > 1e-4;
    let mut best = Peak { x: points[top], value: values[top], is_rising };
    // The grid can rank close peaks wrongly, so several are refined.
    for &index in peaks.iter().take(8).filter(|&&index| values[index].is_finite()) {
        let (low, high) = (points[index.saturating_sub(1)], points[(index + 1).min(last)]);
        let at = |share: f64| low + share * (high - low);
        let refined = Optimizer::maximize().brent(
            |share| f(at(share)).unwrap_or(f64::NEG_INFINITY),
            0.0,
            1.0,
        );
        if let Some(peak) = refined.ok().filter(|peak| peak.value() > best.value) {
            (best.x, best.value) = (at(peak.point()), peak.value());
        }
    }
    Ok(best)
}
