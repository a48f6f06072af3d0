//! The modified ziggurat (McFarland, 2016) for the normal and exponential laws.
//!
//! Rectangles, each with 1/1024 of the area, are stacked wholly beneath the density. A word's low
//! bits pick a slot; if the slot has a rectangle, the word times the rectangle's width is the
//! draw, with no test. That suits vectors: one gather and one multiplication. The few slots with
//! no rectangle stand for the [`Leftover`] area, which is sampled exactly from fresh words.

mod leftover;
#[rustfmt::skip]
mod widths;

use crate::fill::fill_by_chunks;
use buffon_core::internal::kernel::*;
use buffon_prng::Rng;
use leftover::{ExponentialCurve, Leftover, NormalCurve};
use std::convert::identity;
use std::sync::LazyLock;

const SLOTS: usize = 1024;
const TWO_TO_63: f64 = (1_u64 << 63) as f64;

/// The rectangles under one density.
struct Layers {
    /// The first `count` slots have a rectangle.
    count: u64,
    /// Widths from the bottom up, per unit of the integer that multiplies them.
    steps: [f64; SLOTS],
}

impl Layers {
    const fn new(widths: &[f64], integer_range: f64) -> Self {
        let (mut steps, mut slot) = ([0.0; SLOTS], 0);
        while slot < widths.len() {
            steps[slot] = widths[slot] / integer_range;
            slot += 1;
        }
        Self { count: widths.len() as u64, steps }
    }

    #[inline(always)]
    fn step(&self, word: u64) -> Option<f64> {
        let slot = word % SLOTS as u64;
        (slot < self.count).then(|| self.steps[slot as usize])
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
                let is_empty =
                    (words & (SLOTS as u64 - 1)).cast_signed().simd_gt(self.count as i64 - 1);
                let standard = to_float(words) * lookup(&self.steps, words);
                (finish(standard).bitcast(), is_empty.to_bitmask())
            },
        );
    }
}

static NORMAL: Layers = Layers::new(&widths::NORMAL, TWO_TO_63);
static EXPONENTIAL: Layers = Layers::new(&widths::EXPONENTIAL, 2.0 * TWO_TO_63);

static NORMAL_LEFTOVER: LazyLock<Leftover<NormalCurve>> =
    LazyLock::new(|| Leftover::new(&widths::NORMAL));
static EXPONENTIAL_LEFTOVER: LazyLock<Leftover<ExponentialCurve>> =
    LazyLock::new(|| Leftover::new(&widths::EXPONENTIAL));

/// No standard normal draw is larger than this in size.
pub(crate) const NORMAL_REACH: f64 = 14.0;
/// No standard exponential draw is larger than this.
pub(crate) const EXPONENTIAL_REACH: f64 = 46.0;

#[inline]
pub(crate) fn normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let word = rng.next_u64();
    match NORMAL.step(word) {
        Some(step) => word as i64 as f64 * step,
        None => leftover_normal(rng),
    }
}

#[inline]
pub(crate) fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let word = rng.next_u64();
    match EXPONENTIAL.step(word) {
        // A signed conversion is one instruction, and the odd integer keeps the draw above zero.
        Some(step) => (word >> 1 | 1) as f64 * (step + step),
        None => leftover_exponential(rng),
    }
}

#[cold]
fn leftover_normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    // The region is picked by the word's high bits, which leaves the lowest for the sign.
    let word = rng.next_u64();
    f64::from_bits(NORMAL_LEFTOVER.sample(word, rng).to_bits() | word << 63)
}

#[cold]
fn leftover_exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    EXPONENTIAL_LEFTOVER.sample(rng.next_u64(), rng)
}

pub(crate) fn fill_normal<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64], mean: f64, sd: f64) {
    fn map(words: &mut [u64], flags: &mut Flags, mean: f64, sd: f64) {
        dispatch!(simd => if (mean, sd) == (0.0, 1.0) {
            NORMAL.map(simd, words, flags, signed, identity);
        } else {
            NORMAL.map(simd, words, flags, signed, #[inline(always)] |z| z * sd + mean);
        });
    }
    fill_by_chunks(
        rng,
        bytemuck::cast_slice_mut(out),
        |words, flags| map(words, flags, mean, sd),
        |rng| (leftover_normal(rng) * sd + mean).to_bits(),
    );
}

pub(crate) fn fill_exponential<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64], scale: f64) {
    fn map(words: &mut [u64], flags: &mut Flags, scale: f64) {
        dispatch!(simd => if scale == 1.0 {
            EXPONENTIAL.map(simd, words, flags, unsigned, identity);
        } else {
            EXPONENTIAL.map(simd, words, flags, unsigned, #[inline(always)] |x| x * scale);
        });
    }
    fill_by_chunks(
        rng,
        bytemuck::cast_slice_mut(out),
        |words, flags| map(words, flags, scale),
        |rng| (leftover_exponential(rng) * scale).to_bits(),
    );
}

#[inline(always)]
fn signed<S: Simd>(words: u64x8<S>) -> f64x8<S> {
    words.cast_signed().to_float()
}

#[inline(always)]
fn unsigned<S: Simd>(words: u64x8<S>) -> f64x8<S> {
    words.to_float()
}

/// Standard exponential draws that are never zero, so that they can divide or go into a logarithm.
pub(crate) fn fill_positive_exponential<R: Rng + ?Sized>(rng: &mut R, out: &mut [f64]) {
    fill_exponential(rng, out, 1.0);
    crate::fill::update(out, |x| if x > 0.0 { x } else { 0.5 / TWO_TO_63 });
}
