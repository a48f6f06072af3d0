use super::kernel::*;
use crate::special::normal::{self, CENTRE, NEAR_TAIL};

/// Replaces each probability p by the standard normal quantile Φ⁻¹(p), as accurately as
/// [`special::normal_quantile`](crate::special::normal_quantile).
pub fn normal_quantile(values: &mut [f64]) {
    dispatch!(simd => map_in_place(simd, values, #[inline(always)] |p: f64x8<_>| quantile_lanes(p)));
}

#[inline(always)]
fn quantile_lanes<S: Simd>(p: f64x8<S>) -> f64x8<S> {
    let offset = p - 0.5;
    let is_central = offset.abs().simd_le(normal::CENTRE_REACH);
    let central = -(offset * offset) + normal::CENTRE_REACH_SQUARED;
    let depth = (-ln_lanes(offset.simd_lt(0.0).select(p, -p + 1.0))).sqrt();
    let tail = depth - normal::NEAR_DEPTH;
    let numerator = is_central.select(
        offset * polynomial(central, &CENTRE.numerator),
        polynomial(tail, &NEAR_TAIL.numerator).copysign(offset),
    );
    let denominator = is_central
        .select(polynomial(central, &CENTRE.denominator), polynomial(tail, &NEAR_TAIL.denominator));
    let is_near = depth.simd_le(normal::FAR_DEPTH).to_bitmask();
    patch(numerator / denominator, p, is_near, normal::normal_quantile)
}
