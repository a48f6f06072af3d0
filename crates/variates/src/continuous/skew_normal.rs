//! The skew-normal distribution, whose tails all follow from its short one.
//!
//! For a shape α ≥ 0 and h ≥ 0, let S = P(Z < −h). Since |Z| is half-normal, P(Z > h) = 2Φ(−h) − S and
//! P(Z ≤ h) = erf(h/√2) + S. S is at most Φ(−h), so neither cancels, as Φ(z) − 2T(z, α) with Owen's T
//! would. S itself is an integral of the density. A negative shape is the mirror image.

use super::location_scale::LocationScale;
use super::shared_formulas::{WHOLE_LINE, mills_ratio, sign};
use crate::algorithms::quantile_search::least_passing;
use crate::algorithms::signed_quantile::signed_quantile;
use crate::algorithms::ziggurat;
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, hypot, ln, powi};
use crate::numerical::entropy::cross_entropy;
use crate::{Distribution, Fill, Result, Rng, special};
use buffon_core::internal::{LN_SQRT_TAU, Tails, check, kronrod};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LN_2, PI};

/// A choice, far beyond any use, which keeps the probability below the location from underflowing.
const MAX_SHAPE: f64 = 1e100;
/// The short tail is integrated until the density has fallen by e⁻⁴⁰ = 4e-18. Two Gauss–Kronrod panels
/// cover that to rounding.
const INTEGRATED_LN_FALL: f64 = 40.0;

/// Azzalini's skew-normal distribution, with density 2φ(z)Φ(αz) / scale for
/// z = (x − location) / scale.
///
/// The shape α = 0 gives the normal. As α grows, the distribution leans to the right and tends to
/// the half-normal. The location and scale are its mean and standard deviation only at α = 0.
///
/// ```
/// use buffon_variates::{Law, SkewNormal};
///
/// // With shape 1, it is the larger of two normals.
/// assert!((SkewNormal::new(0.0, 1.0, 1.0)?.cdf(0.0) - 0.25).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("skewnorm", "skew_normal", "rsn", "dsn", "psn", "qsn"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SkewNormal {
    location_scale: LocationScale,
    shape: f64,
    /// 1/√(1 + α²). Z is this times a normal, plus α times this times a half-normal.
    normal_weight: f64,
}

impl SkewNormal {
    /// The distribution with this location, scale and shape α.
    ///
    /// # Errors
    /// Unless all are finite, `scale` is positive, and `shape` is from −1e100 to 1e100.
    #[inline(always)]
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        let location_scale = LocationScale::new(location, scale)?;
        check::that("shape", shape, shape.abs() <= MAX_SHAPE, "from -1e100 to 1e100")?;
        Ok(Self { location_scale, shape, normal_weight: 1.0 / (1.0 + shape * shape).sqrt() })
    }

    /// The location.
    pub fn location(&self) -> f64 {
        self.location_scale.location
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.location_scale.scale
    }

    /// The shape α, which is positive for a longer upper tail.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    #[inline]
    fn draw_from(&self, folded: f64, normal: f64) -> f64 {
        self.location_scale.draw_from(self.normal_weight * (self.shape * folded.abs() + normal))
    }

    fn standardise(&self, x: f64) -> f64 {
        saturate(self.location_scale.standardise(x))
    }

    fn standard_mean(&self) -> f64 {
        self.shape * self.normal_weight * FRAC_2_PI.sqrt()
    }

    /// The mean of Z over its standard deviation, a power of which gives each higher cumulant.
    fn mean_in_sds(&self) -> f64 {
        let mean = self.standard_mean();
        mean / (1.0 - mean * mean).sqrt()
    }

    fn standard_ln_density(&self, z: f64) -> f64 {
        LN_2 - LN_SQRT_TAU - 0.5 * z * z + special::normal_ln_cdf(self.shape * z)
    }

    fn standard_tails(&self, z: f64) -> Tails {
        if self.shape < 0.0 {
            return Self { shape: -self.shape, ..*self }.standard_tails(-z).mirrored();
        }

        // S is exp(−(1 + α²)z²/2) times this.
        let short_factor = self.short_tail_factor(z.abs());
        let ln_normal_part = -0.5 * z * z;
        let ln_skew_part = -0.5 * (self.shape * z) * (self.shape * z);
        if z <= 0.0 {
            return Tails::new(Side::Lower, ln_normal_part + ln_skew_part, short_factor);
        }

        let lower =
            special::erf(z * FRAC_1_SQRT_2) + short_factor * exp(ln_normal_part + ln_skew_part);
        if lower < 0.5 {
            return Tails::new(Side::Lower, 0.0, lower);
        }
        let upper_factor = special::erfcx(z * FRAC_1_SQRT_2) - short_factor * exp(ln_skew_part);
        Tails::new(Side::Upper, ln_normal_part, upper_factor.max(0.0))
    }

    /// P(Z < −h)·exp((1 + α²)h²/2), for α and h that are not negative.
    fn short_tail_factor(&self, h: f64) -> f64 {
        // At −t the density is exp(−u²/2)·M(αt)/π, for u = t·√(1 + α²) and Mills's ratio M.
        let start = saturate(h / self.normal_weight);
        let half_normal_weight = self.shape * self.normal_weight;
        let integrand = |step: f64| {
            exp(-step * (start + 0.5 * step)) * mills_ratio(half_normal_weight * (start + step))
        };

        // Half of the step at which the exponent reaches its limit.
        let width = INTEGRATED_LN_FALL / (start + hypot(start, (2.0 * INTEGRATED_LN_FALL).sqrt()));
        let area = kronrod(0.0, width, integrand) + kronrod(width, width, integrand);
        area * self.normal_weight / PI
    }
}

impl Distribution<f64> for SkewNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let folded = ziggurat::normal(rng);
        self.draw_from(folded, ziggurat::normal(rng))
    }
}

impl Fill<f64> for SkewNormal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |folded, normals| {
            ziggurat::fill_normal(rng, folded, 0.0, 1.0);
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            combine(folded, normals, |folded, normal| self.draw_from(folded, normal));
        });
    }
}

impl Formulas for SkewNormal {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        WHOLE_LINE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        self.standard_ln_density(self.standardise(x)) - self.location_scale.ln_scale
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        self.standard_tails(self.standardise(x)).on(side)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        // The short tail is about that of a normal with the narrower spread.
        let normal = sign(side) * special::normal_quantile(probability);
        let guess = if normal * self.shape < 0.0 { normal * self.normal_weight } else { normal };

        let tails = |z| self.standard_tails(z);
        let z = signed_quantile(side, probability, guess, tails, |z| self.standard_ln_density(z));
        self.location_scale.unstandardise(z)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let mean = self.standard_mean();
        Ok(self.location_scale.moments(mean, 1.0 - mean * mean))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        self.standard_tails(self.standardise(x)).ln_on(side)
    }

    fn compute_mode(&self) -> f64 {
        // The log density is concave, with the slope α·φ(αz)/Φ(αz) − z. The mode is within 1 of 0.
        let shape = self.shape.abs();
        let is_falling = |z: f64| z * mills_ratio(-shape * z) >= shape;
        let z = least_passing((0.0, 1.0), 0.5, is_falling);
        self.location_scale.unstandardise(z.copysign(self.shape))
    }

    fn compute_entropy(&self) -> Result<f64> {
        let standard = Self::new(0.0, 1.0, self.shape)?;
        Ok(cross_entropy(&standard, |z| self.standard_ln_density(z))? + ln(self.scale()))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.5 * (4.0 - PI) * powi(self.mean_in_sds(), 3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(2.0 * (PI - 3.0) * powi(self.mean_in_sds(), 4))
    }
}
