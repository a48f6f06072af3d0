//! Maps between a parameter's own scale and the free scale on which chains move.

use buffon_core::math::{exp, ln};
use buffon_core::vector::dot;
use buffon_core::{Result, internal::check};

/// The values that a parameter may take. All bounds are strict.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Support {
    /// Any.
    Real,
    /// Above zero.
    Positive,
    /// Above this bound.
    Above(f64),
    /// Below this bound.
    Below(f64),
    /// Between a lower and an upper bound.
    Between(f64, f64),
    /// A vector that increases.
    Ordered,
    /// A positive vector that sums to 1.
    Simplex,
}

/// A given simplex may miss a sum of 1 by this much.
const SUM_SLACK: f64 = 1e-8;

impl Support {
    pub(super) fn check(self, len: usize) -> Result<()> {
        check::at_least(
            "elements of a parameter",
            len as u64,
            1 + u64::from(self == Self::Simplex),
        )?;
        match self {
            Self::Above(bound) | Self::Below(bound) => check::finite("a bound", bound).map(drop),
            Self::Between(low, high) => {
                check::finite("a bound", low)?;
                check::positive("the upper bound less the lower", high - low).map(drop)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn free_len(self, len: usize) -> usize {
        len - usize::from(self == Self::Simplex)
    }

    fn ends(self) -> (f64, f64) {
        match self {
            Self::Real | Self::Ordered => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Positive | Self::Simplex => (0.0, f64::INFINITY),
            Self::Above(low) => (low, f64::INFINITY),
            Self::Below(high) => (f64::NEG_INFINITY, high),
            Self::Between(low, high) => (low, high),
        }
    }

    /// How far an element can move either way and stay inside: not positive if it is outside.
    pub(super) fn room(self, own: &[f64], index: usize) -> f64 {
        let (mut low, mut high) = self.ends();
        if self == Self::Ordered {
            low = index.checked_sub(1).map_or(low, |before| own[before]);
            high = own.get(index + 1).copied().unwrap_or(high);
        }
        let x = own[index];
        if x.is_finite() { (x - low).min(high - x) } else { 0.0 }
    }

    #[inline]
    pub(super) fn holds(self, own: &[f64]) -> bool {
        (0..own.len()).all(|index| self.room(own, index) > 0.0)
    }

    /// Moves free values to their own scale, and returns the log Jacobian. A simplex's last element
    /// has no free value: the others are log ratios to it.
    #[inline]
    pub(super) fn constrain(self, values: &mut [f64]) -> f64 {
        let ((low, high), mut ln_jacobian) = (self.ends(), 0.0);
        match self {
            Self::Real => {}
            Self::Positive | Self::Above(_) | Self::Below(_) => values.iter_mut().for_each(|x| {
                ln_jacobian += *x;
                *x = if low.is_finite() { low + exp(*x) } else { high - exp(*x) };
            }),
            Self::Between(..) => values.iter_mut().for_each(|x| {
                let odds = exp(-x.abs());
                let gap = (high - low) * (odds / (1.0 + odds));
                *x = if *x < 0.0 { low + gap } else { high - gap };
                ln_jacobian += ln(gap / (1.0 + odds));
            }),
            Self::Ordered => (1..values.len()).for_each(|index| {
                ln_jacobian += values[index];
                values[index] = values[index - 1] + exp(values[index]);
            }),
            Self::Simplex => {
                values[values.len() - 1] = 0.0;
                let (top, sum) =
                    (values.iter().copied().fold(0.0, f64::max), values.iter().sum::<f64>());
                values.iter_mut().for_each(|x| *x = exp(*x - top));
                let total: f64 = values.iter().sum();
                values.iter_mut().for_each(|x| *x /= total);
                ln_jacobian = sum - values.len() as f64 * (top + ln(total));
            }
        }
        ln_jacobian
    }

    /// Turns slopes on the own scale into those of density and Jacobian on the free scale.
    #[inline]
    pub(super) fn pull_back(self, own: &[f64], slopes: &mut [f64]) {
        let (low, high) = self.ends();
        let mut each = |pulled: &dyn Fn(f64, f64) -> f64| {
            slopes.iter_mut().zip(own).for_each(|(slope, &x)| *slope = pulled(x, *slope));
        };
        match self {
            Self::Real => {}
            Self::Positive | Self::Above(_) => each(&|x, slope| slope * (x - low) + 1.0),
            Self::Below(_) => each(&|x, slope| slope * (x - high) + 1.0),
            Self::Between(..) => each(&|x, slope| {
                let above = (high - x) / (high - low);
                slope * (x - low) * above + (2.0 * above - 1.0)
            }),
            Self::Ordered => (1..own.len()).rev().for_each(|index| {
                slopes[index - 1] += slopes[index];
                slopes[index] = slopes[index] * (own[index] - own[index - 1]) + 1.0;
            }),
            Self::Simplex => {
                let shift = dot(own, slopes) + own.len() as f64;
                slopes
                    .iter_mut()
                    .zip(own)
                    .for_each(|(slope, x)| *slope = x * (*slope - shift) + 1.0);
            }
        }
    }

    /// Appends the free values, or returns false if `own` is outside the support.
    pub(super) fn unconstrain(self, own: &[f64], free: &mut Vec<f64>) -> bool {
        let ((low, high), last) = (self.ends(), own[own.len() - 1]);
        free.extend(own[..self.free_len(own.len())].iter().enumerate().map(
            |(index, &x)| match self {
                Self::Ordered if index > 0 => ln(x - own[index - 1]),
                Self::Real | Self::Ordered => x,
                Self::Positive | Self::Above(_) => ln(x - low),
                Self::Below(_) => ln(high - x),
                Self::Between(..) => ln(x - low) - ln(high - x),
                Self::Simplex => ln(x) - ln(last),
            },
        ));
        self.holds(own)
            && (self != Self::Simplex || (own.iter().sum::<f64>() - 1.0).abs() < SUM_SLACK)
    }
}
