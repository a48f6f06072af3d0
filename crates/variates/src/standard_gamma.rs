//! Gamma draws with rate 1, by the method of Marsaglia and Tsang (2000).
//!
//! With d = shape − 1/3 and t = z/√(9d) for a normal z, d(1 + t)³ is accepted with chance e⁻ʰ,
//! where h = −3d(ln(1 + t) − t + t²/2 − t³/3). The bound h ≤ ¾dt⁴/(1 + min(t, 0)) settles nearly
//! every draw without a logarithm. A shape below 1 is raised by 1, and the draw scaled by
//! exp(−E/shape) for an exponential E.

use crate::fill::{combine, in_passes, update};
use crate::{MOST_TRIES, Result, Rng, math, special, unit, vector, ziggurat};
use buffon_core::internal::check;
use buffon_core::internal::kernel::*;

/// Sums of two draws stay finite below this shape.
const LARGEST_SHAPE: f64 = 1e300;
/// The vector test reads this many levels of its uniform, and the rest only when it is unsure.
const LEVELS: f64 = 65_536.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StandardGamma {
    pub(crate) shape: f64,
    d: f64,
    /// 1/√(9d).
    c: f64,
}

impl StandardGamma {
    #[inline]
    pub(crate) fn new(name: &'static str, shape: f64) -> Result<Self> {
        check::that(
            name,
            shape,
            shape > 0.0 && shape <= LARGEST_SHAPE,
            "positive, and at most 1e300",
        )?;
        Ok(Self::of_valid(shape))
    }

    #[inline]
    pub(crate) fn of_valid(shape: f64) -> Self {
        let d = if shape < 1.0 { shape + 2.0 / 3.0 } else { shape - 1.0 / 3.0 };
        Self { shape, d, c: 1.0 / (9.0 * d).sqrt() }
    }

    /// For half of `df`, which an error names.
    #[inline]
    pub(crate) fn of_half(name: &'static str, df: f64) -> Result<Self> {
        Self::new(name, df).map(|_| Self::of_valid((0.5 * df).max(5e-324)))
    }

    /// Whether the shape was raised, so that draws can underflow where their logarithms do not.
    #[inline]
    pub(crate) fn is_small(&self) -> bool {
        self.shape < 1.0
    }

    #[inline]
    pub(crate) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let raised = self.sample_raised(rng);
        if self.is_small() {
            raised * math::exp(-ziggurat::exponential(rng) / self.shape)
        } else {
            raised
        }
    }

    /// `unit` times the logarithm of a draw, for a unit in (0, 1]. A unit near the shape keeps it
    /// finite for any shape.
    pub(crate) fn sample_ln<R: Rng + ?Sized>(&self, rng: &mut R, unit: f64) -> f64 {
        let ln_raised = unit * math::ln(self.sample_raised(rng));
        if self.is_small() {
            ln_raised - ziggurat::exponential(rng) * (unit / self.shape)
        } else {
            ln_raised
        }
    }

    /// √(shape / draw), which turns a normal into a t with twice the shape as degrees of freedom.
    #[inline]
    pub(crate) fn sample_t_spread<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if self.is_small() {
            math::exp(0.5 * (math::ln(self.shape) - self.sample_ln(rng, 1.0))).min(f64::MAX)
        } else {
            (self.shape / self.sample_raised(rng)).sqrt()
        }
    }

    pub(crate) fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if self.is_small() {
            self.fill_ln(rng, out, 1.0);
            vector::exp(out);
        } else {
            self.fill_raised(rng, out);
        }
    }

    /// As [`sample_ln`](Self::sample_ln).
    pub(crate) fn fill_ln<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64], unit: f64) {
        in_passes(out, |chunk, waits| {
            self.fill_raised(rng, chunk);
            vector::ln(chunk);
            if self.is_small() {
                ziggurat::fill_positive_exponential(rng, waits);
                let rate = unit / self.shape;
                combine(chunk, waits, |ln_raised, wait| unit * ln_raised - wait * rate);
            } else {
                update(chunk, |ln_raised| unit * ln_raised);
            }
        });
    }

    #[inline]
    fn sample_raised<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        for _ in 0..MOST_TRIES {
            let t = self.c * ziggurat::normal(rng);
            let u = unit::open(rng.next_u64());
            // Halving t − |t| gives min(t, 0) without a branch.
            if u * (1.0 + 0.5 * (t - t.abs())) > 0.75 * self.d * (t * t) * (t * t)
                || self.accepts(t, u)
            {
                return self.value(t);
            }
        }
        self.d
    }

    #[inline]
    fn value(&self, t: f64) -> f64 {
        self.d * (1.0 + t) * ((1.0 + t) * (1.0 + t))
    }

    #[cold]
    fn accepts(&self, t: f64, u: f64) -> bool {
        // For t < 0 the series of h has only positive terms, and for t > 0 it alternates.
        let least = 0.75 * self.d * (t * t) * (t * t) * (1.0 - 0.8 * t);
        if t <= -1.0 || u < least * (1.0 - u) {
            return false;
        }
        let h = -3.0 * self.d * (special::ln_1p_minus_x(t) + t * t * (0.5 - t / 3.0));
        -math::ln_1p(-u) > h
    }

    fn fill_raised<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        if out.len() < 32 {
            return out.fill_with(|| self.sample_raised(rng));
        }
        let (mut levels, mut flags) = ([[[0; 2]; 8]; Flags::CAPACITY / 8], Flags::EMPTY);
        for chunk in out.chunks_mut(Flags::CAPACITY) {
            ziggurat::fill_normal(rng, chunk, 0.0, 1.0);
            rng.fill_bytes(levels.as_flattened_mut()[..chunk.len()].as_flattened_mut());
            self.map(chunk, &levels, &mut flags);
            for position in &mut flags {
                let level = f64::from(u16::from_le_bytes(levels.as_flattened()[position]));
                let (t, u) = (chunk[position], (level + unit::open(rng.next_u64())) / LEVELS);
                chunk[position] =
                    if self.accepts(t, u) { self.value(t) } else { self.sample_raised(rng) };
            }
        }
    }

    /// Turns normals into draws, and leaves t where the bound does not settle them.
    fn map(
        &self,
        normals: &mut [f64],
        levels: &[[[u8; 2]; 8]; Flags::CAPACITY / 8],
        flags: &mut Flags,
    ) {
        let (c, d) = (self.c, self.d);
        dispatch!(simd => map_rows_and_flag(simd, normals, levels, flags, #[inline(always)] |z, levels| {
            let levels = fearless_simd::u8x16::from_slice(simd, levels.as_flattened());
            let levels = levels.bitcast::<fearless_simd::u16x8<_>>();
            let (low, high) = if cfg!(target_endian = "big") { levels.swap_bytes() } else { levels }.widen();
            let (low, high) = low.combine(high).widen();
            let levels: f64x8<_> = low.combine(high).cast_signed().to_float();
            let t = z * c;
            let (base, square) = (t + 1.0, t * t);
            let is_unsure = (levels * base.min(1.0)).simd_le(square * square * (0.75 * LEVELS * d));
            (is_unsure.select(t, base * d * (base * base)), is_unsure.to_bitmask())
        }));
    }
}

/// The ratio of two independent gamma draws, from which the beta and F laws are made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GammaPair(pub(crate) StandardGamma, pub(crate) StandardGamma);

impl GammaPair {
    /// Whether the ratio must go through logarithms.
    #[inline]
    pub(crate) fn is_small(&self) -> bool {
        self.0.is_small() || self.1.is_small()
    }

    pub(crate) fn shapes(&self) -> (f64, f64) {
        (self.0.shape, self.1.shape)
    }

    fn unit(&self) -> f64 {
        self.0.shape.max(self.1.shape).min(1.0)
    }

    pub(crate) fn sample_ln_ratio<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let unit = self.unit();
        (self.0.sample_ln(rng, unit) - self.1.sample_ln(rng, unit)) / unit
    }

    pub(crate) fn fill_ln_ratio<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let unit = self.unit();
        in_passes(out, |first, second| {
            self.0.fill_ln(rng, first, unit);
            self.1.fill_ln(rng, second, unit);
            combine(first, second, |first, second| (first - second) / unit);
        });
    }

    /// Fills `out` with first / (`weight`·first + second), for shapes that are not small.
    pub(crate) fn fill_share<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64], weight: f64) {
        fn divide(first: &mut [f64], second: &[f64], weight: f64) {
            dispatch!(_ => combine(first, second, #[inline(always)] |a, b| a / (weight * a + b)));
        }
        in_passes(out, |first, second| {
            self.0.fill(rng, first);
            self.1.fill(rng, second);
            divide(first, second, weight);
        });
    }
}
