//! Bounded searches on convex problems that are built to have a known optimum.

use super::generated::{Placement, Tally};
use super::rosenbrock;
use crate::cause;
use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::{Rng, RngExt};
use std::ops::{Range, RangeInclusive};

const INFINITY: f64 = f64::INFINITY;

/// A chain of coupled parabolas, tilted so that the optimality conditions hold at the centres.
struct Case {
    placements: Vec<Placement>,
    ranges: Vec<RangeInclusive<f64>>,
    /// The gradient at the optimum, which is zero unless it presses against a bound.
    tilts: Vec<f64>,
    start: Vec<f64>,
}

impl Case {
    fn random(rng: &mut impl Rng, dimension: usize) -> Self {
        let mut case = Self { placements: vec![], ranges: vec![], tilts: vec![], start: vec![] };
        let is_plain = rng.random_bool(0.5);
        for _ in 0..dimension {
            let placement = match is_plain {
                true => Placement { centre: rng.random_range(-2.0..2.0), width: 1.0 },
                false => Placement::random(rng),
            };
            let Placement { centre, width } = placement;
            let mut distance =
                || if rng.random() { INFINITY } else { width * rng.random_range(0.05..3.0) };
            let (low, high) = (centre - distance(), centre + distance());
            let pressure = rng.random_range(0.1..3.0);
            let (range, tilt) = match rng.random_range(0..8) {
                0 | 1 => (centre..=high, pressure),
                2 | 3 => (low..=centre, -pressure),
                4 => (centre..=centre, 0.0),
                _ => (low..=high, 0.0),
            };
            case.placements.push(placement);
            case.ranges.push(range);
            case.tilts.push(tilt);
            case.start.push(centre + width * rng.random_range(-3.0..3.0));
        }
        case
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        assert!(x.iter().zip(&self.ranges).all(|(x, range)| range.contains(x)), "outside at {x:?}");
        let z = |i: usize| (x[i] - self.placements[i].centre) / self.placements[i].width;
        let mut value = 1.0;
        for i in 0..x.len() {
            let link = if i > 0 { z(i) - z(i - 1) } else { 0.0 };
            value += z(i) * (z(i) + self.tilts[i]) + 5.0 * link * link;
            gradient[i] += (2.0 * z(i) + self.tilts[i] + 10.0 * link) / self.placements[i].width;
            if i > 0 {
                gradient[i - 1] -= 10.0 * link / self.placements[i - 1].width;
            }
        }
        value
    }
}

type Method = fn(&Bounded<Optimizer>, &Case) -> Result<Optimum<Vec<f64>>>;

fn check(label: u64, method: Method, dimensions: Range<usize>, cases: usize) {
    let mut rng = reference_rng(label);
    let mut tally = Tally::default();
    for _ in 0..cases {
        let dimension = rng.random_range(dimensions.clone());
        let case = Case::random(&mut rng, dimension);
        let found = match method(&Optimizer::minimize().bounds(case.ranges.clone()), &case) {
            Ok(found) => found,
            Err(error) => {
                println!("  failed: {error}");
                tally.failed += 1;
                continue;
            }
        };
        tally.evaluations += found.evaluations();

        let miss = |i: usize| (found.point()[i] - case.placements[i].centre).abs();
        let grain = case.placements.iter().map(|p| p.grain()).fold(0.0, f64::max);
        let is_close = |i: usize| miss(i) <= (1e-5 + 30.0 * grain) * case.placements[i].width;
        let pressed: Vec<usize> = (0..dimension).filter(|&i| case.tilts[i] != 0.0).collect();
        if (0..dimension).any(|i| miss(i) > found.error()) {
            println!("  wrong: {found}");
            tally.wrong += 1;
        } else if (0..dimension).all(is_close)
            && pressed.iter().all(|&i| miss(i) == 0.0)
            && (found.stop() == Stop::AtBound) != pressed.is_empty()
        {
            tally.right += 1;
        } else {
            println!("  rough: {found}");
            tally.rough += 1;
        }
    }
    assert!(tally.passes("bounded", 0.97));
}

#[test]
fn nelder_mead_ends_exactly_on_its_bounds() {
    let method: Method = |search, case| {
        search.nelder_mead(|x| case.evaluate(x, &mut vec![0.0; x.len()]), &case.start)
    };
    check(1811, method, 1..6, 300);
}

#[test]
fn bfgs_ends_exactly_on_its_bounds() {
    check(1812, |search, case| search.bfgs(|x, g| case.evaluate(x, g), &case.start), 1..12, 300);
}

#[test]
fn lbfgs_ends_exactly_on_its_bounds() {
    check(1813, |search, case| search.lbfgs(|x, g| case.evaluate(x, g), &case.start), 21..60, 300);
    check(1814, |search, case| search.lbfgs(|x, g| case.evaluate(x, g), &case.start), 501..600, 70);
}

#[test]
fn a_bound_across_rosenbrocks_valley() -> Result<()> {
    // With x at most ½, the valley's floor y = x² is lowest at the bound.
    let search = Optimizer::minimize().bounds([-INFINITY..=0.5, -INFINITY..=INFINITY]);
    let by_values = search.nelder_mead(|x| rosenbrock(x, &mut [0.0; 2]), &[-1.2, 1.0])?;
    for found in [by_values, search.bfgs(rosenbrock, &[-1.2, 1.0])?] {
        assert_eq!((found.point()[0], found.stop()), (0.5, Stop::AtBound));
        assert!(
            (found.point()[1] - 0.25).abs() <= found.error() && found.error() < 1e-6,
            "{found}"
        );
    }
    Ok(())
}

#[test]
fn a_function_need_not_be_defined_on_its_bound() -> Result<()> {
    // x ln x is NaN at 0, and least at 1/e.
    let entropy = |x: &[f64], gradient: &mut [f64]| {
        gradient[0] = ln(x[0]) + 1.0;
        x[0] * ln(x[0])
    };
    let search = Optimizer::minimize().bounds([0.0..=INFINITY]);
    for start in [1e-6, 3.0, 1e6] {
        let by_values = search.nelder_mead(|x| entropy(x, &mut [0.0]), &[start])?;
        for found in [by_values, search.bfgs(entropy, &[start])?] {
            assert!((found.point()[0] - exp(-1.0)).abs() <= found.error().min(1e-7), "{found}");
        }
    }
    Ok(())
}

#[test]
fn bad_bounds_are_refused() {
    let lowest = Optimizer::minimize();
    for range in [1.0..=0.0, f64::NAN..=1.0, 0.0..=f64::NAN, INFINITY..=INFINITY] {
        let refused = lowest.bounds([range]).nelder_mead(|x| x[0], &[0.5]);
        assert!(matches!(refused, Err(Error::InvalidParameter { .. })));
    }
    let refused = lowest.bounds([0.0..=1.0]).bfgs(rosenbrock, &[0.5, 0.5]);
    assert!(matches!(refused, Err(Error::SizeMismatch { .. })));
    assert_eq!(cause(lowest.bounds([0.0..=1.0]).nelder_mead(|_| 1.0, &[0.5])), Cause::Flat);
    assert_eq!(cause(lowest.bounds([0.0..=1.0]).bfgs(|_, _| 1.0, &[0.5])), Cause::Flat);
}
