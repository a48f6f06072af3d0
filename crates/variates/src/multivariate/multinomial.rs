use super::{Rows, impl_vector_law};
use crate::{Binomial, Distribution, Law, Result, Rng};
use buffon_core::internal::check;
use buffon_core::ndarray::AsArray;

/// The multinomial law: how many of n independent trials fall in each class.
///
/// A draw takes one binomial for each class, however many trials there are.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::Multinomial};
///
/// let counts = Multinomial::new(600, &[1.0; 6])?.sample(&mut DefaultRng::new(1));
/// assert_eq!(counts.sum(), 600);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Multinomial {
    trials: u64,
    /// The chance of each class, and of the later ones, given that no earlier one came up.
    chances: Vec<[f64; 2]>,
}

impl Multinomial {
    /// The law for this many trials, with chances in proportion to the weights.
    ///
    /// # Errors
    /// If a weight is negative or not finite, none is positive, or the trials exceed 2⁵³.
    pub fn new<'a>(trials: u64, weights: impl AsArray<'a, f64>) -> Result<Self> {
        Binomial::new(trials, 0.5)?;
        let (weights, mut later) = (check::scaled_weights(weights.into())?, 0.0);
        let split = |&weight: &f64| {
            let (rest, total) = (later, later + weight);
            later = total;
            if weight == 0.0 { [0.0, 1.0] } else { [weight / total, rest / total] }
        };
        let mut chances: Vec<[f64; 2]> = weights.iter().rev().map(split).collect();
        chances.reverse();
        Ok(Self { trials, chances })
    }

    /// The log chance of these counts.
    ///
    /// # Errors
    /// Unless there is one for each class.
    pub fn ln_density<'a>(&self, counts: impl AsArray<'a, u64>) -> Result<f64> {
        let (counts, mut left, mut total) = (counts.into(), self.trials, 0.0);
        check::size("the number of counts", counts.len(), self.chances.len())?;
        for (&count, &chances) in counts.iter().zip(&self.chances) {
            let Some(rest) = left.checked_sub(count) else { return Ok(f64::NEG_INFINITY) };
            let (law, is_flipped) = rarer_outcome(left, chances);
            total += law.ln_density(if is_flipped { rest } else { count });
            left = rest;
        }
        Ok(total)
    }
}

/// The law of whichever outcome is rarer, whose chance is the exact one, and whether that is the
/// later classes.
fn rarer_outcome(trials: u64, [own, later]: [f64; 2]) -> (Binomial, bool) {
    (Binomial::of_valid(trials, own.min(later)), later < own)
}

impl Rows<u64> for Multinomial {
    fn row_length(&self) -> usize {
        self.chances.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        for row in out.chunks_exact_mut(self.chances.len()) {
            let mut left = self.trials;
            for (count, &chances) in row.iter_mut().zip(&self.chances) {
                let (law, is_flipped) = rarer_outcome(left, chances);
                let drawn = if left == 0 { 0 } else { law.sample(rng) };
                *count = if is_flipped { left - drawn } else { drawn };
                left -= *count;
            }
        }
    }
}

impl_vector_law!(Multinomial, u64);
