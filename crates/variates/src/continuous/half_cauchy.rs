use super::shared_formulas::{POSITIVE, ln_ratio};
use crate::fill::update;
use crate::formulas::{Formulas, Side};
use crate::math::{atan2, ln, ln_1p, powi, tan};
use crate::{Cauchy, Distribution, Fill, Result, Rng};
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, TAU};

/// The half-Cauchy distribution: the absolute value of a Cauchy centred on 0, with density
/// 2 / πs(1 + (x/s)²) for x ≥ 0. Its median is the scale s, and its mean is infinite.
///
/// It is a common prior for a standard deviation.
///
/// ```
/// use buffon_variates::{HalfCauchy, Law};
///
/// assert_eq!(HalfCauchy::new(2.5)?.cdf(2.5), 0.5);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("halfcauchy", "rhcauchy", "dhcauchy", "phcauchy", "qhcauchy"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfCauchy {
    scale: f64,
    cauchy: Cauchy,
}

impl HalfCauchy {
    /// The distribution with this scale.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    #[inline]
    pub fn new(scale: f64) -> Result<Self> {
        Ok(Self { scale, cauchy: Cauchy::new(0.0, scale)? })
    }

    /// The scale, which is also the median.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl Distribution<f64> for HalfCauchy {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.cauchy.sample(rng).abs()
    }
}

impl Fill<f64> for HalfCauchy {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        self.cauchy.fill(rng, out);
        update(out, f64::abs);
    }
}

impl Formulas for HalfCauchy {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        // ln(1 + z²), even where the square overflows.
        let square = powi(x / self.scale, 2);
        let ln_base =
            if square.is_finite() { ln_1p(square) } else { 2.0 * ln_ratio(x, self.scale) };
        ln_ratio(FRAC_2_PI, self.scale) - ln_base
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let angle = match side {
            Side::Lower => atan2(x, self.scale),
            Side::Upper => atan2(self.scale, x),
        };
        angle / FRAC_PI_2
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        match side.smaller(probability) {
            // The tangent of π/4, rounded, is just short of 1.
            (_, 0.5) => self.scale,
            (Side::Lower, p) => self.scale * tan(FRAC_PI_2 * p),
            (Side::Upper, q) => self.scale / tan(FRAC_PI_2 * q),
        }
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((f64::INFINITY, f64::INFINITY))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        // So small an angle equals its tangent.
        ln(FRAC_2_PI) + side.pick(1.0, -1.0) * ln_ratio(x, self.scale)
    }

    fn compute_mode(&self) -> f64 {
        0.0
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(ln(TAU) + ln(self.scale))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(f64::NAN)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(f64::NAN)
    }
}
