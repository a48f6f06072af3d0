use super::location_scale::LocationScale;
use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch, update};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, ln, ln_1p};
use crate::{Distribution, Fill, Result, Rng, vector};
use std::f64::consts::PI;

/// The logistic distribution, with CDF 1 / (1 + exp(−z)) for z = (x − location) / scale.
///
/// A draw is the logarithm of the ratio of two exponentials, which reaches far into both tails.
///
/// ```
/// use buffon_variates::{Law, Logistic};
///
/// assert_eq!(Logistic::new(5.0, 2.0)?.quantile(0.5)?, 5.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rlogis", "dlogis", "plogis", "qlogis"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Logistic(LocationScale);

impl Logistic {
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

impl Distribution<f64> for Logistic {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(location_scale) = self;
        let odds = ziggurat::exponential(rng) / ziggurat::exponential(rng);
        location_scale.draw_from(ln(odds))
    }
}

impl Fill<f64> for Logistic {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(location_scale) = self;
        in_chunks_with_scratch(out, |numerators, denominators| {
            ziggurat::fill_positive_exponential(rng, numerators);
            ziggurat::fill_positive_exponential(rng, denominators);
            combine(numerators, denominators, |x, y| x / y);
            vector::ln(numerators);
            update(numerators, |z| location_scale.draw_from(z));
        });
    }
}

impl Formulas for Logistic {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(location_scale) = self;
        let magnitude = location_scale.standardise(x).abs();
        -magnitude - 2.0 * ln_1p(exp(-magnitude)) - location_scale.ln_scale
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let Self(location_scale) = self;
        logistic(sign(side) * location_scale.standardise(x))
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let Self(location_scale) = self;
        // Near the median the odds are near 1, so their excess over 1 is used, which keeps its
        // digits.
        let ln_odds = if probability < 0.25 {
            ln(probability / (1.0 - probability))
        } else {
            ln_1p((2.0 * probability - 1.0) / (1.0 - probability))
        };
        location_scale.unstandardise(sign(side) * ln_odds)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let Self(location_scale) = self;
        Ok(location_scale.moments(0.0, PI * PI / 3.0))
    }

    fn ln_far_tail(&self, x: f64, _: Side) -> f64 {
        let Self(location_scale) = self;
        -location_scale.standardise(x).abs()
    }

    fn compute_mode(&self) -> f64 {
        self.location()
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(2.0 + ln(self.scale()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(6.0 / 5.0)
    }
}

/// 1 / (1 + exp(−z)), without overflow.
pub(super) fn logistic(z: f64) -> f64 {
    logistic_from_odds(z, exp(-z.abs()))
}

/// The logistic function of z, given exp(−|z|).
#[inline]
pub(super) fn logistic_from_odds(z: f64, lesser_odds: f64) -> f64 {
    let numerator = if z < 0.0 { lesser_odds } else { 1.0 };
    numerator / (1.0 + lesser_odds)
}
