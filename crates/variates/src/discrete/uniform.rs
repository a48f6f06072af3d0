use crate::fill::fill_by_chunks;
use crate::law::{Formulas, Side};
use crate::{Distribution, Fill, Integer, MOST_TRIES, Result, Rng, math, search};
use buffon_core::internal::check;
use buffon_core::internal::kernel::*;

/// Up to this many values, `fill` draws from half words, and redraws at most one in eight.
const HALF_WORD_LIMIT: u64 = 1 << 29;

/// The uniform law on a range of integers, exactly unbiased, by Lemire's method (2019).
///
/// The draws depend on the range alone, not on the integer type, so a `usize` range gives the
/// same values on 32- and 64-bit targets.
///
/// ```
/// use buffon_variates::{DefaultRng, DiscreteUniform, Distribution};
///
/// let names = ["Bayes", "Gauss", "Laplace"];
/// let index = DiscreteUniform::below(names.len())?.sample(&mut DefaultRng::new(1));
/// assert!(index < 3);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DiscreteUniform<T> {
    low: T,
    /// high − low.
    span: u64,
}

impl<T: Integer> DiscreteUniform<T> {
    /// The law on 0, 1, …, `count` − 1.
    ///
    /// # Errors
    /// Unless `count` is positive.
    #[inline]
    pub fn below(count: T) -> Result<Self> {
        let count = check::that("count", count.rank(), count.rank() > 0, "at least 1")?;
        Ok(Self { low: T::default(), span: (count - 1) as u64 })
    }

    /// The law on `low`, …, `high`, both included.
    ///
    /// # Errors
    /// If `high` is less than `low`.
    #[inline]
    pub fn inclusive(low: T, high: T) -> Result<Self> {
        check::that("high", high.rank(), high.rank() >= low.rank(), "at least low")?;
        Ok(Self { low, span: (high.rank() - low.rank()) as u64 })
    }

    #[inline]
    fn at(&self, offset: u64) -> T {
        T::from_rank(self.low.rank() + i128::from(offset))
    }
}

impl<T: Integer> Distribution<T> for DiscreteUniform<T> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        self.at(match self.span.checked_add(1) {
            Some(count) => below(count, rng),
            None => rng.next_u64(),
        })
    }
}

impl<T: Integer> Fill<T> for DiscreteUniform<T> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]) {
        if self.span >= HALF_WORD_LIMIT {
            return out.fill_with(|| self.sample(rng));
        }
        let count = self.span as u32 + 1;
        if let Ok(half_words) = bytemuck::try_cast_slice_mut(out)
            && size_of::<T>() == 4
        {
            return fill_half_words(rng, half_words, self.low.rank() as u32, count);
        }
        let mut offsets = [0; Flags::CAPACITY];
        for chunk in out.chunks_mut(offsets.len()) {
            fill_half_words(rng, &mut offsets[..chunk.len()], 0, count);
            for (value, &offset) in chunk.iter_mut().zip(&offsets) {
                *value = self.at(offset.into());
            }
        }
    }
}

/// One of 0, 1, …, `count` − 1, for a positive count.
#[inline]
pub(crate) fn below<R: Rng + ?Sized>(count: u64, rng: &mut R) -> u64 {
    let mut product = u128::from(rng.next_u64()) * u128::from(count);
    if (product as u64) < count {
        let surplus = count.wrapping_neg() % count;
        for _ in 0..MOST_TRIES {
            if product as u64 >= surplus {
                break;
            }
            product = u128::from(rng.next_u64()) * u128::from(count);
        }
    }
    (product >> 64) as u64
}

fn fill_half_words<R: Rng + ?Sized>(rng: &mut R, out: &mut [u32], low: u32, count: u32) {
    fill_by_chunks(
        rng,
        out,
        |halves, flags| map(halves, flags, low, count),
        |rng| low.wrapping_add(below(count.into(), rng) as u32),
    );
}

fn map(halves: &mut [u32], flags: &mut Flags, low: u32, count: u32) {
    const LOW_HALF: u64 = u32::MAX as u64;
    let surplus = count.wrapping_neg() % count;
    dispatch!(simd => map_and_flag(simd, halves, flags, #[inline(always)] |halves: u32x16<_>| {
        let words = halves.bitcast::<u64x8<_>>();
        let even = (words & LOW_HALF) * u64::from(count);
        let odd = (words >> 32) * u64::from(count);
        let offsets: u32x16<_> = ((even >> 32) | (odd & !LOW_HALF)).bitcast();
        (offsets + low, (halves * count).simd_lt(surplus).to_bitmask())
    }));
}

impl<T: Integer> Formulas for DiscreteUniform<T> {
    type Value = T;

    fn ends(&self) -> (T, T) {
        (self.low, self.at(self.span))
    }

    fn ln_density_inside(&self, _: T) -> f64 {
        -math::ln(self.span as f64 + 1.0)
    }

    fn tail(&self, x: T, side: Side) -> f64 {
        let offset = x.rank() - self.low.rank();
        side.pick(offset + 1, i128::from(self.span) - offset) as f64 / (self.span as f64 + 1.0)
    }

    fn point(&self, side: Side, chance: f64) -> T {
        let guess = (side.pick(chance, 1.0 - chance) * self.span as f64) as u64;
        search::point_near(self, side, chance, self.at(guess.min(self.span)))
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let span = self.span as f64;
        Ok(((2 * self.low.rank() + i128::from(self.span)) as f64 / 2.0, span * (span + 2.0) / 12.0))
    }
}
