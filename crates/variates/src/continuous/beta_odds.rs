//! The beta distribution at given odds, which is what the central and noncentral F are made of.

use super::shared_formulas::ln_ratio;
use crate::formulas::Side;
use crate::math::ln;
use buffon_core::internal::{Tails, beta_tails, ln_beta_kernel, ln_gamma_step};

/// The point of a beta distribution whose odds are x / scale, even where that ratio is out of range.
pub(super) struct BetaOdds {
    x: f64,
    scale: f64,
    /// The point, and its distance from 1.
    pub(super) argument: [f64; 2],
}

impl BetaOdds {
    pub(super) fn new(x: f64, scale: f64) -> Self {
        // Half of the sum cannot overflow.
        let half_sum = x.midpoint(scale);
        Self { x, scale, argument: [0.5 * x / half_sum, 0.5 * scale / half_sum] }
    }

    /// The logarithm of the density of the log odds, for the shapes a and b.
    pub(super) fn ln_kernel(&self, a: f64, b: f64) -> f64 {
        match self.power_side() {
            Some(side) => self.tails(a, b).ln_on(side) + ln(side.pick(a, b)),
            None => ln_beta_kernel(a, b, self.argument),
        }
    }

    pub(super) fn tails(&self, a: f64, b: f64) -> Tails {
        let Some(side) = self.power_side() else {
            return beta_tails(a, b, self.argument);
        };

        let (power, other_shape) = side.pick((a, b), (b, a));
        // −ln(power·B(a, b)).
        let ln_constant = ln_gamma_step(other_shape, power) - ln_gamma_step(1.0, power);
        let tails = Tails::from_ln_lower(ln_constant - power * ln_ratio(self.x, self.scale).abs());
        side.pick(tails, tails.mirrored())
    }

    /// The side on which the odds are so far out that the argument underflows, if there is one. The
    /// tail there is a pure power of x.
    fn power_side(&self) -> Option<Side> {
        let [argument, complement] = self.argument;
        let side = if argument < complement { Side::Lower } else { Side::Upper };
        (argument.min(complement) < f64::MIN_POSITIVE).then_some(side)
    }
}
