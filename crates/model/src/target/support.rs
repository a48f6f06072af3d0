//! The transforms from an unconstrained u, on which chains move, to a parameter x in its support.
//!
//! | Support | Transform |
//! |---|---|
//! | One bound | x = bound ± exp(u) |
//! | Two bounds | x = low + (high − low)·logistic(u) |
//! | Ordered | x₁ = u₁, and xᵢ = xᵢ₋₁ + exp(uᵢ) |
//! | Simplex | x = softmax(u₁, …, uₙ₋₁, 0) |

use buffon_core::math::{exp, ln};
use buffon_core::vector::dot;
use buffon_core::{Result, internal::check};

/// The values that a parameter may take. All bounds are strict.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("constraint", "bounds", "transform"))]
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

/// A given simplex may miss a sum of 1 by this much. A choice, of about √ε.
const SIMPLEX_SUM_TOLERANCE: f64 = 1e-8;

impl Support {
    pub(super) fn check(self, len: usize) -> Result<()> {
        let min_len = if self == Self::Simplex { 2 } else { 1 };
        check::at_least("elements of a parameter", len as u64, min_len)?;

        match self {
            Self::Above(bound) | Self::Below(bound) => check::finite("a bound", bound).map(drop),
            Self::Between(low, high) => {
                check::finite("a bound", low)?;
                check::positive("the upper bound less the lower", high - low).map(drop)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn unconstrained_len(self, len: usize) -> usize {
        len - usize::from(self == Self::Simplex)
    }

    /// The lower and the upper bound of an element.
    fn bounds(self) -> (f64, f64) {
        match self {
            Self::Real | Self::Ordered => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Positive | Self::Simplex => (0.0, f64::INFINITY),
            Self::Above(low) => (low, f64::INFINITY),
            Self::Below(high) => (f64::NEG_INFINITY, high),
            Self::Between(low, high) => (low, high),
        }
    }

    /// How far an element can move either way and stay inside: not positive if it is outside.
    pub(super) fn distance_to_bound(self, values: &[f64], index: usize) -> f64 {
        let (mut low, mut high) = self.bounds();
        if self == Self::Ordered {
            low = index.checked_sub(1).map_or(low, |before| values[before]);
            high = values.get(index + 1).copied().unwrap_or(high);
        }
        let x = values[index];
        if x.is_finite() { (x - low).min(high - x) } else { 0.0 }
    }

    #[inline]
    pub(super) fn contains(self, values: &[f64]) -> bool {
        (0..values.len()).all(|index| self.distance_to_bound(values, index) > 0.0)
    }

    /// Whether a point that the user gave is inside, and as a simplex also sums to 1.
    pub(super) fn admits(self, values: &[f64]) -> bool {
        let sums_to_one = || (values.iter().sum::<f64>() - 1.0).abs() < SIMPLEX_SUM_TOLERANCE;
        self.contains(values) && (self != Self::Simplex || sums_to_one())
    }

    /// Constrains the values in place, and returns the log Jacobian.
    #[inline]
    pub(super) fn constrain(self, values: &mut [f64]) -> f64 {
        let (low, high) = self.bounds();
        let mut ln_jacobian = 0.0;
        match self {
            Self::Real => {}
            Self::Positive | Self::Above(_) | Self::Below(_) => {
                for x in values {
                    ln_jacobian += *x;
                    *x = if low.is_finite() { low + exp(*x) } else { high - exp(*x) };
                }
            }
            Self::Between(..) => {
                for x in values {
                    // Measuring from the nearer bound keeps the digits of a value close to it.
                    let odds = exp(-x.abs());
                    let gap = (high - low) * (odds / (1.0 + odds));
                    *x = if *x < 0.0 { low + gap } else { high - gap };
                    ln_jacobian += ln(gap / (1.0 + odds));
                }
            }
            Self::Ordered => {
                for index in 1..values.len() {
                    ln_jacobian += values[index];
                    values[index] = values[index - 1] + exp(values[index]);
                }
            }
            Self::Simplex => ln_jacobian = constrain_simplex(values),
        }
        ln_jacobian
    }

    /// Turns the gradient of the log density in the constrained `values` into that of the log
    /// density plus the log Jacobian in the unconstrained ones.
    #[inline]
    pub(super) fn chain_rule(self, values: &[f64], gradient: &mut [f64]) {
        let (low, high) = self.bounds();
        match self {
            Self::Real => {}
            Self::Positive | Self::Above(_) => {
                for (derivative, x) in gradient.iter_mut().zip(values) {
                    *derivative = *derivative * (x - low) + 1.0;
                }
            }
            Self::Below(_) => {
                for (derivative, x) in gradient.iter_mut().zip(values) {
                    *derivative = *derivative * (x - high) + 1.0;
                }
            }
            Self::Between(..) => {
                for (derivative, x) in gradient.iter_mut().zip(values) {
                    let share_above = (high - x) / (high - low);
                    *derivative = *derivative * (x - low) * share_above + (2.0 * share_above - 1.0);
                }
            }
            Self::Ordered => {
                // Each unconstrained value moves all the later elements with it.
                for index in (1..values.len()).rev() {
                    gradient[index - 1] += gradient[index];
                    gradient[index] = gradient[index] * (values[index] - values[index - 1]) + 1.0;
                }
            }
            Self::Simplex => {
                let shift = dot(values, gradient) + values.len() as f64;
                for (derivative, x) in gradient.iter_mut().zip(values) {
                    *derivative = x * (*derivative - shift) + 1.0;
                }
            }
        }
    }

    /// Appends the unconstrained form of values that the support admits.
    pub(super) fn unconstrain(self, values: &[f64], unconstrained: &mut Vec<f64>) {
        let (low, high) = self.bounds();
        let last = values[values.len() - 1];
        for (index, &x) in values[..self.unconstrained_len(values.len())].iter().enumerate() {
            unconstrained.push(match self {
                Self::Ordered if index > 0 => ln(x - values[index - 1]),
                Self::Real | Self::Ordered => x,
                Self::Positive | Self::Above(_) => ln(x - low),
                Self::Below(_) => ln(high - x),
                Self::Between(..) => ln(x - low) - ln(high - x),
                Self::Simplex => ln(x) - ln(last),
            });
        }
    }
}

/// The softmax in place. The last element has no unconstrained value: the others are log ratios to
/// it. Returns the log Jacobian, which is the sum of the logs of all elements.
#[inline]
fn constrain_simplex(values: &mut [f64]) -> f64 {
    values[values.len() - 1] = 0.0;
    let sum_of_ln_ratios: f64 = values.iter().sum();

    // Taking out the largest keeps the exponentials from overflowing.
    let max = values.iter().copied().fold(0.0, f64::max);
    for x in values.iter_mut() {
        *x = exp(*x - max);
    }
    let total: f64 = values.iter().sum();
    for x in values.iter_mut() {
        *x /= total;
    }
    sum_of_ln_ratios - values.len() as f64 * (max + ln(total))
}
