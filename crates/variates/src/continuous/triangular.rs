//! The triangular distribution, drawn by the MINMAX method.
//!
//! On [0, 1] with mode c, a draw is (1 − c)·min(U, V) + c·max(U, V) for two uniforms, which needs
//! no square root and no branch.
//!
//! Source: Stein and Keblis (2009), "A new method to simulate the triangular distribution".

use super::shared_formulas::{ln_ratio, sign};
use crate::algorithms::unit_interval;
use crate::fill::{combine, in_chunks_with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::{Distribution, Fill, Result, Rng, Uniform};
use buffon_core::internal::check;
use std::f64::consts::{LN_2, SQRT_2};
use std::hint::select_unpredictable;

/// The triangular distribution, whose density rises in a line from `low` to `mode` and falls to
/// `high`.
///
/// ```
/// use buffon_variates::{Law, Triangular};
///
/// assert_eq!(Triangular::new(0.0, 1.0, 5.0)?.mean()?, 2.0);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("triang", "rtriangle"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangular {
    low: f64,
    mode: f64,
    high: f64,
    /// The log density at the mode.
    ln_peak: f64,
}

impl Triangular {
    /// The distribution with these corners.
    ///
    /// # Errors
    /// Unless low ≤ mode ≤ high, and the width is positive and finite.
    #[inline(always)]
    pub fn new(low: f64, mode: f64, high: f64) -> Result<Self> {
        let width = check::finite("high", high)? - check::finite("low", low)?;
        let is_valid = width > 0.0 && width.is_finite();
        check::that("high", high, is_valid, "above low, by a finite amount")?;
        check::that("mode", mode, (low..=high).contains(&mode), "from low to high")?;
        Ok(Self { low, mode, high, ln_peak: LN_2 - ln(width) })
    }

    /// The lower end. The peak is the [`mode`](crate::Law::mode).
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.high
    }

    /// The draw for two uniforms.
    #[inline]
    fn min_max(&self, u: f64, v: f64) -> f64 {
        // Plain comparisons are quicker than `min` and `max`, which allow for NaN.
        let least = if u < v { u } else { v };
        let greatest = if u > v { u } else { v };
        let x = self.low + (self.high - self.mode) * least + (self.mode - self.low) * greatest;
        if x < self.high { x } else { self.high }
    }

    /// The end on `side`, and the other.
    #[inline]
    fn ends_from(&self, side: Side) -> (f64, f64) {
        side.pick((self.low, self.high), (self.high, self.low))
    }
}

impl Distribution<f64> for Triangular {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let u = unit_interval::below_one(rng.next_u64());
        let v = unit_interval::below_one(rng.next_u64());
        self.min_max(u, v)
    }
}

impl Fill<f64> for Triangular {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        in_chunks_with_scratch(out, |first, second| {
            Uniform::standard().fill(rng, first);
            Uniform::standard().fill(rng, second);
            combine(first, second, |u, v| self.min_max(u, v));
        });
    }
}

impl Formulas for Triangular {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    #[inline(always)]
    fn ln_density_inside(&self, x: f64) -> f64 {
        let end = select_unpredictable(x < self.mode, self.low, self.high);
        let density_over_peak = if x == self.mode { 1.0 } else { (x - end) / (self.mode - end) };
        ln(density_over_peak) + self.ln_peak
    }

    #[inline(always)]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let (near, far) = self.ends_from(side);
        let signed_width = far - near;
        let rising = (x - near) / signed_width * ((x - near) / (self.mode - near));

        // The whole triangle on the near side of the mode, and a trapezium of the far one.
        let near_mass = (self.mode - near) / signed_width;
        let trapezium = (x - self.mode) / signed_width * (1.0 + (far - x) / (far - self.mode));
        select_unpredictable(sign(side) * x < sign(side) * self.mode, rising, near_mass + trapezium)
    }

    #[inline(always)]
    fn point(&self, side: Side, probability: f64) -> f64 {
        let (side, probability) = side.smaller(probability);
        let (near, far) = self.ends_from(side);
        let signed_width = far - near;

        let near_mass = (self.mode - near) / signed_width;
        if probability <= near_mass {
            return near + signed_width * probability.sqrt() * near_mass.sqrt();
        }

        let far_mass = (far - self.mode) / signed_width;
        let density_over_peak = ((1.0 - probability) / far_mass).sqrt();
        self.mode + signed_width * (probability - near_mass) / (1.0 + density_over_peak)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // Widths from the mode do not cancel when the corners are far from 0.
        let left = self.mode - self.low;
        let right = self.high - self.mode;
        let mean = self.mode + (right - left) / 3.0;
        let variance = (left * left + left * right + right * right) / 18.0;
        Ok((mean, variance))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let (near, _) = self.ends_from(side);
        let width = self.high - self.low;
        let distance = (x - near).abs();
        let near_width = (self.mode - near).abs();
        if distance < near_width {
            return ln_ratio(distance, width) + ln_ratio(distance, near_width);
        }

        // So small a tail ends where the density is still that at the peak, 2 / width.
        ln_ratio(2.0 * distance - near_width, width)
    }

    fn compute_mode(&self) -> f64 {
        self.mode
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(0.5 - LN_2 + ln(self.high - self.low))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let left = (self.mode - self.low) / (self.high - self.low);
        let right = (self.high - self.mode) / (self.high - self.low);
        let cubic = (right - left) * (1.0 + left) * (1.0 + right);
        Ok(SQRT_2 / 5.0 * cubic / powi((1.0 - left * right).sqrt(), 3))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(-3.0 / 5.0)
    }
}
