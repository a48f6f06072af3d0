use crate::law::{Formulas, Side};
use crate::{Categorical, Distribution, Fill, Law, Result, Rng, math, search, special};
use buffon_core::internal::check;

/// Picks one component by its weight, and draws from that.
///
/// The components can be any `rand` distributions. If they are [`Law`]s, so is the mixture.
///
/// ```
/// use buffon_variates::{Exponential, Law, Normal, compose::Mixture};
///
/// let parts = [Normal::new(-3.0, 1.0)?.boxed(), Exponential::with_rate(0.5)?.boxed()];
/// assert_eq!(Mixture::new(&[1.0, 3.0], parts)?.mean()?, 0.75);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture<L> {
    choice: Categorical,
    components: Vec<L>,
}

impl<L> Mixture<L> {
    /// The mixture with these weights, which need not sum to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, none is positive, or the counts differ.
    pub fn new(weights: &[f64], components: impl IntoIterator<Item = L>) -> Result<Self> {
        let components: Vec<L> = components.into_iter().take(weights.len() + 1).collect();
        check::size("the number of components", components.len(), weights.len())?;
        Ok(Self { choice: Categorical::new(weights)?, components })
    }

    /// The components that can be picked, each with its chance.
    fn parts(&self) -> impl Iterator<Item = (f64, &L)> {
        self.choice.chances().zip(&self.components).filter(|&(chance, _)| chance > 0.0)
    }
}

impl<T, L: Distribution<T>> Distribution<T> for Mixture<L> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        self.components[self.choice.sample(rng)].sample(rng)
    }
}

impl<T, L: Distribution<T>> Fill<T> for Mixture<L> {}

impl<L: Formulas> Formulas for Mixture<L> {
    type Value = L::Value;

    fn ends(&self) -> (L::Value, L::Value) {
        let widen = |(low, high): (L::Value, L::Value), (from, to)| {
            (if from < low { from } else { low }, if to > high { to } else { high })
        };
        self.parts().map(|(_, law)| law.ends()).reduce(widen).unwrap_or_default()
    }

    fn ln_density_inside(&self, x: L::Value) -> f64 {
        let terms = self.parts().map(|(chance, law)| math::ln(chance) + law.ln_density(x));
        terms.fold(f64::NEG_INFINITY, special::ln_add_exp)
    }

    fn tail(&self, x: L::Value, side: Side) -> f64 {
        self.parts().map(|(chance, law)| chance * law.tail_anywhere(x, side)).sum()
    }

    fn point(&self, side: Side, chance: f64) -> L::Value {
        let guess = self.components[self.choice.point(side, chance)].point_anywhere(side, chance);
        search::point_near(self, side, chance, guess)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let parts = self.parts().map(|(chance, law)| Ok((chance, law.moments()?)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let mean: f64 = parts.iter().map(|(chance, (mean, _))| chance * mean).sum();
        let spread = |&(chance, (own, variance)): &(f64, (f64, f64))| {
            chance * (variance + math::powi(own - mean, 2))
        };
        Ok((mean, if mean.is_infinite() { f64::INFINITY } else { parts.iter().map(spread).sum() }))
    }
}
