//! Elements that each lie between two bounds, either of which may be infinite.

use buffon_core::math::{exp, ln};

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) low: f64,
    pub(super) high: f64,
}

/// A constrained value and its log Jacobian, with their derivatives in the unconstrained one.
pub(crate) struct MappedScalar {
    pub(crate) value: f64,
    pub(crate) derivative: f64,
    /// −∞ if the value has rounded onto a bound.
    pub(crate) ln_jacobian: f64,
    pub(crate) ln_jacobian_derivative: f64,
}

/// Which bounds are finite.
enum Finite {
    Neither,
    Low,
    High,
    Both,
}

impl Bounds {
    #[inline]
    fn finite(self) -> Finite {
        match (self.low.is_finite(), self.high.is_finite()) {
            (false, false) => Finite::Neither,
            (true, false) => Finite::Low,
            (false, true) => Finite::High,
            (true, true) => Finite::Both,
        }
    }

    /// To the nearer bound. It is not positive if `x` is outside, or not finite.
    #[inline]
    pub(super) fn distance(self, x: f64) -> f64 {
        if x.is_finite() { (x - self.low).min(self.high - x) } else { 0.0 }
    }

    #[inline(always)]
    pub(super) fn constrain(self, free: &[f64], values: &mut [f64]) -> f64 {
        let Self { low, high } = self;
        let mut ln_jacobian = 0.0;
        match self.finite() {
            Finite::Neither => values.copy_from_slice(free),
            Finite::Low | Finite::High => {
                for (x, &u) in values.iter_mut().zip(free) {
                    ln_jacobian += u;
                    *x = if low.is_finite() { low + exp(u) } else { high - exp(u) };
                }
            }
            Finite::Both => {
                for (x, &u) in values.iter_mut().zip(free) {
                    // Measuring from the nearer bound keeps the digits of a value close to it.
                    let odds = exp(-u.abs());
                    let gap = (high - low) * (odds / (1.0 + odds));
                    *x = if u < 0.0 { low + gap } else { high - gap };
                    ln_jacobian += ln(gap / (1.0 + odds));
                }
            }
        }
        ln_jacobian
    }

    #[inline(always)]
    pub(super) fn pull_back(
        self,
        values: &[f64],
        gradient: &[f64],
        weight: f64,
        free_gradient: &mut [f64],
    ) {
        let Self { low, high } = self;
        let elements = values.iter().zip(gradient);
        match self.finite() {
            Finite::Neither => free_gradient.copy_from_slice(gradient),
            Finite::Low | Finite::High => {
                let bound = if low.is_finite() { low } else { high };
                for (result, (x, derivative)) in free_gradient.iter_mut().zip(elements) {
                    *result = derivative * (x - bound) + weight;
                }
            }
            Finite::Both => {
                for (result, (x, derivative)) in free_gradient.iter_mut().zip(elements) {
                    let share_above = (high - x) / (high - low);
                    let of_jacobian = 2.0 * share_above - 1.0;
                    *result = derivative * (x - low) * share_above + weight * of_jacobian;
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn constrain_scalar(self, free: f64) -> MappedScalar {
        let mut value = [0.0];
        let ln_jacobian = self.constrain(&[free], &mut value);
        let is_inside = ln_jacobian.is_finite() && self.distance(value[0]) > 0.0;

        let mut of_value = [0.0];
        self.pull_back(&value, &[1.0], 0.0, &mut of_value);
        let mut of_jacobian = [0.0];
        self.pull_back(&value, &[0.0], 1.0, &mut of_jacobian);
        MappedScalar {
            value: value[0],
            derivative: of_value[0],
            ln_jacobian: if is_inside { ln_jacobian } else { f64::NEG_INFINITY },
            ln_jacobian_derivative: of_jacobian[0],
        }
    }

    /// The derivatives in the lower and the upper bound.
    pub(super) fn pull_back_to_ends(
        self,
        values: &[f64],
        gradient: &[f64],
        weight: f64,
    ) -> [f64; 2] {
        match self.finite() {
            Finite::Neither => [0.0, 0.0],
            Finite::Low => [gradient.iter().sum(), 0.0],
            Finite::High => [0.0, gradient.iter().sum()],
            Finite::Both => {
                let width = self.high - self.low;
                // Each element's Jacobian has the width as a factor.
                let mut in_high = weight * values.len() as f64 / width;
                let mut in_low = -in_high;
                for (x, derivative) in values.iter().zip(gradient) {
                    in_low += derivative * ((self.high - x) / width);
                    in_high += derivative * ((x - self.low) / width);
                }
                [in_low, in_high]
            }
        }
    }

    pub(super) fn unconstrain(self, values: &[f64], free: &mut [f64]) {
        for (u, &x) in free.iter_mut().zip(values) {
            *u = match self.finite() {
                Finite::Neither => x,
                Finite::Low => ln(x - self.low),
                Finite::High => ln(self.high - x),
                Finite::Both => ln(x - self.low) - ln(self.high - x),
            };
        }
    }
}
