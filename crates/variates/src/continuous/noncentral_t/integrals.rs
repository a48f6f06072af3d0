//! The density and tails of the noncentral t, as means over its denominator.
//!
//! With T = (Z + δ)/S, the CDF at t is the mean of Φ(tS − δ), the survival function that of
//! Φ(δ − tS), and the density that of S·φ(tS − δ). Each is an integral over ln S of a positive function
//! with one peak. So the short tail keeps its digits, which it loses in the usual series of
//! incomplete beta functions, whose terms alternate there.

use crate::algorithms::peak_integral::PeakIntegral;
use crate::algorithms::smaller_tail::from_smaller_tail;
use crate::continuous::shared_formulas::ln_ratio;
use crate::math::{exp, exp_m1, hypot, ln, ln_1p};
use crate::special;
use buffon_core::internal::{LN_SQRT_TAU, Side, Tails, stirling_error};
use std::f64::consts::LN_2;

/// Beyond this, Φ is 1 to within 1e-17.
const NORMAL_EDGE: f64 = 8.5;
/// The first panel of an integral, in widths of its peak. It is a choice, which affects only speed.
const FIRST_PANEL_WIDTHS: f64 = 3.0;
/// Within this of 0, eˣ and ln(1 + x) are measured from their values there. It is a choice.
const NEAR_ZERO: f64 = 0.5;

/// The value t of a noncentral t distribution.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) t: f64,
    pub(super) df: f64,
    pub(super) noncentrality: f64,
}

/// A value s of the denominator near the peak of an integrand, whose variable is ln(S/s).
struct Centre {
    ln_s: f64,
    t_times_s: f64,
    /// ts − δ.
    argument: f64,
    /// About the standard deviation of the peak.
    width: f64,
}

impl Point {
    pub(super) fn ln_density(self) -> f64 {
        self.ln_mean_with_power(1.0)
    }

    /// Whether the density is flat or falling, where t and δ are not negative.
    pub(super) fn is_past_mode(self) -> bool {
        // The density's derivative is the mean of S²·(δ − tS)·φ(tS − δ).
        let ln_ratio = self.ln_mean_with_power(3.0) - self.ln_mean_with_power(2.0);
        self.t * exp(ln_ratio) >= self.noncentrality
    }

    /// The logarithm of the mean of Sᵖᵒʷᵉʳ·φ(tS − δ).
    fn ln_mean_with_power(self, power: f64) -> f64 {
        let centre = self.centre(power);
        let mut integral = PeakIntegral::new(|step: f64| {
            let argument = self.argument(&centre, step);
            let ln_s = centre.ln_s + step;
            self.ln_weight(ln_s) + power * ln_s - 0.5 * argument * argument
        });

        let first_width = FIRST_PANEL_WIDTHS * centre.width;
        integral.march(0.0, f64::NEG_INFINITY, first_width);
        integral.march(0.0, f64::INFINITY, first_width);
        integral.ln_value() + (self.ln_weight_constant() - LN_SQRT_TAU)
    }

    pub(super) fn tails(self) -> Tails {
        let tails_from = |side| {
            let mirrored = Self { t: -self.t, noncentrality: -self.noncentrality, ..self };
            Tails::new(side, side.pick(self, mirrored).ln_cdf(), 1.0)
        };

        let outer_side = if self.t < self.noncentrality { Side::Lower } else { Side::Upper };
        from_smaller_tail(outer_side, tails_from)
    }

    fn ln_cdf(self) -> f64 {
        if self.t == 0.0 {
            return special::normal_ln_cdf(-self.noncentrality);
        }

        // Φ is about φ for a negative argument, and about 1 for a positive one.
        let centre =
            if self.t < self.noncentrality { self.centre(0.0) } else { self.centre_at_one() };
        let ln_integrand = |step: f64| {
            self.ln_weight(centre.ln_s + step)
                + special::normal_ln_cdf(self.argument(&centre, step))
        };
        // Towards S = 0, the weight falls only as exp(df·ln S).
        let mut integral = PeakIntegral::new(ln_integrand).with_long_tail(1.0 + 1.0 / self.df);

        // Φ can leave 1 abruptly, far from the peak, so a panel begins there. It is NaN if Φ never does.
        let edge = self.step_to_edge(&centre);
        let first_width = FIRST_PANEL_WIDTHS * centre.width;
        for end in [f64::NEG_INFINITY, f64::INFINITY] {
            if edge.is_finite() && (edge < 0.0) == (end < 0.0) {
                integral.march(0.0, edge, first_width);
                integral.march(edge, end, first_width.max(edge.abs().min(1.0)));
            } else {
                integral.march(0.0, end, first_width);
            }
        }
        integral.ln_value() + self.ln_weight_constant()
    }

    /// The peak of sᵏ·exp(−df·s²/2)·φ(ts − δ), for the power k = df + `extra_power`. It is the root of
    /// (df + t²)s² − tδs − k.
    fn centre(self, extra_power: f64) -> Centre {
        let Self { t, df, noncentrality } = self;
        let power = df + extra_power;

        // y = s·√(df + t²) solves y² − my − k = 0, in which nothing overflows.
        let norm = hypot(df.sqrt(), t);
        let cosine = t / norm;
        let half_m = 0.5 * noncentrality * cosine;
        let root = hypot(half_m, power.sqrt());
        let y = if half_m > 0.0 { root + half_m } else { power / (root - half_m) };
        let width = (1.0 / hypot(power.sqrt(), y)).min(1.0);

        // Many degrees of freedom leave a peak at 1 that is narrower than an ulp, so s − 1 is needed.
        let gap = t - noncentrality;
        let excess = (extra_power / norm / norm - cosine * (gap / norm)) / (1.0 + power / norm / y);
        if (y / norm - 1.0).abs() < NEAR_ZERO {
            let argument = t * excess + gap;
            return Centre { ln_s: ln_1p(excess), t_times_s: t + t * excess, argument, width };
        }
        let t_times_s = y * cosine;
        Centre { ln_s: ln_ratio(y, norm), t_times_s, argument: t_times_s - noncentrality, width }
    }

    /// The peak of the weight alone.
    fn centre_at_one(self) -> Centre {
        let argument = self.t - self.noncentrality;
        let normal_slope = if argument < NORMAL_EDGE { self.t } else { 0.0 };
        let width = (1.0 / hypot((2.0 * self.df).sqrt(), normal_slope)).min(1.0);
        Centre { ln_s: 0.0, t_times_s: self.t, argument, width }
    }

    /// tS − δ, where ln S is this far from the centre.
    fn argument(self, centre: &Centre, step: f64) -> f64 {
        if step.abs() < NEAR_ZERO {
            centre.argument + centre.t_times_s * exp_m1(step)
        } else {
            centre.t_times_s * exp(step) - self.noncentrality
        }
    }

    /// The step at which the argument is the normal's edge.
    fn step_to_edge(self, centre: &Centre) -> f64 {
        let sign = self.t.signum();
        let product_at_edge = sign * (NORMAL_EDGE + self.noncentrality);
        if product_at_edge > 0.0 {
            ln_ratio(product_at_edge, sign * centre.t_times_s)
        } else {
            f64::NAN
        }
    }

    /// The log density of ln S, less its value at 0: −(df/2)·(S² − 1 − ln S²).
    fn ln_weight(self, ln_s: f64) -> f64 {
        let square_less_one = exp_m1(2.0 * ln_s);
        let shortfall = if ln_s.abs() < NEAR_ZERO {
            special::ln_1p_minus_x(square_less_one)
        } else {
            2.0 * ln_s - square_less_one
        };
        0.5 * self.df * shortfall
    }

    /// The log density of ln S at 0.
    fn ln_weight_constant(self) -> f64 {
        let shape = 0.5 * self.df;
        LN_2 + 0.5 * ln(shape) - LN_SQRT_TAU - stirling_error(shape)
    }
}
