//! The upper tail of the Anderson–Darling statistic: its limit, and a correction for the size n.
//!
//! In the body the correction is that of Marsaglia and Marsaglia (2004). It never falls below
//! 0.0006/n, so in the tail a factor with the right limits takes over.

use crate::math;
use buffon_core::internal::stirling_error;
use std::f64::consts::PI;

/// Below this statistic the limit's CDF is under 1e-25.
const MIN_STATISTIC: f64 = 0.02;
/// From this statistic the tail underflows.
const MAX_STATISTIC: f64 = 750.0;
/// The nodes of each integral. At the largest statistic they are still closer than its peak is wide.
const NODES: u32 = 128;
/// At the least statistic, the term after this many is below 1e-17.
const MAX_TERMS: u32 = 32;
/// The correction passes from the body's to the tail's between these statistics, whose p-values are
/// about 0.03 and 0.003. Both are good to 2% there.
const BLEND_START: f64 = 3.0;
const BLEND_END: f64 = 5.0;
/// How fast the tail's factor leaves 1. It was fitted to importance sampling, for sizes from 2 to 30
/// and statistics from 3 to 100.
const TAIL_DECAY: f64 = 0.45;

/// P(A² ≥ `statistic`) for n values from a continuous distribution.
pub(super) fn p_value(n: usize, statistic: f64) -> f64 {
    if n == 1 {
        // A² = −1 − ln(u·(1 − u)), which is a quadratic in u.
        let product = (4.0 * math::exp(-1.0 - statistic)).min(1.0);
        return product / (1.0 + (1.0 - product).sqrt());
    }
    if statistic >= MAX_STATISTIC {
        return 0.0;
    }

    let n = n as f64;
    let limit = limiting_tail(statistic);
    let body = limit - body_correction(n, 1.0 - limit);
    let tail = limit * tail_factor(n, statistic);
    let weight = ((statistic - BLEND_START) / (BLEND_END - BLEND_START)).clamp(0.0, 1.0);
    (1.0 - weight) * body + weight * tail
}

/// The limit is Σ Zⱼ²/(j·(j + 1)) for independent normals. Smirnov's formula gives its tail as an
/// alternating sum of integrals, the kth over s within ½ of 2k, where u = s² − ¼.
fn limiting_tail(statistic: f64) -> f64 {
    if statistic < MIN_STATISTIC {
        return 1.0;
    }

    let integral = |k: u32| {
        // With s = 2k + cos(angle)/2 the integrand is smooth and periodic, which suits midpoints.
        let integrand = |node: u32| {
            let angle = PI * (f64::from(node) + 0.5) / f64::from(NODES);
            let offset = 0.5 * math::cos(angle);
            let s = 2.0 * f64::from(k) + offset;
            let u = s * s - 0.25;
            let weight = s * math::sin(angle) * (PI / (u * math::cos(PI * offset))).sqrt();
            weight * math::exp(-0.5 * statistic * u)
        };
        (0..NODES).map(integrand).sum::<f64>() / f64::from(NODES)
    };

    let mut tail = 0.0;
    for k in 1..=MAX_TERMS {
        let term = integral(k);
        tail += if k % 2 == 1 { term } else { -term };
        if term <= f64::EPSILON * tail {
            break;
        }
    }
    tail.min(1.0)
}

/// What to add to the limit's `cdf`: three curves that Marsaglia and Marsaglia fitted to simulations.
fn body_correction(n: f64, cdf: f64) -> f64 {
    const UPPER_KNOT: f64 = 0.8;
    const UPPER: [f64; 6] = [-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844];
    const MIDDLE: [f64; 6] = [-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864];
    let polynomial =
        |coefficients: [f64; 6], x: f64| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c);

    let lower_knot = 0.01265 + 0.1757 / n;
    if cdf > UPPER_KNOT {
        polynomial(UPPER, cdf) / n
    } else if cdf >= lower_knot {
        let position = (cdf - lower_knot) / (UPPER_KNOT - lower_knot);
        polynomial(MIDDLE, position) * (0.04213 + 0.01365 / n) / n
    } else {
        let position = cdf / lower_knot;
        let shape = position.sqrt() * (1.0 - position) * (49.0 * position - 102.0);
        shape * (0.0037 / (n * n) + 0.00078 / n + 0.00006) / n
    }
}

/// The ratio of the tail at z to the limit's, which is about e⁻ᶻ·√(3/(πz)).
///
/// For z far below n it is 1. For z far above n, all the values lie in one tail, A² + n is a sum of
/// exponentials with means k/n, and the tail is 2·e⁻ᶻ·nⁿe⁻ⁿ/n!. This joins the two.
fn tail_factor(n: f64, statistic: f64) -> f64 {
    let ratio = statistic / n;
    let far_square = 2.0 / 3.0 * ratio * math::exp(-2.0 * stirling_error(n));
    (far_square + math::exp(-TAIL_DECAY * ratio)).sqrt()
}
