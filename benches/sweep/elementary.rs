//! Each `math` function against the standard library's, and some of `special` against statrs's.

#![expect(clippy::disallowed_methods, reason = "the standard library is the peer")]

use crate::row::{CALLS, Calls, Rows};
use buffon_variates::{DefaultRng, Fill, Uniform, math, special};
use statrs::function::{erf, gamma};

fn spread(seed: u64, low: f64, high: f64) -> Vec<f64> {
    let mut values = vec![0.0; CALLS];
    Uniform::new(low, high).unwrap().fill(&mut DefaultRng::new(seed), &mut values);
    values
}

fn unary(
    rows: &mut Rows,
    name: &str,
    ranges: &[[f64; 2]],
    ours: impl Fn(f64) -> f64 + Copy + 'static,
    peer: &'static str,
    theirs: impl Fn(f64) -> f64 + Copy + 'static,
) {
    for &[low, high] in ranges {
        let arguments = spread(1, low, high);
        let ours = Calls::each((), &arguments, move |(), x| ours(x));
        let theirs = Calls::each((), &arguments, move |(), x| theirs(x));
        rows.add_function(format!("{name} on {low}..{high}"), ours, peer, theirs);
    }
}

fn binary(
    rows: &mut Rows,
    name: &str,
    ranges: &[[f64; 4]],
    ours: impl Fn(f64, f64) -> f64 + Copy + 'static,
    theirs: impl Fn(f64, f64) -> f64 + Copy + 'static,
) {
    for &[a_low, a_high, b_low, b_high] in ranges {
        let arguments =
            Vec::from_iter(spread(1, a_low, a_high).into_iter().zip(spread(2, b_low, b_high)));
        let ours = Calls::each((), &arguments, move |(), (a, b)| ours(a, b));
        let theirs = Calls::each((), &arguments, move |(), (a, b)| theirs(a, b));
        rows.add_function(
            format!("{name} on {a_low}..{a_high}, {b_low}..{b_high}"),
            ours,
            "std",
            theirs,
        );
    }
}

pub fn add(rows: &mut Rows) {
    macro_rules! of_std {
        ($($ranges:expr => $($name:ident)+;)+) => {$($(
            unary(rows, concat!("math::", stringify!($name)), &$ranges, math::$name, "std", f64::$name);
        )+)+};
    }
    of_std! {
        [[-1.0, 1.0], [-20.0, 20.0]] => exp exp2 exp_m1 sin cos tan atan sinh cosh tanh asinh cbrt;
        [[0.0, 1.0], [0.0, 1000.0]] => ln ln_1p log2 log10;
        [[-1.0, 1.0], [0.0, 0.4]] => asin acos atanh;
        [[1.0, 2.0], [1.0, 1000.0]] => acosh;
    }

    binary(
        rows,
        "math::powf",
        &[[0.0, 1.0, 0.0, 3.0], [0.0, 100.0, -20.0, 20.0]],
        math::powf,
        f64::powf,
    );
    binary(rows, "math::hypot", &[[-5.0, 5.0, -5.0, 5.0]], math::hypot, f64::hypot);
    binary(rows, "math::atan2", &[[-5.0, 5.0, -5.0, 5.0]], math::atan2, f64::atan2);
    unary(rows, "math::powi(x, 2)", &[[0.1, 3.0]], |x| math::powi(x, 2), "std", |x| x.powi(2));
    unary(rows, "math::powi(x, 5)", &[[0.1, 3.0]], |x| math::powi(x, 5), "std", |x| x.powi(5));
    unary(rows, "math::powi(x, -3)", &[[0.1, 3.0]], |x| math::powi(x, -3), "std", |x| x.powi(-3));
    let exponents = [[0.1, 3.0, 0.0, 20.0], [0.9, 1.1, 0.0, 500.0]];
    binary(rows, "math::powi", &exponents, |x, n| math::powi(x, n as i32), |x, n| x.powi(n as i32));

    let shapes = [[0.0, 5.0], [5.0, 1000.0]];
    unary(rows, "special::ln_gamma", &shapes, special::ln_gamma, "statrs", gamma::ln_gamma);
    unary(rows, "special::digamma", &shapes, special::digamma, "statrs", gamma::digamma);
    unary(rows, "special::erf", &[[-3.0, 3.0]], special::erf, "statrs", erf::erf);
    unary(rows, "special::erfc", &[[-3.0, 8.0]], special::erfc, "statrs", erf::erfc);
}
