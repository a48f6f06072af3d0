use super::location_scale::LocationScale;
use super::shared_formulas::{EULER_GAMMA, WHOLE_LINE, hazard_of_tail, tail_of_hazard};
use crate::algorithms::ziggurat;
use crate::fill::{CHUNK_LEN, saturate, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln};
use crate::{Distribution, Fill, Result, Rng, vector};
use std::f64::consts::PI;

/// The skewness, 12√6·ζ(3) / π³.
const SKEWNESS: f64 = 1.139_547_099_404_648_7;

/// The Gumbel distribution of maxima, with CDF exp(−exp(−z)) for z = (x − location) / scale.
///
/// For minima, use `affine(0.0, -1.0)`.
///
/// ```
/// use buffon_variates::{Gumbel, Law};
///
/// assert!((Gumbel::new(0.0, 1.0)?.mean()? - 0.577216).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("gumbel_r", "ExtremeValue"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gumbel(LocationScale);

impl Gumbel {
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

impl Distribution<f64> for Gumbel {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(location_scale) = self;
        location_scale.draw_from(-ln(ziggurat::exponential(rng)))
    }
}

impl Fill<f64> for Gumbel {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(location_scale) = self;
        for chunk in out.chunks_mut(CHUNK_LEN) {
            ziggurat::fill_positive_exponential(rng, chunk);
            vector::ln(chunk);
            update(chunk, |ln_exponential| location_scale.draw_from(-ln_exponential));
        }
    }
}

impl Formulas for Gumbel {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(location_scale) = self;
        let z = saturate(location_scale.standardise_quickly(x));
        -z - exp(-z) - location_scale.ln_scale
    }

    #[inline(always)]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let Self(location_scale) = self;
        // exp(−Z) is a standard exponential that falls as Z rises, so the tails change sides.
        tail_of_hazard(exp(-location_scale.standardise_quickly(x)), side.other())
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let Self(location_scale) = self;
        location_scale.unstandardise(-ln(hazard_of_tail(side.other(), probability)))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let Self(location_scale) = self;
        Ok(location_scale.moments(EULER_GAMMA, PI * PI / 6.0))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let Self(location_scale) = self;
        let z = location_scale.standardise(x);
        side.pick(-exp(-z), -z)
    }

    fn compute_mode(&self) -> f64 {
        self.location()
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(1.0 + EULER_GAMMA + ln(self.scale()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(SKEWNESS)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(12.0 / 5.0)
    }
}
