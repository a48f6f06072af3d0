//! The vector functions against mpmath, and their independence of position and neighbours.
//!
//! The tables in `data` are made by `scripts/tables/elementary.py`.

use buffon_core::{math, vector};
use buffon_testkit::{reference_rng, rows, ulps_from};
use rand::RngExt;

/// One function, in both its forms.
struct Function {
    name: &'static str,
    vector: fn(&mut [f64]),
    scalar: fn(f64) -> f64,
    table: &'static str,
}

const FUNCTIONS: [Function; 4] = [
    Function {
        name: "ln",
        vector: vector::ln,
        scalar: math::ln,
        table: include_str!("data/ln.txt"),
    },
    Function {
        name: "exp",
        vector: vector::exp,
        scalar: math::exp,
        table: include_str!("data/exp.txt"),
    },
    Function {
        name: "sin",
        vector: vector::sin,
        scalar: math::sin,
        table: include_str!("data/sin.txt"),
    },
    Function {
        name: "cos",
        vector: vector::cos,
        scalar: math::cos,
        table: include_str!("data/cos.txt"),
    },
];

fn mapped(function: fn(&mut [f64]), inputs: &[f64]) -> Vec<f64> {
    let mut values = inputs.to_vec();
    function(&mut values);
    values
}

#[test]
fn within_two_ulps_of_mpmath() {
    for Function { name, vector, table, .. } in FUNCTIONS {
        let table = rows::<3>(table);
        let inputs: Vec<f64> = table.iter().map(|row| row[0]).collect();
        for (value, [x, nearest, residual]) in mapped(vector, &inputs).into_iter().zip(table) {
            assert!(ulps_from(value, nearest, residual) <= 2.0, "vector {name}({x}) = {value}");
        }
    }
}

#[test]
fn close_to_the_scalar_functions_on_millions_of_points() {
    let mut rng = reference_rng(1);
    let inputs: Vec<f64> = (0..2_000_000)
        .map(|index| match index % 4 {
            0 => f64::from_bits(rng.random()),
            1 => rng.random_range(-750.0..750.0),
            2 => rng.random_range(-1e9..1e9),
            _ => rng.random_range(-4.0..4.0),
        })
        .collect();
    for Function { name, vector, scalar, .. } in FUNCTIONS {
        for (value, &x) in mapped(vector, &inputs).into_iter().zip(&inputs) {
            let expected = scalar(x);
            let same = value == expected || (value.is_nan() && expected.is_nan());
            assert!(same || ulps_from(value, expected, 0.0) <= 2.0, "{name}({x}) = {value}");
        }
    }
}

#[test]
fn special_values_follow_ieee() {
    let inputs = [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -1e300, 5e-324];
    for Function { name, vector, scalar, .. } in FUNCTIONS {
        for (value, x) in mapped(vector, &inputs).into_iter().zip(inputs) {
            let expected = scalar(x);
            let same = value.to_bits() == expected.to_bits() || value.is_nan() && expected.is_nan();
            assert!(same, "{name}({x}) = {value}");
        }
    }
    assert_eq!(mapped(vector::exp, &[709.79, -745.14]), [f64::INFINITY, 0.0]);
    assert_eq!(mapped(vector::ln, &[1.0]), [0.0]);
}

#[test]
fn a_result_depends_on_its_element_alone() {
    let inputs: Vec<f64> =
        (1..60).map(|k| if k % 7 == 0 { 1e300 } else { 0.37 * k as f64 }).collect();
    for Function { name, vector, .. } in FUNCTIONS {
        let whole = mapped(vector, &inputs);
        for start in 0..16 {
            for end in start..inputs.len() {
                let mut values = inputs.clone();
                vector(&mut values[start..end]);
                let expected = [&inputs[..start], &whole[start..end], &inputs[end..]].concat();
                assert_eq!(values, expected, "{name} on {start}..{end}");
            }
        }
    }
}

#[test]
fn sums_take_every_element_once_and_lose_little() {
    for len in (0..100).chain([1023, 1024, 1025, 2049, 100_001]) {
        let values: Vec<f64> = (1..=len).map(f64::from).collect();
        assert_eq!(vector::sum(&values), f64::from(len) * f64::from(len + 1) / 2.0);
    }
    // A running sum is off by 1.6e-4.
    assert!((vector::sum(&vec![0.1; 10_000_000]) - 1e6).abs() < 2e-9);
}
