//! The map x = location + scale·z, from a standard distribution to one of its family.

use crate::Result;
use crate::fill::saturate;
use crate::math::ln;
use buffon_core::internal::check;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LocationScale {
    pub(super) location: f64,
    pub(super) scale: f64,
    pub(super) ln_scale: f64,
    inverse_scale: f64,
}

impl LocationScale {
    #[inline(always)]
    pub(super) fn new(location: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            location: check::finite("location", location)?,
            scale: check::positive("scale", scale)?,
            ln_scale: ln(scale),
            inverse_scale: 1.0 / scale,
        })
    }

    #[inline]
    pub(super) fn standardise(self, x: f64) -> f64 {
        standardise(x, self.location, self.scale)
    }

    /// The same with one more rounding, and no division.
    #[inline(always)]
    pub(super) fn standardise_quickly(self, x: f64) -> f64 {
        let z = (x - self.location) * self.inverse_scale;
        if z.abs() <= f64::MAX { z } else { self.standardise(x) }
    }

    /// The inverse of [`standardise`](Self::standardise).
    #[inline]
    pub(super) fn unstandardise(self, z: f64) -> f64 {
        self.location + self.scale * z
    }

    /// The draw for a standard draw z, which stays finite.
    #[inline]
    pub(super) fn draw_from(self, z: f64) -> f64 {
        saturate(self.location + self.scale * z)
    }

    /// The mean and variance, given those of the standard distribution.
    pub(super) fn moments(self, mean: f64, variance: f64) -> (f64, f64) {
        (self.unstandardise(mean), variance * self.scale * self.scale)
    }
}

/// (x − location) / scale, even where the difference overflows.
#[inline]
pub(crate) fn standardise(x: f64, location: f64, scale: f64) -> f64 {
    let difference = x - location;
    if difference.is_finite() {
        difference / scale
    } else {
        (0.5 * x - 0.5 * location) / scale * 2.0
    }
}
