use super::location_scale::LocationScale;
use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln};
use crate::{Distribution, Fill, Result, Rng};
use std::f64::consts::LN_2;
use std::hint::select_unpredictable;

/// The Laplace or double exponential distribution, with density exp(−|z|) / 2s for
/// z = (x − location) / s.
///
/// A draw is the difference of two exponentials.
///
/// ```
/// use buffon_variates::{Laplace, Law};
///
/// assert_eq!(Laplace::new(1.0, 3.0)?.variance()?, 18.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("DoubleExponential", "rlaplace"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Laplace(LocationScale);

impl Laplace {
    /// The distribution with this location and scale.
    ///
    /// # Errors
    /// Unless both are finite and `scale` is positive.
    #[inline(always)]
    pub fn new(location: f64, scale: f64) -> Result<Self> {
        LocationScale::new(location, scale).map(Self)
    }

    /// The location.
    pub fn location(&self) -> f64 {
        let Self(location_scale) = self;
        location_scale.location
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        let Self(location_scale) = self;
        location_scale.scale
    }
}

impl Distribution<f64> for Laplace {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(location_scale) = self;
        location_scale.draw_from(ziggurat::exponential(rng) - ziggurat::exponential(rng))
    }
}

impl Fill<f64> for Laplace {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(location_scale) = self;
        in_chunks_with_scratch(out, |up, down| {
            ziggurat::fill_exponential(rng, up, 1.0);
            ziggurat::fill_exponential(rng, down, 1.0);
            combine(up, down, |up, down| location_scale.draw_from(up - down));
        });
    }
}

impl Formulas for Laplace {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(location_scale) = self;
        -location_scale.standardise_quickly(x).abs() - LN_2 - location_scale.ln_scale
    }

    #[inline(always)]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let Self(location_scale) = self;
        let z = sign(side) * location_scale.standardise_quickly(x);
        let smaller_tail = 0.5 * exp(-z.abs());
        select_unpredictable(z < 0.0, smaller_tail, 1.0 - smaller_tail)
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let Self(location_scale) = self;
        let (side, probability) = side.smaller(probability);
        location_scale.unstandardise(sign(side) * ln(2.0 * probability))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let Self(location_scale) = self;
        Ok(location_scale.moments(0.0, 2.0))
    }

    fn ln_far_tail(&self, x: f64, _: Side) -> f64 {
        let Self(location_scale) = self;
        -location_scale.standardise(x).abs() - LN_2
    }

    fn compute_mode(&self) -> f64 {
        self.location()
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + LN_2 + ln(self.scale()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(3.0)
    }
}
