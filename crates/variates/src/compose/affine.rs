//! A distribution shifted and scaled.

use crate::continuous::location_scale::standardise;
use crate::fill::{combine, in_chunks_with_scratch, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::slice_density::replace_unless_finite;
use crate::{Distribution, Fill, Law, Result, Rng, math};
use buffon_core::internal::check;

/// The distribution of shift + scale·X, from [`Law::affine`].
#[doc(alias = "LocationScale")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine<L> {
    distribution: L,
    shift: f64,
    scale: f64,
}

impl<L> Affine<L> {
    pub(crate) fn new(distribution: L, shift: f64, scale: f64) -> Result<Self> {
        check::that("scale", scale, scale.is_finite() && scale != 0.0, "finite, and not 0")?;
        Ok(Self { distribution, shift: check::finite("shift", shift)?, scale })
    }

    /// The distribution of X.
    pub fn base(&self) -> &L {
        &self.distribution
    }

    /// The shift, or location.
    #[doc(alias = "location")]
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    fn forward(&self, x: f64) -> f64 {
        self.shift + self.scale * x
    }

    fn inverse(&self, x: f64) -> f64 {
        standardise(x, self.shift, self.scale)
    }

    /// The tail of X that maps to this tail of the result.
    fn side_of_x(&self, side: Side) -> Side {
        if self.scale > 0.0 { side } else { side.other() }
    }
}

impl<L: Distribution<f64>> Distribution<f64> for Affine<L> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.forward(self.distribution.sample(rng)))
    }
}

impl<L: Fill<f64>> Fill<f64> for Affine<L> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.distribution.fill(rng, out);
        update(out, |x| saturate(self.forward(x)));
    }
}

impl<L: Formulas<Value = f64>> Formulas for Affine<L> {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        let (low, high) = self.distribution.ends();
        let from = self.forward(low);
        let to = self.forward(high);
        if self.scale > 0.0 { (from, to) } else { (to, from) }
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        let (low, high) = self.distribution.ends();
        // Rounding can carry an end of the support just outside it.
        let original = self.inverse(x).clamp(low, high);
        self.distribution.ln_density(original) - math::ln(self.scale.abs())
    }

    fn write_ln_densities(&self, values: &[f64], out: &mut [f64]) {
        let (low, high) = self.ends();
        let ln_scale = math::ln(self.scale.abs());
        let mut remaining = values;
        in_chunks_with_scratch(out, |results, originals| {
            let chunk;
            (chunk, remaining) = remaining.split_at(results.len());
            // NaN leaves the ends of the support, and all beyond them, to the scalar formula.
            combine(
                originals,
                chunk,
                |_, x| if low < x && x < high { self.inverse(x) } else { f64::NAN },
            );
            self.distribution.write_ln_densities(originals, results);
            update(results, |ln_density| ln_density - ln_scale);
            replace_unless_finite(self, chunk, results);
        });
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.distribution.tail_anywhere(self.inverse(x), self.side_of_x(side))
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        self.forward(self.distribution.point_anywhere(self.side_of_x(side), probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (mean, variance) = self.distribution.moments()?;
        Ok((self.forward(mean), variance * self.scale * self.scale))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        self.distribution.ln_tail_anywhere(self.inverse(x), self.side_of_x(side))
    }

    fn compute_mode(&self) -> f64 {
        self.forward(self.distribution.compute_mode())
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(self.distribution.compute_entropy()? + math::ln(self.scale.abs()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(self.distribution.compute_skewness()? * self.scale.signum())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        self.distribution.compute_excess_kurtosis()
    }
}
