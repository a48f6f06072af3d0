//! McFarland's modified ziggurat, for the normal and exponential distributions.
//!
//! Rectangles, each with 1/1024 of the area, are stacked wholly beneath the density. A word's low
//! bits pick a slot; if the slot has a rectangle, the word times the rectangle's width is the
//! draw, with no test. That suits vectors: one gather and one multiplication. The few slots with
//! no rectangle stand for the [`Residual`] area, which is sampled exactly from fresh words.
//!
//! Source: C. D. McFarland, "A modified ziggurat algorithm for generating exponentially and
//! normally distributed pseudorandom numbers".

mod overhangs;
#[rustfmt::skip]
mod widths;

use crate::fill::{MIN_VECTOR_LEN, fill_by_chunks, fill_short, update};
use buffon_core::internal::kernel::*;
use buffon_prng::Rng;
use overhangs::{ExponentialCurve, NormalCurve, Residual};
use std::convert::identity;
use std::sync::LazyLock;

/// A power of two, whose size is a choice. With 1,024, the table takes 8 KB and only three or four
/// slots take the slow path. `cargo xtask tables` generates the widths for the same number.
const SLOTS: usize = 1024;
const TWO_TO_63: f64 = (1_u64 << 63) as f64;

/// The rectangles under one density.
struct Layers {
    /// The first `count` slots have a rectangle.
    count: u64,
    /// Widths from the bottom up, each divided by the range of the integer that multiplies it.
    scaled_widths: [f64; SLOTS],
}

impl Layers {
    const fn new(widths: &[f64], integer_range: f64) -> Self {
        let mut scaled_widths = [0.0; SLOTS];
        let mut slot = 0;
        while slot < widths.len() {
            scaled_widths[slot] = widths[slot] / integer_range;
            slot += 1;
        }
        Self { count: widths.len() as u64, scaled_widths }
    }

    /// The scaled width of the rectangle that `word` picks, if its slot has one.
    #[inline(always)]
    fn scaled_width(&self, word: u64) -> Option<f64> {
        let slot = word % SLOTS as u64;
        if slot < self.count { Some(self.scaled_widths[slot as usize]) } else { None }
    }

    /// Replaces each word by `finish` of its standard draw, and flags the slots with no rectangle.
    #[inline(always)]
    fn map<S: Simd>(
        &self,
        simd: S,
        words: &mut [u64],
        flags: &mut Flags,
        to_float: impl Fn(u64x8<S>) -> f64x8<S>,
        finish: impl Fn(f64x8<S>) -> f64x8<S>,
    ) {
        map_and_flag(
            simd,
            words,
            flags,
            #[inline(always)]
            |words: u64x8<S>| {
                let slots = words & (SLOTS as u64 - 1);
                let is_empty = slots.cast_signed().simd_gt(self.count as i64 - 1);
                let standard = to_float(words) * lookup(&self.scaled_widths, words);
                (finish(standard).bitcast(), is_empty.to_bitmask())
            },
        );
    }
}

static NORMAL: Layers = Layers::new(&widths::NORMAL, TWO_TO_63);
static EXPONENTIAL: Layers = Layers::new(&widths::EXPONENTIAL, 2.0 * TWO_TO_63);

static NORMAL_RESIDUAL: LazyLock<Residual<NormalCurve>> =
    LazyLock::new(|| Residual::new(&widths::NORMAL));
static EXPONENTIAL_RESIDUAL: LazyLock<Residual<ExponentialCurve>> =
    LazyLock::new(|| Residual::new(&widths::EXPONENTIAL));

/// No standard normal draw is larger than this in size. The least uniform, 2⁻⁵³, gives an
/// exponential of 36.7, so the tail ends √(2 × 36.7) = 8.6 past the widest rectangle's 4.0.
pub(crate) const MAX_NORMAL: f64 = 14.0;
/// No standard exponential draw is larger than this: the tail ends 36.7 past the widest rectangle.
pub(crate) const MAX_EXPONENTIAL: f64 = 46.0;

#[inline]
pub(crate) fn normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let word = rng.next_u64();
    match NORMAL.scaled_width(word) {
        Some(scaled_width) => word as i64 as f64 * scaled_width,
        None => residual_normal(rng),
    }
}

#[inline]
pub(crate) fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let word = rng.next_u64();
    match EXPONENTIAL.scaled_width(word) {
        // A signed conversion is one instruction, and the odd integer keeps the draw above zero.
        Some(scaled_width) => (word >> 1 | 1) as f64 * (scaled_width + scaled_width),
        None => residual_exponential(rng),
    }
}

#[cold]
fn residual_normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    // The region is picked by the word's high bits, which leaves the lowest for the sign.
    let word = rng.next_u64();
    let magnitude = NORMAL_RESIDUAL.sample(word, rng);
    let sign_bit = word << 63;
    f64::from_bits(magnitude.to_bits() | sign_bit)
}

#[cold]
fn residual_exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    EXPONENTIAL_RESIDUAL.sample(rng.next_u64(), rng)
}

pub(crate) fn fill_normal<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64], mean: f64, sd: f64) {
    fn map(words: &mut [u64], flags: &mut Flags, mean: f64, sd: f64) {
        dispatch!(simd => if mean == 0.0 && sd == 1.0 {
            NORMAL.map(simd, words, flags, signed_to_float, identity);
        } else {
            NORMAL.map(simd, words, flags, signed_to_float, #[inline(always)] |z| z * sd + mean);
        });
    }

    let words = bytemuck::cast_slice_mut(out);
    let finish = |z: f64| (z * sd + mean).to_bits();
    let redraw = |rng: &mut R| finish(residual_normal(rng));
    if words.len() < MIN_VECTOR_LEN {
        let map = |word| Some(finish(word as i64 as f64 * NORMAL.scaled_width(word)?));
        fill_short(rng, words, map, redraw);
    } else {
        fill_by_chunks(rng, words, |words, flags| map(words, flags, mean, sd), redraw);
    }
}

pub(crate) fn fill_exponential<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64], scale: f64) {
    fn map(words: &mut [u64], flags: &mut Flags, scale: f64) {
        dispatch!(simd => if scale == 1.0 {
            EXPONENTIAL.map(simd, words, flags, unsigned_to_float, identity);
        } else {
            EXPONENTIAL.map(simd, words, flags, unsigned_to_float, #[inline(always)] |x| x * scale);
        });
    }

    let words = bytemuck::cast_slice_mut(out);
    let finish = |x: f64| (x * scale).to_bits();
    let redraw = |rng: &mut R| finish(residual_exponential(rng));
    if words.len() < MIN_VECTOR_LEN {
        let map = |word| Some(finish(word as f64 * EXPONENTIAL.scaled_width(word)?));
        fill_short(rng, words, map, redraw);
    } else {
        fill_by_chunks(rng, words, |words, flags| map(words, flags, scale), redraw);
    }
}

#[inline(always)]
fn signed_to_float<S: Simd>(words: u64x8<S>) -> f64x8<S> {
    words.cast_signed().to_float()
}

#[inline(always)]
fn unsigned_to_float<S: Simd>(words: u64x8<S>) -> f64x8<S> {
    words.to_float()
}

/// Standard exponential draws that are never zero, so that they can divide or go into a logarithm.
pub(crate) fn fill_positive_exponential<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64]) {
    fill_exponential(rng, out, 1.0);
    // A zero word gives 0, which becomes a number too small to matter.
    update(out, |x| if x > 0.0 { x } else { 0.5 / TWO_TO_63 });
}
