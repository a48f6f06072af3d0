//! Generated roots, shifted by up to 1e12 and scaled by 1e±12 in x and in f, for every method.

use super::every_method;
use crate::cause;
use buffon_numeric::math::*;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::RngExt;

/// A function of z with its derivative, which changes sign at z = 0.
type Shape = fn(f64) -> (f64, f64);

struct Trial {
    root: f64,
    scale: f64,
    results: [Result<Solution>; 3],
}

fn trials(shape: Shape) -> impl Iterator<Item = Trial> {
    let mut rng = reference_rng(7);
    (0..500).map(move |_| {
        let sign = f64::from(rng.random_range(-1..=1));
        let mut decades = |low: f64, high: f64| powf(10.0, rng.random_range(low..high));
        let scale = decades(-12.0, 12.0);
        let factor = decades(-12.0, 12.0);
        let root = sign * scale * decades(0.0, 12.0);
        let low = root - scale * decades(0.0, 3.0);
        let high = root + scale * decades(0.0, 3.0);

        let both = |x: f64| {
            let (value, derivative) = shape((x - root) / scale);
            (factor * value, factor * derivative / scale)
        };
        let finder = RootFinder::new();
        let results = [
            finder.brent(|x| both(x).0, low, high),
            finder.bisection(|x| both(x).0, low, high),
            finder.newton(both, low, high),
        ];
        Trial { root, scale, results }
    })
}

#[test]
fn roots_are_within_an_error_that_follows_their_width() -> Result<()> {
    let shapes: [Shape; 8] = [
        |z| (z, 1.0),
        |z| (z * z * z, 3.0 * z * z),
        |z| (exp_m1(z), exp(z)),
        |z| (exp(z) - 1.0, exp(z)),
        |z| (tanh(z), 1.0 / powi(cosh(z), 2)),
        |z| (cbrt(z), 1.0 / (3.0 * powi(cbrt(z), 2))),
        |z| (z / (1.0 + z * z), (1.0 - z * z) / powi(1.0 + z * z, 2)),
        |z| (z * exp(-z * z / 50.0), (1.0 - z * z / 25.0) * exp(-z * z / 50.0)),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        for Trial { root, scale, results } in trials(shape) {
            for found in results {
                let found = found?;
                let case = format!("shape {index}, root {root:e}, scale {scale:e}: {found}");
                assert!((found.value() - root).abs() <= found.error(), "{case}");
                assert!(found.error() <= 1e-5 * scale + 1e-14 * root.abs(), "{case}");
                assert!(!matches!(found.stop(), Stop::Jump | Stop::FlatStretch), "{case}");
            }
        }
    }
    Ok(())
}

#[test]
fn jumps_poles_and_flat_stretches_are_named() -> Result<()> {
    for Trial { root, results, .. } in trials(|z| (if z < 0.0 { -1.0 } else { 2.0 }, 0.0)) {
        for found in results {
            let found = found?;
            // At a root of 0, z itself underflows.
            assert!((found.value() - root).abs() <= found.error() + 1e-300, "{found}");
            assert_eq!(found.stop(), Stop::Jump, "{found}");
        }
    }
    for Trial { results, .. } in trials(|z| (1.0 / z, -1.0 / (z * z))) {
        assert!(results.into_iter().all(|found| cause(found) == Cause::Pole));
    }

    // This underflows for |z| below about 0.04.
    for Trial { root, scale, results } in trials(|z| (exp(-1.0 / (z * z)).copysign(z), f64::NAN)) {
        for found in results {
            let found = found?;
            assert!((found.value() - root).abs() <= found.error(), "{found}");
            assert!(found.error() < 0.1 * scale, "{found}");
            assert!(matches!(found.stop(), Stop::FlatStretch | Stop::RoundingLimit), "{found}");
        }
    }
    Ok(())
}

#[test]
fn a_root_narrower_than_the_default_tolerance_is_no_jump_or_pole() -> Result<()> {
    let steep: [fn(f64) -> f64; 2] =
        [|x| tanh((x - 3e-18) / 1e-18), |x| (x - 3e-18) / (powi(x - 3e-18, 2) + 1e-36)];
    for f in steep {
        for found in every_method(RootFinder::new(), (f, -1.0, 2.0)) {
            let found = found?;
            assert!((found.value() - 3e-18).abs() <= found.error(), "{found}");
            assert!(found.stop() != Stop::Jump, "{found}");
        }
    }
    Ok(())
}
