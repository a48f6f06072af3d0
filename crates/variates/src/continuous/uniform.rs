use super::toolkit::*;
use crate::fill::fill_mapped;
use crate::unit;
use buffon_core::internal::kernel::*;

const WORD_RANGE: f64 = (1_u128 << 64) as f64;

/// The uniform law on [low, high), with at least 53 random bits a draw.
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uniform {
    low: f64,
    high: f64,
}

impl Uniform {
    /// The law on [low, high).
    ///
    /// # Errors
    /// Unless both ends are finite and `low < high`.
    #[inline]
    pub fn new(low: f64, high: f64) -> Result<Self> {
        let is_above = check::finite("low", low)? < check::finite("high", high)?;
        Ok(Self { low, high: check::that("high", high, is_above, "greater than low")? })
    }

    /// The law on [0, 1).
    pub const fn standard() -> Self {
        Self { low: 0.0, high: 1.0 }
    }

    /// A factor that keeps the width finite.
    fn shrink(&self) -> f64 {
        if (self.high - self.low).is_finite() { 1.0 } else { 0.5 }
    }

    /// The width, times [`shrink`](Self::shrink).
    fn width(&self) -> f64 {
        self.high * self.shrink() - self.low * self.shrink()
    }

    #[inline]
    fn at(&self, word: u64) -> f64 {
        let share = unit::below_one(word);
        let x = self.low + share * (self.high - self.low);
        if x < self.high { x } else { self.after_overshoot(share) }
    }

    #[cold]
    fn after_overshoot(&self, share: f64) -> f64 {
        // The width overflowed, or the draw rounded up. Then it goes to `low`, which gets only
        // half a rounding cell of its own.
        let x = self.low * (1.0 - share) + self.high * share;
        if (self.high - self.low).is_infinite() && x < self.high { x } else { self.low }
    }

    /// The offset and step for which (word + offset)·step covers the range and never leaves it.
    /// Ranges too narrow to give up a few ulps at the ends have none, nor do extreme ones.
    fn affine_map(&self) -> Option<(f64, f64)> {
        let size = self.low.abs().max(self.high.abs());
        if self.high - self.low < size / 1024.0 {
            return None;
        }
        [0.5, 1.0, 2.0, 4.0].into_iter().find_map(|ulps| {
            let low = self.low + self.low.abs() * ulps * f64::EPSILON;
            let step = (self.high - size * ulps * f64::EPSILON - low) / WORD_RANGE;
            let offset = low / step;
            let is_inside = offset * step >= self.low && (WORD_RANGE + offset) * step < self.high;
            (step.is_normal() && is_inside).then_some((offset, step))
        })
    }

    fn map(&self, affine_map: Option<(f64, f64)>, words: &mut [u64]) {
        let Some((offset, step)) = affine_map else {
            return words.iter_mut().for_each(|word| *word = self.at(*word).to_bits());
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
        self.at(rng.next_u64())
    }
}

impl Fill<f64> for Uniform {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let affine_map = self.affine_map();
        let words = bytemuck::cast_slice_mut(out);
        fill_mapped(rng, words, |words| self.map(affine_map, words));
    }
}

impl Formulas for Uniform {
    type Value = f64;

    fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn ln_density_inside(&self, _: f64) -> f64 {
        -ln(self.width()) + ln(self.shrink())
    }

    fn tail(&self, x: f64, side: Side) -> f64 {
        let shrink = self.shrink();
        (x * shrink - side.pick(self.low, self.high) * shrink).abs() / self.width()
    }

    fn point(&self, side: Side, chance: f64) -> f64 {
        let (side, chance) = side.smaller(chance);
        side.pick(self.low, self.high) + sign(side) * chance * self.width() / self.shrink()
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.low.midpoint(self.high), powi(self.width() / self.shrink(), 2) / 12.0))
    }
}
