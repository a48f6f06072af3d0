//! The root searches against mpmath's roots and SciPy's cost.

mod families;

use crate::{Problem, cause, failure, with_answers};
use buffon_numeric::math::*;
use buffon_numeric::*;

const PROBLEMS: [Problem; 12] = [
    (|y| 0.25 + y * y + y / 19.0 - 18.0, 0.0, 100.0),
    (|x| cos(x) - x, 0.0, 1.0),
    (|x| powi(x, 3) - 2.0 * x - 5.0, 2.0, 3.0),
    (|x| exp(x) - 1e10, -50.0, 100.0),
    (|x| powi(x, 12) - 0.2, 0.0, 5.0),
    (|x| powi(x - 0.3, 3), -1.0, 2.0),
    (|x| tanh(1000.0 * (x - 0.123)), -10.0, 10.0),
    (|x| ln(x) + 9.0, 1e-12, 1e6),
    (|x| (x - 1.1) * exp(-x * x), -20.0, 21.0),
    (|x| 2.0 / x - 0.545, 1.0, 5.0),
    (|x| sin(x) - x / 2.0, 1.6, 3.2),
    (|x| (x - 0.7) / ((x - 0.7).abs() + 1e-300).sqrt(), 0.0, 10.0),
];

fn every_method(finder: RootFinder, (f, low, high): Problem) -> [Result<Solution>; 3] {
    let with_derivative = |x: f64| (f(x), (f(x * (1.0 + 1e-9)) - f(x)) / (x * 1e-9));
    [
        finder.brent(f, low, high),
        finder.bisection(f, low, high),
        finder.newton(with_derivative, low, high),
    ]
}

#[test]
fn roots_are_within_their_error_at_no_more_than_half_again_scipys_cost() -> Result<()> {
    for (problem @ (f, low, high), [root, scipy]) in
        with_answers(&PROBLEMS, include_str!("../data/roots.txt"))
    {
        for found in
            [problem, (f, high, low)].into_iter().flat_map(|p| every_method(RootFinder::new(), p))
        {
            let found = found?;
            assert!(
                (found.value() - root).abs() <= found.error() && found.error() < 1.1e-12,
                "{root}: {found}"
            );
        }
        let cost = RootFinder::new().brent(f, low, high)?.evaluations();
        println!("root {root}: {cost} evaluations, SciPy {scipy}");
        assert!(cost as f64 <= 1.5 * scipy);
    }
    Ok(())
}

#[test]
fn bisection_to_a_residual() -> Result<()> {
    let (f, low, high) = PROBLEMS[0];
    let found = RootFinder::new().residual_tolerance(1.0 / 8192.0).bisection(f, low, high)?;
    assert_eq!((found.evaluations(), found.stop()), (2 + 22, Stop::SmallResidual));
    // The 22nd midpoint of (0, 100), and then the other root by the quadratic formula.
    assert!((found.value() - 4.186844826).abs() < 1e-9);
    assert!((RootFinder::new().brent(f, -100.0, 0.0)?.value() + 4.239472862).abs() < 1e-9);
    Ok(())
}

#[test]
fn newton_is_quick_and_survives_a_useless_derivative() -> Result<()> {
    assert!(RootFinder::new().newton(|x| (x * x - 2.0, 2.0 * x), 1.0, 2.0)?.evaluations() <= 9);
    for derivative in [0.0, f64::NAN, -1.0, 1e300] {
        let found = RootFinder::new().newton(|x| (atan(x - 1.0), derivative), -50.0, 70.0)?;
        assert!((found.value() - 1.0).abs() < 1e-11 && found.evaluations() < 160, "{found}");
    }
    Ok(())
}

#[test]
fn awkward_brackets() -> Result<()> {
    let cases: [(Problem, f64); 6] = [
        ((|x| x, 0.0, 1.0), 0.0),
        ((|x| -x, -1.0, 0.0), 0.0),
        ((|x| x - 1e-200, -f64::MAX, f64::MAX), 1e-200),
        ((|x| 1e-300 * (x - 0.25), 0.0, 0.9), 0.25),
        ((ln, 0.0, 3.0), 1.0),
        ((|x| (x - 0.1).signum(), 0.0, 1.0), 0.1),
    ];
    for (problem, root) in cases {
        for found in every_method(RootFinder::new().absolute_tolerance(0.0), problem) {
            assert!(nearly_equal(found?.value(), root, 1e-15), "{root}");
        }
    }
    Ok(())
}

#[test]
fn failures_say_why_and_keep_the_best_point() {
    let failures = |finder, problem| every_method(finder, problem).map(failure);
    let finder = RootFinder::new();
    for found in failures(finder, (|x| x * x + 1.0, -1.0, 2.0)) {
        assert_eq!(
            (found.cause(), found.best()),
            (&Cause::NoBracket { at_low: 2.0, at_high: 5.0 }, &[-1.0][..])
        );
    }
    for pole in [
        (tan as fn(f64) -> f64, 1.0, 2.0),
        (|x| 1.0 / x, -1.0, 1.0),
        (|x| 1.0 / (x - 0.3), 0.0, 1.0),
    ] {
        assert!(failures(finder, pole).iter().all(|found| *found.cause() == Cause::Pole));
    }
    for found in failures(finder, (|x| if x.abs() < 0.5 { f64::NAN } else { x }, -1.0, 2.0)) {
        assert!(matches!(found.cause(), Cause::NonFinite { .. }) && found.best().len() == 1);
    }
    for found in failures(finder.max_evaluations(4), PROBLEMS[4]) {
        assert!(matches!(found.cause(), Cause::NoConvergence { .. }) && found.evaluations() == 4);
    }
    assert_eq!(
        finder.brent(|x| x, 1.0, 2.0).unwrap_err().to_string(),
        "Brent's root search failed after 2 evaluations: no bracket: the function is 1 and 2 at \
         the ends, which must differ in sign (best so far: 1)"
    );
    assert!(matches!(cause(finder.brent(ln, -1.0, 2.0)), Cause::NonFinite { .. }));
    assert!(matches!(finder.brent(ln, 0.5, f64::INFINITY), Err(Error::InvalidParameter { .. })));
}
