//! Widths of the equal rectangles that fit beneath the normal and exponential densities.

use super::{HEADER, array};

const SLOTS: f64 = 1024.0;

pub fn source() -> String {
    let normal = widths(|x| libm::exp(-0.5 * x * x), std::f64::consts::FRAC_PI_2.sqrt());
    let exponential = widths(|x| libm::exp(-x), 1.0);
    HEADER.to_owned()
        + &array("Rectangle widths under exp(−x²/2), from the bottom up.", "NORMAL", &normal)
        + &array("Rectangle widths under exp(−x), from the bottom up.", "EXPONENTIAL", &exponential)
}

/// Stacks rectangles whose corner touches the curve, each as wide as it can be, until none fits.
fn widths(height: fn(f64) -> f64, total_area: f64) -> Vec<f64> {
    let (mut widths, mut right, mut floor) = (Vec::new(), 20.0, 0.0);
    for _ in 0..SLOTS as usize {
        let fits = |x: f64| x * (height(x) - floor) >= total_area / SLOTS;
        let mut trials = (1..10_000).rev().map(|step| right * f64::from(step) / 10_000.0);
        let Some(mut left) = trials.find(|&x| fits(x)) else { break };
        for _ in 0..100 {
            let middle = f64::midpoint(left, right);
            *(if fits(middle) { &mut left } else { &mut right }) = middle;
        }
        widths.push(left);
        (right, floor) = (left, height(left));
    }
    widths
}
