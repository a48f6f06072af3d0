//! Limited-memory BFGS on thousands of coordinates.

use buffon_numeric::math::*;
use buffon_numeric::*;

type Function = fn(&[f64], &mut [f64]) -> f64;

/// A problem whose free minimum is at (1, …, 1).
struct Large {
    name: &'static str,
    f: Function,
    dimension: usize,
    /// The evaluations that SciPy 1.17's L-BFGS-B took to come within 1e-7 of the answer, without
    /// and with the bounds. It was stopped there by a callback, so it paid nothing to find that out.
    /// On the free soft chain it stopped by itself, at 3e-7.
    scipy: [f64; 2],
}

/// The evaluations that the check of an answer takes however easy the problem is.
const CHECKS: f64 = 40.0;

const PROBLEMS: [Large; 5] = [
    Large {
        name: "Rosenbrock pairs",
        f: rosenbrock_pairs,
        dimension: 10_000,
        scipy: [116.0, 214.0],
    },
    Large { name: "graded bowl", f: graded_bowl, dimension: 10_000, scipy: [298.0, 236.0] },
    Large { name: "chain", f: chain, dimension: 10_000, scipy: [243.0, 58.0] },
    Large { name: "soft chain", f: soft_chain, dimension: 10_000, scipy: [54.0, 24.0] },
    Large { name: "Rosenbrock", f: super::rosenbrock, dimension: 200, scipy: [1164.0, 1088.0] },
];

fn rosenbrock_pairs(x: &[f64], gradient: &mut [f64]) -> f64 {
    x.chunks(2)
        .zip(gradient.chunks_mut(2))
        .map(|(x, gradient)| super::rosenbrock(x, gradient))
        .sum()
}

/// Curvatures from 1 to 1,000.
fn graded_bowl(x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for i in 0..x.len() {
        let curvature = 1.0 + (i % 1000) as f64;
        gradient[i] = curvature * (x[i] - 1.0);
        value += 0.5 * curvature * powi(x[i] - 1.0, 2);
    }
    value
}

/// Neighbours are tied 250 times as tightly to each other as to 1.
fn chain(x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for i in 0..x.len() {
        let link = x[i] - x[i.saturating_sub(1)];
        gradient[i] += x[i] - 1.0 + 250.0 * link;
        gradient[i.saturating_sub(1)] -= 250.0 * link;
        value += 0.5 * powi(x[i] - 1.0, 2) + 125.0 * link * link;
    }
    value
}

/// The same with a pseudo-Huber loss, which is far from zero at the minimum.
fn soft_chain(x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for i in 0..x.len() {
        let link = x[i] - x[i.saturating_sub(1)];
        let loss = (1.0 + powi(x[i] - 1.0, 2)).sqrt();
        gradient[i] += (x[i] - 1.0) / loss + 10.0 * link;
        gradient[i.saturating_sub(1)] -= 10.0 * link;
        value += loss + 5.0 * link * link;
    }
    value
}

fn start(dimension: usize) -> Vec<f64> {
    (0..dimension).map(|i| 0.25 * sin(i as f64)).collect()
}

#[test]
fn thousands_of_coordinates_at_about_scipys_cost() -> Result<()> {
    for Large { name, f, dimension, scipy: [scipy, _] } in PROBLEMS {
        let found = Optimizer::minimize().lbfgs(f, &start(dimension))?;
        let miss = found.point().iter().map(|x| (x - 1.0).abs()).fold(0.0, f64::max);
        println!(
            "{name}: {} evaluations, SciPy {scipy}; miss {miss:e}, error {:e}",
            found.evaluations(),
            found.error()
        );
        assert!(miss <= found.error() && miss < 1e-7 && found.error() < 1e-5, "{name}");
        assert!(found.evaluations() as f64 <= 2.0 * scipy + CHECKS, "{name}");
    }
    Ok(())
}

#[test]
fn thousands_of_bounds_at_about_scipys_cost() -> Result<()> {
    for Large { name, f, dimension, scipy: [_, scipy] } in PROBLEMS {
        // A tilt presses every third coordinate against a bound at 1, so the answer stays there.
        let tilted = |x: &[f64], gradient: &mut [f64]| {
            let mut value = f(x, gradient);
            for i in (0..dimension).step_by(3) {
                assert!(x[i] <= 1.0);
                gradient[i] -= 0.5;
                value -= 0.5 * (x[i] - 1.0);
            }
            value
        };
        let ranges = (0..dimension).map(|i| -0.5..=if i % 3 == 0 { 1.0 } else { 2.0 });
        let found = Optimizer::minimize().bounds(ranges).lbfgs(tilted, &start(dimension))?;
        let miss = found.point().iter().map(|x| (x - 1.0).abs()).fold(0.0, f64::max);
        println!(
            "{name}: {} evaluations, SciPy {scipy}; miss {miss:e}, error {:e}",
            found.evaluations(),
            found.error()
        );
        assert!(miss <= found.error() && miss < 1e-7 && found.error() < 1e-5, "{name}");
        assert!(
            found.point().iter().step_by(3).all(|&x| x == 1.0) && found.stop() == Stop::AtBound
        );
        assert!(found.evaluations() as f64 <= 2.0 * scipy + CHECKS, "{name}");
    }
    Ok(())
}
