use crate::math;
use std::f64::consts::TAU;

/// e^−|x|·I₀(x), for the modified Bessel function I₀.
pub fn bessel_i0_scaled(x: f64) -> f64 {
    scaled(0.0, x.abs())
}

/// e^−|x|·I₁(x), for the modified Bessel function I₁.
pub fn bessel_i1_scaled(x: f64) -> f64 {
    scaled(1.0, x.abs()).copysign(x)
}

fn scaled(order: f64, x: f64) -> f64 {
    let series = |terms: u32, ratio: &dyn Fn(f64) -> f64| {
        (1..=terms).rev().fold(1.0, |sum, k| 1.0 + sum * ratio(f64::from(k)))
    };
    if x < 20.0 {
        let lead = if order == 0.0 { 1.0 } else { 0.5 * x };
        lead * math::exp(-x) * series(40, &|k| 0.25 * x * x / (k * (k + order)))
    } else {
        let ratio = |k: f64| ((k - 0.5) * (k - 0.5) - order * order) / (2.0 * k * x);
        series(30, &ratio) / (TAU.sqrt() * x.sqrt())
    }
}
