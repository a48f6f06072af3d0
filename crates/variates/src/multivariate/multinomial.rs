use super::rows::{Rows, impl_vector_distribution};
use crate::{Binomial, Distribution, Law, Result, Rng};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array1, ArrayView1, AsArray};

/// The multinomial distribution: how many of n independent trials fall in each class.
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
#[doc(alias("rmultinom", "dmultinom"))]
#[derive(Clone, Debug)]
pub struct Multinomial {
    trials: u64,
    weights: Array1<f64>,
    classes: Vec<Class>,
}

/// Weights in the same proportions give the same distribution.
impl PartialEq for Multinomial {
    fn eq(&self, other: &Self) -> bool {
        self.trials == other.trials && self.classes == other.classes
    }
}

/// The probabilities of a class and of all later ones, given that no earlier one came up. They sum
/// to 1, and both are held so that the smaller keeps its digits.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Class {
    own: f64,
    later: f64,
}

impl Class {
    /// The distribution of the count of whichever outcome is rarer.
    #[inline]
    fn rarer_count(self, trials: u64) -> Binomial {
        Binomial::new_unchecked(trials, self.own.min(self.later))
    }

    #[inline]
    fn later_is_rarer(self) -> bool {
        self.later < self.own
    }
}

impl Multinomial {
    /// The distribution for this many trials, with probabilities in proportion to the weights.
    ///
    /// # Errors
    /// If a weight is negative or not finite, none is positive, or the trials exceed 2⁵³.
    pub fn new<'a>(trials: u64, weights: impl AsArray<'a, f64>) -> Result<Self> {
        // The trials have the binomial's limit.
        Binomial::new(trials, 0.5)?;
        let weights = weights.into();
        let scaled_weights = check::scaled_weights(weights)?;

        let mut classes = Vec::with_capacity(weights.len());
        let mut later_weight = 0.0;
        for &weight in scaled_weights.iter().rev() {
            let total = later_weight + weight;
            if weight == 0.0 {
                classes.push(Class { own: 0.0, later: 1.0 });
            } else {
                classes.push(Class { own: weight / total, later: later_weight / total });
            }
            later_weight = total;
        }
        classes.reverse();
        Ok(Self { trials, weights: weights.to_owned(), classes })
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The weights, as they were given.
    pub fn weights(&self) -> ArrayView1<'_, f64> {
        self.weights.view()
    }

    /// The log probability of these counts.
    ///
    /// # Errors
    /// Unless there is one for each class.
    #[doc(alias("logpmf", "log_probability"))]
    pub fn ln_density<'a>(&self, counts: impl AsArray<'a, u64>) -> Result<f64> {
        let counts = counts.into();
        check::size("the number of counts", counts.len(), self.classes.len())?;

        let mut remaining = self.trials;
        let mut ln_probability = 0.0;
        for (&count, class) in counts.iter().zip(&self.classes) {
            let Some(later_count) = remaining.checked_sub(count) else {
                return Ok(f64::NEG_INFINITY);
            };
            let rarer = if class.later_is_rarer() { later_count } else { count };
            ln_probability += class.rarer_count(remaining).ln_density(rarer);
            remaining = later_count;
        }
        Ok(ln_probability)
    }
}

impl Rows<u64> for Multinomial {
    fn row_length(&self) -> usize {
        self.classes.len()
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [u64]) {
        for row in out.chunks_exact_mut(self.classes.len()) {
            let mut remaining = self.trials;
            for (count, class) in row.iter_mut().zip(&self.classes) {
                let rarer =
                    if remaining == 0 { 0 } else { class.rarer_count(remaining).sample(rng) };
                *count = if class.later_is_rarer() { remaining - rarer } else { rarer };
                remaining -= *count;
            }
        }
    }
}

impl_vector_distribution!(Multinomial, u64);
