//! The map x = location + scale·(exp(ξy) − 1)/ξ, which both extreme-value families share.
//!
//! It turns a standard Gumbel y into a generalised extreme value, and a standard exponential y into a
//! generalised Pareto. y is called the reduced variate. At ξ = 0 the map is linear; otherwise it has
//! one finite end, location − scale/ξ, and values near that are measured from it.

use super::location_scale::LocationScale;
use super::shared_formulas::{WHOLE_LINE, ln_density_at_end, ln_ratio};
use crate::algorithms::exact_product::product_minus;
use crate::fill::{combine, saturate};
use crate::math::{exp, ln, ln_1p};
use crate::{Result, special, vector};
use buffon_core::CompensatedSum;
use buffon_core::internal::check;
use std::f64::consts::LN_2;

/// A choice, far beyond any use, which keeps small powers of the shape finite.
const MAX_SHAPE: f64 = 1e100;
/// Up to this |w|, (eʷ − 1)/w comes from its series. Beyond it, eʷ − 1 loses under two bits.
const MAX_SERIES_EXPONENT: f64 = 0.35;
/// That series, 1/(k + 1)!. At the limit, its next term is 1e-17.
const GROWTH_SERIES: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / (k + 1) as f64;
        k += 1;
    }
    terms
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ExtremeValueMap {
    pub(super) location_scale: LocationScale,
    pub(super) shape: f64,
    /// scale/ξ: the location less the finite end.
    reach: f64,
    /// What rounding took from the reach.
    reach_error: f64,
    /// The finite end, rounded away from the support. It is infinite if it overflows.
    end: f64,
    /// The exact end less the rounded one.
    end_error: f64,
}

impl ExtremeValueMap {
    #[inline]
    pub(super) fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        let location_scale = LocationScale::new(location, scale)?;
        check::that("shape", shape, shape.abs() <= MAX_SHAPE, "from -1e100 to 1e100")?;

        let reach = scale / shape;
        let reach_error =
            if reach.is_finite() { -product_minus(reach, shape, scale) / shape } else { 0.0 };
        let end = (location - reach) - reach_error;

        let mut map = Self { location_scale, shape, reach, reach_error, end, end_error: 0.0 };
        if end.is_finite() && map.distance_inside(end) > 0.0 {
            map.end = if shape > 0.0 { end.next_down() } else { end.next_up() };
        }
        let end_error = -map.distance_inside(map.end) * shape.signum();
        if end_error.is_finite() {
            map.end_error = end_error;
        }
        Ok(map)
    }

    /// The limits of x as y runs over the whole line.
    #[inline]
    pub(super) fn range(&self) -> (f64, f64) {
        if self.shape > 0.0 {
            (self.end, f64::INFINITY)
        } else if self.shape < 0.0 {
            (f64::NEG_INFINITY, self.end)
        } else {
            WHOLE_LINE
        }
    }

    /// y = ln(1 + ξz)/ξ for the standardised value z. It is infinite at the end.
    pub(super) fn reduce(&self, x: f64) -> f64 {
        let z = self.location_scale.standardise(x);
        let product = self.shape * z;
        if self.shape == 0.0 || product.abs() < f64::EPSILON {
            return z;
        }

        let ln_base = if !product.is_finite() {
            self.ln_base_by_logarithms(x)
        } else if product < -0.5 && self.end.is_finite() && self.reach.is_normal() {
            ln_ratio(self.distance_inside(x).max(0.0), self.reach.abs())
        } else {
            ln_1p(product.max(-1.0))
        };
        ln_base / self.shape
    }

    /// How far x lies inside the exact end, without cancellation.
    #[inline]
    fn distance_inside(&self, x: f64) -> f64 {
        let terms = [x, -self.location_scale.location, self.reach, self.reach_error];
        terms.into_iter().collect::<CompensatedSum>().value() * self.shape.signum()
    }

    /// ln(1 + ξz), where z or ξz overflows.
    fn ln_base_by_logarithms(&self, x: f64) -> f64 {
        let LocationScale { location, scale, .. } = self.location_scale;
        let half_offset = 0.5 * x - 0.5 * location;
        let ln_product = ln(self.shape.abs()) + ln_ratio(half_offset.abs(), scale) + LN_2;
        if (half_offset > 0.0) == (self.shape > 0.0) {
            special::ln_add_exp(0.0, ln_product)
        } else {
            special::ln_1m_exp(ln_product.min(0.0))
        }
    }

    /// The log density of x where y is a standard exponential: −(1 + ξ)y − ln scale.
    pub(super) fn ln_exponential_density(&self, y: f64) -> f64 {
        let ln_scale = ln(self.location_scale.scale);
        if y == f64::INFINITY && self.shape < 0.0 {
            return ln_density_at_end(-1.0 / self.shape, -ln_scale);
        }
        -(1.0 + self.shape) * y - ln_scale
    }

    /// The inverse of [`reduce`](Self::reduce), for a finite y.
    #[inline]
    pub(super) fn expand(&self, y: f64) -> f64 {
        self.expand_with_power(y, exp(self.shape * y))
    }

    /// Turns reduced variates into draws, which stay finite and from `low` to `high`.
    pub(super) fn expand_draws(
        &self,
        ys: &mut [f64],
        scratch: &mut [f64],
        (low, high): (f64, f64),
    ) {
        combine(scratch, ys, |_, y| self.shape * y);
        vector::exp(scratch);
        combine(ys, scratch, |y, power| {
            saturate(self.expand_with_power(y, power).clamp(low, high))
        });
    }

    /// [`expand`](Self::expand), given exp(ξy).
    #[inline]
    fn expand_with_power(&self, y: f64, power: f64) -> f64 {
        let exponent = self.shape * y;
        if exponent.abs() <= MAX_SERIES_EXPONENT {
            let growth = GROWTH_SERIES.iter().rev().fold(0.0, |sum, term| sum * exponent + term);
            return self.location_scale.unstandardise(y * growth);
        }

        if !self.end.is_finite() {
            return self.location_scale.unstandardise((power - 1.0) / self.shape);
        }

        let from_end = if power.is_normal() && self.reach.is_normal() {
            self.reach * power
        } else {
            exp(exponent + self.ln_reach()).copysign(self.shape)
        };
        self.end + (self.end_error + from_end)
    }

    /// ln |scale/ξ|, even where the ratio is out of range.
    fn ln_reach(&self) -> f64 {
        ln_ratio(self.location_scale.scale, self.shape.abs())
    }
}
