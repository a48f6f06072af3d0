//! The inverse Gaussian distribution, drawn by a transformation with multiple roots.
//!
//! λ(X − μ)² / μ²X is the square of a standard normal. Given that square, X is one of two roots, μr
//! or μ/r with r ≥ 1, and a uniform picks the larger with probability 1/(1 + r).
//!
//! Source: J. R. Michael, W. R. Schucany and R. W. Haas (1976), "Generating random variates using
//! transformations with multiple roots", The American Statistician 30(2), 88–90.

use super::shared_formulas::{POSITIVE, mills_ratio, sign};
use crate::algorithms::{quantile_search, unit_interval, ziggurat};
use crate::fill::{combine, in_chunks_with_scratch, saturate};
use crate::formulas::{Formulas, Side};
use crate::math::{exp, hypot, ln};
use crate::{Distribution, Fill, Result, Rng, Uniform, special};
use buffon_core::internal::{LN_SQRT_TAU, check, gamma_tails, kronrod};

/// From here on 1 − z·M(z) loses over a digit to cancellation, so a continued fraction replaces it.
const MIN_FRACTION_ARGUMENT: f64 = 4.0;
/// The depth of that fraction: a choice that reaches rounding error at the least argument.
const FRACTION_TERMS: i32 = 40;

/// The inverse Gaussian or Wald distribution, with density √(λ/2πx³)·exp(−λ(x − μ)² / 2μ²x): the
/// time that Brownian motion with drift takes to reach a level.
///
/// Draws follow Michael, Schucany and Haas (1976), in a form that does not cancel.
///
/// ```
/// use buffon_variates::{InverseGaussian, Law};
///
/// assert_eq!(InverseGaussian::new(2.0, 4.0)?.variance()?, 2.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("invgauss", "rinvgauss", "Wald"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InverseGaussian {
    mean: f64,
    shape: f64,
    /// λ/μ.
    shape_over_mean: f64,
}

impl InverseGaussian {
    /// The distribution with mean μ and shape λ.
    ///
    /// # Errors
    /// Unless both are positive and finite, and within a factor of 1e100 of each other.
    #[inline]
    pub fn new(mean: f64, shape: f64) -> Result<Self> {
        check::positive("shape", shape)?;
        check::positive("mean", mean)?;

        let shape_over_mean = shape / mean;
        let is_in_range = (1e-100..=1e100).contains(&shape_over_mean);
        check::that("shape", shape, is_in_range, "within a factor of 1e100 of the mean")?;
        Ok(Self { mean, shape, shape_over_mean })
    }

    /// The shape λ. The other parameter is the [`mean`](crate::Law::mean).
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The draw for a standard normal z and a uniform u.
    #[inline]
    fn draw(&self, z: f64, u: f64) -> f64 {
        let y = 0.5 * z * z / self.shape_over_mean;
        let ratio = 1.0 + y + (y * (2.0 + y)).sqrt();
        let is_larger = u * (1.0 + ratio) < 1.0;
        saturate(std::hint::select_unpredictable(is_larger, self.mean * ratio, self.mean / ratio))
    }

    /// √(λ/x), kept finite and positive.
    fn root_shape_over(&self, x: f64) -> f64 {
        (self.shape_over_mean.sqrt() * (self.mean.sqrt() / x.sqrt())).clamp(1e-300, 1e300)
    }

    /// √(λ/x)·(x/μ − 1), whose square is that of a standard normal.
    fn normal_score(&self, x: f64) -> f64 {
        saturate(self.root_shape_over(x) * ((x - self.mean) / self.mean))
    }
}

impl Distribution<f64> for InverseGaussian {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let z = ziggurat::normal(rng);
        let u = unit_interval::open(rng.next_u64());
        self.draw(z, u)
    }
}

impl Fill<f64> for InverseGaussian {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |normals, uniforms| {
            ziggurat::fill_normal(rng, normals, 0.0, 1.0);
            Uniform::standard().fill(rng, uniforms);
            combine(normals, uniforms, |z, u| self.draw(z, u));
        });
    }
}

impl Formulas for InverseGaussian {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        POSITIVE
    }

    fn ln_density_inside(&self, x: f64) -> f64 {
        if x == 0.0 {
            return f64::NEG_INFINITY;
        }
        let z = self.normal_score(x);
        ln(self.root_shape_over(x)) - ln(x) - LN_SQRT_TAU - 0.5 * z * z
    }

    /// With Mills's ratio M, the CDF is Φ(z) + φ(z)·M(z + gap), and the survival function is
    /// φ(z)·(M(z) − M(z + gap)).
    fn tail(&self, x: f64, side: Side) -> f64 {
        let z = self.normal_score(x);
        let gap = 2.0 * self.root_shape_over(x);
        let normal_density = exp(-0.5 * z * z - LN_SQRT_TAU);

        if side == Side::Upper && normal_density > 0.0 && mills_ratios_cancel(z, gap) {
            return normal_density * kronrod(z, gap, minus_mills_derivative);
        }
        special::normal_cdf(sign(side) * z) + sign(side) * normal_density * mills_ratio(z + gap)
    }

    fn point(&self, side: Side, probability: f64) -> f64 {
        let guess = self.mean * self.shape_over_mean.min(1.0);
        quantile_search::positive_quantile(self, side, probability, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.mean, self.mean * (self.mean / self.shape_over_mean)))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let z = self.normal_score(x);
        let gap = 2.0 * self.root_shape_over(x);
        let over_normal_density = match side {
            Side::Lower => mills_ratio(-z) + mills_ratio(z + gap),
            Side::Upper if mills_ratios_cancel(z, gap) => kronrod(z, gap, minus_mills_derivative),
            Side::Upper => mills_ratio(z) - mills_ratio(z + gap),
        };
        // Where that underflows, z² is so large as to hide it.
        ln(over_normal_density.max(f64::MIN_POSITIVE)) - 0.5 * z * z - LN_SQRT_TAU
    }

    fn compute_mode(&self) -> f64 {
        let ratio = 1.5 / self.shape_over_mean;
        self.mean / (hypot(1.0, ratio) + ratio)
    }

    fn compute_entropy(&self) -> Result<f64> {
        // The mean of ln(X/μ) is −eᵗ·E₁(t) at t = 2λ/μ.
        let ln_sd = ln(self.mean) - 0.5 * ln(self.shape_over_mean);
        Ok(0.5 + LN_SQRT_TAU + ln_sd
            - 1.5 * scaled_exponential_integral(2.0 * self.shape_over_mean))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(3.0 / self.shape_over_mean.sqrt())
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(15.0 / self.shape_over_mean)
    }
}

/// 1 − z·M(z), which is minus the derivative of Mills's ratio M.
fn minus_mills_derivative(z: f64) -> f64 {
    if z < MIN_FRACTION_ARGUMENT {
        return 1.0 - z * mills_ratio(z);
    }

    // Laplace's continued fraction is M = 1/(z + remainder), so 1 − z·M is remainder·M.
    let mut remainder = 0.0;
    for k in (1..=FRACTION_TERMS).rev() {
        remainder = f64::from(k) / (z + remainder);
    }
    remainder / (z + remainder)
}

/// Whether M(z) − M(z + gap) loses digits, so that the derivative between them should be integrated.
fn mills_ratios_cancel(z: f64, gap: f64) -> bool {
    gap < 0.5 * z.max(1.0)
}

/// eᵗ·E₁(t), to an absolute error near rounding.
fn scaled_exponential_integral(t: f64) -> f64 {
    /// E₁(t) is the limit of the upper incomplete gamma function Q(a, t) / a, which this a reaches.
    const TINY_SHAPE: f64 = 1e-30;
    /// From here on the result is 1/t, to within 1/t².
    const MIN_ASYMPTOTIC_T: f64 = 1e8;

    if t > MIN_ASYMPTOTIC_T {
        return 1.0 / t;
    }
    exp(t + gamma_tails(TINY_SHAPE, t).ln_on(Side::Upper)) / TINY_SHAPE
}
