use super::shared_formulas::unless_constant;
use crate::algorithms::{lemire, quantile_search};
use crate::fill::with_scratch;
use crate::formulas::{Formulas, Side};
use crate::{Distribution, Fill, Integer, Result, Rng, math};
use buffon_core::internal::check;
use buffon_core::internal::kernel::Flags;

/// Up to this many values, `fill` draws from half words, and redraws at most one in eight.
const MAX_HALF_WORD_VALUES: u64 = 1 << 29;

/// The uniform distribution on a range of integers, exactly unbiased, by Lemire's method.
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
#[doc(alias("randint", "integers", "sample.int"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiscreteUniform<T> {
    low: T,
    /// high − low.
    span: u64,
    ln_probability: f64,
}

/// The log probability is never NaN.
impl<T: Eq> Eq for DiscreteUniform<T> {}

impl<T: Integer> DiscreteUniform<T> {
    /// The distribution on 0, 1, …, `count` − 1.
    ///
    /// # Errors
    /// Unless `count` is positive.
    #[inline(always)]
    pub fn below(count: T) -> Result<Self> {
        let count = check::that("count", count.rank(), count.rank() > 0, "at least 1")?;
        Ok(Self::with_span(T::default(), (count - 1) as u64))
    }

    /// The distribution on `low`, …, `high`, both included.
    ///
    /// # Errors
    /// If `high` is less than `low`.
    #[inline(always)]
    pub fn inclusive(low: T, high: T) -> Result<Self> {
        check::that("high", high.rank(), high.rank() >= low.rank(), "at least low")?;
        Ok(Self::with_span(low, (high.rank() - low.rank()) as u64))
    }

    #[inline(always)]
    fn with_span(low: T, span: u64) -> Self {
        Self { low, span, ln_probability: -math::ln(span as f64 + 1.0) }
    }

    /// The least value.
    pub fn low(&self) -> T {
        self.low
    }

    /// The greatest value.
    pub fn high(&self) -> T {
        self.at_offset(self.span)
    }

    #[inline]
    fn at_offset(&self, offset: u64) -> T {
        T::from_rank(self.low.rank() + i128::from(offset))
    }
}

impl<T: Integer> Distribution<T> for DiscreteUniform<T> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        let offset = match self.span.checked_add(1) {
            Some(count) => lemire::below(count, rng),
            // The range has 2⁶⁴ values, one for each word.
            None => rng.next_u64(),
        };
        self.at_offset(offset)
    }
}

impl<T: Integer> Fill<T> for DiscreteUniform<T> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [T]) {
        if self.span >= MAX_HALF_WORD_VALUES {
            return out.fill_with(|| self.sample(rng));
        }

        // Draws of 32 bits are made in place, and others by way of a buffer.
        let count = self.span as u32 + 1;
        if let Ok(half_words) = bytemuck::try_cast_slice_mut(out)
            && size_of::<T>() == 4
        {
            return lemire::fill_half_words(rng, half_words, self.low.rank() as u32, count);
        }

        with_scratch::<u32, { Flags::CAPACITY }>(out.len(), |offsets| {
            for chunk in out.chunks_mut(Flags::CAPACITY) {
                lemire::fill_half_words(rng, &mut offsets[..chunk.len()], 0, count);
                for (value, &offset) in chunk.iter_mut().zip(&*offsets) {
                    *value = self.at_offset(offset.into());
                }
            }
        });
    }
}

impl<T: Integer> Formulas for DiscreteUniform<T> {
    type Value = T;

    #[inline]
    fn ends(&self) -> (T, T) {
        (self.low, self.at_offset(self.span))
    }

    #[inline]
    fn ln_density_inside(&self, _: T) -> f64 {
        self.ln_probability
    }

    #[inline]
    fn tail(&self, x: T, side: Side) -> f64 {
        let offset = (x.rank() - self.low.rank()) as u64;
        let values_in_tail = side.pick(offset + 1, self.span - offset);
        values_in_tail as f64 / (self.span as f64 + 1.0)
    }

    fn point(&self, side: Side, probability: f64) -> T {
        let guess = (side.pick(probability, 1.0 - probability) * self.span as f64) as u64;
        quantile_search::quantile_near(
            self,
            side,
            probability,
            self.at_offset(guess.min(self.span)),
        )
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let span = self.span as f64;
        let mean = (2 * self.low.rank() + i128::from(self.span)) as f64 / 2.0;
        let variance = span * (span + 2.0) / 12.0;
        Ok((mean, variance))
    }

    fn compute_mode(&self) -> T {
        self.low
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(math::ln_1p(self.span as f64))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, 0.0))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, -6.0 / 5.0 - 1.0 / (5.0 * variance)))
    }
}
