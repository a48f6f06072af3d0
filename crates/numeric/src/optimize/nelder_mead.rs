//! The simplex search.

use super::Optimum;
use super::objective::{Objective, noise, settle};
use buffon_core::Result;

/// A new simplex's edges, as a share of each coordinate's scale.
const EDGE: f64 = 0.1;

#[derive(Clone)]
struct Vertex {
    x: Vec<f64>,
    value: f64,
}

impl Vertex {
    fn at(objective: &mut Objective<'_>, x: Vec<f64>) -> Result<Self> {
        Ok(Self { value: objective.value(&x)?, x })
    }

    /// The vertex a `share` of the way from `from` to `to`.
    fn along(objective: &mut Objective<'_>, from: &[f64], to: &[f64], share: f64) -> Result<Self> {
        Self::at(objective, from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect())
    }

    /// The largest difference in any coordinate, in multiples of `unit`.
    fn distance(&self, other: &Self, unit: impl Fn(usize) -> f64) -> f64 {
        let gaps =
            self.x.iter().zip(&other.x).enumerate().map(|(i, (a, b))| (a - b).abs() / unit(i));
        gaps.fold(0.0, f64::max)
    }
}

pub(super) fn run(objective: &mut Objective<'_>, start: &[f64]) -> Result<Optimum<Vec<f64>>> {
    let mut best = Vertex::at(objective, start.to_vec())?;
    objective.feasible(start, best.value)?;
    let scales = &objective.scales(start, best.value)?;
    // A simplex can flatten and stall short of the optimum, so only a restart that ends where it
    // began is believed. The limit on evaluations bounds this loop.
    loop {
        let (found, size) = collapse(objective, &best, scales)?;
        let moved = found.distance(&best, |_| 1.0);
        let is_still =
            found.distance(&best, |i| unit(&found, scales, i)) <= 4.0 * objective.tolerance();
        if is_still || best.value - found.value <= noise(found.value) {
            let (error, stop) =
                settle(size, moved.max(flat_size(objective, &found, scales, size)?));
            return Ok(objective.finish(found.x, found.value, error.max(4.0 * size), stop));
        }
        best = found;
    }
}

fn unit(best: &Vertex, scales: &[f64], index: usize) -> f64 {
    best.x[index].abs().max(scales[index])
}

/// Runs a fresh simplex until it is within tolerance, and returns its best vertex and its size.
fn collapse(
    objective: &mut Objective<'_>,
    first: &Vertex,
    scales: &[f64],
) -> Result<(Vertex, f64)> {
    let mut simplex = vec![first.clone()];
    for index in 0..scales.len() {
        let mut x = first.x.clone();
        x[index] += EDGE * unit(first, scales, index);
        simplex.push(Vertex::at(objective, x)?);
    }
    loop {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let size = |unit: &dyn Fn(usize) -> f64| {
            simplex.iter().map(|vertex| vertex.distance(&simplex[0], unit)).fold(0.0, f64::max)
        };
        objective.error = size(&|_| 1.0);
        if size(&|index| unit(&simplex[0], scales, index)) <= objective.tolerance() {
            return Ok((simplex.swap_remove(0), objective.error));
        }
        step(objective, &mut simplex)?;
    }
}

/// Replaces the worst vertex of a sorted simplex, or shrinks them all towards the best.
fn step(objective: &mut Objective<'_>, simplex: &mut [Vertex]) -> Result<()> {
    let count = simplex.len() - 1;
    let softness = 1.0 / count.max(2) as f64;
    let (rest, [worst]) = simplex.split_at_mut(count) else {
        unreachable!("split before the last")
    };
    let centre: Vec<f64> =
        (0..count).map(|i| rest.iter().map(|v| v.x[i] / count as f64).sum()).collect();
    let mut away = |share: f64| Vertex::along(objective, &centre, &worst.x, -share);

    let reflected = away(1.0)?;
    if reflected.value < rest[0].value {
        let expanded = away(1.0 + 2.0 * softness)?;
        *worst = if expanded.value < reflected.value { expanded } else { reflected };
    } else if reflected.value < rest[count - 1].value {
        *worst = reflected;
    } else {
        let side = if reflected.value < worst.value { 1.0 } else { -1.0 };
        let contracted = away(side * (0.75 - 0.5 * softness))?;
        if contracted.value < reflected.value.min(worst.value) {
            *worst = contracted;
        } else {
            for index in 1..=count {
                simplex[index] =
                    Vertex::along(objective, &simplex[0].x, &simplex[index].x, 1.0 - softness)?;
            }
        }
    }
    Ok(())
}

/// How far along any axis the values stay equal to rounding.
fn flat_size(
    objective: &mut Objective<'_>,
    best: &Vertex,
    scales: &[f64],
    size: f64,
) -> Result<f64> {
    let mut flat = 0_f64;
    for index in 0..scales.len() {
        let unit = unit(best, scales, index);
        let mut reach = flat.max(size.min(objective.tolerance() * unit)).max(f64::EPSILON * unit);
        while reach < unit {
            reach *= 2.0;
            let mut x = best.x.clone();
            x[index] += reach;
            if objective.value(&x)? - best.value > noise(best.value) {
                break;
            }
            flat = reach;
        }
    }
    Ok(flat)
}
