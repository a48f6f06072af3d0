//! Flat ground, inflections and saddles are not optima, but degenerate minima are.

use super::Smooth;
use crate::cause;
use buffon_numeric::math::*;
use buffon_numeric::*;

/// Enough coordinates for limited-memory BFGS to do without BFGS.
const PADDED: usize = 501;

/// Each method's answer. Limited-memory BFGS gets further coordinates, in which `f` is a bowl.
fn every_method(f: Smooth, start: &[f64]) -> [Result<Optimum<Vec<f64>>>; 3] {
    let own = start.len();
    let padded = |x: &[f64], gradient: &mut [f64]| {
        let mut value = f(&x[..own], &mut gradient[..own]);
        for i in own..PADDED {
            gradient[i] = 2.0 * (x[i] - 1.0);
            value += powi(x[i] - 1.0, 2);
        }
        value
    };
    let mut padded_start = start.to_vec();
    padded_start.resize(PADDED, 0.0);
    let [bfgs, simplex] = super::both_methods(Optimizer::minimize(), f, start);
    [bfgs, simplex, Optimizer::minimize().lbfgs(padded, &padded_start)]
}

#[test]
fn a_far_well_is_found_or_the_ground_is_called_flat() {
    let well: Smooth = |x, gradient| {
        let height = exp(-powi(x[0] - 1.0, 2));
        gradient[0] = 2.0 * (x[0] - 1.0) * height;
        -height
    };
    for start in [5.0, 20.0, 50.0, -50.0, 1e3, 1e9] {
        for (method, found) in every_method(well, &[start]).into_iter().enumerate() {
            match found {
                Ok(found) => assert!(
                    (found.point()[0] - 1.0).abs() <= found.error() && found.error() < 1e-5,
                    "{start}, {method}: {found}"
                ),
                failed => {
                    assert!(cause(failed) == Cause::Flat && start.abs() > 5.0, "{start}, {method}")
                }
            }
        }
        match Optimizer::minimize().brent_from(|x| well(&[x], &mut [0.0]), start) {
            Ok(found) => assert!((found.point() - 1.0).abs() < 1e-6, "{start}: {found}"),
            failed => assert!(cause(failed) == Cause::Flat && start > 50.0),
        }
    }
}

#[test]
fn an_inflection_is_passed() {
    let cubic: Smooth = |x, gradient| {
        gradient[0] = 3.0 * x[0] * x[0];
        powi(x[0], 3)
    };
    // Its slope is zero at 0, and its minimum is at −¾.
    let shelf: Smooth = |x, gradient| {
        gradient[0] = x[0] * x[0] * (3.0 + 4.0 * x[0]);
        powi(x[0], 3) + powi(x[0], 4)
    };
    for start in [0.0, 1.0, 1e-5] {
        for (method, found) in every_method(cubic, &[start]).into_iter().enumerate() {
            assert_eq!(cause(found), Cause::Unbounded, "{start}, {method}");
        }
        assert_eq!(
            cause(Optimizer::minimize().brent_from(|x| powi(x, 3), start)),
            Cause::Unbounded
        );
        for found in every_method(shelf, &[start]).map(Result::unwrap) {
            assert!((found.point()[0] + 0.75).abs() <= found.error().min(1e-6), "{found}");
        }
    }
}

#[test]
fn a_start_at_a_saddle_or_a_maximum_is_left() {
    // Each has a zero gradient at the origin, and the least value −⅛.
    let shapes: [Smooth; 3] = [
        |x, gradient| {
            gradient.copy_from_slice(&[x[1] + 4.0 * powi(x[0], 3), x[0] + 4.0 * powi(x[1], 3)]);
            x[0] * x[1] + powi(x[0], 4) + powi(x[1], 4)
        },
        |x, gradient| {
            gradient.copy_from_slice(&[x[0], x[1]].map(|x| 4.0 * powi(x, 3) - x));
            x.iter().map(|&x| powi(x, 4) - 0.5 * x * x).sum()
        },
        |x, gradient| {
            gradient.copy_from_slice(&[2.0 * x[0], powi(x[1], 7) - powi(x[1], 3)]);
            x[0] * x[0] + powi(x[1], 8) / 8.0 - powi(x[1], 4) / 4.0
        },
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        for found in every_method(shape, &[0.0, 0.0]).map(Result::unwrap) {
            assert!((found.value() + 0.125).abs() < 1e-12, "shape {index}: {found}");
        }
    }
}

#[test]
fn a_direction_without_effect_is_called_flat() {
    let shapes: [Smooth; 4] = [
        |_, _| 7.0,
        |x, gradient| {
            gradient[0] = 2.0 * (x[0] - 3.0);
            powi(x[0] - 3.0, 2)
        },
        |x, gradient| {
            gradient.copy_from_slice(&[2.0 * x[0], 2.0 * x[1].max(0.0)]);
            1.0 + x[0] * x[0] + powi(x[1].max(0.0), 2)
        },
        |x, gradient| {
            gradient.copy_from_slice(&[2.0 * x[0], -exp(-x[1])]);
            x[0] * x[0] + exp(-x[1])
        },
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        for start in [[1.0, 2.0], [0.0, 0.0], [1e6, -3.0]] {
            for (method, found) in every_method(shape, &start).into_iter().enumerate() {
                assert_eq!(cause(found), Cause::Flat, "shape {index}, {start:?}, method {method}");
            }
        }
    }
    let ridge: Smooth = |x, gradient| {
        let across = x[0] + 0.3 * x[1] - 3.0;
        gradient.copy_from_slice(&[2.0 * across, 0.6 * across]);
        across * across
    };
    let found = super::both_methods(Optimizer::minimize(), ridge, &[1.0, 2.0]);
    assert_eq!(found.map(cause), [Cause::Flat, Cause::Flat]);
}

#[test]
fn the_error_covers_a_flat_bottom() -> Result<()> {
    // Level from 2 to 4.
    let trough: Smooth = |x, gradient| {
        let outside = ((x[0] - 3.0).abs() - 1.0).max(0.0);
        gradient[0] = 2.0 * outside.copysign(x[0] - 3.0);
        1.0 + outside * outside
    };
    let covers =
        |point: f64, error: f64| (point - 3.0).abs() < 1.001 && (point - 3.0).abs() + 1.0 <= error;
    for start in [-20.0, 0.0, 2.5, 4.0, 9.0] {
        for (method, found) in every_method(trough, &[start]).into_iter().enumerate() {
            let found = found?;
            assert!(covers(found.point()[0], found.error()), "{start}, {method}: {found}");
            // Without a full Hessian, a degenerate minimum's error has a wide margin.
            assert!(found.error() < if method == 2 { 300.0 } else { 10.0 }, "{start}: {found}");
        }
        let median = |x: f64| (x - 2.0).abs() + (x - 4.0).abs();
        let lowest = Optimizer::minimize();
        for found in [lowest.brent_from(median, start)?, lowest.brent(median, -21.0, start + 25.0)?]
        {
            assert!(
                covers(found.point(), found.error()) && found.error() < 20.0,
                "{start}: {found}"
            );
        }
    }
    Ok(())
}

#[test]
fn brent_looks_past_plateaus() -> Result<()> {
    let lowest = Optimizer::minimize();
    for slope in [1.5, 5.0, 1e3, 1e9] {
        let inside = |x: f64| {
            assert!(0.0 < x && x < 1.0);
            x
        };
        let left = lowest.brent(|x| (slope * inside(x) - 1.0).min(0.0), 0.0, 1.0)?;
        assert!(left.value() == -1.0 && left.point() <= left.error(), "{left}");
        let right = lowest.brent(|x| (slope * (1.0 - inside(x)) - 1.0).min(0.0), 0.0, 1.0)?;
        assert!(right.value() < -1.0 + 1e-6 && 1.0 - right.point() <= right.error(), "{right}");
        assert_eq!([left.stop(), right.stop()], [Stop::AtBound; 2]);
    }
    for centre in (1..50).map(|k| f64::from(k) / 50.0) {
        let found = lowest.brent(|x| (200.0 * (x - centre).abs() - 1.0).min(0.0), 0.0, 1.0)?;
        assert!((found.point() - centre).abs() <= found.error().min(1e-7), "{centre}: {found}");
    }
    assert_eq!(cause(lowest.brent(|_| 2.0, 0.0, 1.0)), Cause::Flat);
    assert_eq!(cause(lowest.brent_from(|_| 2.0, 0.0)), Cause::Flat);
    assert_eq!(cause(lowest.brent_from(|x| x.max(0.0), 3.0)), Cause::Flat);
    Ok(())
}
