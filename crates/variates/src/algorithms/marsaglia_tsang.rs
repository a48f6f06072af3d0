//! Gamma draws with rate 1, by the method of Marsaglia and Tsang.
//!
//! With d = shape − 1/3 and t = z/√(9d) for a normal z, d(1 + t)³ is accepted with probability e⁻ʰ,
//! where h = −3d(ln(1 + t) − t + t²/2 − t³/3). The squeeze h ≤ ¾dt⁴/(1 + min(t, 0)), which follows
//! from the series of h, accepts nearly every draw without a logarithm. A shape below 1 is
//! "boosted" by 1, and the draw scaled by exp(−E/shape) for an exponential E. The shapes ½ and 1 need
//! none of this, being half of a squared normal and an exponential.
//!
//! Source: G. Marsaglia and W. W. Tsang (2000), "A simple method for generating gamma variables",
//! ACM Transactions on Mathematical Software 26, 363–372.

use super::{MAX_TRIES, unit_interval, ziggurat};
use crate::fill::{MIN_VECTOR_LEN, combine, in_chunks_with_scratch, saturate, update};
use crate::{Result, Rng, math, special, vector};
use buffon_core::internal::check;
use buffon_core::internal::kernel::*;

/// Sums of two draws stay finite below this shape.
pub(crate) const MAX_SHAPE: f64 = 1e300;
/// The least positive `f64`, which stands in for a shape that underflows.
pub(crate) const MIN_SHAPE: f64 = 5e-324;
/// 2¹⁶. The vector squeeze reads only the first 16 bits of each uniform, its "prefix". The other
/// bits are drawn only where those do not decide.
const PREFIX_RANGE: f64 = 65_536.0;
/// Added to half of a squared normal, so that it can divide or go into a logarithm. It is below the
/// least such draw that is not zero.
const MIN_HALF_SQUARE: f64 = 1e-60;

/// The prefixes of a chunk's uniforms, as little-endian bytes in rows of one vector.
type Prefixes = [[[u8; 2]; 8]; Flags::CAPACITY / 8];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StandardGamma {
    pub(crate) shape: f64,
    /// The shape, boosted if it is below 1, less 1/3.
    d: f64,
    /// 1/√(9d).
    c: f64,
}

impl StandardGamma {
    #[inline]
    pub(crate) fn new(name: &'static str, shape: f64) -> Result<Self> {
        let is_valid = shape > 0.0 && shape <= MAX_SHAPE;
        check::that(name, shape, is_valid, "positive, and at most 1e300")?;
        Ok(Self::new_unchecked(shape))
    }

    #[inline]
    pub(crate) fn new_unchecked(shape: f64) -> Self {
        let d = if shape < 1.0 { shape + 2.0 / 3.0 } else { shape - 1.0 / 3.0 };
        Self { shape, d, c: 1.0 / (9.0 * d).sqrt() }
    }

    /// Half of a chi-square with `df` degrees of freedom. An error calls them `name`.
    #[inline]
    pub(crate) fn from_df(name: &'static str, df: f64) -> Result<Self> {
        // The degrees of freedom have the same limits as a shape.
        Self::new(name, df)?;
        Ok(Self::new_unchecked((0.5 * df).max(MIN_SHAPE)))
    }

    /// Whether the shape was boosted, so that draws can underflow where their logarithms do not.
    #[inline]
    pub(crate) fn has_small_shape(&self) -> bool {
        self.shape < 1.0 && self.shape != 0.5
    }

    #[inline(always)]
    pub(crate) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let boosted = self.sample_boosted(rng);
        if self.has_small_shape() {
            boosted * math::exp(-ziggurat::exponential(rng) / self.shape)
        } else {
            boosted
        }
    }

    /// `factor` times the logarithm of a draw, for a factor in (0, 1]. A factor near the shape
    /// keeps it finite for any shape.
    #[inline(always)]
    pub(crate) fn sample_ln<R: Rng + ?Sized>(&self, rng: &mut R, factor: f64) -> f64 {
        let ln_boosted = factor * math::ln(self.sample_boosted(rng));
        if self.has_small_shape() {
            ln_boosted - ziggurat::exponential(rng) * (factor / self.shape)
        } else {
            ln_boosted
        }
    }

    /// √(shape / draw), which turns a normal into a t with twice the shape as degrees of freedom.
    #[inline(always)]
    pub(crate) fn sample_t_scale<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if self.has_small_shape() {
            math::exp(0.5 * (math::ln(self.shape) - self.sample_ln(rng, 1.0))).min(f64::MAX)
        } else {
            (self.shape / self.sample_boosted(rng)).sqrt()
        }
    }

    /// As [`sample_t_scale`](Self::sample_t_scale).
    pub(crate) fn fill_t_scale<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.has_small_shape() {
            let ln_shape = math::ln(self.shape);
            self.fill_ln(rng, out, 1.0);
            update(out, |ln_gamma| 0.5 * (ln_shape - ln_gamma));
            vector::exp(out);
            update(out, saturate);
        } else {
            self.fill_boosted(rng, out);
            update(out, |draw| saturate((self.shape / draw).sqrt()));
        }
    }

    pub(crate) fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.has_small_shape() {
            self.fill_ln(rng, out, 1.0);
            vector::exp(out);
        } else {
            self.fill_boosted(rng, out);
        }
    }

    /// As [`sample_ln`](Self::sample_ln).
    pub(crate) fn fill_ln<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64], factor: f64) {
        in_chunks_with_scratch(out, |chunk, exponentials| {
            self.fill_boosted(rng, chunk);
            vector::ln(chunk);
            if self.has_small_shape() {
                ziggurat::fill_positive_exponential(rng, exponentials);
                let rate = factor / self.shape;
                combine(chunk, exponentials, |ln_boosted, exponential| {
                    factor * ln_boosted - exponential * rate
                });
            } else {
                update(chunk, |ln_boosted| factor * ln_boosted);
            }
        });
    }

    /// A draw for the shape, or for 1 more than a small shape.
    #[inline(always)]
    fn sample_boosted<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self.shape {
            0.5 => half_square(ziggurat::normal(rng)),
            1.0 => ziggurat::exponential(rng),
            _ => sample_by_rejection(rng, self.d, self.c),
        }
    }

    fn fill_boosted<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if out.len() < MIN_VECTOR_LEN {
            return out.fill_with(|| self.sample_boosted(rng));
        }
        if self.shape == 1.0 {
            return ziggurat::fill_positive_exponential(rng, out);
        }
        if self.shape == 0.5 {
            ziggurat::fill_normal(rng, out, 0.0, 1.0);
            return update(out, half_square);
        }

        let mut prefixes: Prefixes = [[[0; 2]; 8]; Flags::CAPACITY / 8];
        let mut undecided = Flags::EMPTY;
        for chunk in out.chunks_mut(Flags::CAPACITY) {
            ziggurat::fill_normal(rng, chunk, 0.0, 1.0);
            rng.fill_bytes(prefixes.as_flattened_mut()[..chunk.len()].as_flattened_mut());
            self.apply_squeeze(chunk, &prefixes, &mut undecided);

            for position in &mut undecided {
                let prefix = f64::from(u16::from_le_bytes(prefixes.as_flattened()[position]));
                let t = chunk[position];
                let u = (prefix + unit_interval::open(rng.next_u64())) / PREFIX_RANGE;
                chunk[position] = if passes_exact_test(self.d, t, u) {
                    candidate(self.d, t)
                } else {
                    self.sample_boosted(rng)
                };
            }
        }
    }

    /// Turns the normals that pass the squeeze into draws. It leaves t in place of the others, and
    /// flags them.
    fn apply_squeeze(&self, normals: &mut [f64], prefixes: &Prefixes, flags: &mut Flags) {
        let Self { c, d, .. } = *self;
        dispatch!(simd => map_rows_and_flag(simd, normals, prefixes, flags, #[inline(always)] |z, row| {
            // Eight 16-bit integers, widened twice and converted.
            let bytes = fearless_simd::u8x16::from_slice(simd, row.as_flattened());
            let native = bytes.bitcast::<fearless_simd::u16x8<_>>();
            let integers = if cfg!(target_endian = "big") { native.swap_bytes() } else { native };
            let (low, high) = integers.widen();
            let (low, high) = low.combine(high).widen();
            let prefixes: f64x8<_> = low.combine(high).cast_signed().to_float();

            let t = z * c;
            let one_plus_t = t + 1.0;
            let t_squared = t * t;
            let threshold = t_squared * t_squared * (0.75 * PREFIX_RANGE * d);
            let is_undecided = (prefixes * one_plus_t.min(1.0)).simd_le(threshold);

            let candidates = one_plus_t * d * (one_plus_t * one_plus_t);
            (is_undecided.select(t, candidates), is_undecided.to_bitmask())
        }));
    }
}

#[inline]
fn half_square(z: f64) -> f64 {
    0.5 * z * z + MIN_HALF_SQUARE
}

/// A draw for the shape d + 1/3, which is at least 1.
#[inline]
fn sample_by_rejection<R: Rng + ?Sized>(rng: &mut R, d: f64, c: f64) -> f64 {
    for _ in 0..MAX_TRIES {
        let t = c * ziggurat::normal(rng);
        let u = unit_interval::open(rng.next_u64());

        // min(t, 0), without a branch.
        let negative_part = 0.5 * (t - t.abs());
        let passes_squeeze = u * (1.0 + negative_part) > 0.75 * d * (t * t) * (t * t);
        if passes_squeeze || passes_exact_test(d, t, u) {
            return candidate(d, t);
        }
    }
    d
}

#[inline]
fn candidate(d: f64, t: f64) -> f64 {
    d * (1.0 + t) * ((1.0 + t) * (1.0 + t))
}

/// Whether the exponential −ln(1 − u) exceeds h.
#[cold]
fn passes_exact_test(d: f64, t: f64, u: f64) -> bool {
    // The first two terms of h's series are a lower bound, since for t < 0 it has only positive
    // terms, and for t > 0 it alternates. And −ln(1 − u) is at most u/(1 − u).
    let h_lower_bound = 0.75 * d * (t * t) * (t * t) * (1.0 - 0.8 * t);
    if t <= -1.0 || u < h_lower_bound * (1.0 - u) {
        return false;
    }

    let h = -3.0 * d * (special::ln_1p_minus_x(t) + t * t * (0.5 - t / 3.0));
    -math::ln_1p(-u) > h
}
