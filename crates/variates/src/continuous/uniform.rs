use super::shared_formulas::{ln_ratio, sign};
use crate::algorithms::unit_interval;
use crate::fill::{MIN_VECTOR_LEN, fill_mapped};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, powi};
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;
use buffon_core::internal::kernel::*;
use std::f64::consts::LN_2;
use std::hint::select_unpredictable;

/// 2⁶⁴, which the largest words round up to as an `f64`.
const WORD_RANGE: f64 = (1_u128 << 64) as f64;
/// The vector path gives up a few ulps at each end, so it needs a width of at least 1/1024 of the
/// larger end. That is a choice, which keeps the loss to about 1e-12 of the range.
const MAX_MAGNITUDE_PER_WIDTH: f64 = 1024.0;
/// How far each end is moved inwards, in ulps. The first that keeps every draw in range is used.
const END_MARGINS: [f64; 4] = [0.5, 1.0, 2.0, 4.0];

/// The vector path's draw, (word + offset)·step.
#[derive(Clone, Copy)]
struct AffineMap {
    offset: f64,
    step: f64,
}

/// The uniform distribution on [low, high), with at least 53 random bits a draw.
///
/// Any finite range works, from two adjacent numbers to the whole of `f64`, and no draw rounds up
/// to `high`.
///
/// ```
/// use buffon_variates::{DefaultRng, Fill, Uniform};
///
/// let mut angles = [0.0; 100];
/// Uniform::new(-180.0, 180.0)?.fill(&mut DefaultRng::new(1), &mut angles);
/// assert!(angles.iter().all(|angle| (-180.0..180.0).contains(angle)));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("runif", "dunif", "punif", "qunif"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uniform {
    low: f64,
    high: f64,
    ln_density: f64,
}

impl Uniform {
    /// The distribution on [low, high).
    ///
    /// # Errors
    /// Unless both ends are finite and `low < high`.
    #[inline(always)]
    pub fn new(low: f64, high: f64) -> Result<Self> {
        check::finite("low", low)?;
        check::finite("high", high)?;
        check::that("high", high, low < high, "greater than low")?;
        let range = Self { low, high, ..Self::standard() };
        let ln_factor = if range.overflow_factor() == 1.0 { 0.0 } else { -LN_2 };
        Ok(Self { ln_density: ln_factor - ln(range.scaled_width()), ..range })
    }

    /// The distribution on [0, 1).
    pub const fn standard() -> Self {
        Self { low: 0.0, high: 1.0, ln_density: 0.0 }
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.high
    }

    /// A factor that keeps the width finite.
    #[inline]
    fn overflow_factor(&self) -> f64 {
        if (self.high - self.low).is_finite() { 1.0 } else { 0.5 }
    }

    /// The width, times [`overflow_factor`](Self::overflow_factor).
    #[inline]
    fn scaled_width(&self) -> f64 {
        self.high * self.overflow_factor() - self.low * self.overflow_factor()
    }

    #[inline]
    fn draw_from(&self, word: u64) -> f64 {
        let u = unit_interval::below_one(word);
        let x = self.low + u * (self.high - self.low);
        if x < self.high { x } else { after_overshoot(self.low, self.high, u) }
    }

    /// A map that covers the range and never leaves it.
    /// Ranges too narrow to give up a few ulps at the ends have none, nor do extreme ones.
    fn affine_map(&self) -> Option<AffineMap> {
        let magnitude = self.low.abs().max(self.high.abs());
        if self.high - self.low < magnitude / MAX_MAGNITUDE_PER_WIDTH {
            return None;
        }

        for ulps in END_MARGINS {
            let low = self.low + self.low.abs() * ulps * f64::EPSILON;
            let high = self.high - magnitude * ulps * f64::EPSILON;
            let step = (high - low) / WORD_RANGE;
            let offset = low / step;

            let is_inside = offset * step >= self.low && (WORD_RANGE + offset) * step < self.high;
            if step.is_normal() && is_inside {
                return Some(AffineMap { offset, step });
            }
        }
        None
    }

    /// Kept out of line, so that a short fill does not pay for its set-up.
    #[inline(never)]
    fn fill_long<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let affine_map = self.affine_map();
        let words = bytemuck::cast_slice_mut(out);
        fill_mapped(rng, words, |words| self.map_words(affine_map, words));
    }

    /// Replaces each random word by the bits of a draw.
    fn map_words(&self, affine_map: Option<AffineMap>, words: &mut [u64]) {
        let Some(AffineMap { offset, step }) = affine_map else {
            for word in words {
                *word = self.draw_from(*word).to_bits();
            }
            return;
        };

        dispatch!(simd => if offset == 0.0 {
            map_in_place(simd, words, #[inline(always)] |words: u64x8<_>| {
                (words.to_float::<f64x8<_>>() * step).bitcast()
            });
        } else {
            map_in_place(simd, words, #[inline(always)] |words: u64x8<_>| {
                ((words.to_float::<f64x8<_>>() + offset) * step).bitcast()
            });
        });
    }
}

impl Distribution<f64> for Uniform {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw_from(rng.next_u64())
    }
}

impl Fill<f64> for Uniform {
    #[inline]
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if out.len() < MIN_VECTOR_LEN {
            out.fill_with(|| self.sample(rng));
        } else {
            self.fill_long(rng, out);
        }
    }
}

impl Formulas for Uniform {
    type Value = f64;

    #[inline]
    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    #[inline]
    fn ln_density_inside(&self, _: f64) -> f64 {
        self.ln_density
    }

    #[inline]
    fn ln_density_anywhere(&self, x: f64) -> f64 {
        // The product is 0 inside the range, and passes NaN on.
        if x < self.low || x > self.high { f64::NEG_INFINITY } else { self.ln_density + 0.0 * x }
    }

    #[inline]
    fn tail(&self, x: f64, side: Side) -> f64 {
        let factor = self.overflow_factor();
        let end = side.pick(self.low, self.high);
        (x * factor - end * factor).abs() / self.scaled_width()
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> f64 {
        // Each end keeps the digits of the points near it.
        let near = side.pick(self.low, self.high);
        let far = side.pick(self.high, self.low);
        let distance =
            |share: f64| sign(side) * share * self.scaled_width() * (1.0 / self.overflow_factor());
        select_unpredictable(
            probability <= 0.5,
            near + distance(probability),
            far - distance(1.0 - probability),
        )
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let width = self.scaled_width() / self.overflow_factor();
        Ok((self.low.midpoint(self.high), powi(width, 2) / 12.0))
    }

    fn ln_far_tail(&self, x: f64, side: Side) -> f64 {
        let end = side.pick(self.low, self.high);
        ln_ratio((x - end).abs(), self.scaled_width()) + ln(self.overflow_factor())
    }

    fn compute_mode(&self) -> f64 {
        self.low.midpoint(self.high)
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(-self.ln_density_inside(self.low))
    }

    fn compute_skewness(&self) -> Result<f64> {
        Ok(0.0)
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        Ok(-6.0 / 5.0)
    }
}

#[cold]
fn after_overshoot(low: f64, high: f64, u: f64) -> f64 {
    // The width overflowed, or the draw rounded up. Then it goes to `low`, which gets only half a
    // rounding cell of its own.
    let x = low * (1.0 - u) + high * u;
    if (high - low).is_infinite() && x < high { x } else { low }
}
