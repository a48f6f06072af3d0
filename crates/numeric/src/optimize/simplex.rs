//! One run of the Nelder–Mead simplex.
//!
//! A simplex of n + 1 points moves downhill by reflecting its worst vertex through the centroid of
//! the others. It expands a reflection that does well, contracts one that does badly, and shrinks
//! towards its best vertex when nothing else helps. The coefficients depend on n, which keeps it
//! from stalling in more than a few dimensions.
//!
//! Sources:
//! - Nelder and Mead (1965), "A simplex method for function minimization", The Computer Journal
//!   7(4), 308–313.
//! - Gao and Han (2012), "Implementing the Nelder-Mead simplex algorithm with adaptive parameters",
//!   Computational Optimization and Applications 51(1), 259–277.

use super::objective::{Objective, Point};
use super::precision::Precision;
use super::vectors::{difference, max_abs, spacing};
use buffon_core::Result;

/// A simplex that spans no more than this many gaps between floats has lost its shape.
const COLLAPSED_SPACINGS: f64 = 2.0;

/// A simplex that has flattened can crawl without ever expanding, so a run ends after this many
/// steps times the dimension squared. It is a choice, a few times what a hard run takes.
const MAX_STEPS_FACTOR: usize = 200;

/// Gao and Han's coefficients. That of reflection is 1.
struct Coefficients {
    expansion: f64,
    contraction: f64,
    shrink: f64,
}

impl Coefficients {
    /// In one or two dimensions they are the classical 2, 1/2 and 1/2.
    fn new(dimension: usize) -> Self {
        let reciprocal = 1.0 / dimension.max(2) as f64;
        Self {
            expansion: 1.0 + 2.0 * reciprocal,
            contraction: 0.75 - 0.5 * reciprocal,
            shrink: 1.0 - reciprocal,
        }
    }
}

/// Where one simplex ended.
pub(super) struct FinalSimplex {
    pub(super) best: Point,
    /// How far the other vertices are from the best, in each coordinate.
    pub(super) sizes: Vec<f64>,
    /// How much higher the highest feasible vertex is.
    pub(super) rise: f64,
}

/// Runs the simplex that has these edges from `first`, until it is within tolerance or is stuck.
pub(super) fn run(
    objective: &mut Objective<'_>,
    precision: &Precision,
    first: &Point,
    edges: &[Vec<f64>],
) -> Result<FinalSimplex> {
    let mut simplex = vec![first.clone()];
    for edge in edges {
        // An edge that a bound would cut short goes the other way.
        let ahead = objective.bounds.along(&first.x, edge, 1.0);
        let behind = objective.bounds.along(&first.x, edge, -1.0);
        let is_cut = objective.bounds.touches(&ahead)
            && max_abs(&difference(&ahead, &first.x)) < max_abs(&difference(&behind, &first.x));
        simplex.push(objective.at(if is_cut { behind } else { ahead })?);
    }
    let first_sizes = sizes(&simplex);
    let coefficients = Coefficients::new(edges.len());
    let mut is_stuck = edges.is_empty();
    let mut steps_left = MAX_STEPS_FACTOR * edges.len() * edges.len();

    loop {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let best = &simplex[0];
        let sizes = sizes(&simplex);
        objective.error = max_abs(&sizes);

        let rises = simplex.iter().map(|vertex| vertex.value - best.value);
        let rise = rises.filter(|rise| rise.is_finite()).fold(0.0, f64::max);
        let full_rise = simplex[edges.len()].value - best.value;
        let is_level = full_rise <= f64::EPSILON * best.value.abs().max(objective.unit);
        let has_collapsed =
            sizes.iter().zip(&best.x).zip(&first_sizes).all(|((&size, &x), first)| {
                size <= (COLLAPSED_SPACINGS * spacing(x)).max(f64::EPSILON * f64::EPSILON * first)
            });

        if is_stuck || is_level || has_collapsed || precision.is_met(best, &sizes, full_rise) {
            let sizes = sizes.iter().zip(&best.x).map(|(size, &x)| size.max(spacing(x))).collect();
            return Ok(FinalSimplex { best: simplex.swap_remove(0), sizes, rise });
        }
        steps_left -= 1;
        is_stuck = !step(objective, &mut simplex, &coefficients)? || steps_left == 0;
    }
}

/// How far the vertices are from the first, in each coordinate.
fn sizes(simplex: &[Point]) -> Vec<f64> {
    let size = |(index, x): (usize, &f64)| {
        simplex.iter().map(|vertex| (vertex.x[index] - x).abs()).fold(0.0, f64::max)
    };
    simplex[0].x.iter().enumerate().map(size).collect()
}

/// Replaces the worst vertex of a sorted simplex, or shrinks them all towards the best. Returns
/// whether any vertex moved.
fn step(
    objective: &mut Objective<'_>,
    simplex: &mut [Point],
    coefficients: &Coefficients,
) -> Result<bool> {
    let (worst, others) = simplex.split_last_mut().expect("a simplex has vertices");
    // Offsets from the best vertex keep their digits, however far from zero the simplex is.
    let origin = &others[0].x;
    let count = others.len() as f64;
    let mean = |i: usize| others.iter().map(|vertex| (vertex.x[i] - origin[i]) / count).sum();
    let centroid: Vec<f64> = (0..origin.len()).map(mean).collect();
    let worst_offset = difference(&worst.x, origin);
    let mut reflect = |factor: f64| {
        let offsets = centroid.iter().zip(&worst_offset).map(|(c, w)| c + factor * (c - w));
        objective.at(objective.bounds.project(offsets.zip(origin).map(|(offset, x)| x + offset)))
    };

    let reflected = reflect(1.0)?;
    if reflected.value < others[0].value {
        let expanded = reflect(coefficients.expansion)?;
        *worst = if expanded.value < reflected.value { expanded } else { reflected };
        return Ok(true);
    }
    if reflected.value < others[others.len() - 1].value {
        *worst = reflected;
        return Ok(true);
    }

    // Contract outside the simplex if the reflection beat the worst vertex, and inside if not.
    let side = if reflected.value < worst.value { 1.0 } else { -1.0 };
    let contracted = reflect(side * coefficients.contraction)?;
    if contracted.value < reflected.value.min(worst.value) {
        *worst = contracted;
        return Ok(true);
    }

    let (best, others) = simplex.split_first_mut().expect("a simplex has vertices");
    let mut is_shrinking = false;
    for vertex in others {
        let edge = difference(&vertex.x, &best.x);
        let x = objective.bounds.along(&best.x, &edge, coefficients.shrink);
        is_shrinking |= x != vertex.x;
        *vertex = objective.at(x)?;
    }
    Ok(is_shrinking)
}
