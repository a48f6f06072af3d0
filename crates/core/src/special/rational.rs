//! Ratios of polynomials.

use crate::math::polynomial;

/// Each polynomial has its constant first.
pub(crate) struct Rational<const N: usize> {
    pub(crate) numerator: [f64; N],
    pub(crate) denominator: [f64; N],
}

impl<const N: usize> Rational<N> {
    #[inline(always)]
    pub(super) const fn at(&self, x: f64) -> f64 {
        polynomial(x, &self.numerator) / polynomial(x, &self.denominator)
    }
}
