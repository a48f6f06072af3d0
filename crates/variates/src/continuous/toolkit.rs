//! What the files of the continuous laws share.

pub(super) use crate::fill::{combine, in_passes, saturate, update};
pub(super) use crate::law::{Formulas, Side};
pub(super) use crate::math::{exp, exp_m1, ln, ln_1p, powi};
pub(super) use crate::standard_gamma::{GammaPair, StandardGamma};
pub(super) use crate::{Distribution, Fill, Result, Rng, math, special, vector, ziggurat};
pub(super) use buffon_core::internal::{LN_SQRT_TAU, check, kronrod};

pub(super) const WHOLE_LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
pub(super) const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

/// What mirrors the upper side onto the lower.
pub(super) fn sign(side: Side) -> f64 {
    side.pick(1.0, -1.0)
}

/// A tail, from the cumulative hazard −ln(upper tail).
pub(super) fn tail_of_hazard(hazard: f64, side: Side) -> f64 {
    if side == Side::Lower { -exp_m1(-hazard) } else { exp(-hazard) }
}

pub(super) fn hazard_of_tail(side: Side, chance: f64) -> f64 {
    if side == Side::Lower { -ln_1p(-chance) } else { -ln(chance) }
}

/// ln(a/b), even where the ratio overflows or is near 1.
pub(super) fn ln_ratio(a: f64, b: f64) -> f64 {
    match a / b {
        0.5..2.0 => ln_1p((a - b) / b),
        ratio if ratio.is_normal() => ln(ratio),
        _ => ln(a) - ln(b),
    }
}

/// The log density at an end of the support, near which it is `constant` + (power − 1)·ln distance.
pub(super) fn ln_density_at_end(power: f64, constant: f64) -> f64 {
    if power == 1.0 { constant } else { (1.0 - power) * f64::INFINITY }
}

/// Mills's ratio: the standard normal's upper tail over its density.
pub(super) fn mills_ratio(z: f64) -> f64 {
    std::f64::consts::FRAC_PI_2.sqrt() * special::erfcx(z * std::f64::consts::FRAC_1_SQRT_2)
}

/// A location and a scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placement {
    pub(super) location: f64,
    pub(super) scale: f64,
}

impl Placement {
    #[inline]
    pub(super) fn new(location: f64, scale: f64) -> Result<Self> {
        Ok(Self {
            location: check::finite("location", location)?,
            scale: check::positive("scale", scale)?,
        })
    }

    pub(super) fn standardise(self, x: f64) -> f64 {
        (x - self.location) / self.scale
    }

    pub(super) fn place(self, z: f64) -> f64 {
        self.location + self.scale * z
    }

    #[inline]
    pub(super) fn draw(self, z: f64) -> f64 {
        saturate(self.location + self.scale * z)
    }

    pub(super) fn moments(self, mean: f64, variance: f64) -> (f64, f64) {
        (self.place(mean), variance * self.scale * self.scale)
    }
}
