use super::shared_formulas::unless_constant;
use crate::algorithms::quantile_search::{self, STEP_MARGIN};
use crate::fill::{MIN_VECTOR_LEN, fill_words, with_scratch};
use crate::formulas::{Formulas, Side};
use crate::math::{ln, ln_1p};
use crate::numerical::entropy::entropy_term;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;
use buffon_core::internal::kernel::dispatch;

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
    /// The first 53 binary places of p.
    leading_digits: i64,
}

impl Bernoulli {
    /// The distribution with this probability of `true`.
    ///
    /// # Errors
    /// Unless p is from 0 to 1.
    #[inline]
    pub fn new(p: f64) -> Result<Self> {
        Ok(Self { p: check::probability("p", p)?, leading_digits: (p * DIGIT_RANGE) as i64 })
    }

    /// The probability of `true`.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// Whether a uniform number whose first 53 bits come from `word` is below p. More bits are
    /// drawn only while they tie with p's.
    #[inline]
    fn decide<R: Rng + ?Sized>(&self, word: u64, rng: &mut R) -> bool {
        if digits(word) == self.leading_digits {
            break_tie(self.p, rng)
        } else {
            digits(word) < self.leading_digits
        }
    }

    /// Kept out of line, so that a short fill does not pay for its set-up.
    #[inline(never)]
    fn fill_long<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [bool]) {
        with_scratch::<u64, WORDS_PER_CHUNK>(out.len(), |words| {
            for chunk in out.chunks_mut(WORDS_PER_CHUNK) {
                fill_words(rng, &mut words[..chunk.len()]);
                if self.compare(words, chunk) {
                    for (draw, &word) in chunk.iter_mut().zip(&*words) {
                        *draw = self.decide(word, rng);
                    }
                }
            }
        });
    }

    /// Decides each draw by its word alone. Returns whether any tied, which leaves it undecided.
    fn compare(&self, words: &[u64], draws: &mut [bool]) -> bool {
        let leading_digits = self.leading_digits;
        dispatch!(_ => {
            let mut has_tie = false;
            for (draw, &word) in draws.iter_mut().zip(words) {
                *draw = digits(word) < leading_digits;
                has_tie |= digits(word) == leading_digits;
            }
            has_tie
        })
    }
}

/// 53 binary places of a uniform number.
#[inline(always)]
fn digits(word: u64) -> i64 {
    (word >> 11) as i64
}

/// Whether a uniform number is below p, given that their first 53 places are the same.
#[cold]
fn break_tie<R: Rng + ?Sized>(p: f64, rng: &mut R) -> bool {
    let mut remainder = p;
    for _ in 0..MAX_WORDS {
        remainder = (remainder * DIGIT_RANGE).fract();
        let p_digits = (remainder * DIGIT_RANGE) as i64;
        let uniform_digits = digits(rng.next_u64());
        if uniform_digits != p_digits {
            return uniform_digits < p_digits;
        }
    }
    false
}

impl Distribution<bool> for Bernoulli {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> bool {
        self.decide(rng.next_u64(), rng)
    }
}

impl Fill<bool> for Bernoulli {
    #[inline]
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [bool]) {
        if out.len() < MIN_VECTOR_LEN {
            out.fill_with(|| self.sample(rng));
        } else {
            self.fill_long(rng, out);
        }
    }
}

impl Formulas for Bernoulli {
    type Value = bool;

    #[inline]
    fn ends(&self) -> (bool, bool) {
        let least = self.p == 1.0;
        let greatest = self.p > 0.0;
        (least, greatest)
    }

    #[inline]
    fn ln_density_inside(&self, x: bool) -> f64 {
        std::hint::select_unpredictable(x, ln(self.p), ln_1p(-self.p))
    }

    #[inline]
    fn tail(&self, _: bool, side: Side) -> f64 {
        side.pick(1.0 - self.p, self.p)
    }

    #[inline]
    fn point(&self, side: Side, probability: f64) -> bool {
        let excess = side.pick(probability - (1.0 - self.p), self.p - probability);
        if excess.abs() > STEP_MARGIN {
            excess > 0.0
        } else {
            quantile_search::count_quantile(self, side, probability)
        }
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
