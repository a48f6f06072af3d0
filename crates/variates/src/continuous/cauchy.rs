use super::location_scale::LocationScale;
use super::shared_formulas::{WHOLE_LINE, sign};
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::ln;
use crate::{Distribution, Fill, Result, Rng, math};
use buffon_core::internal::{is_positive_normal, ln_of_normal};
use std::f64::consts::{LN_2, PI};
use std::hint::select_unpredictable;

/// The Cauchy distribution, with density 1 / πs(1 + z²) for z = (x − location) / s. It has no mean.
///
/// A draw is the ratio of two normals.
///
/// ```
/// use buffon_variates::{Cauchy, Law};
///
/// assert!((Cauchy::new(0.0, 1.0)?.survival(2.0) - 0.147584).abs() < 1e-6);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rcauchy", "dcauchy", "pcauchy", "qcauchy", "Lorentz"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cauchy(LocationScale);

impl Cauchy {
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

impl Distribution<f64> for Cauchy {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self(location_scale) = self;
        let numerator = ziggurat::normal(rng);
        let denominator = ziggurat::normal(rng);
        location_scale.draw_from(ratio(numerator, denominator))
    }
}

impl Fill<f64> for Cauchy {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let Self(location_scale) = self;
        in_chunks_with_scratch(out, |numerators, denominators| {
            ziggurat::fill_normal(rng, numerators, 0.0, 1.0);
            ziggurat::fill_normal(rng, denominators, 0.0, 1.0);
            combine(numerators, denominators, |x, y| location_scale.draw_from(ratio(x, y)));
        });
    }
}

impl Formulas for Cauchy {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let Self(location_scale) = self;
        let z = location_scale.standardise_quickly(x);
        let base = 1.0 + z * z;
        let ln_base = if is_positive_normal(base) { ln_of_normal(base) } else { 2.0 * ln(z.abs()) };
        -ln_base - ln(PI) - location_scale.ln_scale
    }

    #[inline(always)]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let Self(location_scale) = self;
        math::atan2(1.0, -sign(side) * location_scale.standardise_quickly(x)) / PI
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let Self(location_scale) = self;
        let (side, probability) = side.smaller(probability);
        // cot(πp), from whichever angle is smaller and so keeps its digits.
        let is_far = probability < 0.25;
        let tangent = math::tan(PI * select_unpredictable(is_far, probability, 0.5 - probability));
        let magnitude = select_unpredictable(is_far, 1.0 / tangent, tangent);
        location_scale.unstandardise(-sign(side) * magnitude)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((f64::NAN, f64::NAN))
    }

    fn ln_far_tail(&self, x: f64, _: Side) -> f64 {
        // The tail is 1/π|z|. Half of the distance cannot overflow.
        let ln_distance = ln((0.5 * x - 0.5 * self.location()).abs()) + LN_2;
        ln(self.scale()) - ln_distance - ln(PI)
    }

    fn compute_mode(&self) -> f64 {
        self.location()
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(ln(4.0 * PI) + ln(self.scale()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(f64::NAN)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(f64::NAN)
    }
}

/// The ratio of two normals, which is never 0/0. The numerator's sign alone makes it symmetric.
#[inline]
fn ratio(numerator: f64, denominator: f64) -> f64 {
    numerator / denominator.abs().max(f64::MIN_POSITIVE)
}
