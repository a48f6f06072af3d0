use crate::algorithms::quantile_search;
use crate::formulas::{Formulas, Side};
use crate::numerical::{entropy, mode};
use crate::value::Ordinal;
use crate::{Categorical, Distribution, Fill, Law, Result, Rng, math, special};
use buffon_core::internal::check;

/// The rounding allowed for in a sum of weights, in ulps. It is a choice.
const TIE_ULPS: f64 = 8.0;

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
#[doc(alias("MixtureModel", "composition"))]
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
        // One extra is enough to show a mismatch, even of an endless iterator.
        let components: Vec<L> = components.into_iter().take(weights.len() + 1).collect();
        check::size("the number of components", components.len(), weights.len())?;
        Ok(Self { choice: Categorical::new(weights)?, components })
    }

    /// The weights, scaled to sum to 1.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = f64> {
        self.choice.chances()
    }

    /// The components.
    pub fn components(&self) -> &[L] {
        &self.components
    }

    /// The components that can be picked, each after its weight. The weights sum to 1.
    fn parts(&self) -> impl Iterator<Item = (f64, &L)> {
        self.choice.chances().zip(&self.components).filter(|&(weight, _)| weight > 0.0)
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
        let mut supports = self.parts().map(|(_, component)| component.ends());
        let (mut low, mut high) = supports.next().unwrap_or_default();
        for (component_low, component_high) in supports {
            if component_low < low {
                low = component_low;
            }
            if component_high > high {
                high = component_high;
            }
        }
        (low, high)
    }

    fn ln_density_inside(&self, x: L::Value) -> f64 {
        let terms =
            self.parts().map(|(weight, component)| math::ln(weight) + component.ln_density(x));
        terms.fold(f64::NEG_INFINITY, special::ln_add_exp)
    }

    fn tail(&self, x: L::Value, side: Side) -> f64 {
        self.parts().map(|(weight, component)| weight * component.tail_anywhere(x, side)).sum()
    }

    fn point(&self, side: Side, probability: f64) -> L::Value {
        let component = &self.components[self.choice.point(side, probability)];
        let guess = component.point_anywhere(side, probability);
        let found = quantile_search::quantile_near(self, side, probability, guess);
        if L::Value::IS_DISCRETE || self.balance_at(found, side, probability).is_none() {
            return found;
        }

        // Between distant components the sum of the tails is level to rounding, but its parts are not.
        quantile_search::least_passing(self.ends(), found, |x| {
            let excess = self.balance_at(x, side, probability);
            let excess = excess.unwrap_or_else(|| self.tail_anywhere(x, side) - probability);
            side.pick(excess >= 0.0, excess <= 0.0)
        })
    }

    fn moments(&self) -> Result<(f64, f64)> {
        struct Part {
            weight: f64,
            mean: f64,
            variance: f64,
        }

        let mut parts = Vec::new();
        for (weight, component) in self.parts() {
            let (mean, variance) = component.moments()?;
            parts.push(Part { weight, mean, variance });
        }

        let mean: f64 = parts.iter().map(|part| part.weight * part.mean).sum();
        if mean.is_infinite() {
            return Ok((mean, f64::INFINITY));
        }

        // The variance within the components, plus that between their means.
        let contribution =
            |part: &Part| part.weight * (part.variance + math::powi(part.mean - mean, 2));
        Ok((mean, parts.iter().map(contribution).sum()))
    }

    fn ln_far_tail(&self, x: L::Value, side: Side) -> f64 {
        let term =
            |(weight, component): (f64, &L)| math::ln(weight) + component.ln_tail_anywhere(x, side);
        self.parts().map(term).fold(f64::NEG_INFINITY, special::ln_add_exp)
    }

    fn compute_mode(&self) -> L::Value {
        let modes: Vec<_> = self.parts().map(|(_, component)| component.compute_mode()).collect();
        mode::search_mode(self, &modes)
    }

    fn compute_entropy(&self) -> Result<f64> {
        // Each component's own quantiles are quicker than the mixture's, and have no jumps between peaks.
        let term = |(weight, component): (f64, &L)| {
            Ok(weight * entropy::cross_entropy(component, |x| self.ln_density(x))?)
        };
        self.parts().map(term).sum()
    }

    fn compute_skewness(&self) -> Result<f64> {
        self.sum_over_components(|part| {
            let own = part.own_moment(3, L::compute_skewness)?;
            Ok(own + part.offset * (3.0 * part.sd * part.sd + part.offset * part.offset))
        })
    }

    fn compute_excess_kurtosis(&self) -> Result<f64> {
        let kurtosis = self.sum_over_components(|part| {
            let own =
                part.own_moment(4, |component| Ok(component.compute_excess_kurtosis()? + 3.0))?;
            if own.is_infinite() {
                return Ok(own);
            }
            let from_skewness = 4.0 * part.offset * part.own_moment(3, L::compute_skewness)?;
            let square = part.offset * part.offset;
            Ok(own + from_skewness + square * (6.0 * part.sd * part.sd + square))
        })?;
        Ok(kurtosis - 3.0)
    }
}

/// A component, measured from the mixture's mean in the mixture's standard deviations.
struct StandardPart<'a, L> {
    component: &'a L,
    offset: f64,
    sd: f64,
}

impl<L> StandardPart<'_, L> {
    /// A moment about the component's own mean, from its standardised one.
    fn own_moment(&self, order: i32, standard: impl Fn(&L) -> Result<f64>) -> Result<f64> {
        // A constant has no standardised moment.
        if self.sd == 0.0 {
            Ok(0.0)
        } else {
            Ok(standard(self.component)? * math::powi(self.sd, order))
        }
    }
}

impl<L: Formulas> Mixture<L> {
    /// The weighted sum of a term for each component, or NaN if the variance is zero or not finite.
    fn sum_over_components(
        &self,
        term: impl Fn(StandardPart<'_, L>) -> Result<f64>,
    ) -> Result<f64> {
        let (mean, variance) = self.moments()?;
        if !(variance > 0.0 && variance.is_finite()) {
            return Ok(f64::NAN);
        }

        let mut sum = 0.0;
        for (weight, component) in self.parts() {
            let (own_mean, own_variance) = component.moments()?;
            let offset = (own_mean - mean) / variance.sqrt();
            let sd = (own_variance / variance).sqrt();
            sum += weight * term(StandardPart { component, offset, sd })?;
        }
        Ok(sum)
    }

    /// A number with the sign of the tail less `probability`, if the weights of the components that lie
    /// mostly within the tail add up to that. It then sets what the others add against what those lack.
    fn balance_at(&self, x: L::Value, side: Side, probability: f64) -> Option<f64> {
        let mut weight_within = 0.0;
        let mut ln_added = f64::NEG_INFINITY;
        let mut ln_lacking = f64::NEG_INFINITY;
        for (weight, component) in self.parts() {
            let ln_share = |side| math::ln(weight) + component.ln_tail_anywhere(x, side);
            if component.tail_anywhere(x, side) > 0.5 {
                weight_within += weight;
                ln_lacking = special::ln_add_exp(ln_lacking, ln_share(side.other()));
            } else {
                ln_added = special::ln_add_exp(ln_added, ln_share(side));
            }
        }

        let is_tie = (weight_within - probability).abs()
            <= TIE_ULPS * f64::EPSILON * probability.min(1.0 - probability);
        is_tie.then_some(if ln_added == ln_lacking { 0.0 } else { ln_added - ln_lacking })
    }
}
