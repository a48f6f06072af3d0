//! The scalar functions against mpmath, and against libm on millions of points and at every edge.
//!
//! The tables in `data` are made by `scripts/tables/elementary.py`.

use buffon_core::math;
use buffon_testkit::{reference_rng, rows, ulps_from};
use rand::RngExt;

struct Function {
    name: &'static str,
    ours: fn(f64) -> f64,
    libm: fn(f64) -> f64,
    table: &'static str,
    /// The error that the docs allow.
    max_ulps: f64,
}

macro_rules! functions {
    ($($name:ident $libm:ident $max_ulps:literal,)+) => {
        [$(Function {
            name: stringify!($name),
            ours: math::$name,
            libm: libm::$libm,
            table: include_str!(concat!("data/", stringify!($name), ".txt")),
            max_ulps: $max_ulps,
        }),+]
    };
}

const FUNCTIONS: [Function; 17] = functions![
    exp exp 1.0, exp2 exp2 1.0, exp_m1 expm1 1.6,
    ln log 1.0, ln_1p log1p 1.0, log2 log2 1.0, log10 log10 1.0,
    sin sin 1.0, cos cos 1.0, tan tan 1.6, atan atan 1.0,
    sinh sinh 2.5, cosh cosh 2.5, tanh tanh 2.5, asinh asinh 2.5, acosh acosh 2.5, atanh atanh 2.5,
];

const EDGES: [f64; 12] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    1e-17,
    0.5,
    1.0,
    2.0,
    650.0,
    1e5,
    1e100,
    f64::MAX,
    f64::INFINITY,
];

/// Each edge with both signs, its neighbours, and NaN.
fn edges() -> Vec<f64> {
    let around = EDGES.into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
    around.flat_map(|x| [x, -x]).chain([f64::NAN]).collect()
}

/// Any bits, or a value of a size from 1e-18 to 1e6, about 0 or about 1.
fn random_point(rng: &mut impl RngExt) -> f64 {
    let size = math::exp(rng.random_range(-41.0..14.0)) * rng.random_range(-1.0..1.0);
    match rng.random_range(0..4) {
        0 => f64::from_bits(rng.random()),
        1 => rng.random_range(-8.0..8.0),
        2 => size,
        _ => 1.0 + size,
    }
}

/// libm's own error is up to 1 ulp, or 2 where ours may be more than 2.
fn agrees_with_libm(found: f64, expected: f64, max_ulps: f64) -> bool {
    if expected.is_nan() || found.is_nan() {
        return expected.is_nan() && found.is_nan();
    }
    let allowed = (max_ulps + max_ulps.floor()).floor();
    let is_close = found == expected || ulps_from(found, expected, 0.0) <= allowed;
    is_close && found.is_sign_negative() == expected.is_sign_negative()
}

#[test]
fn errors_are_within_the_stated_limits() {
    for Function { name, ours, table, max_ulps, .. } in FUNCTIONS {
        for [x, nearest, residual] in rows(table) {
            assert!(ulps_from(ours(x), nearest, residual) <= max_ulps, "{name}({x:e})");
        }
    }
    for [x, y, nearest, residual] in rows(include_str!("data/powf.txt")) {
        assert!(ulps_from(math::powf(x, y), nearest, residual) <= 1.0, "powf({x:e}, {y:e})");
    }
    for [y, x, nearest, residual] in rows(include_str!("data/atan2.txt")) {
        assert!(ulps_from(math::atan2(y, x), nearest, residual) <= 1.6, "atan2({y:e}, {x:e})");
    }
}

#[test]
fn functions_of_one_argument_agree_with_libm() {
    let mut rng = reference_rng(1);
    let mut points = edges();
    points.extend((0..500_000).map(|_| random_point(&mut rng)));
    for Function { name, ours, libm, max_ulps, .. } in FUNCTIONS {
        // libm's acosh is not NaN at every negative number.
        for &x in points.iter().filter(|&&x| name != "acosh" || x >= 0.0) {
            assert!(agrees_with_libm(ours(x), libm(x), max_ulps), "{name}({x:e}) = {:e}", ours(x));
        }
    }
    assert!(edges().into_iter().all(|x| math::acosh(x).is_nan() || x >= 1.0));
}

#[test]
fn functions_of_two_arguments_agree_with_libm() {
    let mut rng = reference_rng(2);
    let mut pairs: Vec<_> =
        edges().into_iter().flat_map(|x| edges().into_iter().map(move |y| (x, y))).collect();
    pairs.extend((0..1_000_000).map(|_| (random_point(&mut rng), random_point(&mut rng))));
    for (x, y) in pairs {
        // libm is wrong for such powers, which the table has.
        let is_in_table = y.abs() > 2e9 && libm::pow(x, y).is_normal() && x.abs() != 1.0;
        assert!(
            is_in_table || agrees_with_libm(math::powf(x, y), libm::pow(x, y), 1.0),
            "powf({x:e}, {y:e})"
        );
        assert!(agrees_with_libm(math::atan2(x, y), libm::atan2(x, y), 1.6), "atan2({x:e}, {y:e})");
    }
}

#[test]
fn exact_results_are_exact() {
    for k in -1074..1024 {
        let power = libm::scalbn(1.0, k);
        assert_eq!([math::log2(power), math::exp2(k.into())], [k.into(), power]);
    }
    for k in 0..=22 {
        let power: f64 = format!("1e{k}").parse().unwrap();
        assert_eq!([math::log10(power), math::powf(10.0, k.into())], [k.into(), power]);
    }
    for x in (1..100_000).map(f64::from) {
        assert_eq!(
            [math::powf(x, 1.0), math::powf(x, 3.0), math::powf(x * x, 0.5)],
            [x, x * x * x, x]
        );
    }
    assert_eq!([math::ln(1.0), math::cosh(0.0), math::acosh(1.0)], [0.0, 1.0, 0.0]);
}

#[test]
fn integer_powers_are_within_an_ulp_a_factor() {
    let powers = [-2, 0, 1, 3, 4, 10].map(|n| math::powi(-2.0, n));
    assert_eq!(powers, [0.25, 1.0, -2.0, -8.0, 16.0, 1024.0]);

    let mut rng = reference_rng(3);
    let mut points = edges();
    points.extend((0..10_000).map(|_| random_point(&mut rng)));
    for x in points {
        for n in (-40..=40).chain([i32::MIN, i32::MAX]) {
            let expected = math::powf(x, n.into());
            let found = math::powi(x, n);
            let allowed = f64::from(n).abs().min(32.0) + 1.0;
            let is_close =
                found.to_bits() == expected.to_bits() || ulps_from(found, expected, 0.0) <= allowed;
            assert!(is_close || found.is_nan() && expected.is_nan(), "powi({x:e}, {n})");
        }
    }
}
