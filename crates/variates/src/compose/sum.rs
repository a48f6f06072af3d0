use crate::fill::{PASS, saturate};
use crate::law::Formulas;
use crate::value::Ordinal;
use crate::{Distribution, Fill, Result, Rng};
use buffon_core::internal::check;

/// The sum of a fixed number of independent draws of one law, as an `f64`.
///
/// ```
/// use buffon_variates::{DefaultRng, DiscreteUniform, Distribution, compose::Sum};
///
/// let three_dice = Sum::new(DiscreteUniform::inclusive(1, 6)?, 3)?;
/// assert!((3.0..=18.0).contains(&three_dice.sample(&mut DefaultRng::new(1))));
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sum<L> {
    law: L,
    terms: u64,
}

impl<L: crate::Law> Sum<L> {
    /// The sum of `terms` draws.
    ///
    /// # Errors
    /// If there are more than a billion terms.
    pub fn new(law: L, terms: u64) -> Result<Self> {
        check::at_most("terms", terms, 1_000_000_000).map(|()| Self { law, terms })
    }
}

impl<L: Formulas> Distribution<f64> for Sum<L> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        (0..self.terms).fold(0.0, |sum, _| saturate(sum + self.law.sample(rng).to_f64()))
    }
}

impl<L: Formulas> Fill<f64> for Sum<L> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        let mut terms = vec![L::Value::default(); out.len().min(PASS)];
        for sums in out.chunks_mut(PASS) {
            sums.fill(0.0);
            for _ in 0..self.terms {
                self.law.fill(rng, &mut terms[..sums.len()]);
                sums.iter_mut()
                    .zip(&terms)
                    .for_each(|(sum, term)| *sum = saturate(*sum + term.to_f64()));
            }
        }
    }
}
