use super::shared_formulas::unless_constant;
use crate::algorithms::quantile_search;
use crate::formulas::{Formulas, Side};
use crate::math::{ln, ln_1p};
use crate::numerical::entropy::entropy_term;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;

/// 2⁵³. A probability is compared with a uniform 53 bits at a time, which an `f64` holds exactly.
const DIGIT_RANGE: f64 = (1_u64 << 53) as f64;
/// An `f64` has at most 1,074 binary places, and 21 × 53 is more.
const MAX_WORDS: usize = 21;
/// The words that a fill asks for at a time: a choice, small enough to be cheap to zero.
const WORDS_PER_CHUNK: usize = 256;

/// The Bernoulli distribution: `true` with probability p, exactly, however small that is.
///
/// ```
/// use buffon_variates::{Bernoulli, Law};
///
/// assert!(!Bernoulli::new(0.4)?.quantile(0.6)?);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[doc(alias("rbern", "coin"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bernoulli {
    p: f64,
}

impl Bernoulli {
    /// The distribution with this probability of `true`.
    ///
    /// # Errors
    /// Unless p is from 0 to 1.
    #[inline]
    pub fn new(p: f64) -> Result<Self> {
        Ok(Self { p: check::probability("p", p)? })
    }

    /// The probability of `true`.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// Whether a uniform number whose first 53 bits come from `word` is below p. More bits are
    /// drawn only while they tie with p's.
    #[inline]
    fn decide<R: Rng + ?Sized>(&self, mut word: u64, rng: &mut R) -> bool {
        let mut remainder = self.p;
        for _ in 0..MAX_WORDS {
            let p_digits = (remainder * DIGIT_RANGE) as i64;
            let uniform_digits = (word >> 11) as i64;
            if uniform_digits != p_digits {
                return uniform_digits < p_digits;
            }
            remainder = remainder * DIGIT_RANGE - p_digits as f64;
            word = rng.next_u64();
        }
        false
    }
}

impl Distribution<bool> for Bernoulli {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> bool {
        self.decide(rng.next_u64(), rng)
    }
}

impl Fill<bool> for Bernoulli {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [bool]) {
        let mut words = [[0; 8]; WORDS_PER_CHUNK];
        for chunk in out.chunks_mut(words.len()) {
            rng.fill_bytes(words[..chunk.len()].as_flattened_mut());
            for (draw, &word) in chunk.iter_mut().zip(&words) {
                *draw = self.decide(u64::from_le_bytes(word), rng);
            }
        }
    }
}

impl Formulas for Bernoulli {
    type Value = bool;

    fn ends(&self) -> (bool, bool) {
        let least = self.p == 1.0;
        let greatest = self.p > 0.0;
        (least, greatest)
    }

    fn ln_density_inside(&self, x: bool) -> f64 {
        if x { ln(self.p) } else { ln_1p(-self.p) }
    }

    fn tail(&self, _: bool, side: Side) -> f64 {
        side.pick(1.0 - self.p, self.p)
    }

    fn point(&self, side: Side, probability: f64) -> bool {
        quantile_search::count_quantile(self, side, probability)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.p, self.p * (1.0 - self.p)))
    }

    fn compute_mode(&self) -> bool {
        self.p > 0.5
    }

    fn compute_entropy(&self) -> Result<f64> {
        Ok(entropy_term(ln(self.p)) + entropy_term(ln_1p(-self.p)))
    }

    fn compute_skewness(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, (1.0 - 2.0 * self.p) / variance.sqrt()))
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let (_, variance) = self.moments()?;
        Ok(unless_constant(variance, 1.0 / variance - 6.0))
    }
}
