//! A tail of a nearly normal density, by Gauss–Kronrod quadrature.
//!
//! Near the mean of a large shape, a continued fraction needs more terms as the shape grows, while
//! this takes 42 evaluations at any shape.

use crate::internal::kronrod;
use crate::math;

// The next two are choices between the cost of the fraction and that of the quadrature.
/// From this shape on, quadrature takes over near the mean.
pub(super) const MIN_QUADRATURE_SHAPE: f64 = 20_000.0;
/// How many standard deviations count as near the mean.
pub(super) const NEAR_MEAN_SDS: f64 = 3.0;

/// The width of each of two panels, in standard deviations. It is a choice between the rule's
/// error on a panel and what lies beyond both, where a normal density has fallen by e⁻⁵⁴.
const PANEL_SDS: f64 = 5.2;

/// ∫ exp(ln_density_ratio(u)) du from 0 on, for a nearly normal curve that falls from about its
/// peak.
pub(super) fn integrate_tail(sd: f64, ln_density_ratio: impl Fn(f64) -> f64) -> f64 {
    let width = PANEL_SDS * sd;
    let density_ratio = |u| math::exp(ln_density_ratio(u));
    kronrod(0.0, width, density_ratio) + kronrod(width, width, density_ratio)
}
