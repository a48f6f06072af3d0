//! The ratio of two independent gamma draws, from which the beta and F distributions are made.

use super::marsaglia_tsang::StandardGamma;
use crate::Rng;
use crate::fill::{combine, in_chunks_with_scratch};
use buffon_core::internal::kernel::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GammaRatio {
    pub(crate) numerator: StandardGamma,
    pub(crate) denominator: StandardGamma,
}

impl GammaRatio {
    /// Whether a draw can underflow, so that the ratio must go through logarithms.
    #[inline]
    pub(crate) fn has_small_shape(&self) -> bool {
        self.numerator.has_small_shape() || self.denominator.has_small_shape()
    }

    /// The shapes of the numerator and the denominator.
    #[inline]
    pub(crate) fn shapes(&self) -> (f64, f64) {
        (self.numerator.shape, self.denominator.shape)
    }

    /// A factor that keeps the logarithm of at least one draw finite, so that their difference is
    /// never ∞ − ∞.
    #[inline]
    fn ln_factor(&self) -> f64 {
        self.numerator.shape.max(self.denominator.shape).min(1.0)
    }

    #[inline(always)]
    pub(crate) fn sample_ln_ratio<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let factor = self.ln_factor();
        let ln_numerator = self.numerator.sample_ln(rng, factor);
        let ln_denominator = self.denominator.sample_ln(rng, factor);
        (ln_numerator - ln_denominator) / factor
    }

    pub(crate) fn fill_ln_ratio<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let factor = self.ln_factor();
        in_chunks_with_scratch(out, |ln_numerators, ln_denominators| {
            self.numerator.fill_ln(rng, ln_numerators, factor);
            self.denominator.fill_ln(rng, ln_denominators, factor);
            combine(ln_numerators, ln_denominators, |ln_x, ln_y| (ln_x - ln_y) / factor);
        });
    }

    /// Fills `out` with X / (`weight`·X + Y), for the numerator X and denominator Y, whose shapes
    /// are not small. A weight of 0 gives the ratio, and a weight of 1 a beta draw.
    pub(crate) fn fill_quotient<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64], weight: f64) {
        fn divide(xs: &mut [f64], ys: &[f64], weight: f64) {
            dispatch!(_ => combine(xs, ys, #[inline(always)] |x, y| x / (weight * x + y)));
        }

        in_chunks_with_scratch(out, |numerators, denominators| {
            self.numerator.fill(rng, numerators);
            self.denominator.fill(rng, denominators);
            divide(numerators, denominators, weight);
        });
    }
}
