//! Maps between a parameter's own scale and the free scale on which chains move.

use buffon_core::math::{exp, ln};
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

    /// Writes the values on their own scale, and returns the log Jacobian.
    #[inline]
    pub(super) fn constrain(self, free: &[f64], own: &mut [f64]) -> f64 {
        let ((low, high), mut ln_jacobian) = (self.ends(), 0.0);
        let pairs = own.iter_mut().zip(free);
        match self {
            Self::Real => pairs.for_each(|(x, &y)| *x = y),
            Self::Positive | Self::Above(_) | Self::Below(_) => pairs.for_each(|(x, &y)| {
                *x = if low.is_finite() { low + exp(y) } else { high - exp(y) };
                ln_jacobian += y;
            }),
            Self::Between(..) => pairs.for_each(|(x, &y)| {
                let odds = exp(-y.abs());
                let gap = (high - low) * (odds / (1.0 + odds));
                *x = if y < 0.0 { low + gap } else { high - gap };
                ln_jacobian += ln(gap / (1.0 + odds));
            }),
            Self::Ordered => {
                own[0] = free[0];
                for index in 1..own.len() {
                    own[index] = own[index - 1] + exp(free[index]);
                    ln_jacobian += free[index];
                }
            }
            // The free values are log ratios to the last element.
            Self::Simplex => {
                let top = free.iter().copied().fold(0.0, f64::max);
                own.iter_mut().zip(free.iter().chain(&[0.0])).for_each(|(x, y)| *x = exp(y - top));
                let total: f64 = own.iter().sum();
                own.iter_mut().for_each(|x| *x /= total);
                ln_jacobian = free.iter().sum::<f64>() - own.len() as f64 * (top + ln(total));
            }
        }
        ln_jacobian
    }

    /// Turns the gradient on the own scale into that of density and Jacobian on the free scale.
    #[inline]
    pub(super) fn pull_back(self, own: &[f64], slopes: &[f64], gradient: &mut [f64]) {
        let (low, high) = self.ends();
        let rows = gradient.iter_mut().zip(own.iter().zip(slopes));
        match self {
            Self::Real => rows.for_each(|(out, (_, slope))| *out = *slope),
            Self::Positive | Self::Above(_) => {
                rows.for_each(|(out, (x, slope))| *out = slope * (x - low) + 1.0);
            }
            Self::Below(_) => rows.for_each(|(out, (x, slope))| *out = slope * (x - high) + 1.0),
            Self::Between(..) => rows.for_each(|(out, (x, slope))| {
                let (below, above) = (x - low, (high - x) / (high - low));
                *out = slope * below * above + (2.0 * above - 1.0);
            }),
            Self::Ordered => {
                let mut later = 0.0;
                for index in (1..own.len()).rev() {
                    later += slopes[index];
                    gradient[index] = later * (own[index] - own[index - 1]) + 1.0;
                }
                gradient[0] = later + slopes[0];
            }
            Self::Simplex => {
                let mean: f64 = own.iter().zip(slopes).map(|(x, slope)| x * slope).sum();
                rows.for_each(|(out, (x, slope))| {
                    *out = x * (slope - mean - own.len() as f64) + 1.0
                });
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
