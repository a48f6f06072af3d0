//! The optimisers against mpmath's minima and SciPy's cost, and on functions with known minima.

mod bounds;
mod flat;
pub(crate) mod generated;
mod large;

use crate::{Problem, cause, failure, with_answers};
use buffon_numeric::math::*;
use buffon_numeric::*;

const PROBLEMS: [Problem; 8] = [
    (|x| -ln(1.0 + ln(x)) / ln(1.0 + x), 2.0, 8.0),
    (|x| powi(x - 2.0, 2), -10.0, 10.0),
    (cos, 0.5, 6.0),
    (|x| x - ln(x), 1e-3, 100.0),
    (|x| exp(x) - 5.0 * x, -30.0, 30.0),
    (|x| powi(x - 0.7, 4), -1.0, 3.0),
    (|x| (x - 0.3).abs(), -1.0, 2.0),
    (|x| -exp(-powi(x - 1.0, 2)), -3.0, 4.0),
];

#[test]
fn minima_are_within_their_error_at_no_more_than_half_again_scipys_cost() -> Result<()> {
    for ((f, low, high), [point, scipy]) in
        with_answers(&PROBLEMS, include_str!("../data/minima.txt"))
    {
        let found = Optimizer::minimize().brent(f, low, high)?;
        println!("minimum {point}: {} evaluations, SciPy {scipy}", found.evaluations());
        assert!(found.evaluations() as f64 <= 1.5 * scipy && found.stop() == Stop::Converged);
        for found in [found, Optimizer::minimize().brent_from(f, 1.1 * point)?] {
            assert!(
                (found.point() - point).abs() <= found.error() && found.error() < 1e-6,
                "{found}"
            );
        }
    }

    // The maximum of ln(1 + ln x) / ln(1 + x), which R's `optimize` confirms to these tolerances.
    let (negated, low, high) = PROBLEMS[0];
    let highest = Optimizer::maximize().brent(|x| -negated(x), low, high)?;
    assert!(
        (highest.value() - 0.540611939).abs() < 1e-9
            && (highest.point() - 3.803919318).abs() < 1e-6
    );
    Ok(())
}

#[test]
fn bounds_infeasible_regions_and_rounding_are_reported() -> Result<()> {
    let lowest = Optimizer::minimize();
    let edge = lowest.brent(exp, 1.0, 2.0)?;
    assert!(edge.stop() == Stop::AtBound && edge.point() - 1.0 <= edge.error());
    let walled = |x: f64| if x < 8.0 { f64::INFINITY } else { powi(x - 9.0, 2) };
    assert!((lowest.brent(walled, 0.0, 10.0)?.point() - 9.0).abs() < 1e-7);

    let blurred = lowest.brent(|x| 1e10 + powi(x - 1.0, 2), 0.0, 3.0)?;
    assert!(
        blurred.stop() == Stop::RoundingLimit && (blurred.point() - 1.0).abs() <= blurred.error(),
        "{blurred}"
    );
    let blurred =
        lowest.nelder_mead(|x| 1e10 + powi(x[0] - 1.0, 2) + powi(x[1], 2), &[3.0, 3.0])?;
    assert!(
        blurred.stop() == Stop::RoundingLimit
            && (blurred.point()[0] - 1.0).abs() <= blurred.error(),
        "{blurred}"
    );
    Ok(())
}

type Smooth = fn(&[f64], &mut [f64]) -> f64;

/// Rosenbrock's curved valley, with its minimum at (1, …, 1).
fn rosenbrock(x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for i in 0..x.len() - 1 {
        let bend = x[i + 1] - x[i] * x[i];
        gradient[i] += -400.0 * x[i] * bend - 2.0 * (1.0 - x[i]);
        gradient[i + 1] += 200.0 * bend;
        value += 100.0 * bend * bend + powi(1.0 - x[i], 2);
    }
    value
}

/// Brown's badly scaled function, with its minimum at (1e6, 2e-6).
fn brown(x: &[f64], gradient: &mut [f64]) -> f64 {
    let terms = [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2.0];
    gradient[0] = 2.0 * (terms[0] + terms[2] * x[1]);
    gradient[1] = 2.0 * (terms[1] + terms[2] * x[0]);
    terms.iter().map(|term| term * term).sum()
}

/// A saddle at the origin, and minima at (0, ±1).
fn saddle(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.copy_from_slice(&[2.0 * x[0], 4.0 * x[1] * (x[1] * x[1] - 1.0)]);
    x[0] * x[0] + powi(x[1] * x[1] - 1.0, 2)
}

/// Feasible only where both coordinates are positive, with its minimum at (0.01, 1).
fn barrier(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.copy_from_slice(&[100.0 - 1.0 / x[0], 1.0 - 1.0 / x[1]]);
    if x[0] > 0.0 && x[1] > 0.0 { 100.0 * x[0] + x[1] - ln(x[0] * x[1]) } else { f64::INFINITY }
}

/// A valley along the diagonal, 10⁸ times flatter than its walls, with its minimum at (5, 5).
fn valley(x: &[f64], gradient: &mut [f64]) -> f64 {
    let (across, along) = (x[0] - x[1], x[0] + x[1] - 10.0);
    gradient.copy_from_slice(&[2.0 * across + 2e-8 * along, 2e-8 * along - 2.0 * across]);
    across * across + 1e-8 * along * along
}

fn both_methods(
    optimizer: Optimizer,
    f: impl Fn(&[f64], &mut [f64]) -> f64,
    start: &[f64],
) -> [Result<Optimum<Vec<f64>>>; 2] {
    [optimizer.bfgs(&f, start), optimizer.nelder_mead(|x| f(x, &mut vec![0.0; x.len()]), start)]
}

#[test]
fn hard_problems_in_several_dimensions_and_any_units() -> Result<()> {
    let problems: [(Smooth, &[f64], &[f64]); 6] = [
        (rosenbrock, &[-1.2, 1.0], &[1.0; 2]),
        (rosenbrock, &[0.0; 8], &[1.0; 8]),
        (brown, &[1.0, 1.0], &[1e6, 2e-6]),
        (saddle, &[1.0, 0.0], &[0.0, 1.0]),
        (barrier, &[5.0, 5.0], &[0.01, 1.0]),
        (valley, &[1.0, 2.0], &[5.0, 5.0]),
    ];
    for ((f, start, truth), unit) in
        problems.into_iter().flat_map(|p| [1.0, 1e-40, -1e40].map(|unit| (p, unit)))
    {
        let scaled = |x: &[f64], gradient: &mut [f64]| {
            let value = f(x, gradient);
            for derivative in gradient {
                *derivative *= unit;
            }
            value * unit
        };
        let optimizer = if unit > 0.0 { Optimizer::minimize() } else { Optimizer::maximize() };
        for found in both_methods(optimizer, scaled, start) {
            let found = found?;
            let misses = found.point().iter().zip(truth).map(|(x, truth)| (x.abs() - truth).abs());
            let size = truth.iter().copied().fold(1.0, f64::max);
            assert!(
                misses.fold(0.0, f64::max) <= found.error() && found.error() < 1e-6 * size,
                "{truth:?}, {unit}: {found}"
            );
        }
    }
    let large = Optimizer::minimize().bfgs(rosenbrock, &[0.0; 100])?;
    assert!(large.value() < 1e-12 && large.evaluations() < 2000, "{}", large.evaluations());
    Ok(())
}

#[test]
fn the_simplex_handles_kinks() -> Result<()> {
    let kinked = |x: &[f64]| (x[0] - 1.0).abs() + 3.0 * (x[1] - x[0]).abs() + (x[2] + x[1]).abs();
    assert!(Optimizer::minimize().nelder_mead(kinked, &[4.0, -3.0, 2.0])?.value() < 1e-6);
    Ok(())
}

#[test]
fn failures_say_why_and_keep_the_best_point() {
    let lowest = Optimizer::minimize();
    let linear: Smooth = |x, gradient| {
        gradient[0] = 1.0;
        x[0]
    };
    assert_eq!(
        both_methods(lowest, linear, &[1.0]).map(cause),
        [Cause::Unbounded, Cause::Unbounded]
    );
    assert_eq!(cause(lowest.brent_from(|x| x, 0.0)), Cause::Unbounded);
    for found in both_methods(lowest.max_evaluations(20), rosenbrock, &[-1.2, 1.0]).map(failure) {
        assert!(matches!(found.cause(), Cause::NoConvergence { .. }) && found.evaluations() == 20);
        assert!(rosenbrock(found.best(), &mut [0.0; 2]) < 5.0);
    }
    for found in both_methods(lowest, barrier, &[-1.0, 1.0]).map(cause) {
        assert_eq!(found, Cause::NonFinite { at: vec![-1.0, 1.0], value: f64::INFINITY });
    }
    let hole = |x: &[f64], gradient: &mut [f64]| linear(x, gradient) + 0.0 * x[0].sqrt();
    for found in both_methods(lowest, hole, &[1.0]).map(failure) {
        assert!(matches!(found.cause(), Cause::NonFinite { .. }) && found.best()[0] <= 1.0);
    }
    let wrong_gradient = |x: &[f64], gradient: &mut [f64]| {
        gradient[0] = 2.0 * (x[0] - 3.0);
        x[0] * x[0]
    };
    assert!(matches!(cause(lowest.bfgs(wrong_gradient, &[1.0])), Cause::Stalled { .. }));
    assert!(lowest.nelder_mead(|_| 0.0, &[]).is_err() && lowest.brent(exp, 2.0, 1.0).is_err());
}

#[test]
fn an_optimum_on_an_oblique_wall_is_right_or_warns() -> Result<()> {
    for dimension in 2..=5 {
        for tilt in 1..=25 {
            // The point nearest the origin at which normal·x is at least 1.
            let normal: Vec<f64> = (1..=dimension).map(|i| 1.0 + f64::from(i * tilt % 7)).collect();
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            let walled = |x: &[f64]| if dot(&normal, x) < 1.0 { f64::INFINITY } else { dot(x, x) };
            let start = vec![f64::from(tilt); normal.len()];
            let found = Optimizer::minimize().nelder_mead(walled, &start)?;

            let truth = normal.iter().map(|weight| weight / dot(&normal, &normal));
            let miss = found.point().iter().zip(truth).map(|(x, truth)| (x - truth).abs());
            let is_right = miss.fold(0.0, f64::max) <= found.error();
            assert!(is_right || found.stop() == Stop::AgainstInfeasible, "{found}");
            assert!(found.value() < 1.01 / dot(&normal, &normal), "{found}");
        }
    }
    Ok(())
}

#[test]
fn noise_beside_a_bound_at_zero_is_not_a_minimum() -> Result<()> {
    // The noise grows as the second coordinate shrinks, as it does in a sum of logarithms.
    let noisy = |x: &[f64]| {
        let noise = 1e-13 * ln(x[1].max(1e-300)) * (x[1].to_bits() % 7) as f64;
        100.0 + 50.0 * powi(x[0] - 1.0, 2) + 100.0 * powi(x[1] - 0.2, 2) + noise
    };
    let search = Optimizer::minimize().bounds([0.0..=f64::INFINITY, 0.0..=f64::INFINITY]);
    for tenths in 1..=60 {
        let start = 0.1 * f64::from(tenths);
        let found = search.nelder_mead(noisy, &[start, start])?;
        assert!((found.point()[1] - 0.2).abs() < 1e-4, "from {start}: {found}");
    }
    Ok(())
}
