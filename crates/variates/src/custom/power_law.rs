//! A stretch too near a singularity, or too far out, for `f64` to resolve. The density is taken to go
//! on there as the power of the distance that it follows at the stretch's edge.

use super::density::{Density, MAX_REAL, MIN_DISTANCE};
use crate::formulas::Side;
use crate::value::Ordinal;
use crate::{Value, math};
use std::f64::consts::LN_2;

/// An exponent nearer to 0 than this is taken for 0, at which the integral diverges. It is a choice,
/// far above the rounding of the estimate.
const MIN_EXPONENT: f64 = 1e-6;
/// The exponent at the limits of `f64` is checked this many times further in. It is a choice.
const CHECK_FACTOR: f64 = 1e10;

/// The mass between x and the far end of the stretch is proportional to |x − origin|^exponent.
#[derive(Clone, Copy)]
pub(super) struct PowerLaw {
    origin: f64,
    /// The signed distance from the origin to the edge, where the resolved part begins.
    radius: f64,
    exponent: f64,
    /// The side of the edge on which the stretch lies.
    side: Side,
    /// The density times the distance at the edge, in logarithms.
    pub(super) ln_edge_mass: f64,
}

impl PowerLaw {
    /// The law on `side` of `edge`, in the distance from `origin`.
    pub(super) fn fit<V: Value>(density: &Density<V>, origin: f64, edge: i128, side: Side) -> Self {
        let radius = f64::from_rank(edge) - origin;
        let at_edge = density.ln_or_zero(edge);
        let further = density.ln_or_zero((origin + 2.0 * radius).rank());
        let exponent = 1.0 + (further - at_edge) / LN_2;
        Self { origin, radius, exponent, side, ln_edge_mass: at_edge + math::ln(radius.abs()) }
    }

    /// The logarithm of the stretch's mass, unless that is infinite.
    pub(super) fn ln_mass(&self) -> Option<f64> {
        let holds_origin = (self.radius > 0.0) == (self.side == Side::Lower);
        let decay = if holds_origin { self.exponent } else { -self.exponent };
        (decay > MIN_EXPONENT).then(|| self.ln_edge_mass - math::ln(decay))
    }

    /// The logarithm of the error in the mass that a drifting exponent suggests, for a stretch beyond
    /// the range of `f64`. A tail such as 1/(x·ln² x) is no power, however far out.
    pub(super) fn ln_doubt<V: Value>(&self, density: &Density<V>) -> f64 {
        let radius = match self.radius.abs() {
            MAX_REAL => self.radius / CHECK_FACTOR,
            MIN_DISTANCE => self.radius * CHECK_FACTOR,
            _ => return f64::NEG_INFINITY,
        };
        let inner = Self::fit(density, self.origin, (self.origin + radius).rank(), self.side);
        let drift = (inner.exponent / self.exponent - 1.0).abs();
        self.ln_mass().map_or(f64::NEG_INFINITY, |ln_mass| ln_mass + math::ln(drift))
    }

    /// The mean of the log density within the stretch.
    pub(super) fn mean_ln_density(&self) -> f64 {
        let at_edge = self.ln_edge_mass - math::ln(self.radius.abs());
        at_edge - 1.0 + 1.0 / self.exponent
    }

    /// The fraction of the stretch's mass on `side` of x.
    pub(super) fn fraction(&self, x: f64, side: Side) -> f64 {
        let outer = math::powf((x - self.origin) / self.radius, self.exponent);
        if side == self.side { outer } else { 1.0 - outer }
    }

    /// The inverse of [`fraction`](Self::fraction).
    pub(super) fn quantile(&self, side: Side, fraction: f64) -> f64 {
        let outer = if side == self.side { fraction } else { 1.0 - fraction };
        self.origin + self.radius * math::powf(outer, 1.0 / self.exponent)
    }
}
